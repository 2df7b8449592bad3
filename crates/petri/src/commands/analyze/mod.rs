//! `petri analyze`: the facts about a net, as a report or as JSON.

mod behaviour;
mod invariants;
mod report;
mod shape;
mod siphons;
mod theory;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use petri_analysis::Budget;
use petri_analysis::behaviour::{Answer, Goal, Options, Traces};
use petri_net::Question;

use crate::input::Input;
use crate::limits::Limits;
use crate::progress::Progress;
use crate::{Status, output};
use report::Report;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The net, or - for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Compute only these facts, and print their lists whole
    #[arg(long, value_name = "KEY,...", value_delimiter = ',', value_parser = PossibleValuesParser::new(KEYS.map(|key| key.0)))]
    only: Vec<String>,
    #[command(flatten)]
    limits: Limits,
}

/// How a key gets its section, which is JSON or text as the report asks.
enum Source {
    Structure(fn(&Report, &Budget) -> String),
    Verdict(Question),
    Search(fn(&Report, &Budget) -> Goals, fn(&Report, &Goals, &[Answer]) -> String),
}

type Goals = petri_analysis::structure::Listing<Goal>;

/// In the order of the report. The structural keys come first.
const KEYS: [(&str, Source); 27] = [
    ("size", Source::Structure(shape::size)),
    ("classes", Source::Structure(shape::classes)),
    ("failed-classes", Source::Structure(shape::failed_classes)),
    ("parts", Source::Structure(shape::parts)),
    ("incidence", Source::Structure(invariants::incidence)),
    ("p-flows", Source::Structure(invariants::p_flows)),
    ("t-flows", Source::Structure(invariants::t_flows)),
    ("p-semiflows", Source::Structure(invariants::p_semiflows)),
    ("t-semiflows", Source::Structure(invariants::t_semiflows)),
    ("coverage", Source::Structure(invariants::coverage)),
    ("structural-bounds", Source::Structure(theory::structural_bounds)),
    ("siphons", Source::Structure(siphons::siphons)),
    ("traps", Source::Structure(siphons::traps)),
    ("siphon-trap", Source::Structure(siphons::property)),
    ("redundant-places", Source::Structure(theory::redundant_places)),
    ("theorems", Source::Structure(theory::theorems)),
    ("states", Source::Search(behaviour::ask_states, behaviour::states)),
    ("bounds", Source::Search(behaviour::ask_bounds, behaviour::bounds)),
    ("dead-transitions", Source::Search(behaviour::ask_dead_transitions, behaviour::dead_transitions)),
    ("realisable", Source::Search(behaviour::ask_realisable, behaviour::realisable)),
    ("bounded", Source::Verdict(Question::Bounded)),
    ("safe", Source::Verdict(Question::Safe)),
    ("deadlock-free", Source::Verdict(Question::DeadlockFree)),
    ("quasi-live", Source::Verdict(Question::QuasiLive)),
    ("live", Source::Verdict(Question::Live)),
    ("reversible", Source::Verdict(Question::Reversible)),
    ("sound", Source::Verdict(Question::Sound)),
];

type Key<'a> = &'a (&'static str, Source);

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let analysis = analysis(args.limits.read(&args.file)?, &args);
    if args.json {
        output::print_json_text(&analysis)?;
    } else {
        output::print(&*output::safe_lines(&analysis))?;
    }
    Ok(Status::Done)
}

fn analysis(input: Input, args: &Args) -> String {
    let (report, all) = (Report::new(input, args.json, !args.only.is_empty()), KEYS);
    let is_wanted = |key: &Key| args.only.is_empty() || args.only.iter().any(|name| name == key.0);
    let keys: Vec<Key> = all.iter().filter(is_wanted).collect();
    let (structural, behavioural) = keys.split_at(keys.partition_point(|key| matches!(key.1, Source::Structure(_))));
    let progress = Progress::until(args.limits.deadline(), "");
    let mut sections = structure(&report, structural, !behavioural.is_empty(), &args.limits, &progress);
    sections.extend(search(&report, behavioural, &args.limits, &progress));
    if args.json { json(&report, &keys, &sections) } else { text(&report, &keys, &sections) }
}

/// The moment when this share of the time until `end` is spent.
fn share(end: Instant, share: f64) -> Instant {
    let now = Instant::now();
    now + end.saturating_duration_since(now).mul_f64(share)
}

/// Any list may be exponential, so none may use up the time of the others, of the search, or of printing.
fn structure(report: &Report, keys: &[Key], search_follows: bool, limits: &Limits, progress: &Progress) -> Vec<String> {
    let end = share(limits.deadline(), if search_follows { 0.4 } else { 0.9 });
    let section = |(at, (name, source)): (usize, &Key)| {
        let Source::Structure(compute) = source else { return None };
        progress.set_message(*name);
        let deadline = share(end, 1.0 / (keys.len() - at).min(4) as f64);
        Some(compute(report, &limits.budget().until(deadline)))
    };
    keys.iter().enumerate().filter_map(section).collect()
}

/// One search serves all keys.
fn search(report: &Report, keys: &[Key], limits: &Limits, progress: &Progress) -> Vec<String> {
    if keys.is_empty() {
        return Vec::new();
    }
    let budget = limits.budget().until(share(limits.deadline(), 0.2));
    let ask = |key: &Key| match &key.1 {
        Source::Search(ask, _) => ask(report, &budget),
        Source::Verdict(question) => Goals { items: vec![Goal::Ask(question.clone())], complete: true },
        Source::Structure(_) => Goals::default(),
    };
    let asked: Vec<Goals> = keys.iter().map(ask).collect();
    let goals: Vec<Goal> = asked.iter().flat_map(|goals| goals.items.iter().cloned()).collect();
    let shows_traces = keys.iter().any(|key| matches!(key, (_, Source::Verdict(_)) | ("realisable", _)));
    let options = Options { traces: if shows_traces { Traces::Short } else { Traces::None }, ..limits.options() };
    progress.set_message("searching");
    let answers = petri_ide::ask::decide(&report.parsed, &goals, &options, &|_, _| ()).expect("the file has no errors");
    let mut rest = &answers[..];
    let section = |(key, goals): (&Key, &Goals)| {
        let own = rest.split_off(..goals.items.len()).unwrap_or_default();
        match key.1 {
            Source::Search(_, show) => show(report, goals, own),
            _ => behaviour::verdict(report, key.0, &goals.items[0], &own[0]),
        }
    };
    keys.iter().zip(&asked).map(section).collect()
}

/// On a terminal each key has a line of its own.
fn json(report: &Report, keys: &[Key], sections: &[String]) -> String {
    let gap = if std::io::stdout().is_terminal() { "\n  " } else { "" };
    let note = report.note().map(|note| serde_json::Value::from(note).to_string());
    let members = keys.iter().map(|key| key.0).zip(sections).chain(note.iter().map(|note| ("note", note)));
    let mut json = String::with_capacity(sections.iter().map(|section| section.len() + 32).sum());
    for (key, section) in members {
        json.extend([if json.is_empty() { "{" } else { "," }, gap, "\"", key, "\":", section]);
    }
    json + gap.trim_end_matches(' ') + "}\n"
}

fn text(report: &Report, keys: &[Key], sections: &[String]) -> String {
    let mut text = report.note().map(|note| format!("Note: {note}.\n")).unwrap_or_default();
    let mut after_verdict = false;
    for (key, section) in keys.iter().zip(sections).filter(|(_, section)| !section.is_empty()) {
        let is_verdict = matches!(key.1, Source::Verdict(_));
        if !(text.is_empty() || is_verdict && after_verdict) {
            text.push('\n');
        }
        text += section;
        after_verdict = is_verdict;
    }
    text
}

#[cfg(test)]
mod tests;
