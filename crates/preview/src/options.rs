//! Reads a client's options for a picture, and makes the picture that they ask for.

use petri_ide::Snapshot;
use petri_ide::game::Game;
use petri_net::{Node, PlaceId, Tokens};
use petri_render::{
    Direction, Instances, Kind, Opening, Picture, Refusal, Request, Subject, Theme, instance_key, node_key,
};
use petri_syntax::modules::InstanceId;
use serde::Deserialize;

/// How many nodes around the cursor are drawn in a net that is too large to be drawn whole. A larger value makes the
/// layout slower at each move of the cursor.
const NEIGHBOURHOOD_SIZE: usize = 60;

/// What a client asks of a picture. It may leave out any field.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct PictureOptions {
    /// What to draw: the net itself, or a view of its behaviour such as the reachability graph.
    kind: Kind,
    /// The file format of an exported picture.
    pub(crate) to: FileFormat,
    /// The colours to draw in.
    pub(crate) theme: Theme,
    /// Asks for a layout in layers that follow each other in this direction. The coordinates in the file are then
    /// ignored.
    direction: Option<Direction>,
    /// The direction of the client's last picture. It is used where `direction` is not given, so that the picture does
    /// not turn while the user types. It does not override the coordinates in the file.
    last_direction: Option<Direction>,
    /// The node whose neighbourhood is drawn if the net is too large to be drawn whole. It is given by its
    /// [`node_key`], such as `p0` or `t3`, or by the key of an instance.
    around: Option<String>,
    /// For [`Kind::Prefix`], the longest chain of events to draw. 0 means no limit, as does `None`.
    depth: Option<usize>,
    /// Which instances are open. A name that the net does not have is passed over, as an edit may have removed it.
    instances: Opening,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FileFormat {
    #[default]
    Svg,
    Dot,
}

impl PictureOptions {
    /// The direction for a layout in layers. `None` leaves the choice to the layout.
    pub(crate) fn direction(&self) -> Option<Direction> {
        self.direction.or(self.last_direction)
    }

    pub(crate) fn picture(&self, snapshot: &Snapshot, game: &Game) -> Result<Picture, Refusal> {
        let instances = Instances::new(snapshot.model(), snapshot.source(), &self.instances);
        let is_large = self.kind == Kind::Net && instances.figure_count() > Kind::Net.default_limit();
        let request = Request {
            kind: self.kind,
            limit: if is_large { Some(NEIGHBOURHOOD_SIZE) } else { None },
            around: self.around.as_ref().and_then(|key| node_of(snapshot, &instances, key)),
            depth: if self.depth == Some(0) { None } else { self.depth },
            ignore_positions: self.direction.is_some(),
        };
        let (name, bound) = (|node| snapshot.name(node), |place| bound(snapshot, place));
        let trace = game.play(snapshot).trace();
        let subject = Subject { model: snapshot.model(), name: &name, trace: &trace, bound: &bound };
        Picture::with_instances(subject, request, &instances)
    }
}

/// The node with this key, or one in the instance with this key.
fn node_of(snapshot: &Snapshot, instances: &Instances<'_>, key: &str) -> Option<Node> {
    let mut ids = (0..).map(InstanceId).take(snapshot.source().modules().instances().len());
    match ids.find(|&instance| instance_key(instance) == key) {
        Some(instance) => instances.node_in(instance),
        None => snapshot.net().nodes().find(|&node| node_key(node) == key),
    }
}

fn bound(snapshot: &Snapshot, place: PlaceId) -> Option<Tokens> {
    snapshot.bound_of(place)?.bound()
}
