//! `petri run`: the token game from a shell.

mod json;
mod report;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::anyhow;
use petri::steps::share;
use petri_analysis::behaviour::Options;
use petri_analysis::runs::{PlainNet, Run};
use petri_ide::game::{GameError, Play};
use petri_ide::{Settings, Snapshot, ask};
use petri_net::{PlaceId, Tokens, TransitionId};
use petri_syntax::SymbolKind;

use crate::constants::Constants;
use crate::input::{self, InputFile};
use crate::limits::{LimitFlags, interrupted};
use crate::names::NameCheck;
use crate::{Status, output};

/// The most pairs of concurrent events, cuts and lines that are listed.
const MAX_LISTED: usize = 200;
/// About what an event takes with its conditions, its causes and its part of the report.
const BYTES_FOR_AN_EVENT: usize = 1024;
/// The share of a timeout for firing maximal steps. A larger value gives a longer run, whose report may not be done in
/// time.
const FIRING_SHARE: f64 = 0.1;
/// The share of the time left for proving bounds. The rest is for the run or the picture that needs them.
const BOUNDS_SHARE: f64 = 0.8;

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
    constants: Constants,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

/// How far the game came.
struct PlayedGame<'a> {
    snapshot: &'a Snapshot,
    play: &'a Play<'a>,
    run: Run<'a>,
    /// Why the next step could not fire.
    blocked: Option<String>,
    with_process: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let snapshot = open(&args.file, &args.constants, &args.limits)?;
    let mut play = Play::new(&snapshot);
    let mut blocked = fire_all(&snapshot, &mut play, &args.steps)?;
    if blocked.is_none() {
        blocked = fire_maximal_steps(&mut play, args.maximal, &args.limits)?;
    }
    let plain = PlainNet::new(snapshot.net(), bounds(&snapshot, &args.limits))
        .map_err(|overflow| anyhow!("the arcs of `{}` weigh too much", snapshot.name(overflow.place)))?;
    let run = Run::new(&plain, &snapshot.model().marking, &play.trace())
        .map_err(|error| anyhow!("firing {} has no event in the run", error.step + 1))?;
    let game = PlayedGame { snapshot: &snapshot, play: &play, run, blocked, with_process: args.process };
    if args.json {
        output::print_json(&json::of(&game).into())?;
    } else {
        output::print(report::of(&game))?;
    }
    match game.blocked {
        Some(reason) => Ok(report_block(&play, &reason)),
        None => Ok(Status::Done),
    }
}

/// Reads a net as an editor does, so that its nodes have their display names.
pub(super) fn open(path: &Path, constants: &Constants, limits: &LimitFlags) -> anyhow::Result<Snapshot> {
    limits.require(&format!("reading {}", path.display()), || {
        let net = InputFile::read(path)?.into_net(Settings::default(), constants);
        let snapshot = net.snapshot();
        input::require_a_net(&net, snapshot.file(), constants)?;
        Ok(snapshot)
    })
}

/// Like [`fire_all`]. It stops while the limits leave enough for the report, which costs much more than the firing.
fn fire_maximal_steps(play: &mut Play<'_>, steps: usize, limits: &LimitFlags) -> anyhow::Result<Option<String>> {
    let deadline = if limits.timeout.is_some() { share(limits.deadline(), FIRING_SHARE) } else { limits.deadline() };
    let most_events = limits.spare_memory().map_or(usize::MAX, |spare| spare / BYTES_FOR_AN_EVENT);
    let mut events = 0;
    for fired in 0..steps {
        let enabled = play.enabled().len();
        if enabled == 0 {
            break;
        }
        events += enabled;
        if events > most_events || Instant::now() >= deadline || interrupted() {
            output::warn(&format!("the limits allow only {fired} of the {steps} maximal steps"));
            break;
        }
        if let Some(reason) = blocking(play.fire_maximal())? {
            return Ok(Some(reason));
        }
    }
    Ok(None)
}

/// Fires until a step is blocked, and then gives the reason.
pub(super) fn fire_all(snapshot: &Snapshot, play: &mut Play<'_>, steps: &[String]) -> anyhow::Result<Option<String>> {
    let mut name_check = NameCheck::of(snapshot.file());
    for step in steps {
        let is_one_name = !step.contains('+') || !matches!(play.find(step), Err(GameError::Refused(_)));
        let names = if is_one_name { vec![step.as_str()] } else { step.split('+').map(str::trim).collect() };
        for name in &names {
            name_check.check(&[SymbolKind::Transition], name);
        }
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
pub(super) fn bounds(snapshot: &Snapshot, limits: &LimitFlags) -> impl Fn(PlaceId) -> Option<Tokens> + use<> {
    let net = snapshot.net();
    let places: Vec<_> = net.places().filter(|&place| PlainNet::needs_bound(net, place)).collect();
    let options = Options { deadline: share(limits.deadline(), BOUNDS_SHARE), ..limits.options() };
    let bounds = ask::bounds(snapshot.model(), &places, &options);
    move |place| bounds[places.binary_search(&place).ok()?]
}

fn blocking(fired: Result<(), GameError>) -> anyhow::Result<Option<String>> {
    match fired {
        Ok(()) => Ok(None),
        Err(GameError::Blocked(reason)) => Ok(Some(reason)),
        Err(error) => Err(error.into()),
    }
}

impl PlayedGame<'_> {
    /// How often each transition fired, in the order of the net. Those that did not are left out.
    fn parikh(&self) -> Vec<(TransitionId, usize)> {
        let mut events = self.run.events().to_vec();
        events.sort_unstable();
        events.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
    }
}
