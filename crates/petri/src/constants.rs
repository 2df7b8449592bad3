//! The flag `-D NAME=VALUE`, which gives a constant of a `.petri` file another value.

use anyhow::bail;
use petri_ide::wording::quoted;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = None::<&str>, about = None, long_about = None)]
pub(crate) struct Constants {
    /// Give a constant this value in the place of the one that the file declares
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    pub(crate) values: Vec<(String, i64)>,
}

impl Constants {
    /// A misspelt name would otherwise leave the user with verdicts on another net than they meant.
    pub(crate) fn require_known(&self, subject: &str, is_known: impl Fn(&str) -> bool) -> anyhow::Result<()> {
        match self.values.iter().find(|(name, _)| !is_known(name)) {
            Some((name, _)) => bail!("-D sets {}, and {subject} has no such constant", quoted(name)),
            None => Ok(()),
        }
    }
}

fn definition(text: &str) -> Result<(String, i64), &'static str> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE, such as N=5")?;
    Ok((name.trim().to_owned(), value.trim().parse().map_err(|_| "the value must be a whole number")?))
}
