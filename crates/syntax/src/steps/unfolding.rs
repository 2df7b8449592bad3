//! What a coloured file means, before and after it is unfolded. Neither holds a text position.

use std::sync::Arc;

use petri_colour::{Checkpoint, ColouredNet, ColouredNode, Failure, Fault, Instances, Pruning, Unfolding};
use petri_net::{Marking, Node, PlaceId, TransitionId};

use crate::{Decoration, Model};

/// How far below one another the instances of a node are drawn, where the node has a position.
const INSTANCE_SPACING: f64 = 50.0;

/// A coloured net, with all else that goes into the [`Model`] of its unfolding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColouredModel {
    pub net: ColouredNet,
    pub(crate) name: Option<String>,
    /// Indexed by the coloured places, of which they mark only plain ones.
    pub(crate) final_markings: Vec<Marking>,
    /// Sorted by node.
    pub(crate) decorations: Vec<(ColouredNode, Decoration)>,
    /// Its bindings are few and all matter, so none is ever left out.
    pub(crate) is_never_pruned: bool,
}

#[derive(Debug, PartialEq)]
pub struct Unfolded {
    pub(super) model: Arc<Model>,
    pub(super) instances: Instances,
    pub(super) faults: Vec<Fault>,
}

pub type UnfoldResult = Result<Unfolded, Failure>;

impl ColouredModel {
    pub fn unfold(&self, pruning: Pruning, checkpoint: Checkpoint) -> UnfoldResult {
        let pruning = if self.is_never_pruned { Pruning::Never } else { pruning };
        let Unfolding { net, marking, names, omitted, instances, faults } =
            petri_colour::unfold(&self.net, pruning, checkpoint)?;
        let mut final_markings = Vec::new();
        for coloured in &self.final_markings {
            let mut end = Marking::empty(net.place_count());
            for (place, tokens) in coloured.marked() {
                end[PlaceId(instances.of(ColouredNode::Place(place.index())).start)] = tokens;
            }
            final_markings.push(end);
        }
        let name = self.name.clone();
        let mut model = Model { name, net, marking, names, final_markings, omitted, ..Model::default() };
        for (node, decoration) in &self.decorations {
            checkpoint();
            self.decorate(&mut model, &instances, *node, decoration);
        }
        Ok(Unfolded { model: Arc::new(model), instances, faults })
    }

    /// Gives each instance of `node` its decoration, with the instance's indices after each name.
    fn decorate(&self, model: &mut Model, instances: &Instances, node: ColouredNode, decoration: &Decoration) {
        for (index, row) in instances.of(node).zip(0u32..) {
            let (instance, name) = match node {
                ColouredNode::Place(at) => (Node::Place(PlaceId(index)), &self.net.place_names[at]),
                ColouredNode::Transition(at) => (Node::Transition(TransitionId(index)), &self.net.transition_names[at]),
            };
            let indices = &model.names.of(instance)[name.len()..];
            let with_indices = |name: &String| format!("{name}{indices}");
            let own = Decoration {
                label: decoration.label.as_ref().map(with_indices),
                position: decoration.position.map(|(x, y)| (x, y + INSTANCE_SPACING * f64::from(row))),
                original_name: decoration.original_name.as_ref().map(with_indices),
            };
            model.decorations.insert(instance, own);
        }
    }
}

impl Model {
    /// The decorations of a net that was read without its colours, for the coloured net that has the same nodes.
    pub(crate) fn coloured_decorations(&self) -> Vec<(ColouredNode, Decoration)> {
        let mut decorations = Vec::new();
        for (node, decoration) in &self.decorations {
            let node = match node {
                Node::Place(place) => ColouredNode::Place(place.index()),
                Node::Transition(transition) => ColouredNode::Transition(transition.index()),
            };
            decorations.push((node, decoration.clone()));
        }
        decorations.sort_unstable_by_key(|&(node, _)| node);
        decorations
    }

    /// Like [`coloured_decorations`](Self::coloured_decorations), with the labels alone: a position is of no use for a
    /// node that has many instances.
    pub(crate) fn coloured_labels(&self) -> Vec<(ColouredNode, Decoration)> {
        let mut labels = Vec::new();
        for (node, Decoration { label, .. }) in self.coloured_decorations() {
            if label.is_some() {
                labels.push((node, Decoration { label, ..Decoration::default() }));
            }
        }
        labels
    }
}
