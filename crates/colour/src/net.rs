//! A coloured net. A *plain* node is one whose domain is empty, and so has exactly one instance.

use petri_net::{ArcKind, Capacity};

use crate::sort::{SortId, Sorts, decode};
use crate::term::{Bag, Expr};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ColouredNet {
    pub sorts: Sorts,
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub place_names: NameList,
    pub transition_names: NameList,
}

/// A name for each node, without indices. All are in one string, as a large net has very many.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NameList {
    text: String,
    ends: Vec<usize>,
}

impl<'a> FromIterator<&'a str> for NameList {
    fn from_iter<I: IntoIterator<Item = &'a str>>(names: I) -> Self {
        let mut list = NameList::default();
        for name in names {
            list.text.push_str(name);
            list.ends.push(list.text.len());
        }
        list
    }
}

impl std::ops::Index<usize> for NameList {
    type Output = str;

    fn index(&self, at: usize) -> &str {
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        &self.text[start..self.ends[at]]
    }
}

/// An index of [`ColouredNet::places`] or of [`ColouredNet::transitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColouredNode {
    Place(usize),
    Transition(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The colour of its tokens is the product of these.
    pub domain: Vec<SortId>,
    pub initial: Bag,
    /// A capacity limits the tokens of each colour on its own.
    pub capacity: Option<Capacity>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    /// The colour of each variable.
    pub domain: Vec<SortId>,
    pub guard: Expr,
    pub arcs: Vec<Inscription>,
}

/// An arc of a transition. Under a binding, its bag gives the weight for each colour of the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inscription {
    pub kind: ArcKind,
    /// An index of [`ColouredNet::places`].
    pub place: usize,
    pub bag: Bag,
}

impl ColouredNet {
    /// Whether all nodes are plain, so that unfolding takes linear time.
    pub fn is_plain(&self) -> bool {
        self.places.iter().all(|place| place.domain.is_empty())
            && self.transitions.iter().all(|transition| transition.domain.is_empty())
    }

    /// Whether the two unfold to one net and one marking. Only their names may differ.
    pub fn has_same_behaviour(&self, other: &ColouredNet) -> bool {
        self.places == other.places && self.transitions == other.transitions && self.sorts.has_same_sizes(&other.sorts)
    }

    /// The name of the instance of a transition whose binding has this code, such as `take[3]`.
    pub fn binding_name(&self, transition: usize, code: u128) -> String {
        let domain = &self.transitions[transition].domain;
        let mut tuple = vec![0; domain.len()];
        decode(&self.sorts.sizes(domain), code, &mut tuple);
        self.sorts.instance_name(&self.transition_names[transition], domain, &tuple)
    }
}

impl Transition {
    pub fn plain(arcs: Vec<Inscription>) -> Self {
        Transition { domain: Vec::new(), guard: Expr::TRUE, arcs }
    }

    /// Whether it has exactly one binding, which needs no search.
    pub(crate) fn is_unconditional(&self) -> bool {
        self.domain.is_empty() && self.guard == Expr::TRUE
    }
}

impl Inscription {
    pub(crate) fn needs_tokens(&self) -> bool {
        matches!(self.kind, ArcKind::Input | ArcKind::Read)
    }
}
