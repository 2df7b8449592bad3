//! What a source map tells of modules: what a name is, where it is declared, and where it can be written.

use petri_colour::Expr;
use petri_net::{Node, PlaceId, TransitionId};
use text_size::{TextRange, TextSize};

use super::{FileIndex, InstanceId, Location, ModuleMap, NameKind, Part, PartOf, ScopeId};
use crate::meaning::Meaning;
use crate::{Occurrence, SourceMap, Symbol, SymbolId, SymbolKind};

impl SourceMap {
    #[doc(hidden)]
    pub fn modules(&self) -> &ModuleMap {
        &self.modules
    }

    #[doc(hidden)]
    pub fn name_kind(&self, symbol: SymbolId) -> NameKind {
        match self.modules.origins.get(&self.modules.written(symbol)) {
            Some(origin) => origin.kind,
            None => self.symbol(symbol).kind.into(),
        }
    }

    /// Where the name of `symbol` is declared, in whichever file.
    #[doc(hidden)]
    pub fn definition(&self, symbol: SymbolId) -> Location {
        match self.modules.origins.get(&self.modules.written(symbol)) {
            Some(origin) => Location { file: self.modules.scopes[origin.scope.index()].file, range: origin.name },
            None => Location { file: FileIndex::OWN, range: self.symbol(symbol).range },
        }
    }

    /// The statement that declares `symbol`, in whichever file.
    #[doc(hidden)]
    pub fn declaration(&self, symbol: SymbolId) -> Option<Location> {
        let range = match self.modules.origins.get(&self.modules.written(symbol)) {
            Some(origin) => origin.declaration,
            None => self.symbol(symbol).declaration?,
        };
        Some(Location { range, ..self.definition(symbol) })
    }

    /// The innermost instance that declares `node`.
    #[doc(hidden)]
    pub fn instance_of(&self, node: impl Into<Node>) -> Option<InstanceId> {
        Some(self.modules.as_copy(self.symbol_of(node))?.1)
    }

    /// The transitions of the net in which `transition` fires: its own instances, or those of the joint steps that it is
    /// a part of.
    #[doc(hidden)]
    pub fn firings_of(&self, transition: SymbolId) -> Vec<TransitionId> {
        match self.modules.parts.get(&transition) {
            Some(part) => self.steps_with(part, &[]).into_iter().map(TransitionId).collect(),
            None => self.symbol(transition).instances.clone().map(TransitionId).collect(),
        }
    }

    /// The instances of joint steps in which `part` fires with a binding that matches `pattern`, in order.
    pub(crate) fn steps_with(&self, part: &Part, pattern: &[Option<u32>]) -> Vec<u32> {
        let mut found = Vec::new();
        for PartOf { step, condition, binding } in &part.uses {
            for (instance, rank) in self.symbol(*step).instances.clone().zip(0..) {
                let tuple = self.colours.tuple(*step, rank);
                let matches = |(wanted, value): (&Option<u32>, &Expr)| {
                    wanted.is_none_or(|wanted| value.value_under(&tuple) == Some(wanted.into()))
                };
                if condition.value_under(&tuple) == Some(1) && pattern.iter().zip(binding).all(matches) {
                    found.push(instance);
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The symbols that the text can name, in this file or in one that it uses: all but the copies.
    #[doc(hidden)]
    pub fn written_symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols).filter(|&(id, _)| self.modules.as_copy(id).is_none())
    }

    /// Whether the file, or one that it uses, declares a constant of this name outside its modules.
    #[doc(hidden)]
    pub fn has_constant(&self, name: &str) -> bool {
        self.symbols.iter().any(|symbol| symbol.kind == SymbolKind::Constant && symbol.name == name)
    }

    /// Whether the file declares a module, and no node or instance outside one. Such a file is not a net.
    #[doc(hidden)]
    pub fn has_only_modules(&self) -> bool {
        let declares = |kind| self.modules.origins.values().any(|it| it.kind == kind && it.scope == ScopeId::OWN_FILE);
        self.place_symbols.is_empty()
            && self.transition_symbols.is_empty()
            && declares(NameKind::Module)
            && !declares(NameKind::Instance)
    }

    /// The statements that are in no module.
    pub(crate) fn outer_statements(&self) -> Vec<TextRange> {
        self.statements_in(None)
    }

    /// The statements directly in the module that has these braces, or else in the file.
    pub(crate) fn statements_in(&self, block: Option<TextRange>) -> Vec<TextRange> {
        let mut found: Vec<TextRange> = Vec::new();
        for &statement in self.statements.iter().filter(|&&it| block.is_none_or(|block| block.contains_range(it))) {
            if found.last().is_none_or(|last| last.end() <= statement.start()) {
                found.push(statement);
            }
        }
        found
    }

    fn scope_of(&self, symbol: SymbolId) -> ScopeId {
        self.modules.origins.get(&symbol).map_or(ScopeId::OWN_FILE, |origin| origin.scope)
    }

    /// Tells which written symbols can be named at `offset` without a dot, variables aside.
    #[doc(hidden)]
    pub fn sight_at(&self, offset: TextSize) -> impl Fn(SymbolId) -> bool {
        let (here, scopes) = (self.modules.scope_at(offset).unwrap_or(ScopeId::OWN_FILE), &self.modules.scopes);
        let around: Vec<_> = std::iter::successors(Some(here), |scope| scopes.get(scope.index())?.parent).collect();
        move |symbol| {
            let scope = self.scope_of(symbol);
            scope == here
                || !self.name_kind(symbol).is_member()
                    && (around.contains(&scope) || scopes[scope.index()].module.is_none())
        }
    }

    /// The written symbol of this kind that `name` means at `offset`. The nearest declaration wins.
    #[doc(hidden)]
    pub fn lookup(&self, kind: NameKind, name: &str, offset: TextSize) -> Option<SymbolId> {
        let is_in_sight = self.sight_at(offset);
        let named =
            self.written_symbols().filter(|&(id, it)| it.name == name && self.name_kind(id) == kind && is_in_sight(id));
        // Of the modules, a later scope is an inner one. Of the files, an earlier one is nearer.
        let remoteness = |id| match self.modules.owner(id) {
            Some(_) => -i64::from(self.scope_of(id).0),
            None => i64::from(self.scope_of(id).0),
        };
        named.map(|(id, _)| id).min_by_key(|&id| remoteness(id))
    }

    /// The module that an `instance` statement names, unless the statement has an error.
    #[doc(hidden)]
    pub fn module_named_by(&self, statement: SymbolId) -> Option<SymbolId> {
        let Meaning::Instances(family) = self.colours.meanings.get(&statement)? else { return None };
        self.modules.scopes[family.module.index()].module
    }

    /// The templates of a module, its parameters first.
    #[doc(hidden)]
    pub fn members_of(&self, module: SymbolId) -> &[SymbolId] {
        self.modules.scopes.iter().find(|scope| scope.module == Some(module)).map_or(&[], |scope| &scope.members)
    }

    /// The templates that can follow a dot after the instances of `path`, when that is written at `offset`.
    #[doc(hidden)]
    pub fn members_after(&self, path: &[String], offset: TextSize) -> Option<Vec<SymbolId>> {
        let (first, rest) = path.split_first()?;
        let mut members = self.members_of(self.module_named_by(self.lookup(NameKind::Instance, first, offset)?)?);
        for name in rest {
            let is_next = |&&id: &&SymbolId| self.name_kind(id) == NameKind::Instance && self.symbol(id).name == *name;
            members = self.members_of(self.module_named_by(*members.iter().find(is_next)?)?);
        }
        Some(
            members
                .iter()
                .copied()
                .filter(|&id| self.name_kind(id).is_member() && !self.modules.is_parameter(id))
                .collect(),
        )
    }

    /// The place that the copy of a place parameter stands for, as the top of the file would write it.
    #[doc(hidden)]
    pub fn argument_of(&self, parameter: SymbolId) -> Option<String> {
        Some(crate::language::argument(self, self.modules.arguments.get(&parameter)?))
    }

    /// The instances that an `instance` statement makes. One in a module makes them in each instance of that.
    #[doc(hidden)]
    pub fn instances_made_by(&self, statement: SymbolId) -> Vec<InstanceId> {
        let instances = (0..).map(InstanceId).zip(self.modules.instances());
        instances.filter(|(_, it)| self.modules.written(it.statement) == statement).map(|(id, _)| id).collect()
    }

    /// For each instance, the places that it declares.
    #[doc(hidden)]
    pub fn places_by_instance(&self) -> Vec<Vec<PlaceId>> {
        let mut places = vec![Vec::new(); self.modules.instances.len()];
        if !places.is_empty() {
            for place in (0..self.place_symbols.len()).map(PlaceId::new) {
                if let Some(instance) = self.instance_of(place) {
                    places[instance.index()].push(place);
                }
            }
        }
        places
    }

    /// The value of a constant, or of the copy of one.
    #[doc(hidden)]
    pub fn value_of(&self, constant: SymbolId) -> Option<i64> {
        if let Meaning::Number(number) = self.colours.meanings.get(&constant)? { Some(*number) } else { None }
    }

    /// The copies that the name at an occurrence stands for: those in the instances that its path names, if it has one.
    #[doc(hidden)]
    pub fn copies_named(&self, text: &str, occurrence: &Occurrence) -> Vec<SymbolId> {
        let (mut path, mut at) = (Vec::new(), occurrence.range.start());
        while let Some((step, indices)) = self.step_before(text, at) {
            path.push((step.symbol, indices));
            at = step.range.start();
        }
        let mut copies = match path.last().and_then(|(head, _)| self.colours.meanings.get(head)) {
            Some(Meaning::Instances(family)) if let Some(instances) = &family.instances => {
                let within = instances.iter().flat_map(|&instance| self.modules.copies_within(instance));
                within.filter(|&copy| self.modules.written(copy) == occurrence.symbol).collect()
            }
            _ => self.modules.copies(occurrence.symbol),
        };
        let agrees = |copy: SymbolId, by_index: bool| {
            let mut instance = self.modules.as_copy(copy).map(|(_, instance)| instance);
            path.iter().all(|(statement, indices)| {
                let Some(own) = instance.map(|instance| self.modules.instance(instance)) else { return false };
                instance = own.parent;
                self.modules.written(own.statement) == *statement && (!by_index || own.name.ends_with(indices))
            })
        };
        // An index that is not written as a value, such as `i`, may be any.
        let by_index = copies.iter().any(|&copy| agrees(copy, true));
        copies.retain(|&copy| agrees(copy, by_index));
        copies
    }

    /// If a dot stands before `offset`, the instance before that, and its indices without blanks.
    fn step_before(&self, text: &str, offset: TextSize) -> Option<(&Occurrence, String)> {
        let before = text[TextRange::up_to(offset)].trim_end().strip_suffix('.')?;
        let earlier = &self.occurrences[..self.occurrences.partition_point(|it| it.range.start() < offset)];
        let step = earlier.iter().rfind(|it| self.name_kind(it.symbol) == NameKind::Instance)?;
        Some((step, before.get(step.range.end().into()..)?.split_whitespace().collect()))
    }
}
