//! `petri graph`: a picture of a net or of its behaviour.

use std::cell::LazyCell;
use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use petri_ide::Snapshot;
use petri_ide::game::Play;
use petri_ide::wording::quoted;
use petri_net::Node;
use petri_render::{Direction, Instances, Kind, Layout, Opening, Picture, Refusal, Request, Subject, Theme};
use petri_syntax::naming;

use super::run::{bounds, fire_all, open, report_block};
use crate::constants::Constants;
use crate::limits::LimitFlags;
use crate::names::NameCheck;
use crate::{Status, output};

/// The largest `--limit`. A larger picture takes long to lay out, and nobody can read it.
const MAX_LIMIT: i64 = 5000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The net, or - for standard input
    file: PathBuf,
    /// Transitions to fire first, as in `petri run`: they make the run, and the marking that is shown
    #[arg(value_name = "TRANSITION")]
    steps: Vec<String>,
    /// What to draw
    #[arg(long, default_value = "net", value_parser = one_of(&Kind::ALL, Kind::name))]
    kind: Kind,
    /// The format [default: svg, or dot for an output that ends in .dot or .gv]
    #[arg(long, value_name = "FORMAT")]
    to: Option<PictureFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "PATH", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// The colours
    #[arg(long, default_value = "light", value_parser = one_of(&Theme::ALL, Theme::name))]
    theme: Theme,
    /// Lay the picture out in layers that run this way, whatever coordinates the file has
    #[arg(long, value_parser = one_of(&Direction::ALL, Direction::name))]
    direction: Option<Direction>,
    /// Cut the picture at N nodes of a net [default: 400], or N markings or events [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_LIMIT))]
    limit: Option<u16>,
    /// Where a net is cut, keep the nodes nearest to this node or instance
    #[arg(long, value_name = "NODE")]
    around: Option<String>,
    /// Open N levels of instances; 0 closes all [default: as many as keep the picture small]
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
    /// Draw this instance as a frame around its nodes; without an index, all of that name
    #[arg(long, value_name = "INSTANCE")]
    open: Vec<String>,
    /// Draw this instance as one box; without an index, all of that name
    #[arg(long, value_name = "INSTANCE")]
    close: Vec<String>,
    /// Unfold a prefix to this depth only, which an unbounded net needs
    #[arg(long, value_name = "N")]
    depth: Option<NonZeroUsize>,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PictureFormat {
    Svg,
    Dot,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    if output::same_file(&args.file, &args.output) {
        bail!("the picture would overwrite the net");
    }
    let snapshot = open(&args.file, &args.constants, &args.limits)?;
    let mut play = Play::new(&snapshot);
    if let Some(reason) = fire_all(&snapshot, &mut play, &args.steps)? {
        return Ok(report_block(&play, &reason));
    }
    if args.kind == Kind::Run && args.steps.is_empty() {
        output::warn("the run is empty: name its transitions after the file");
    }
    if args.kind == Kind::Net && snapshot.model().omitted.is_some() {
        output::warn("the picture leaves out bindings that can never fire");
    }
    let picture = picture(&args, &snapshot, &play)?;
    if let Some(cut) = picture.cut() {
        output::warn(cut);
    }
    let is_dot = args.output.extension().and_then(OsStr::to_str).is_some_and(|end| matches!(end, "dot" | "gv"));
    let text = match args.to.unwrap_or(if is_dot { PictureFormat::Dot } else { PictureFormat::Svg }) {
        PictureFormat::Svg => {
            let layout = args.limits.require("laying out the picture", || Layout::new(&picture, args.direction));
            picture.svg(&layout, args.theme)
        }
        PictureFormat::Dot => picture.dot(args.direction, args.theme),
    };
    output::write(&args.output, text)?;
    Ok(Status::Done)
}

fn picture(args: &Args, snapshot: &Snapshot, play: &Play<'_>) -> anyhow::Result<Picture> {
    let bounds = LazyCell::new(|| bounds(snapshot, &args.limits));
    let (name, bound) = (|node| snapshot.name(node), |place| (*bounds)(place));
    let opening = Opening { levels: args.levels, open: args.open.clone(), close: args.close.clone() };
    let instances = Instances::new(snapshot.model(), snapshot.source(), &opening);
    if let Some(unknown) = args.open.iter().chain(&args.close).find(|name| instances.named(name).is_none()) {
        bail!("there is no instance {}", quoted(unknown));
    }
    let centre = |name| match instances.named(name).and_then(|instance| instances.node_in(instance)) {
        Some(node) => Ok(node),
        None => find_node(snapshot, name),
    };
    let request = Request {
        kind: args.kind,
        limit: args.limit.map(usize::from),
        around: args.around.as_deref().map(centre).transpose()?,
        depth: args.depth.map(NonZeroUsize::get),
        ignore_positions: args.direction.is_some(),
    };
    let subject = Subject { model: snapshot.model(), name: &name, trace: &play.trace(), bound: &bound };
    Picture::with_instances(subject, request, &instances).map_err(|refusal| match refusal {
        Refusal::Unbounded(_) => anyhow!("{refusal}; `--depth N` draws its beginning"),
        Refusal::Other(_) => refusal.into(),
    })
}

fn find_node(snapshot: &Snapshot, name: &str) -> anyhow::Result<Node> {
    NameCheck::of(snapshot.file()).check(&NameCheck::NODES, name);
    let by_id = || snapshot.net().nodes().find(|&node| snapshot.model().names.of(node) == name);
    let by_display = || snapshot.net().nodes().find(|&node| snapshot.name(node) == name);
    let coloured = || {
        snapshot.source().symbols.iter().filter(|symbol| symbol.name == name).find_map(|symbol| symbol.nodes().next())
    };
    if let Some(node) = by_id().or_else(coloured) {
        return Ok(node);
    }
    let symbols = &snapshot.source().symbols;
    let labelled = naming::with_label(snapshot.model(), symbols, &NameCheck::NODES, name);
    if labelled.len() > 1 {
        bail!(naming::ambiguity(symbols, name, &labelled));
    }
    let by_label = labelled.first().and_then(|&symbol| snapshot.source().symbol(symbol).nodes().next());
    by_label.or_else(by_display).with_context(|| format!("there is no node {}", quoted(name)))
}

fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> {
    let find = move |given: String| all.iter().copied().find(|&value| name(value) == given).ok_or("no such value");
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(find)
}
