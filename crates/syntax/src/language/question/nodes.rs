//! Finds the nodes of the unfolded net that a name in a question stands for.

use petri_colour::Component;
use petri_net::TransitionId;

use super::QuestionReader;
use crate::language::ast::{Expr, Name, Path};
use crate::language::check::Site;
use crate::modules::{NameKind, Part};
use crate::{Role, Symbol, SymbolId, SymbolKind, TextRange, naming};

/// A coloured node stands for all its instances, so a short text can ask for very many. This bounds their memory.
const MAX_INSTANCES: usize = 20_000_000;

impl QuestionReader<'_, '_> {
    pub(super) fn nodes<Id>(&mut self, items: &[Expr], kind: SymbolKind, id: fn(u32) -> Id) -> Option<Vec<Id>> {
        Some(self.each(items, |this, item| this.instances(item, kind))?.into_iter().flatten().map(id).collect())
    }

    /// The indices in the net of the nodes that `expr` names.
    pub(super) fn instances(&mut self, expr: &Expr, kind: SymbolKind) -> Option<Vec<u32>> {
        let path = expr.as_path()?;
        match path.steps.first() {
            None => {
                if self.checker.records_mentions() {
                    self.names.push((kind, path.name.text.to_string()));
                }
                if self.checker.find(kind, &path.name.text).is_none() {
                    return self.instances_by_other_name(path, kind);
                }
            }
            Some(step) if self.checker.find(NameKind::Instance, &step.name.text).is_none() => {
                if let Some(instances) = self.by_written_name(path, kind) {
                    return Some(instances);
                }
            }
            Some(_) => {}
        }
        let mut instances = Vec::new();
        for target in self.checker.targets(path, kind.into(), Role::Reference, !self.needs_indices)?.found {
            instances.extend(self.instances_of(target.symbol, path)?);
        }
        Some(instances)
    }

    /// Counts `count` more instances, or as much work, against the limit.
    pub(super) fn charge(&mut self, count: usize, range: TextRange) -> Option<()> {
        self.instances_named += count;
        if self.instances_named <= MAX_INSTANCES {
            return Some(());
        }
        self.checker.fail(range, format!("questions name more than {MAX_INSTANCES} instances, which is the limit"))
    }

    /// For a name that no node has. Only a question from outside the file may use a label, so that editing a label
    /// never changes what the file means.
    fn instances_by_other_name(&mut self, path: Path, kind: SymbolKind) -> Option<Vec<u32>> {
        let (name, symbols) = (path.name, &self.source.symbols);
        let labelled =
            if self.takes_labels { naming::with_label(self.model, symbols, &[kind], &name.text) } else { Vec::new() };
        if let [only] = labelled[..] {
            return self.instances_of(only, path);
        }
        let found =
            if path.indices.is_some() { self.by_written_name(path, kind) } else { self.by_instance_name(name, kind) };
        match found {
            Some(instances) => Some(instances),
            None if labelled.is_empty() => self.checker.unknown(kind, name),
            None => self.checker.fail(name.range, naming::ambiguity(symbols, &name.text, &labelled)),
        }
    }

    fn instances_of(&mut self, node: SymbolId, path: Path) -> Option<Vec<u32>> {
        let (source, symbol) = (self.source, self.source.symbol(node));
        let part = source.modules.parts.get(&node);
        let domain = part.map(|part| &part.domain[..]).or(source.colours.domain(node));
        let colour = match path.indices {
            Some(_) if let Some(choice) = self.choice(path, symbol) => return Some(vec![choice]),
            Some(indices) => self.checker.indices(path.name, indices, domain)?,
            // A node without a domain has an error of its own.
            None if !domain?.is_empty() && self.needs_indices => {
                let written = self.checker.excerpt(path.name.range);
                let message = format!("`{written}` has colours: say which, as in `{written}[all]`");
                return self.checker.fail(path.name.range, message);
            }
            None => Vec::new(),
        };
        if self.is_only_checking() {
            return Some(Vec::new());
        }
        let (node, colour) = self.checker.behind_parameter(node, colour);
        let (symbol, pattern) = (source.symbol(node), self.pattern(&colour, path.range)?);
        if let Some(part) = part {
            return self.steps_with(part, &pattern, path.range);
        }
        let is_one = !pattern.is_empty() && !pattern.contains(&None);
        self.charge(if is_one { 1 } else { symbol.instances.len() }, path.range)?;
        Some(if pattern.is_empty() {
            symbol.instances.clone().collect()
        } else {
            source.colours.select(node, symbol, &pattern)
        })
    }

    /// The position of each component, or `None` for one that is `all`.
    fn pattern(&mut self, colour: &[Component], range: TextRange) -> Option<Vec<Option<u32>>> {
        let mut pattern = Vec::with_capacity(colour.len());
        for component in colour {
            pattern.push(match &component.position {
                Some(position) => Some(self.checker.evaluate(position, range)? as u32),
                None => None,
            });
        }
        Some(pattern)
    }

    /// A part of joint steps stands for those of their instances in which it fires.
    fn steps_with(&mut self, part: &Part, pattern: &[Option<u32>], range: TextRange) -> Option<Vec<u32>> {
        self.charge(part.uses.iter().map(|used| self.source.symbol(used.step).instances.len()).sum(), range)?;
        Some(self.source.steps_with(part, pattern))
    }

    /// The indices of an XOR split or join are names of places, and no declared values.
    fn choice(&self, path: Path, symbol: &Symbol) -> Option<u32> {
        if !self.source.has_choices || symbol.kind != SymbolKind::Transition {
            return None;
        }
        let unspaced = |text: &str| text.replace(char::is_whitespace, "");
        let written = unspaced(&self.checker.text[TextRange::new(path.name.range.end(), path.range.end())]);
        let indices = |at: u32| unspaced(&self.model.names.of(TransitionId(at))[symbol.name.len()..]);
        let mut found = symbol.instances.clone().filter(|&at| indices(at) == written);
        match (found.next(), found.next()) {
            (Some(only), None) => Some(only),
            _ => None,
        }
    }

    /// `fork[0]` and `x.idle` may be the names of plain nodes, as they are in a net that has been unfolded.
    fn by_written_name(&self, path: Path, kind: SymbolKind) -> Option<Vec<u32>> {
        let written: String = self.checker.text[path.range].split_whitespace().collect();
        let node = self.checker.find(kind, &written)?;
        if self.source.symbol(node).kind == kind {
            Some(self.source.symbol(node).instances.clone().collect())
        } else {
            None
        }
    }

    /// `"fork[0]"` may be the name of an instance, and `"x.idle"` that of a copy. A module sees neither.
    fn by_instance_name(&self, name: &Name, kind: SymbolKind) -> Option<Vec<u32>> {
        let names = if kind == SymbolKind::Place { &self.model.names.places } else { &self.model.names.transitions };
        if !name.text.contains([']', '.']) || self.checker.site != Site::TOP {
            return None;
        }
        if let Some(at) = names.iter().position(|other| *other == name.text) {
            return Some(vec![at as u32]);
        }
        // A binding that was left out is never enabled, and neither is one of no instances.
        let is_omitted = naming::is_omitted_from(self.model, &self.source.symbols, &self.checker.colours, &name.text);
        if kind == SymbolKind::Transition && is_omitted { Some(Vec::new()) } else { None }
    }
}
