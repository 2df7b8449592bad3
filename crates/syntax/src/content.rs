//! All of a file that a writer may keep.

use petri_net::{Formula, Node, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modules::InstanceId;
use crate::{Assertion, Model, ParsedFile};

/// A model, and what a file says of it beyond that.
#[derive(Clone, Default)]
pub(crate) struct Content {
    pub(crate) model: Model,
    pub(crate) assertions: Vec<Assertion>,
    pub(crate) final_formulas: Vec<Formula>,
    /// The transitions that stand for no activity.
    pub(crate) silent: FxHashSet<TransitionId>,
    /// The instances of modules, by [`InstanceId`]. Each is followed by those inside it.
    pub(crate) instances: Vec<InstanceName>,
    /// The innermost instance of each node that is in one.
    pub(crate) instance_of: FxHashMap<Node, InstanceId>,
}

#[derive(Clone)]
pub(crate) struct InstanceName {
    /// With the instances around it, as in `table.guest[2]`.
    pub(crate) name: String,
    pub(crate) parent: Option<InstanceId>,
}

impl Content {
    pub(crate) fn of(parsed: &ParsedFile) -> Self {
        let source = &parsed.source;
        let instances = source.silent.iter().flat_map(|&symbol| source.symbol(symbol).instances.clone());
        let modules = source.modules().instances();
        let mut instance_of = FxHashMap::default();
        if !modules.is_empty() {
            instance_of.extend(parsed.model.net.nodes().filter_map(|node| Some((node, source.instance_of(node)?))));
        }
        Content {
            model: Model::clone(&parsed.model),
            assertions: parsed.writable_assertions(),
            final_formulas: parsed.final_formulas(),
            silent: instances.map(TransitionId).collect(),
            instances: modules.iter().map(|it| InstanceName { name: it.name.clone(), parent: it.parent }).collect(),
            instance_of,
        }
    }

    pub(crate) fn label(&self, node: Node) -> Option<&str> {
        self.model.decorations.get(&node)?.label.as_deref()
    }

    pub(crate) fn is_silent(&self, node: Node) -> bool {
        matches!(node, Node::Transition(transition) if self.silent.contains(&transition))
    }
}

#[cfg(test)]
impl From<&Model> for Content {
    fn from(model: &Model) -> Self {
        Content { model: model.clone(), ..Content::default() }
    }
}
