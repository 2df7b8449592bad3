//! Makes a report in steps, and can show what it has at any moment.
//!
//! The structural sections come first, one after the other. Then one search serves all keys that need one. A verdict
//! goes straight to the output when the report is displayed, as its trace may be long.

use std::fmt::{self, Display};
use std::time::Instant;

use parking_lot::Mutex;
use petri_analysis::Budget;
use petri_analysis::behaviour::{Goal, Options, Outcome, Reason, Scrutiny, Traces, Verdict};

use super::behaviour::Goals;
use super::keys::{KEYS, Key, Source, keys};
use super::subject::Subject;
use crate::limits::share;
use crate::{Error, Net, verdict};

/// The share of the time for the structural sections, if a search follows and if none does. The rest is for the search,
/// and for printing.
const STRUCTURE_BEFORE_A_SEARCH: f64 = 0.4;
const STRUCTURE_ALONE: f64 = 0.9;
/// Any list may be exponential, so a section gets one of at most this many equal parts of the time that is left. Most
/// sections end at once, so more parts would starve the few that need time.
const MOST_PARTS: usize = 4;
/// The share of the remaining time for listing the questions of the search.
const LISTING_GOALS: f64 = 0.2;

/// How a report is displayed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// For people, with display names.
    Text,
    /// One line.
    Json,
    /// A line for each key.
    JsonInLines,
}

/// Holds the steps before the search to their limits.
pub trait Supervisor {
    /// For the whole report.
    fn deadline(&self) -> Instant;

    /// Is told of each step, and gives the function that tells when to cut that step short.
    fn start_step(&self, name: &str) -> Box<dyn Fn() -> bool>;
}

/// A report in the making.
pub struct Analysis {
    subject: Subject,
    style: Style,
    /// The structural keys, and then those that take a search.
    keys: Vec<&'static Key>,
    results: Mutex<Results>,
}

/// The report ends at the first key that has no result.
#[derive(Default)]
struct Results {
    structural: Vec<String>,
    /// For each key that takes a search.
    asked: Vec<Goals>,
    /// For all of `asked` in a row.
    answers: Vec<Outcome>,
}

impl Analysis {
    /// With `only` empty it has all keys, and shortens long lists in text.
    pub fn new(net: &Net, only: &[&str], style: Style) -> Result<Analysis, Error> {
        if let Some(unknown) = only.iter().find(|&&name| keys().all(|key| key != name)) {
            return Err(Error::UnknownKey((*unknown).to_owned()));
        }
        let subject =
            Subject::new(net.without_errors()?.clone(), net.text.clone(), style != Style::Text, !only.is_empty());
        let keys = KEYS.iter().filter(|key| only.is_empty() || only.contains(&key.0)).collect();
        Ok(Analysis { subject, style, keys, results: Mutex::default() })
    }

    fn structural_keys(&self) -> &[&'static Key] {
        &self.keys[..self.keys.partition_point(|key| matches!(key.1, Source::Structure(_)))]
    }

    /// The first step: the structural sections speak of the whole unfolding of a coloured net.
    pub fn unfold_if_needed(&self) {
        if !self.structural_keys().is_empty() {
            self.subject.model();
        }
    }

    /// The second step: computes the structural sections, and lists the questions of the search.
    pub fn find_structure(&self, supervisor: &dyn Supervisor) {
        let (structural, behavioural) = self.keys.split_at(self.structural_keys().len());
        let end = share(
            supervisor.deadline(),
            if behavioural.is_empty() { STRUCTURE_ALONE } else { STRUCTURE_BEFORE_A_SEARCH },
        );
        for (at, (name, source)) in structural.iter().enumerate() {
            let Source::Structure(compute) = source else { continue };
            let deadline = share(end, 1.0 / (structural.len() - at).min(MOST_PARTS) as f64);
            let must_stop = supervisor.start_step(name);
            let section = compute(&self.subject, &Budget::unlimited().until(deadline).watching(&*must_stop));
            self.results.lock().structural.push(section);
        }

        let must_stop = supervisor.start_step("searching");
        let budget = Budget::unlimited().until(share(supervisor.deadline(), LISTING_GOALS)).watching(&*must_stop);
        let goals = |key: &&Key| match &key.1 {
            Source::Search(ask, _) => ask(&self.subject, &budget),
            Source::Verdict(question) => Goals { items: vec![Goal::Ask(question.clone())], complete: true },
            Source::Structure(_) => Goals::default(),
        };
        let asked = behavioural.iter().map(goals).collect();
        self.results.lock().asked = asked;
    }

    /// The first key that the second step has not reached.
    pub fn next_key(&self) -> Option<&'static str> {
        self.keys.get(self.results.lock().structural.len()).map(|key| key.0)
    }

    /// The last step. If it `may_be_given_up`, it keeps a copy of each answer as that comes.
    pub fn search(&self, options: Options, scrutiny: Scrutiny, may_be_given_up: bool) {
        let goals: Vec<Goal> = self.results.lock().asked.iter().flat_map(|goals| &goals.items).cloned().collect();
        if goals.is_empty() {
            return;
        }
        if may_be_given_up {
            self.results.lock().answers = vec![Outcome::Unknown(Reason::TimeLimit); goals.len()];
        }
        let keep = |index: usize, answer: &Outcome| {
            if let Some(kept) = self.results.lock().answers.get_mut(index) {
                *kept = answer.clone();
            }
        };
        // Only a verdict object has a trace, and says whether it is checked.
        let shows_verdicts = self.keys.iter().any(|key| matches!(key, (_, Source::Verdict(_)) | ("realisable", _)));
        let options = Options { traces: if shows_verdicts { Traces::Short } else { Traces::None }, ..options };
        let scrutiny = if shows_verdicts { scrutiny.certifying() } else { scrutiny };
        let answers = petri_ide::ask::outcomes(&self.subject.parsed, &goals, &options, &scrutiny, &keep);
        self.results.lock().answers = answers.unwrap_or_default();
    }

    /// Gives the questions that the search has left open this reason.
    pub fn give_up(&self, reason: Reason) {
        let mut results = self.results.lock();
        let count = results.asked.iter().map(|goals| goals.items.len()).sum();
        results.answers.resize(count, Outcome::Unknown(reason));
        for open in results.answers.iter_mut().filter(|answer| answer.verdict() == Verdict::Unknown) {
            *open = Outcome::Unknown(reason);
        }
    }

    /// Gives `write` each section that is not empty.
    fn sections(&self, mut write: impl FnMut(&Key, &dyn Display) -> fmt::Result) -> fmt::Result {
        let (subject, results) = (&self.subject, self.results.lock());
        for (key, section) in self.keys.iter().zip(&results.structural) {
            if !section.is_empty() {
                write(key, section)?;
            }
        }
        let mut answers = &results.answers[..];
        for (key, goals) in self.keys.iter().skip(results.structural.len()).zip(&results.asked) {
            let Some(own) = answers.split_off(..goals.items.len()) else { break };
            match (&key.1, &goals.items[..], own) {
                (Source::Search(_, show), _, _) => write(key, &show(subject, goals, own))?,
                (_, [goal], [answer]) if subject.json => write(key, &verdict::json(&subject.parsed, goal, answer))?,
                (_, [goal], [answer]) => write(
                    key,
                    &format_args!(
                        "{}: {}",
                        key.0,
                        verdict::text(&subject.parsed, &subject.parsed.model.names, goal, answer)
                    ),
                )?,
                _ => {}
            }
        }
        Ok(())
    }

    fn json(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let gap = if self.style == Style::JsonInLines { "\n  " } else { "" };
        let mut comma = "";
        f.write_str("{")?;
        let mut member =
            |key: &str, value: &dyn Display| write!(f, "{}{gap}\"{key}\":{value}", std::mem::replace(&mut comma, ","));
        self.sections(|key, section| member(key.0, section))?;
        if let Some(note) = self.subject.note() {
            member("note", &serde_json::Value::from(note))?;
        }
        writeln!(f, "{}}}", gap.trim_end_matches(' '))
    }

    /// An empty line stands between two sections, unless both are verdicts.
    fn text(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (mut is_first, mut after_verdict) = (true, false);
        if let Some(note) = self.subject.note() {
            writeln!(f, "Note: {note}.")?;
            is_first = false;
        }
        self.sections(|key, section| {
            let is_verdict = matches!(key.1, Source::Verdict(_));
            let gap = if is_first || is_verdict && after_verdict { "" } else { "\n" };
            (is_first, after_verdict) = (false, is_verdict);
            write!(f, "{gap}{section}")
        })
    }
}

impl Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.style == Style::Text { self.text(f) } else { self.json(f) }
    }
}
