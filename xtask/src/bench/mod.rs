//! `cargo xtask bench`: the speed and memory of the release binary, measured from outside as an editor meets them.

#[expect(dead_code, reason = "the tests use the rest")]
mod client;
mod families;
mod flows;
mod latency;
mod modules;
mod resources;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;
use serde_json::json;

use self::client::Client;
use crate::workspace::{Profile, build_petri, shell};

const URI: &str = "untitled:net";
const NET_EXTENSIONS: [&str; 5] = ["petri", "net", "pnml", "lola", "apt"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of nets to measure besides the generated ones
    folder: Option<PathBuf>,
    /// Measure only these
    #[arg(long, value_delimiter = ',')]
    only: Vec<Measure>,
    /// Measure this binary instead of building one
    #[arg(long)]
    binary: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Measure {
    /// From an edit to its warning, and a hover while the analysis is busy
    Latency,
    /// Completion among 10,000 nodes
    Completion,
    /// From an edit to the end of the search that it cancels
    Cancellation,
    /// An edit of a module, among 1,000 instances from 50 files
    Modules,
    /// Memory over 10,000 edits, and the CPU time of an idle server
    Endurance,
    /// Time and memory at 100,000 and 1,000,000 nodes and arcs
    Growth,
    /// Flow bases and minimal semiflows
    Flows,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let petri = &match args.binary {
        Some(binary) => binary,
        None => build_petri(&shell()?, Profile::Release)?,
    };
    let files = args.folder.as_deref().map(nets_in).transpose()?.unwrap_or_default();
    for measure in Measure::value_variants() {
        if !args.only.is_empty() && !args.only.contains(measure) {
            continue;
        }
        let title = measure.to_possible_value().and_then(|value| Some(value.get_help()?.to_string()));
        println!("\n## {}\n", title.unwrap_or_default());
        match measure {
            Measure::Latency => latency::edits(petri, &files),
            Measure::Completion => latency::completion(petri),
            Measure::Cancellation => latency::cancellation(petri),
            Measure::Modules => modules::measure(petri),
            Measure::Endurance => resources::endurance(petri),
            Measure::Growth => resources::growth(petri),
            Measure::Flows => flows::measure(petri, &files),
        }?;
    }
    Ok(())
}

fn nets_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut nets = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            nets.extend(nets_in(&path)?);
        } else if path.extension().is_some_and(|found| NET_EXTENSIONS.iter().any(|known| found == *known)) {
            nets.push(path);
        }
    }
    nets.sort();
    Ok(nets)
}

/// A server whose searches last this many seconds.
fn server(petri: &Path, search_time: u32) -> Result<Client> {
    let capabilities = json!({"window": {"workDoneProgress": true}});
    Client::start(
        petri,
        json!({"capabilities": capabilities, "initializationOptions": {"search": {"time": search_time}}}),
    )
}

/// In milliseconds.
fn timed<T>(action: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    action()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

/// By the nearest rank, as text.
fn percentile(samples: impl IntoIterator<Item = f64>, percent: usize) -> String {
    let mut samples: Vec<_> = samples.into_iter().collect();
    samples.sort_by(f64::total_cmp);
    let rank = (samples.len() * percent).div_ceil(100);
    samples.get(rank.saturating_sub(1)).map_or_else(|| "none".into(), |ms| format!("{ms:.1} ms"))
}

/// Starts a Markdown table.
fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
