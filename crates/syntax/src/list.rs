//! The lists with commas that LoLA and APT are made of, and their edits.

use petri_net::Tokens;
use text_size::{TextRange, TextSize};

use crate::builder::Name;
use crate::patch::Patch;
use crate::text::{indentation, is_blank, is_line_break, is_space, skip, span};

#[derive(Default)]
pub(crate) struct List<'a> {
    /// Just after the keyword or bracket that opens it.
    pub(crate) start: TextSize,
    pub(crate) entries: Vec<Entry<'a>>,
}

pub(crate) struct Entry<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) count: Tokens,
    /// The name and the count.
    pub(crate) range: TextRange,
    /// The comma after it.
    pub(crate) comma: Option<TextRange>,
}

/// What an edit does to one entry.
pub(crate) enum EntryEdit {
    Keep,
    Remove,
    Replace(String),
}

impl List<'_> {
    /// Edits each entry as `entry_edit` says, and adds `additions` at the end. Comments between the entries stay.
    pub(crate) fn edit(
        &self,
        patch: &mut Patch,
        mut entry_edit: impl FnMut(&Entry) -> EntryEdit,
        additions: &[String],
    ) {
        let (text, mut last_kept) = (patch.text(), None);
        for entry in &self.entries {
            match entry_edit(entry) {
                EntryEdit::Keep => {}
                EntryEdit::Replace(new) => patch.replace(entry.range, new),
                EntryEdit::Remove => {
                    remove(patch, entry);
                    continue;
                }
            }
            last_kept = Some(entry);
        }
        if let Some(last) = last_kept
            && let Some(comma) = last.comma
        {
            patch.replace(comma, "");
        }
        match last_kept {
            _ if additions.is_empty() => {}
            Some(last) => {
                let separator = match indentation(text, last.range.start()) {
                    Some(indent) if self.entries.len() > 1 => format!(",\n{indent}"),
                    _ => ", ".to_owned(),
                };
                patch.insert(last.range.end(), separator.clone() + &additions.join(&separator));
            }
            None => {
                let gap = if text[..self.start.into()].ends_with('{') { "" } else { " " };
                patch.insert(self.start, gap.to_owned() + &additions.join(", "));
            }
        }
    }
}

fn remove(patch: &mut Patch, entry: &Entry) {
    let text = patch.text();
    let Some(comma) = entry.comma else { return patch.remove(entry.range) };
    let next = skip(text, comma.end().into(), is_space);
    if !text[TextRange::new(entry.range.end(), comma.start())].chars().all(is_blank) {
        patch.remove(entry.range);
        patch.replace(comma, "");
    } else if text[next..].starts_with(is_line_break) {
        patch.remove(entry.range.cover(comma));
    } else {
        patch.replace(span(entry.range.start().into(), next), "");
    }
}
