//! Builds the place/transition net that a coloured net means.
//!
//! Each colour of a place becomes a place. Each chosen [binding](crate::bindings) of a transition becomes a transition,
//! whose arcs are the values of the inscriptions under that binding. That is the definition of a coloured net's
//! behaviour, so the two have the same firing sequences. The inscriptions must be type-checked: a colour that one gives
//! is taken to lie in the domain of its place.

use std::ops::Range;
use std::sync::Arc;

use petri_net::{ArcKind, MAX_TOKENS, Marking, Names, Net, NetBuilder, Node, PlaceId, Tokens, TransitionId};

use crate::bindings::{self, Bindings, Pruning};
use crate::evaluate::{Entry, Evaluator};
use crate::net::{ColouredNet, ColouredNode, Transition};
use crate::numbering::{Cause, Failure, NumberedNet};
use crate::sort::decode;
use crate::term::Bag;
use crate::{Checkpoint, MAX_ARCS, MAX_STEPS};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unfolding {
    pub net: Net,
    pub marking: Marking,
    /// An instance is called `name[a,b]`.
    pub names: Names,
    /// The name of one binding that meets its guard and was left out, if there is any.
    pub omitted: Option<String>,
    pub instances: Instances,
    /// With any of these, the unfolding is not what the net's author meant.
    pub faults: Vec<Fault>,
}

/// Which nodes of an unfolding come from which coloured node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instances {
    /// The first instance of each place, and then the number of all.
    place_starts: Vec<u32>,
    transition_starts: Vec<u32>,
    /// Each transition that has variables, with the sorted codes of the bindings that have an instance.
    pub bindings: Vec<(usize, Arc<[u128]>)>,
    /// Whether pruning may have made a sink of a place that can hold a token, and that some binding needs.
    pub may_have_false_sinks: bool,
}

impl Instances {
    /// The indices of a node's instances among the places, or among the transitions.
    pub fn of(&self, node: ColouredNode) -> Range<u32> {
        match node {
            ColouredNode::Place(at) => self.place_starts[at]..self.place_starts[at + 1],
            ColouredNode::Transition(at) => self.transition_starts[at]..self.transition_starts[at + 1],
        }
    }

    /// The coloured node that `instance` comes from.
    pub fn owner(&self, instance: Node) -> ColouredNode {
        let row = |starts: &[u32], index: u32| starts.partition_point(|&start| start <= index) - 1;
        match instance {
            Node::Place(place) => ColouredNode::Place(row(&self.place_starts, place.0)),
            Node::Transition(transition) => ColouredNode::Transition(row(&self.transition_starts, transition.0)),
        }
    }
}

/// A mistake in one node, past which the unfolding goes on. A node has at most one of each kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The initial marking of the coloured place with this index has no value, and counts as empty.
    UndefinedMarking(usize),
    /// The instance gets `limit` tokens instead.
    OverCapacity { instance: PlaceId, tokens: Tokens, limit: Tokens },
    /// An inscription has no value for this instance, and gives no arc.
    UndefinedArc(TransitionId),
}

pub fn unfold(net: &ColouredNet, pruning: Pruning, checkpoint: Checkpoint) -> Result<Unfolding, Failure> {
    let numbered = NumberedNet::new(net, checkpoint)?;
    let bindings = bindings::choose(&numbered, pruning)?;
    Unfolder::new(&numbered).run(bindings)
}

struct Unfolder<'a> {
    coloured: &'a NumberedNet<'a>,
    evaluator: Evaluator<'a>,
    /// The value of the bag that was last evaluated.
    entries: Vec<Entry>,
    net: NetBuilder,
    arc_count: usize,
    marking: Marking,
    names: Names,
    faults: Vec<Fault>,
}

impl<'a> Unfolder<'a> {
    fn new(coloured: &'a NumberedNet<'a>) -> Self {
        Unfolder {
            coloured,
            evaluator: Evaluator::new(MAX_STEPS, coloured.checkpoint),
            entries: Vec::new(),
            net: NetBuilder::with_nodes(coloured.place_instances(), 0),
            arc_count: 0,
            marking: Marking::empty(coloured.place_instances()),
            names: Names::default(),
            faults: Vec::new(),
        }
    }

    fn run(mut self, bindings: Bindings) -> Result<Unfolding, Failure> {
        let coloured = self.coloured.net;
        let mut instances = Instances {
            place_starts: self.coloured.starts.clone(),
            transition_starts: vec![0],
            bindings: Vec::new(),
            may_have_false_sinks: bindings.may_have_false_sinks && bindings.omitted.is_some(),
        };
        self.names.places.reserve(self.coloured.place_instances());
        self.names.transitions.reserve(bindings.codes.items().len().min(self.coloured.room()));
        self.net.reserve(coloured.transitions.iter().map(|transition| transition.arcs.len()).sum());
        for at in 0..coloured.places.len() {
            self.add_place(at).map_err(|cause| Failure { node: ColouredNode::Place(at), cause })?;
        }
        for (at, transition) in coloured.transitions.iter().enumerate() {
            let codes = &bindings.codes[at];
            self.add_transition(at, codes).map_err(|cause| Failure { node: ColouredNode::Transition(at), cause })?;
            instances.transition_starts.push(self.names.transitions.len() as u32);
            if !transition.domain.is_empty() {
                instances.bindings.push((at, Arc::from(codes)));
            }
        }
        let too_heavy =
            |transition: TransitionId| Failure { node: instances.owner(transition.into()), cause: Cause::TooHeavy };
        let net = self.net.build().map_err(|overflow| too_heavy(overflow.transition))?;
        let omitted = bindings.omitted.map(|(transition, code)| coloured.binding_name(transition, code));
        Ok(Unfolding { net, marking: self.marking, names: self.names, omitted, instances, faults: self.faults })
    }

    /// Leaves the bag's entries in `self.entries`, and tells whether it has a value.
    fn evaluate(&mut self, bag: &Bag) -> Result<bool, Cause> {
        let has_value = self.evaluator.entries(bag, &mut self.entries).is_some();
        if !has_value {
            self.entries.clear();
        }
        if self.evaluator.is_exhausted() { Err(Cause::TooManySteps) } else { Ok(has_value) }
    }

    fn add_place(&mut self, at: usize) -> Result<(), Cause> {
        let NumberedNet { net, sorts, starts, checkpoint } = self.coloured;
        let (place, first) = (&net.places[at], starts[at]);
        let (sizes, tuple) = (sorts.sizes(&place.domain), &mut self.evaluator.binding);
        for instance in first..starts[at + 1] {
            checkpoint();
            decode(&sizes, (instance - first).into(), tuple);
            self.names.places.push(sorts.instance_name(&net.place_names[at], &place.domain, tuple));
            self.net.set_capacity(PlaceId(instance), place.capacity);
        }
        if !self.evaluate(&place.initial)? {
            self.faults.push(Fault::UndefinedMarking(at));
        }
        let limit = place.capacity.map_or(MAX_TOKENS, |capacity| capacity.limit());
        for &(code, tokens) in &self.entries {
            self.marking[PlaceId(first + code)] = tokens.min(limit);
        }
        if let Some(&(code, tokens)) = self.entries.iter().find(|&&(_, tokens)| tokens > limit) {
            self.faults.push(Fault::OverCapacity { instance: PlaceId(first + code), tokens, limit });
        }
        Ok(())
    }

    fn add_transition(&mut self, at: usize, codes: &[u128]) -> Result<(), Cause> {
        let NumberedNet { net, sorts, checkpoint, .. } = self.coloured;
        if self.names.transitions.len() + codes.len() > self.coloured.room() {
            return Err(Cause::TooManyNodes);
        }
        let (transition, name) = (&net.transitions[at], &net.transition_names[at]);
        let (sizes, mut first_undefined) = (sorts.sizes(&transition.domain), None);
        for &code in codes {
            checkpoint();
            decode(&sizes, code, &mut self.evaluator.binding);
            self.names.transitions.push(sorts.instance_name(name, &transition.domain, &self.evaluator.binding));
            let instance = self.net.add_transition();
            if !self.add_arcs(transition, instance)? {
                first_undefined.get_or_insert(instance);
            }
        }
        self.faults.extend(first_undefined.map(Fault::UndefinedArc));
        Ok(())
    }

    /// Tells whether every arc has a value.
    fn add_arcs(&mut self, transition: &Transition, instance: TransitionId) -> Result<bool, Cause> {
        let mut have_values = true;
        for arc in &transition.arcs {
            have_values &= self.evaluate(&arc.bag)?;
            self.arc_count += self.entries.len();
            if self.arc_count > MAX_ARCS {
                return Err(Cause::TooManyArcs);
            }
            for &(code, weight) in &self.entries {
                // The builder would take a reset arc of any weight.
                if weight > 0 || arc.kind != ArcKind::Reset {
                    self.net.add_arc(arc.kind, PlaceId(self.coloured.starts[arc.place] + code), instance, weight);
                }
            }
        }
        Ok(have_values)
    }
}
