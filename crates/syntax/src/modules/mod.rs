//! Nets made of parts: what a `.petri` file's modules and instances become, and the other files that it uses.
//!
//! Lowering expands each instance, so the net is flat. A name that a module declares then has two kinds of symbol. Its
//! *template* is the name as it is written: the occurrences in the text refer to that, and it has no node. Each instance
//! has a *copy* of it, such as `x.idle`, which has nodes and no occurrence. So navigation works on templates, findings
//! are about copies, and the [`ModuleMap`] leads from one to the other.
//!
//! Every range in a source map lies in its own file. A copy has the range of the `instance` statement that it comes
//! from, and a name from another file that of the `use` statement. A [`Location`] tells where they are really declared.
//!
//! Only the sibling crates use this module.

mod lookup;
mod surroundings;
#[cfg(test)]
mod tests;
mod used_file;

use petri_colour::{Expr, SortId};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

pub use self::surroundings::{Imports, Loader, Surroundings};
pub use self::used_file::UsedFile;
use crate::{SymbolId, SymbolKind};

/// What a name is. Unlike [`Symbol::kind`](crate::Symbol::kind), this knows modules, and tells what a template is a template of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Symbol(SymbolKind),
    Module,
    Instance,
}

impl NameKind {
    pub const PLACE: NameKind = NameKind::Symbol(SymbolKind::Place);
    pub const TRANSITION: NameKind = NameKind::Symbol(SymbolKind::Transition);
    pub const VARIABLE: NameKind = NameKind::Symbol(SymbolKind::Variable);

    /// What messages call it.
    pub fn noun(self) -> &'static str {
        match self {
            NameKind::Symbol(kind) => kind.noun(),
            NameKind::Module => "module",
            NameKind::Instance => "instance",
        }
    }

    /// The noun after "a" or "an".
    pub fn with_article(self) -> String {
        format!("{} {}", if self == NameKind::Instance { "an" } else { "a" }, self.noun())
    }

    /// Whether `x.name` can name it. A module sees nothing of these kinds outside itself.
    pub fn is_member(self) -> bool {
        matches!(self, NameKind::PLACE | NameKind::TRANSITION | NameKind::Instance)
    }
}

impl From<SymbolKind> for NameKind {
    fn from(kind: SymbolKind) -> Self {
        NameKind::Symbol(kind)
    }
}

/// The [`Symbol::kind`](crate::Symbol::kind) of all that only the text has: a module, an instance, a template, and a part of a joint step.
/// Whatever looks for the nodes of the net passes over these, as it does over variables.
pub(crate) const NO_NODE: SymbolKind = SymbolKind::Variable;

/// The net's own file, or one that it uses. It is an index of the files of its [`Surroundings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileIndex(pub(crate) u32);

impl FileIndex {
    pub const OWN: FileIndex = FileIndex(0);
}

/// A range in one of the files. In a used file it is a range of the digest, which [`Surroundings::locate`] translates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: FileIndex,
    pub(crate) range: TextRange,
}

impl Location {
    /// The range, if it is in the net's own file.
    pub fn own_range(self) -> Option<TextRange> {
        if self.file == FileIndex::OWN { Some(self.range) } else { None }
    }
}

/// A file or a module. The files come first, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(pub(crate) u32);

impl ScopeId {
    pub(crate) const OWN_FILE: ScopeId = ScopeId(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(crate) file: FileIndex,
    /// What a module is declared in.
    pub(crate) parent: Option<ScopeId>,
    pub(crate) module: Option<SymbolId>,
    /// A module's statements, with their braces.
    pub(crate) block: TextRange,
    /// The templates of a module, its parameters first. Each instance has a copy of each, in this order.
    pub(crate) members: Vec<SymbolId>,
    pub(crate) parameter_count: usize,
    /// The files that a file uses, directly or not, the nearest first. Each comes with its distance.
    pub(crate) imports: Vec<(ScopeId, u32)>,
    /// Where the `assert` and `final` statements of a module start.
    pub(crate) postponed: Vec<TextSize>,
    /// A module with a syntax error, or a file that uses what cannot be read. Further errors there may be echoes.
    pub(crate) is_broken: bool,
}

impl Scope {
    pub(crate) fn of_file(file: FileIndex) -> Scope {
        Scope {
            file,
            parent: None,
            module: None,
            block: TextRange::default(),
            members: Vec::new(),
            parameter_count: 0,
            imports: Vec::new(),
            postponed: Vec::new(),
            is_broken: false,
        }
    }
}

/// An index of [`ModuleMap::instances`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(pub u32);

impl InstanceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One copy of a module. An indexed `instance` statement makes one for each binding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// With the instances around it, as in `table.guest[2]`. Its nodes have this name and a dot before their own.
    pub name: String,
    pub parent: Option<InstanceId>,
    /// The name in the statement that makes it, or the outermost instance around it.
    pub range: TextRange,
    /// The symbol of its `instance` statement, which is a copy if it has a parent.
    pub statement: SymbolId,
    /// The positions of its indices.
    pub(crate) binding: Vec<u32>,
    pub(crate) scope: ScopeId,
    /// Its copy of the module's first member. The others follow.
    pub(crate) first_copy: SymbolId,
}

/// What is known of a written symbol that is more than an ordinary declaration of the file itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) kind: NameKind,
    pub(crate) scope: ScopeId,
    /// Among the members of its module. A module and a variable have no copies, and so no rank.
    pub(crate) rank: Option<u32>,
    /// These two lie in the file of its scope.
    pub(crate) name: TextRange,
    pub(crate) declaration: TextRange,
}

/// The place that a parameter stands for in one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Argument {
    pub(crate) place: SymbolId,
    /// The positions of the one colour that is passed, if the place is not passed whole.
    pub(crate) colour: Vec<u32>,
}

/// One use of a transition as a part of a joint step. The expressions are over the step's variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PartOf {
    pub(crate) step: SymbolId,
    /// The bindings of the step in which it takes part.
    pub(crate) condition: Expr,
    /// The part's own binding there.
    pub(crate) binding: Vec<Expr>,
}

/// A transition that fires only within joint steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub(crate) domain: Vec<SortId>,
    pub(crate) uses: Vec<PartOf>,
}

/// It is empty for a file without modules, joint steps and `use`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ModuleMap {
    pub(crate) imports: std::sync::Arc<Imports>,
    pub(crate) scopes: Vec<Scope>,
    /// Each comes before those inside it.
    pub(crate) instances: Vec<Instance>,
    pub(crate) origins: FxHashMap<SymbolId, Origin>,
    /// For the copies of place parameters.
    pub(crate) arguments: FxHashMap<SymbolId, Argument>,
    pub(crate) parts: FxHashMap<SymbolId, Part>,
    /// The path in each `use` statement of the net's own file, with the file that it names.
    pub(crate) uses: Vec<(TextRange, FileIndex)>,
    /// Each error that is reported at an `instance` or `use` statement, by its range, with where it was found.
    pub(crate) causes: Vec<(TextRange, Location)>,
}

impl ModuleMap {
    /// Whether the file has no module, joint step or `use`, and so is one flat list.
    pub fn is_empty(&self) -> bool {
        self.origins.is_empty() && self.imports.is_empty()
    }

    /// Each instance comes before those inside it.
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    pub fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances[id.index()]
    }

    /// The module that `instance` is a copy of.
    pub fn module_of(&self, instance: InstanceId) -> SymbolId {
        self.scopes[self.instance(instance).scope.index()].module.expect("an instance copies a module")
    }

    /// The template of a copy, and the instance that the copy is in.
    pub fn as_copy(&self, symbol: SymbolId) -> Option<(SymbolId, InstanceId)> {
        let at = self.instances.partition_point(|instance| instance.first_copy <= symbol).checked_sub(1)?;
        let instance = &self.instances[at];
        let rank = (symbol.0 - instance.first_copy.0) as usize;
        Some((*self.scopes[instance.scope.index()].members.get(rank)?, InstanceId(at as u32)))
    }

    /// The symbol that the text names where it means `symbol`: its template, or else itself.
    pub fn written(&self, symbol: SymbolId) -> SymbolId {
        self.as_copy(symbol).map_or(symbol, |(template, _)| template)
    }

    /// The copy of `template` in an instance of its module.
    pub(crate) fn copy_in(&self, instance: InstanceId, template: SymbolId) -> Option<SymbolId> {
        let (instance, origin) = (self.instance(instance), self.origins.get(&template)?);
        if instance.scope == origin.scope { Some(SymbolId(instance.first_copy.0 + origin.rank?)) } else { None }
    }

    /// The copies of `template`, in the order of their instances.
    pub fn copies(&self, template: SymbolId) -> Vec<SymbolId> {
        let Some(&Origin { scope, rank: Some(rank), .. }) = self.origins.get(&template) else { return Vec::new() };
        let own = self.instances.iter().filter(|instance| instance.scope == scope);
        own.map(|instance| SymbolId(instance.first_copy.0 + rank)).collect()
    }

    /// The copies in `instance`, and in the instances inside it.
    pub fn copies_within(&self, instance: InstanceId) -> impl Iterator<Item = SymbolId> + use<> {
        // The instances inside it follow it, and so do their copies.
        let inside = self.instances[instance.index() + 1..].iter().take_while(|other| other.parent >= Some(instance));
        let last = inside.last().unwrap_or(self.instance(instance));
        let end = last.first_copy.0 + self.scopes[last.scope.index()].members.len() as u32;
        (self.instance(instance).first_copy.0..end).map(SymbolId)
    }

    /// The module that declares `symbol`, if it is not declared at the top of a file.
    pub fn owner(&self, symbol: SymbolId) -> Option<SymbolId> {
        self.scopes[self.origins.get(&self.written(symbol))?.scope.index()].module
    }

    /// The file that declares `symbol`.
    pub fn file_of(&self, symbol: SymbolId) -> FileIndex {
        self.origins.get(&self.written(symbol)).map_or(FileIndex::OWN, |origin| self.scopes[origin.scope.index()].file)
    }

    pub fn is_parameter(&self, symbol: SymbolId) -> bool {
        let Some(Origin { scope, rank: Some(rank), .. }) = self.origins.get(&self.written(symbol)) else {
            return false;
        };
        (*rank as usize) < self.scopes[scope.index()].parameter_count
    }

    /// The innermost module of the net's own file whose braces hold `offset`.
    pub fn module_at(&self, offset: TextSize) -> Option<SymbolId> {
        self.scopes[self.scope_at(offset)?.index()].module
    }

    pub(crate) fn scope_at(&self, offset: TextSize) -> Option<ScopeId> {
        let holds = |scope: &Scope| {
            scope.file == FileIndex::OWN
                && scope.block.start() < offset
                && (offset < scope.block.end() || scope.is_broken && offset == scope.block.end())
        };
        self.scopes.iter().rposition(holds).map(|at| ScopeId(at as u32))
    }

    /// The joint steps that `transition` is a part of, each once.
    pub fn steps_of(&self, transition: SymbolId) -> Vec<SymbolId> {
        let mut steps: Vec<_> =
            self.parts.get(&transition).iter().flat_map(|part| &part.uses).map(|it| it.step).collect();
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    /// The path at `offset`, and the file that it names.
    pub fn use_at(&self, offset: TextSize) -> Option<(TextRange, FileIndex)> {
        self.uses.iter().copied().find(|(path, _)| path.contains_inclusive(offset))
    }

    /// The text that the locations in `file` refer to. `own` is that of the net's own file.
    pub(crate) fn text_of<'a>(&'a self, own: &'a str, file: FileIndex) -> &'a str {
        if file == FileIndex::OWN { own } else { &self.imports.files[file.0 as usize].digest }
    }

    /// The text at `location`. In a used file, it has no comments. `own` is the text of the net's own file.
    pub fn text_at<'a>(&'a self, own: &'a str, location: Location) -> &'a str {
        &self.text_of(own, location.file)[location.range]
    }

    /// Where the cause of the error at `range` lies, if that is elsewhere.
    pub fn cause_of(&self, range: TextRange) -> Option<Location> {
        self.causes.iter().find(|(error, _)| *error == range).map(|&(_, cause)| cause)
    }
}
