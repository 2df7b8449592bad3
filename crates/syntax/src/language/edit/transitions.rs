//! Edits of the arcs in `transition` statements.

use std::collections::{BTreeMap, BTreeSet};

use petri_net::{ArcKind, Node, PlaceId, Relation, TransitionId};
use text_size::{TextRange, TextSize};

use super::{Editor, replace_statement};
use crate::colour::Arithmetic;
use crate::language::ast::{Body, Clause, Expr, Shape, Transition};
use crate::language::write;
use crate::{Role, SymbolId};

#[derive(Default)]
pub(super) struct Change {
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
    change: &'c Change,
}

impl Editor<'_> {
    pub(super) fn edit_transitions(&mut self) -> Option<()> {
        for (symbol, change) in std::mem::take(&mut self.transitions) {
            let statement = self.statement(self.parsed.source.symbol(symbol).declaration?.start())?;
            let Body::Transition(transition) = &statement.body else { return None };
            if change.is_removed {
                replace_statement(&mut self.patch, self.text, &self.parsed.source, statement.range, "");
            } else if self.removes_whole_terms(symbol, &change) {
                self.edit_arcs(&Site { statement: statement.range, change: &change }, symbol, transition)?;
            } else {
                return None;
            }
        }
        Some(())
    }

    /// One term stands for the arcs of all instances, so they can only go together.
    fn removes_whole_terms(&self, symbol: SymbolId, change: &Change) -> bool {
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
        let ends =
            [&transition.tests, &transition.resets].map(|clause| clause.as_ref().map(|clause| clause.range.end()));
        for (clause, _, separator, added) in &clauses {
            let Some(clause) = clause else { continue };
            let earlier = ends.into_iter().flatten().filter(|&end| end <= clause.range.start());
            self.edit_clause(
                site,
                clause,
                earlier.fold(transition.outputs.range.end(), TextSize::max),
                separator,
                added,
            )?;
        }
        for (_, keyword, _, added) in clauses.iter().filter(|(clause, .., added)| clause.is_none() && !added.is_empty())
        {
            self.patch.insert(site.statement.end(), format!(" {keyword} {added}"));
        }
        Some(())
    }

    /// An arc of only some instances gets a condition.
    fn new_terms(&self, term: &NewTerm, symbol: SymbolId, transition: &Transition) -> Vec<String> {
        let source = &self.parsed.source;
        let distinct = term.instances.iter().collect::<BTreeSet<_>>().len();
        let variables = transition.parameters.iter().flat_map(|group| &group.names);
        let variables = write::tuple(&variables.map(|name| self.text[name.range].to_owned()).collect::<Vec<_>>());
        let test = |&instance: &TransitionId| {
            format!("{variables} == {}", write::tuple(&write::values_of(source, Node::Transition(instance))))
        };
        // Arcs that are given twice add up, so each then needs a term of its own.
        let groups = term.instances.chunks(if distinct == term.instances.len() { distinct } else { 1 });
        let terms = groups.map(|instances| match instances.len() == source.symbol(symbol).instances.len() {
            true => term.text.clone(),
            false => format!("({} if {})", term.text, instances.iter().map(test).collect::<Vec<_>>().join(" or ")),
        });
        terms.collect()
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
            Shape::Name(name) | Shape::Indexed(name, _) => Some(self.goes(site, name.range, None)),
            Shape::Product(factors) => self.prune(site, &factors.last()?.1),
            Shape::If(inner, _) => self.prune(site, inner),
            Shape::And(tests) => Some(self.prune_list(site, &tests.iter().collect::<Vec<_>>())?.is_none()),
            Shape::Sum(terms) => {
                match self.prune_list(site, &terms.iter().map(|(_, term)| term).collect::<Vec<_>>())? {
                    Some(first) => (terms[first].0 == Arithmetic::Add).then_some(false),
                    None => Some(true),
                }
            }
            Shape::Compare(place, Relation::Equal, bound) => {
                let name = place.as_node()?.0.range;
                let (first, upper) = (self.goes(site, name, None), self.goes(site, name, Some(ArcKind::Inhibitor)));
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
        let gone = items.iter().map(|item| self.prune(site, item)).collect::<Option<Vec<bool>>>()?;
        let Some(first) = gone.iter().position(|gone| !gone) else { return Some(None) };
        self.replace(site.statement, TextRange::new(items[0].range.start(), items[first].range.start()), "");
        for at in (first + 1..items.len()).filter(|&at| gone[at]) {
            self.replace(site.statement, TextRange::new(items[at - 1].range.end(), items[at].range.end()), "");
        }
        Some(Some(first))
    }

    /// Whether the arc of the place named at `name` goes. Its kind is that of the occurrence unless given.
    fn goes(&self, site: &Site, name: TextRange, kind: Option<ArcKind>) -> bool {
        let Some(occurrence) = self.parsed.source.occurrence_at(name.start()).filter(|at| at.range == name) else {
            return false;
        };
        let Role::Arc { kind: written, .. } = occurrence.role else { return false };
        self.places.get(&occurrence.symbol).is_some_and(|change| change.is_removed)
            || site.change.removed_arcs.contains_key(&(kind.unwrap_or(written), occurrence.symbol))
    }
}
