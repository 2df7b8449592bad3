//! From a client's options to a picture.

use petri_analysis::behaviour::Value;
use petri_ide::Snapshot;
use petri_net::{PlaceId, Tokens};
use petri_render::{Direction, Kind, Picture, Refusal, Request, Subject, Theme, node_key};
use serde::Deserialize;

use crate::view::View;

/// The nodes around the cursor in a net that is too large to be drawn whole.
const NEIGHBOURHOOD: usize = 60;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Options {
    kind: Kind,
    pub(super) to: Target,
    pub(super) theme: Theme,
    /// Layers that run this way, whatever coordinates the file has.
    direction: Option<Direction>,
    /// The way of the client's last picture, so that typing does not turn it.
    last_direction: Option<Direction>,
    /// The key of a node.
    around: Option<String>,
    depth: Option<usize>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Target {
    #[default]
    Svg,
    Dot,
}

impl Options {
    pub(super) fn direction(&self) -> Option<Direction> {
        self.direction.or(self.last_direction)
    }

    pub(super) fn picture(&self, view: &View) -> Result<Picture, Refusal> {
        let (snapshot, net) = (&view.snapshot, view.snapshot.net());
        let is_large = self.kind == Kind::Net && net.place_count() + net.transition_count() > Kind::Net.default_limit();
        let request = Request {
            kind: self.kind,
            limit: is_large.then_some(NEIGHBOURHOOD),
            around: self.around.as_ref().and_then(|key| net.nodes().find(|&node| node_key(node) == *key)),
            depth: self.depth.filter(|&depth| depth > 0),
            ignore_positions: self.direction.is_some(),
        };
        let (name, bound) = (|node| snapshot.name(node), |place| bound(snapshot, place));
        let trace = view.game.play(snapshot).trace();
        Picture::new(Subject { model: snapshot.model(), name: &name, trace: &trace, bound: &bound }, request)
    }
}

fn bound(snapshot: &Snapshot, place: PlaceId) -> Option<Tokens> {
    match snapshot.bound(place)?.value {
        Some(Value::Bound(bound)) => Some(bound),
        _ => None,
    }
}
