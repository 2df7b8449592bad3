//! Tells whether a net has the shape of a workflow, in which every node lies on a path from one source place to a sink.

use petri_net::{Net, Node, PlaceId};

use super::graph::FlowGraph;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WorkflowShape {
    /// The places with an empty pre-set.
    pub sources: Vec<PlaceId>,
    /// The places with an empty post-set.
    pub sinks: Vec<PlaceId>,
    /// A node that lies on no path from a source to a sink.
    pub off_path: Option<Node>,
}

impl WorkflowShape {
    /// The place where an execution of the workflow starts, if there is exactly one source and at least one sink.
    pub fn source(&self) -> Option<PlaceId> {
        match self.sources[..] {
            [source] if !self.sinks.is_empty() => Some(source),
            _ => None,
        }
    }

    /// Whether every node lies on a path from the one source to a sink. The class `workflow` also asks for one sink.
    pub fn is_workflow(&self) -> bool {
        self.source().is_some() && self.off_path.is_none()
    }

    pub(super) fn of(net: &Net, graph: &FlowGraph) -> Self {
        let sources: Vec<_> = net.places().filter(|&p| graph.producers(p).is_empty()).collect();
        let sinks: Vec<_> = net.places().filter(|&p| graph.consumers(p).is_empty()).collect();
        let off_path = graph
            .first_not_after(sources.iter().copied().map(Node::Place))
            .or_else(|| graph.first_not_before(sinks.iter().copied().map(Node::Place)));
        WorkflowShape { sources, sinks, off_path }
    }
}

pub fn workflow_shape(net: &Net) -> WorkflowShape {
    WorkflowShape::of(net, &FlowGraph::new(net))
}

#[cfg(test)]
mod tests {
    use petri_net::testing::net_of;

    use super::*;

    #[test]
    fn several_sinks_are_allowed_and_a_dead_end_is_not() {
        let (two_ends, _) = net_of(&[1, 0, 0], &[(&[0], &[1]), (&[0], &[2])]);
        assert!(workflow_shape(&two_ends).is_workflow());
        let (stuck, _) = net_of(&[1, 0, 0], &[(&[0], &[1]), (&[0], &[2]), (&[2], &[2])]);
        let shape = workflow_shape(&stuck);
        assert_eq!((shape.source(), shape.off_path), (Some(PlaceId(0)), Some(PlaceId(2).into())));
    }
}
