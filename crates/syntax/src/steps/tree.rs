//! A text with its format and its statements, and the steps that follow from it.

use std::sync::Arc;

use petri_colour::{Checkpoint, Pruning};
use text_size::TextRange;

use super::{Draft, Lowered, Statements, UNCANCELLED, UnfoldResult};
use crate::detect::Detection;
use crate::limits::MAX_FILE_BYTES;
use crate::modules::Imports;
use crate::{Format, ParsedFile, encoding};

#[derive(Debug)]
pub struct Tree {
    text: Arc<str>,
    detection: Detection,
    /// Empty for the formats that are read whole at each change.
    pub(super) statements: Statements,
    imports: Arc<Imports>,
}

impl Tree {
    /// `earlier` is the tree of any other text. It only saves time, and never changes the result.
    pub fn new(text: Arc<str>, hint: Option<Format>, earlier: Option<&Tree>, checkpoint: Checkpoint) -> Tree {
        let detection = Detection::of(&text, hint);
        Tree::with_detection(text, detection, earlier, checkpoint)
    }

    pub(super) fn of_format(text: Arc<str>, format: Format) -> Tree {
        Tree::with_detection(text, Detection::certain(format), None, UNCANCELLED)
    }

    fn with_detection(text: Arc<str>, detection: Detection, earlier: Option<&Tree>, checkpoint: Checkpoint) -> Tree {
        let mut tree = Tree { text, detection, statements: Statements::default(), imports: Arc::default() };
        if let Some(reader) = &tree.format().notation().statements
            && !tree.is_too_large()
        {
            tree.statements = match earlier {
                Some(earlier) if earlier.format() == tree.format() && !earlier.is_too_large() => {
                    earlier.statements.updated(reader, &earlier.text, &tree.text, checkpoint)
                }
                _ => Statements::read(reader, &tree.text, checkpoint),
            };
        }
        tree
    }

    /// Without this, the text can use no other file.
    pub fn with_imports(self, imports: Arc<Imports>) -> Tree {
        Tree { imports, ..self }
    }

    pub(crate) fn imports(&self) -> &Arc<Imports> {
        &self.imports
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn statements(&self) -> &Statements {
        &self.statements
    }

    fn format(&self) -> Format {
        self.detection.format()
    }

    fn is_too_large(&self) -> bool {
        self.text.len() > MAX_FILE_BYTES
    }

    pub fn lower(&self, checkpoint: Checkpoint) -> Lowered {
        if self.is_too_large() {
            return ParsedFile::refused(self.format(), TextRange::default(), encoding::file_too_large()).into();
        }
        match (self.format().notation().lower)(self, checkpoint) {
            Lowered::Complete(parsed) => self.detection.reconsider(&self.text, Arc::unwrap_or_clone(parsed)).into(),
            // Unfolding it takes no longer than lowering did, so it is not worth the memory of a step of its own.
            Lowered::Draft(draft) if draft.is_flat() => {
                let unfolded = draft.coloured.unfold(Pruning::Never, checkpoint);
                self.finish(*draft, &unfolded).into()
            }
            draft => draft,
        }
    }

    /// `draft` is what this tree was lowered to, and `unfolded` is the unfolding of its coloured model.
    pub fn finish(&self, draft: Draft, unfolded: &UnfoldResult) -> ParsedFile {
        self.detection.reconsider(&self.text, draft.finish(&self.text, unfolded))
    }

    pub(super) fn read(&self, pruning: Pruning) -> ParsedFile {
        match self.lower(UNCANCELLED) {
            Lowered::Complete(parsed) => Arc::unwrap_or_clone(parsed),
            Lowered::Draft(draft) => {
                let unfolded = draft.coloured.unfold(pruning, UNCANCELLED);
                self.finish(*draft, &unfolded)
            }
        }
    }
}
