//! Edits of the arcs in `transition` statements.

use std::collections::{BTreeMap, BTreeSet};

use petri_net::{ArcKind, Node, PlaceId, Relation, TransitionId};
use text_size::{TextRange, TextSize};

use super::{PetriEditor, replace_statement};
use crate::language::ast::{Body, Clause, Expr, Shape, Transition};
use crate::language::write;
use crate::{Role, SymbolId};
use petri_colour::Arithmetic;

#[derive(Default)]
pub(super) struct TransitionChange {
    pub(super) added: Vec<NewTerm>,
    /// By kind and place.
    pub(super) removed_arcs: BTreeMap<(ArcKind, SymbolId), BTreeSet<(PlaceId, TransitionId)>>,
    pub(super) is_removed: bool,
}

pub(super) struct NewTerm {
    pub(super) kind: ArcKind,
    pub(super) text: String,
    pub(super) instances: Vec<TransitionId>,
}

/// The edit of one statement.
struct Site<'c> {
    statement: TextRange,
    change: &'c TransitionChange,
}

/// The end of what stands before `clause`: the outputs, or the other clause.
fn end_before(clause: &Clause, transition: &Transition) -> TextSize {
    let mut end = transition.outputs.range.end();
    for other in [&transition.tests, &transition.resets].into_iter().flatten() {
        if other.range.end() <= clause.range.start() {
            end = end.max(other.range.end());
        }
    }
    end
}

impl PetriEditor<'_> {
    pub(super) fn edit_transitions(&mut self) -> Option<()> {
        for (symbol, change) in std::mem::take(&mut self.transitions) {
            let statement = self.statement(self.declaration(symbol)?)?;
            let Body::Transition(transition) = &statement.body else { return None };
            if change.is_removed {
                replace_statement(&mut self.patch, self.text, self.written, statement.range, "");
            } else if self.removes_whole_terms(symbol, &change) {
                self.edit_arcs(&Site { statement: statement.range, change: &change }, symbol, transition)?;
            } else {
                return None;
            }
        }
        Some(())
    }

    /// One term stands for the arcs of all instances, so they can only go together.
    fn removes_whole_terms(&self, symbol: SymbolId, change: &TransitionChange) -> bool {
        let (source, net) = (&self.parsed.source, &self.parsed.model.net);
        let mut arcs = source.symbol(symbol).nodes().flat_map(|instance| net.arcs_of(instance));
        arcs.all(|arc| {
            let removed = change.removed_arcs.get(&(arc.kind, source.symbol_of(arc.place)));
            removed.is_none_or(|removed| removed.contains(&(arc.place, arc.transition)))
        })
    }

    fn edit_arcs(&mut self, site: &Site, symbol: SymbolId, transition: &Transition) -> Option<()> {
        let added = |kinds: &[ArcKind], separator: &str| {
            let terms = site.change.added.iter().filter(|term| kinds.contains(&term.kind));
            terms.flat_map(|term| self.new_terms(term, symbol, transition)).collect::<Vec<_>>().join(separator)
        };
        let (inputs, outputs) = (added(&[ArcKind::Input], " + "), added(&[ArcKind::Output], " + "));
        let (tests, resets) = (added(&[ArcKind::Read, ArcKind::Inhibitor], " and "), added(&[ArcKind::Reset], ", "));
        self.edit_side(site, &transition.inputs, &inputs)?;
        self.edit_side(site, &transition.outputs, &outputs)?;
        let clauses = [(&transition.tests, "when", " and ", tests), (&transition.resets, "reset", ", ", resets)];
        for (clause, _, separator, added) in &clauses {
            if let Some(clause) = clause {
                self.edit_clause(site, clause, end_before(clause, transition), separator, added)?;
            }
        }
        // New clauses come behind what the old ones have gained, and before the label.
        let old_clauses = [&transition.tests, &transition.resets].into_iter().flatten();
        let end = old_clauses.map(|clause| clause.range.end()).max().unwrap_or(transition.outputs.range.end());
        for (clause, keyword, _, added) in &clauses {
            if clause.is_none() && !added.is_empty() {
                self.patch.insert(end, format!(" {keyword} {added}"));
            }
        }
        Some(())
    }

    /// An arc of only some instances gets a condition.
    fn new_terms(&self, term: &NewTerm, symbol: SymbolId, transition: &Transition) -> Vec<String> {
        let source = &self.parsed.source;
        let distinct = term.instances.iter().collect::<BTreeSet<_>>().len();
        let variables = transition.binder.parameters.iter().flat_map(|group| &group.names);
        let variables = write::tuple(&variables.map(|name| self.text[name.range].to_owned()).collect::<Vec<_>>());
        let test = |&instance: &TransitionId| {
            format!("{variables} == {}", write::tuple(&write::values_of(source, Node::Transition(instance))))
        };
        // Arcs that are given twice add up, so each then needs a term of its own.
        let groups = term.instances.chunks(if distinct == term.instances.len() { distinct } else { 1 });
        let mut terms = Vec::new();
        for instances in groups {
            if instances.len() == source.symbol(symbol).instances.len() {
                terms.push(term.text.clone());
            } else {
                let condition = instances.iter().map(test).collect::<Vec<_>>().join(" or ");
                terms.push(format!("({} if {condition})", term.text));
            }
        }
        terms
    }

    fn edit_side(&mut self, site: &Site, side: &Expr, added: &str) -> Option<()> {
        let is_empty = matches!(&side.shape, Shape::Tuple(items) if items.is_empty());
        match (self.prune(site, side)? || is_empty, added) {
            (true, "") if is_empty => {}
            (true, "") => self.replace(site.statement, side.range, "()"),
            (true, _) => self.replace(site.statement, side.range, added),
            (false, "") => {}
            (false, _) => self.patch.insert(side.range.end(), format!(" + {added}")),
        }
        Some(())
    }

    /// `after` is the end of what stands before the clause.
    fn edit_clause(
        &mut self,
        site: &Site,
        clause: &Clause,
        after: TextSize,
        separator: &str,
        added: &str,
    ) -> Option<()> {
        match (self.prune_list(site, &clause.items.iter().collect::<Vec<_>>())?, added) {
            (None, "") => self.replace(site.statement, TextRange::new(after, clause.range.end()), ""),
            (None, _) => {
                self.replace(site.statement, TextRange::new(clause.items[0].range.start(), clause.range.end()), added)
            }
            (Some(_), "") => {}
            (Some(_), _) => self.patch.insert(clause.range.end(), format!("{separator}{added}")),
        }
        Some(())
    }

    /// Deletes the parts of `expr` that go. Where all of it goes, it says so and leaves that to the caller.
    fn prune(&mut self, site: &Site, expr: &Expr) -> Option<bool> {
        match &expr.bare().shape {
            Shape::Name(name) | Shape::Indexed(name, _) => Some(self.removes_arc(site, name.range, None)),
            // The text cannot lose one arc of those that a path stands for.
            Shape::Member(..) if !site.change.removed_arcs.is_empty() => None,
            Shape::Product(factors) => self.prune(site, &factors.last()?.1),
            Shape::If(inner, _) => self.prune(site, inner),
            Shape::And(tests) => Some(self.prune_list(site, &tests.iter().collect::<Vec<_>>())?.is_none()),
            Shape::Sum(terms) => {
                match self.prune_list(site, &terms.iter().map(|(_, term)| term).collect::<Vec<_>>())? {
                    Some(first) if terms[first].0 == Arithmetic::Add => Some(false),
                    // A side cannot start with a term that is subtracted.
                    Some(_) => None,
                    None => Some(true),
                }
            }
            Shape::Compare(place, Relation::Equal, bound) => {
                // `p == 2` is a read arc and an inhibitor arc. Where only one goes, the other bound stays.
                let Some((name, _)) = place.as_node() else { return self.prune(site, place) };
                let name = name.range;
                let (first, upper) =
                    (self.removes_arc(site, name, None), self.removes_arc(site, name, Some(ArcKind::Inhibitor)));
                if first != upper {
                    let relation = TextRange::new(place.range.end(), bound.range.start());
                    self.replace(site.statement, relation, if upper { " >= " } else { " <= " });
                }
                Some(first && upper)
            }
            Shape::Compare(place, ..) => self.prune(site, place),
            _ => Some(false),
        }
    }

    /// Gives the first item that stays. Each item that goes takes the separator before it, or else the one after it.
    fn prune_list(&mut self, site: &Site, items: &[&Expr]) -> Option<Option<usize>> {
        let mut gone = Vec::with_capacity(items.len());
        for item in items {
            gone.push(self.prune(site, item)?);
        }
        let Some(first) = gone.iter().position(|gone| !gone) else { return Some(None) };
        self.replace(site.statement, TextRange::new(items[0].range.start(), items[first].range.start()), "");
        for at in (first + 1..items.len()).filter(|&at| gone[at]) {
            self.replace(site.statement, TextRange::new(items[at - 1].range.end(), items[at].range.end()), "");
        }
        Some(Some(first))
    }

    /// Whether the arc of the place named at `name` goes. Its kind is that of the occurrence unless given.
    fn removes_arc(&self, site: &Site, name: TextRange, kind: Option<ArcKind>) -> bool {
        let Some(occurrence) = self.written.occurrence_with_range(name) else { return false };
        let (Role::Arc { kind: written, .. }, Some(place)) = (occurrence.role, self.in_net(occurrence.symbol)) else {
            return false;
        };
        self.places.get(&place).is_some_and(|change| change.is_removed)
            || site.change.removed_arcs.contains_key(&(kind.unwrap_or(written), place))
    }
}
