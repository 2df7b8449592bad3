//! The `--cross-check` flag, which makes a command fail if two engines disagree.

use petri_analysis::behaviour::Scrutiny;

use crate::Status;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub(crate) struct CrossCheck {
    /// Also run each engine alone, with and without reductions; exit with 2 if two differ
    #[arg(long)]
    cross_check: bool,
    /// All searches of the command note their mistakes here.
    #[arg(skip)]
    shared: Scrutiny,
}

impl CrossCheck {
    pub(crate) fn scrutiny(&self) -> Scrutiny {
        if self.cross_check { self.shared.clone().cross_checking() } else { self.shared.clone() }
    }

    /// The status of a command that would otherwise end with `status`. Each mistake has been logged already.
    pub(crate) fn status(&self, status: Status) -> Status {
        if self.cross_check && !self.shared.mistakes().is_empty() { Status::Failed } else { status }
    }
}
