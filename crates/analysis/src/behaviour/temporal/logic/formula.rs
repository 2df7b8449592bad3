//! Formulas of LTL and CTL in one negation normal form, in which equal subformulas are stored once.
//!
//! A formula and its negation are stored side by side, so negating one costs nothing. `F g` is `true U g`, and `G f` is
//! `false R f`. At a dead marking, `f U g` and `f R g` mean `g` in both logics. `rules` has the constructors, which
//! simplify as they build.

use petri_kernel::Inequality;
use petri_net::TransitionId;
use rustc_hash::FxHashMap;

/// A formula of one [`Formulas`]. Its parts have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

impl Id {
    pub(crate) const TRUE: Id = Id(0);
    pub(crate) const FALSE: Id = Id(1);

    pub(crate) fn of(holds: bool) -> Id {
        if holds { Id::TRUE } else { Id::FALSE }
    }

    /// The value of a constant.
    pub(crate) fn value(self) -> Option<bool> {
        if self <= Id::FALSE { Some(self == Id::TRUE) } else { None }
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Id {
    type Output = Id;

    fn not(self) -> Id {
        Id(self.0 ^ 1)
    }
}

/// The paths that a temporal operator speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Paths {
    /// The one run that a formula of LTL is about.
    Run,
    Exists,
    All,
}

impl Paths {
    fn dual(self) -> Paths {
        match self {
            Paths::Run => Paths::Run,
            Paths::Exists => Paths::All,
            Paths::All => Paths::Exists,
        }
    }
}

/// Lists of transitions are sorted, and not empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// Its first weight is positive.
    AtLeast(Inequality),
    Enabled(Vec<TransitionId>),
    Deadlock,
    Fires(Vec<TransitionId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The atom of this index has this value.
    Literal(usize, bool),
    And(Vec<Id>),
    Or(Vec<Id>),
    Next(Paths, Id),
    Until(Paths, Id, Id),
    Release(Paths, Id, Id),
}

impl Node {
    fn negated(&self) -> Node {
        let each = |parts: &[Id]| parts.iter().map(|&part| !part).collect();
        match *self {
            Node::Literal(atom, value) => Node::Literal(atom, !value),
            Node::And(ref parts) => Node::Or(each(parts)),
            Node::Or(ref parts) => Node::And(each(parts)),
            Node::Next(paths, inner) => Node::Next(paths.dual(), !inner),
            Node::Until(paths, left, right) => Node::Release(paths.dual(), !left, !right),
            Node::Release(paths, left, right) => Node::Until(paths.dual(), !left, !right),
        }
    }

    pub(crate) fn operands(&self) -> Vec<Id> {
        match *self {
            Node::Literal(..) => Vec::new(),
            Node::And(ref parts) | Node::Or(ref parts) => parts.clone(),
            Node::Next(_, inner) => vec![inner],
            Node::Until(_, left, right) | Node::Release(_, left, right) => vec![left, right],
        }
    }
}

/// What occurs in a formula, and what follows from its shape.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    pub(crate) is_temporal: bool,
    pub(crate) has_next: bool,
    pub(crate) has_fires: bool,
    pub(crate) has_deadlock: bool,
    /// If it holds after a step, it holds before it, as `F g` and `EF g` do.
    pub(crate) is_eventual: bool,
    /// The number of its nodes if it is written out as a tree.
    pub(crate) size: u32,
}

impl Traits {
    /// Whether it speaks of one marking alone.
    pub(crate) fn is_condition(self) -> bool {
        !self.is_temporal && !self.has_fires
    }

    /// Whether it is blind to the steps that change none of its comparisons. The step to a dead marking is not among
    /// those if the formula can tell that it is dead.
    pub(crate) fn ignores_stuttering(self) -> bool {
        !self.has_next && !self.has_fires && !self.has_deadlock
    }
}

#[derive(Clone)]
pub(crate) struct Formulas {
    nodes: Vec<(Node, Traits)>,
    ids: FxHashMap<Node, Id>,
    atoms: Vec<Atom>,
    atom_indices: FxHashMap<Atom, usize>,
    /// The results of [`Formulas::until`], whose rules would otherwise visit a shared part many times.
    pub(super) untils: FxHashMap<(Paths, Id, Id), Id>,
}

impl Formulas {
    pub(crate) fn new() -> Self {
        let mut formulas = Formulas {
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            atoms: Vec::new(),
            atom_indices: FxHashMap::default(),
            untils: FxHashMap::default(),
        };
        formulas.intern(Node::And(Vec::new()));
        formulas
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()].0
    }

    #[inline]
    pub(crate) fn traits(&self, id: Id) -> Traits {
        self.nodes[id.index()].1
    }

    #[inline]
    pub(crate) fn atom(&self, index: usize) -> &Atom {
        &self.atoms[index]
    }

    pub(crate) fn literal(&mut self, atom: Atom) -> Id {
        let index = *self.atom_indices.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            self.atoms.len() - 1
        });
        self.intern(Node::Literal(index, true))
    }

    /// The formula and all its parts, each once, with the parts first.
    pub(crate) fn subformulas(&self, root: Id) -> Vec<Id> {
        let mut seen = vec![false; self.len()];
        let mut list = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id.index()], true) {
                list.push(id);
                pending.extend(self.node(id).operands());
            }
        }
        list.sort_unstable();
        list
    }

    /// The atoms that occur in the formula. One that occurs with both values is listed twice.
    pub(crate) fn atoms_of(&self, root: Id) -> Vec<&Atom> {
        let mut atoms = Vec::new();
        for id in self.subformulas(root) {
            if let Node::Literal(atom, _) = *self.node(id) {
                atoms.push(self.atom(atom));
            }
        }
        atoms
    }

    /// The operand of `EF g` or `F g`.
    pub(crate) fn reachability_goal(&self, id: Id) -> Option<Id> {
        match *self.node(id) {
            Node::Until(Paths::Exists | Paths::Run, Id::TRUE, goal) => Some(goal),
            _ => None,
        }
    }

    /// Stores the node as it is. Negating sorted parts leaves them sorted, since no two of them are complementary.
    pub(crate) fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = Id(self.nodes.len() as u32);
        for (id, node) in [(id, node.clone()), (!id, node.negated())] {
            self.ids.insert(node.clone(), id);
            let traits = self.traits_of(&node);
            self.nodes.push((node, traits));
        }
        id
    }

    fn traits_of(&self, node: &Node) -> Traits {
        let mut traits = Traits { is_eventual: true, size: 1, ..Traits::default() };
        for operand in node.operands() {
            let part = self.traits(operand);
            traits.is_temporal |= part.is_temporal;
            traits.has_next |= part.has_next;
            traits.has_fires |= part.has_fires;
            traits.has_deadlock |= part.has_deadlock;
            traits.is_eventual &= part.is_eventual;
            traits.size = traits.size.saturating_add(part.size);
        }
        match *node {
            Node::Literal(atom, _) => {
                traits.has_fires = matches!(self.atoms[atom], Atom::Fires(_));
                traits.has_deadlock = self.atoms[atom] == Atom::Deadlock;
                traits.is_eventual = false;
            }
            Node::And(_) | Node::Or(_) => {}
            Node::Next(paths, _) => {
                (traits.is_temporal, traits.has_next) = (true, true);
                traits.is_eventual &= paths != Paths::All;
            }
            Node::Until(paths, left, _) => {
                traits.is_temporal = true;
                traits.is_eventual = paths != Paths::All && left == Id::TRUE;
            }
            Node::Release(paths, ..) => {
                traits.is_temporal = true;
                traits.is_eventual &= paths != Paths::All;
            }
        }
        traits
    }
}
