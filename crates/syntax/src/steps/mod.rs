//! Reads a file in steps, so that an editor can repeat only those that an edit touches.
//!
//! 1. [`Tree::new`] tells the format and finds the statements. Given the tree of an earlier text, it reads again only
//!    the lines around the change.
//! 2. [`Tree::lower`] resolves names and checks types. For a net without colours that is all there is to do.
//! 3. For a coloured net it gives a [`Draft`]. The draft's [`ColouredModel`] holds no text positions, so it stays equal
//!    when a comment changes, and its costly [unfolding](ColouredModel::unfold) can be kept.
//! 4. [`Tree::finish`] joins the draft and the unfolding, and reads the assertions and proper ends, which name instances.
//!
//! [`ParsedFile::read`] takes all four at once.

mod draft;
mod names;
mod statements;
#[cfg(test)]
mod tests;
mod tree;
mod unfolding;

use std::sync::Arc;

pub use draft::{Draft, Lowered};
pub(crate) use names::{NameSpace, NameTable};
pub use petri_colour::{Checkpoint, Pruning};
pub(crate) use statements::{Item, ItemRole, StatementKind, StatementReader, Statements};
pub use tree::Tree;
pub use unfolding::{ColouredModel, UnfoldResult, Unfolded};

use crate::modules::Surroundings;
pub use crate::text::common_prefix;
use crate::{Format, ParsedFile};

/// The checkpoint of work that nobody cancels.
pub(crate) const UNCANCELLED: Checkpoint<'static> = &|| ();

impl ParsedFile {
    /// Reads a net. The content decides the format; `hint`, from an extension or a language id, settles any doubt.
    pub fn read(text: &str, hint: impl Into<Option<Format>>) -> ParsedFile {
        ParsedFile::read_in(text.into(), hint.into(), &Surroundings::default())
    }

    /// Like [`read`](Self::read), for a text that may use other files.
    pub fn read_in(text: Arc<str>, hint: Option<Format>, surroundings: &Surroundings) -> ParsedFile {
        Tree::new(text, hint, None, UNCANCELLED)
            .with_imports(surroundings.imports().clone())
            .read(Pruning::FOR_ANALYSIS)
    }

    /// Reads a text whose format is beyond doubt.
    pub(crate) fn read_as(text: &str, format: Format, pruning: Pruning) -> ParsedFile {
        Tree::of_format(text.into(), format).read(pruning)
    }

    /// Reads this file's text, or an edited one, with the same used files and constants.
    pub(crate) fn read_again(&self, text: &str, pruning: Pruning) -> ParsedFile {
        Tree::of_format(text.into(), self.format).with_imports(self.source.modules.imports.clone()).read(pruning)
    }
}
