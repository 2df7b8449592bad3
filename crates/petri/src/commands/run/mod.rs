//! `petri run`: the token game from a shell.

mod json;
mod report;

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use petri_analysis::runs::{PlainNet, Run};
use petri_ide::game::{GameError, Play};
use petri_ide::{Host, Settings, Snapshot, ask};
use petri_net::{PlaceId, Tokens, TransitionId};

use crate::limits::Limits;
use crate::{Status, output};

/// The most pairs of concurrent events, cuts and lines that are listed.
const MOST_LISTED: usize = 200;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The net, or - for standard input
    file: PathBuf,
    /// Transitions to fire in turn; a+b fires both as one step
    #[arg(value_name = "TRANSITION")]
    steps: Vec<String>,
    /// Then fire up to N maximal steps
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    maximal: usize,
    /// Also list the run's concurrent events, cuts and lines
    #[arg(long)]
    process: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

/// How far the game came.
struct Outcome<'a> {
    snapshot: &'a Snapshot,
    play: &'a Play<'a>,
    run: Run<'a>,
    /// Why the next step could not fire.
    blocked: Option<String>,
    with_process: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let snapshot = open(&args.file, &args.limits)?;
    let mut play = Play::new(&snapshot);
    let mut blocked = fire_all(&mut play, &args.steps)?;
    for _ in 0..args.maximal {
        if blocked.is_some() || play.enabled().is_empty() || args.limits.budget().is_exhausted() {
            break;
        }
        blocked = blocking(play.fire_maximal())?;
    }
    let plain = PlainNet::new(snapshot.net(), bounds(&snapshot, &args.limits))
        .map_err(|overflow| anyhow!("the arcs of `{}` weigh too much", snapshot.name(overflow.place)))?;
    let run = Run::new(&plain, &snapshot.model().marking, &play.trace())
        .map_err(|error| anyhow!("firing {} has no event in the run", error.step + 1))?;
    let outcome = Outcome { snapshot: &snapshot, play: &play, run, blocked, with_process: args.process };
    if args.json {
        output::print_json(&json::of(&outcome))?;
    } else {
        output::print(report::of(&outcome))?;
    }
    Ok(outcome.blocked.map_or(Status::Done, |reason| report_block(&play, &reason)))
}

/// Reads a net as an editor does, so that its nodes have their display names.
pub(super) fn open(path: &Path, limits: &Limits) -> anyhow::Result<Snapshot> {
    let input = limits.read(path)?;
    Ok(Host::new(Some(input.parsed.format), Settings::default()).edit(0, input.file.text.into()))
}

/// Fires until a step is blocked, and then gives the reason.
pub(super) fn fire_all(play: &mut Play<'_>, steps: &[String]) -> anyhow::Result<Option<String>> {
    for step in steps {
        let is_one_name = !step.contains('+') || !matches!(play.find(step), Err(GameError::Refused(_)));
        let names = if is_one_name { vec![step.as_str()] } else { step.split('+').map(str::trim).collect() };
        if let Some(reason) = blocking(play.fire(&names))? {
            return Ok(Some(reason));
        }
    }
    Ok(None)
}

pub(super) fn report_block(play: &Play<'_>, reason: &str) -> Status {
    output::error(&anyhow!("step {} is blocked: {reason}", play.position() + 1));
    Status::No
}

/// The bounds that the complement places of inhibitor arcs need, as far as they are proved within the limits.
pub(super) fn bounds(snapshot: &Snapshot, limits: &Limits) -> impl Fn(PlaceId) -> Option<Tokens> + use<> {
    let net = snapshot.net();
    let places: Vec<_> = net.places().filter(|&place| PlainNet::needs_bound(net, place)).collect();
    let bounds = ask::bounds(snapshot.model(), &places, &limits.options());
    move |place| bounds[places.binary_search(&place).ok()?]
}

fn blocking(fired: Result<(), GameError>) -> anyhow::Result<Option<String>> {
    match fired {
        Ok(()) => Ok(None),
        Err(GameError::Blocked(reason)) => Ok(Some(reason)),
        Err(error) => Err(error.into()),
    }
}

impl Outcome<'_> {
    /// How often each transition fired, in the order of the net. Those that did not are left out.
    fn parikh(&self) -> Vec<(TransitionId, usize)> {
        let mut events = self.run.events().to_vec();
        events.sort_unstable();
        events.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
    }
}
