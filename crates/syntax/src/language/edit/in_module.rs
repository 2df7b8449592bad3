//! Makes an edit of one instance's nodes in the text of its module, which changes every instance.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use text_size::TextRange;

use super::PetriEditor;
use crate::modules::{FileIndex, InstanceId, Location, Surroundings};
use crate::{Format, NetEdit, ParsedFile, SourceMap, SymbolId, TextEdit};

pub struct ModuleEdit {
    pub module: SymbolId,
    /// The file that declares the module, in whose text the edits lie.
    pub file: FileIndex,
    pub edits: Vec<TextEdit>,
}

/// The module of an instance as it is written, in whichever file.
pub(super) struct ModuleText<'a> {
    pub(super) text: &'a str,
    pub(super) source: Cow<'a, SourceMap>,
    /// Its statements, with their braces.
    pub(super) block: TextRange,
}

impl<'a> ModuleText<'a> {
    /// `text` is what `parsed` was read from. `None` if the module's file has errors.
    pub(super) fn of(
        parsed: &'a ParsedFile,
        text: &'a str,
        surroundings: &'a Surroundings,
        instance: InstanceId,
    ) -> Option<Self> {
        let modules = &parsed.source.modules;
        let scope = &modules.scopes[modules.instance(instance).scope.index()];
        let block = surroundings.locate(Location { file: scope.file, range: scope.block });
        let Some(file) = surroundings.file(scope.file) else {
            return Some(ModuleText { text, source: Cow::Borrowed(&parsed.source), block });
        };
        let used =
            ParsedFile::read_in(file.text().clone(), Some(Format::Petri), &surroundings.of_used_file(scope.file));
        if used.errors.is_empty() {
            Some(ModuleText { text: file.text(), source: Cow::Owned(used.source), block })
        } else {
            None
        }
    }

    /// For each of the module's members, as a symbol of its own file, the copy in `instance`.
    pub(super) fn copies(
        &self,
        source: &SourceMap,
        surroundings: &Surroundings,
        instance: InstanceId,
    ) -> Option<FxHashMap<SymbolId, SymbolId>> {
        let mut copies = FxHashMap::default();
        for &member in source.members_of(source.modules.module_of(instance)) {
            let written = self.source.symbol_at(surroundings.locate(source.definition(member)))?;
            copies.insert(written, source.modules.copy_in(instance, member)?);
        }
        Some(copies)
    }
}

impl ParsedFile {
    /// Like [`text_edits`](Self::text_edits), for edits that touch only the nodes of one instance.
    pub fn module_edits(&self, text: &str, surroundings: &Surroundings, edits: &[NetEdit]) -> Option<ModuleEdit> {
        let (source, mut touched) = (&self.source, Vec::new());
        for edit in edits {
            match edit {
                NetEdit::SetTokens(counts) => touched.extend(counts.iter().map(|&(place, _)| source.symbol_of(place))),
                NetEdit::AddPlace { arcs, .. } => touched.extend(arcs.iter().map(|arc| source.symbol_of(arc.other))),
                NetEdit::Remove(symbol) | NetEdit::SetCapacity { place: symbol, .. } => touched.push(*symbol),
                NetEdit::AddTransition { .. } | NetEdit::RemoveArc { .. } | NetEdit::AddAssertion(_) => return None,
            }
        }
        let instance_of = |&symbol: &SymbolId| source.modules.as_copy(symbol).map(|(_, instance)| instance);
        let instance = instance_of(touched.first()?)?;
        if touched.iter().any(|symbol| instance_of(symbol) != Some(instance)) {
            return None;
        }
        let (module, written) =
            (source.modules.module_of(instance), ModuleText::of(self, text, surroundings, instance)?);
        let editor = PetriEditor {
            written: &written.source,
            block: Some(written.block),
            copies: written.copies(source, surroundings, instance)?,
            ..PetriEditor::new(written.text, self)
        };
        Some(ModuleEdit { module, file: source.modules.file_of(module), edits: editor.apply(edits)? })
    }
}
