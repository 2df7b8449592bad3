//! Builds formulas, and rewrites each by equivalences that hold at every marking of every net.
//!
//! The rules for `or` and `R` are the duals of those for `and` and `U`. The rules about *eventual* formulas are those of
//! Etessami and Holzmann, and those about nested operators of CTL are those of Bønneland and others.

use super::formula::{Atom, Formulas, Id, Node, Paths};

impl Formulas {
    pub(crate) fn and(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let mut flat = Vec::new();
        for part in parts {
            match self.node(part) {
                Node::And(inner) => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        if flat.first() == Some(&Id::FALSE) || flat.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Id::FALSE;
        }

        let has = |id: &Id| flat.binary_search(id).is_ok();
        let mut kept = Vec::new();
        let mut implied = Vec::new();
        for &part in &flat {
            match self.node(part) {
                Node::Or(choices) if choices.iter().all(|&choice| has(&!choice)) => return Id::FALSE,
                Node::Or(choices) if choices.iter().any(has) => {}
                Node::Until(_, _, goal) if has(goal) => {}
                Node::Release(_, _, held) if has(&!*held) => return Id::FALSE,
                Node::Release(_, _, held) => {
                    implied.push(*held);
                    kept.push(part);
                }
                _ => kept.push(part),
            }
        }
        // A part may be dropped for a smaller one above, or for a larger one here. Doing both could drop them all.
        if kept.len() == flat.len() {
            kept.retain(|part| !implied.contains(part));
        }
        if let [only] = kept[..] { only } else { self.intern(Node::And(kept)) }
    }

    pub(crate) fn or(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        !self.and(parts.into_iter().map(|part| !part))
    }

    pub(crate) fn next(&mut self, paths: Paths, inner: Id) -> Id {
        match (paths, inner.value()) {
            (Paths::All, _) => !self.next(Paths::Exists, !inner),
            (Paths::Exists, Some(true)) => !self.literal(Atom::Deadlock),
            (_, Some(_)) => inner,
            // No prefix of a run matters to such a formula.
            (Paths::Run, _) if self.traits(inner).is_eventual && self.traits(!inner).is_eventual => inner,
            _ => self.intern(Node::Next(paths, inner)),
        }
    }

    pub(crate) fn until(&mut self, paths: Paths, left: Id, right: Id) -> Id {
        if let Some(&id) = self.untils.get(&(paths, left, right)) {
            return id;
        }
        let id = self.rewritten_until(paths, left, right);
        self.untils.insert((paths, left, right), id);
        id
    }

    fn rewritten_until(&mut self, paths: Paths, left: Id, right: Id) -> Id {
        if left == Id::FALSE || left == right || self.traits(right).is_eventual {
            return right;
        }
        if left == !right {
            return self.until(paths, Id::TRUE, right);
        }
        match self.node(right).clone() {
            Node::Until(inner, before, _) if inner == paths && (before == left || before == Id::TRUE) => return right,
            Node::Until(inner, _, goal) if left == Id::TRUE && (inner == paths || paths == Paths::Exists) => {
                return self.until(paths, Id::TRUE, goal);
            }
            // An `X` in front of the formula leaves the rest to the methods that cannot handle one.
            Node::Next(Paths::Run, goal) => {
                if let Some(before) = self.shifted(left) {
                    let inner = self.until(paths, before, goal);
                    return self.next(paths, inner);
                }
            }
            Node::Next(Paths::Exists, goal) if left == Id::TRUE && paths == Paths::Exists => {
                let inner = self.until(paths, left, goal);
                return self.next(paths, inner);
            }
            Node::Or(parts) if paths == Paths::Exists && left == Id::TRUE && self.traits(right).is_temporal => {
                let (temporal, conditions): (Vec<_>, _) =
                    parts.iter().partition(|&&part| self.traits(part).is_temporal);
                let mut goals = vec![self.or(conditions)];
                goals.extend(temporal);
                let each: Vec<_> = goals.into_iter().map(|goal| self.until(paths, left, goal)).collect();
                return self.or(each);
            }
            Node::Or(parts) if parts.iter().any(|&part| self.traits(part).is_eventual) => {
                let (mut eventual, rest): (Vec<_>, _) = parts.iter().partition(|&&part| self.traits(part).is_eventual);
                let rest = self.or(rest);
                eventual.push(self.until(paths, left, rest));
                return self.or(eventual);
            }
            _ => {}
        }
        self.intern(Node::Until(paths, left, right))
    }

    /// The `f` for which the formula is `X f`.
    fn shifted(&self, id: Id) -> Option<Id> {
        match *self.node(id) {
            Node::Next(Paths::Run, inner) => Some(inner),
            _ if id == Id::TRUE => Some(id),
            _ => None,
        }
    }

    pub(crate) fn release(&mut self, paths: Paths, left: Id, right: Id) -> Id {
        match paths {
            Paths::Run => !self.until(Paths::Run, !left, !right),
            Paths::Exists => !self.until(Paths::All, !left, !right),
            Paths::All => !self.until(Paths::Exists, !left, !right),
        }
    }

    /// The node's operator, on what `operand` gives for each of its operands. The node must not be a literal.
    pub(crate) fn rebuilt(&mut self, node: &Node, operand: impl Fn(Id) -> Id) -> Id {
        match *node {
            Node::Literal(..) => self.intern(node.clone()),
            Node::And(ref parts) => self.and(parts.iter().map(|&part| operand(part))),
            Node::Or(ref parts) => self.or(parts.iter().map(|&part| operand(part))),
            Node::Next(paths, inner) => self.next(paths, operand(inner)),
            Node::Until(paths, left, right) => self.until(paths, operand(left), operand(right)),
            Node::Release(paths, left, right) => self.release(paths, operand(left), operand(right)),
        }
    }

    /// Computes a formula for each subformula of `root`, from the bottom up. `step` is given those of the parts, by
    /// their indices.
    pub(crate) fn fold(&mut self, root: Id, mut step: impl FnMut(&mut Self, Id, &Node, &[Id]) -> Id) -> Vec<Id> {
        let mut results = vec![Id::TRUE; self.len()];
        for id in self.subformulas(root) {
            let node = self.node(id).clone();
            results[id.index()] = step(self, id, &node, &results);
        }
        results
    }

    /// The condition that the formula comes to at a dead marking.
    pub(crate) fn when_dead(&mut self, root: Id) -> Id {
        let results = self.fold(root, |formulas, id, node, parts| match *node {
            Node::Literal(atom, value) => match formulas.atom(atom) {
                Atom::AtLeast(_) => id,
                Atom::Deadlock => Id::of(value),
                Atom::Enabled(_) | Atom::Fires(_) => Id::of(!value),
            },
            Node::And(_) | Node::Or(_) => formulas.rebuilt(node, |part| parts[part.index()]),
            Node::Next(Paths::Run, last) | Node::Until(_, _, last) | Node::Release(_, _, last) => parts[last.index()],
            Node::Next(paths, _) => Id::of(paths == Paths::All),
        });
        results[root.index()]
    }

    /// The condition that a marking is dead and satisfies the formula.
    pub(crate) fn dead_and(&mut self, root: Id) -> Id {
        let parts = [self.literal(Atom::Deadlock), self.when_dead(root)];
        self.and(parts)
    }

    /// Formulas that each make an eventual formula true at the start, if they hold at some reachable marking. For LTL
    /// it is true of the runs that pass that marking. The last is about dead markings.
    pub(crate) fn goals(&mut self, root: Id) -> Option<[Id; 3]> {
        if !self.traits(root).is_eventual || !self.traits(root).is_temporal {
            return None;
        }
        let operand = self.reachability_goal(root).unwrap_or(Id::FALSE);
        Some([operand, self.sufficient_condition(root), self.dead_and(root)])
    }

    /// A condition that holds wherever the formula does.
    pub(crate) fn necessary_condition(&mut self, root: Id) -> Id {
        let results = self.fold(root, |formulas, id, node, parts| match *node {
            Node::Literal(..) if formulas.traits(id).has_fires => Id::TRUE,
            Node::Literal(..) | Node::And(_) | Node::Or(_) => formulas.rebuilt(node, |part| parts[part.index()]),
            Node::Next(..) => Id::TRUE,
            Node::Until(_, left, right) => formulas.or([parts[left.index()], parts[right.index()]]),
            Node::Release(_, _, right) => parts[right.index()],
        });
        results[root.index()]
    }

    /// A condition under which the formula holds.
    pub(crate) fn sufficient_condition(&mut self, root: Id) -> Id {
        !self.necessary_condition(!root)
    }
}
