//! The facts about a net, as a report or as JSON. `keys.rs` lists them, and each other file computes a few.

mod analysis;
mod behaviour;
mod invariants;
mod keys;
mod shape;
mod siphons;
mod subject;
#[cfg(test)]
mod tests;
mod theory;

use std::time::Instant;

use petri_analysis::behaviour::Scrutiny;

pub use self::analysis::{Analysis, Style, Supervisor};
pub use self::keys::keys;
use crate::{Error, Limits, Net};

impl Net {
    /// Computes the facts with these keys, or all if `keys` is empty. They are those of `petri analyze`, such as
    /// `p-semiflows`, `siphons`, `bounds` and `live`. A list that a limit has cut says so.
    ///
    /// ```
    /// let net = petri::Net::parse("pl idle (2)\ntr start idle*2 -> busy\ntr stop busy -> idle*2\n");
    /// let report = net.analyze(&["bounds"], &petri::Limits::default())?;
    /// assert_eq!(report.to_json(), r#"{"bounds":{"idle":2,"busy":1}}"#);
    /// # Ok::<(), petri::Error>(())
    /// ```
    pub fn analyze(&self, keys: &[&str], limits: &Limits) -> Result<Report, Error> {
        let analysis = Analysis::new(self, keys, Style::Json)?;
        analysis.unfold_if_needed();
        let options = limits.0.options();
        analysis.find_structure(&Deadline(options.deadline));
        analysis.search(options, Scrutiny::default(), false);
        Ok(Report { json: analysis.to_string().trim_end().to_owned() })
    }
}

struct Deadline(Instant);

impl Supervisor for Deadline {
    fn deadline(&self) -> Instant {
        self.0
    }

    fn start_step(&self, _: &str) -> Box<dyn Fn() -> bool> {
        Box::new(|| false)
    }
}

/// The result of [`Net::analyze`].
#[derive(Clone, Debug)]
pub struct Report {
    json: String,
}

impl Report {
    /// The object that `petri analyze --json` prints. It is text, because its counts may be of any size.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}
