//! A file that another one uses, and the part of it that matters there.
//!
//! A net depends only on the *digest* of such a file: its `use`, `const`, `color` and `module` statements without their
//! comments and layout. An edit that leaves the digest equal reruns nothing for the nets that use the file. Their
//! locations are ranges of the digest, so these stay valid too, and are translated only when they are shown.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use text_size::{TextRange, TextSize};

use crate::builder::doc_above;
use crate::language::{Digest, digest};

#[derive(Debug)]
pub struct UsedFile {
    path: PathBuf,
    text: Arc<str>,
    /// `None` if the text is not in the `.petri` language. No message may then quote it.
    pub(super) digest: Option<Digest>,
}

impl UsedFile {
    /// Two paths must be equal if they lead to one file.
    pub fn new(path: PathBuf, text: Arc<str>) -> UsedFile {
        UsedFile { path, digest: digest(&text), text }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn comments(&self) -> &[TextRange] {
        self.digest.as_ref().map_or(&[], |digest| &digest.comments)
    }

    /// The comment directly above the statement that starts at `start`.
    pub fn doc(&self, start: TextSize) -> Option<String> {
        doc_above(&self.text, self.comments(), start)
    }

    /// The range of the text that a range of the digest comes from.
    pub(super) fn range_in_text(&self, range: TextRange) -> TextRange {
        let Some(Digest { token_starts, .. }) = &self.digest else { return TextRange::default() };
        let translate = |offset: TextSize, tokens_begun: usize| match token_starts[..tokens_begun].last() {
            Some(&(in_digest, in_text)) => in_text + (offset - in_digest),
            None => TextSize::default(),
        };
        let start = translate(range.start(), token_starts.partition_point(|&(start, _)| start <= range.start()));
        // An end belongs to the token before it.
        let end = translate(range.end(), token_starts.partition_point(|&(start, _)| start < range.end()));
        TextRange::new(start.min(end), end)
    }
}
