//! The kinds of picture, and how much of a net each one shows.

mod boxed;
mod causal;
mod net;
mod states;

use std::fmt;

use petri_net::{Marking, Node, PlaceId, Tokens, TransitionId};
use petri_syntax::Model;
use serde::Deserialize;

use crate::{Instances, Picture, text};

/// A picture may have this many links for each figure that its limit allows. A larger value would slow the layout down.
const LINKS_PER_FIGURE: usize = 3;
/// So many links are laid out quickly, however low the limit on figures is.
const MIN_LINK_LIMIT: usize = 300;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Net,
    Reachability,
    Coverability,
    CoverabilityTree,
    Run,
    Prefix,
}

impl Kind {
    pub const ALL: [Kind; 6] =
        [Kind::Net, Kind::Reachability, Kind::Coverability, Kind::CoverabilityTree, Kind::Run, Kind::Prefix];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Net => "net",
            Kind::Reachability => "reachability",
            Kind::Coverability => "coverability",
            Kind::CoverabilityTree => "coverability-tree",
            Kind::Run => "run",
            Kind::Prefix => "prefix",
        }
    }

    /// The nodes of a net, the markings of a graph, or the events of a run or prefix, past which a picture is cut.
    pub fn default_limit(self) -> usize {
        if self == Kind::Net { 400 } else { 100 }
    }
}

/// A net, and the state of its token game.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub model: &'a Model,
    /// What to call a node in front of a person.
    pub name: &'a dyn Fn(Node) -> &'a str,
    /// What has fired from the initial marking.
    pub trace: &'a [TransitionId],
    /// A proved bound. Runs and prefixes ask for those of places with inhibitor arcs.
    pub bound: &'a dyn Fn(PlaceId) -> Option<Tokens>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub kind: Kind,
    /// In place of [`Kind::default_limit`].
    pub limit: Option<usize>,
    /// A net that is past the limit shows the nodes nearest to this one.
    pub around: Option<Node>,
    /// The depth of a prefix.
    pub depth: Option<usize>,
    /// Passes over the coordinates in the file.
    pub ignore_positions: bool,
}

/// Why there is no picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The net has no finite complete prefix, because of this place. A depth would give a picture.
    Unbounded(String),
    Other(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Unbounded(place) => write!(f, "`{place}` is unbounded, so no finite prefix is complete"),
            Refusal::Other(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for Refusal {}

impl Picture {
    pub fn new(subject: Subject<'_>, request: Request) -> Result<Picture, Refusal> {
        Picture::draw(subject, request, None)
    }

    /// Like [`Picture::new`], but a picture of the net itself shows its instances, as frames and boxes.
    #[doc(hidden)]
    pub fn with_instances(
        subject: Subject<'_>,
        request: Request,
        instances: &Instances<'_>,
    ) -> Result<Picture, Refusal> {
        Picture::draw(subject, request, if instances.is_empty() { None } else { Some(instances) })
    }

    fn draw(subject: Subject<'_>, request: Request, instances: Option<&Instances<'_>>) -> Result<Picture, Refusal> {
        let model = subject.model;
        let marking = model.net.replay(&model.marking, subject.trace).map_err(|error| subject.blocked(error.step))?;
        let limit = request.limit.unwrap_or(request.kind.default_limit()).max(1);
        let input = PictureInput { subject, marking, limit };
        let (what, picture) = match request.kind {
            Kind::Net if let Some(instances) = instances => ("Petri net", boxed::draw(&input, request, instances)),
            Kind::Net => ("Petri net", net::draw(&input, request)),
            Kind::Reachability => ("Marking graph", states::marking_graph(&input)),
            Kind::Coverability => ("Coverability graph", states::coverability_graph(&input)),
            Kind::CoverabilityTree => ("Coverability tree", states::coverability_tree(&input)),
            Kind::Run => ("Run", causal::run(&input)?),
            Kind::Prefix => ("Prefix of the branching process", causal::prefix(&input, request.depth)?),
        };
        let title = model.name.as_ref().map_or(what.into(), |name| format!("{what}: {}", text::shortened(name)));
        Ok(Picture { title, ..picture })
    }
}

impl Subject<'_> {
    fn label(&self, node: impl Into<Node>) -> String {
        text::shortened((self.name)(node.into()))
    }

    fn blocked(&self, step: usize) -> Refusal {
        Refusal::Other(format!("step {}, `{}`, cannot fire", step + 1, self.label(self.trace[step])))
    }
}

/// What each kind draws from.
struct PictureInput<'a> {
    subject: Subject<'a>,
    /// The marking in view.
    marking: Marking,
    limit: usize,
}

impl PictureInput<'_> {
    /// Links cost a layout more than figures do.
    fn link_limit(&self) -> usize {
        self.limit.saturating_mul(LINKS_PER_FIGURE).max(MIN_LINK_LIMIT)
    }
}
