//! The table of formats. Each folder describes its own in a [`Notation`].

use std::path::Path;

use petri_net::{ArcKind, MAX_TOKENS, Tokens};

use crate::content::Content;
use crate::steps::{Checkpoint, Lowered, StatementReader, Tree};
use crate::{Format, NetEdit, ParsedFile, TextEdit, TextRange, language, tina};

type Edit = fn(&str, &ParsedFile, &[NetEdit]) -> Option<Vec<TextEdit>>;

/// All that the rest of the crate knows of a format.
pub(crate) struct Notation {
    pub(crate) name: &'static str,
    pub(crate) language_id: &'static str,
    /// In lower case, the usual one first.
    pub(crate) extensions: &'static [&'static str],
    pub(crate) keywords: &'static [&'static str],
    /// What stands before and after a comment of one line.
    pub(crate) comment: (&'static str, &'static str),
    /// Whether a line, without its indentation, starts as only this format's do.
    pub(crate) claims: fn(&str) -> bool,
    /// For a format whose statements are kept between edits.
    pub(crate) statements: Option<StatementReader>,
    pub(crate) lower: fn(&Tree, Checkpoint) -> Lowered,
    pub(crate) spell: fn(&str) -> Option<String>,
    pub(crate) edit: Edit,
    /// Is given only texts without errors.
    pub(crate) format_text: Option<fn(&str) -> Option<String>>,
    /// Is given only what `holds` allows, and only names that `spell` accepts. Lines end in `\n`.
    pub(crate) write: fn(&Content) -> String,
    pub(crate) holds: Holds,
}

/// What a format's writer can express.
#[derive(Clone, Copy)]
pub(crate) struct Holds {
    /// Whether a name that `spell` accepts is also one that other tools do.
    pub(crate) name: fn(&str) -> bool,
    /// Whether a label, or the name of the net, can be written as it is.
    pub(crate) text: fn(&str) -> bool,
    pub(crate) arcs: &'static [ArcKind],
    pub(crate) capacities: bool,
    pub(crate) labels: bool,
    pub(crate) positions: bool,
    pub(crate) silence: bool,
    pub(crate) final_formulas: bool,
    pub(crate) assertions: bool,
    /// A place and a transition of one name.
    pub(crate) shared_names: bool,
    /// The largest count or weight that the format's own tool reads.
    pub(crate) most_tokens: Tokens,
    /// A net without places, or without transitions.
    pub(crate) empty_nets: bool,
}

impl Holds {
    /// A place/transition net and no more.
    pub(crate) const PLAIN: Holds = Holds {
        name: |_| true,
        text: |text| !text.contains(char::is_control),
        arcs: &[ArcKind::Input, ArcKind::Output],
        capacities: false,
        labels: false,
        positions: false,
        silence: false,
        final_formulas: false,
        assertions: false,
        shared_names: false,
        most_tokens: MAX_TOKENS,
        empty_nets: true,
    };
}

impl Format {
    pub const ALL: [Format; 5] = [Format::Petri, Format::Tina, Format::Pnml, Format::Lola, Format::Apt];

    pub(crate) fn notation(self) -> &'static Notation {
        match self {
            Format::Petri => &language::NOTATION,
            Format::Tina => &tina::NOTATION,
            Format::Pnml => &crate::pnml::NOTATION,
            Format::Lola => &crate::lola::NOTATION,
            Format::Apt => &crate::apt::NOTATION,
        }
    }

    /// The format that a file's extension suggests, in any case. The content has the last word.
    pub fn from_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Format::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()))
    }

    pub fn from_language_id(id: &str) -> Option<Format> {
        Format::ALL.into_iter().find(|format| format.language_id() == id)
    }

    /// What editors and the command line call it.
    pub fn language_id(self) -> &'static str {
        self.notation().language_id
    }

    /// What messages call it.
    pub fn name(self) -> &'static str {
        self.notation().name
    }

    /// In lower case and without the dot, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.notation().extensions
    }

    pub fn keywords(self) -> &'static [&'static str] {
        self.notation().keywords
    }

    /// A name as it stands in an occurrence's range: quoted or escaped where it must be. `None` where the format
    /// cannot write it.
    pub fn spell(self, name: &str) -> Option<String> {
        (self.notation().spell)(name)
    }

    /// Whether the format's own tools take this as the name of a node.
    #[doc(hidden)]
    pub fn allows_name(self, name: &str) -> bool {
        (self.notation().holds.name)(name) && self.spell(name).is_some()
    }

    /// Whether a place and a transition may have one name.
    pub fn allows_shared_names(self) -> bool {
        self.notation().holds.shared_names
    }

    /// `text`, which is one line, as a comment.
    pub fn comment(self, text: &str) -> String {
        let (open, close) = self.notation().comment;
        format!("{open} {text} {close}").trim_end().to_owned()
    }

    pub fn has_formatter(self) -> bool {
        self.notation().format_text.is_some()
    }
}

impl ParsedFile {
    /// The text laid out anew, in its own line endings. `None` where it has errors, or its format has no formatter.
    pub fn format_text(&self, text: &str) -> Option<String> {
        let format_text = self.format.notation().format_text?;
        if self.errors.is_empty() { format_text(text) } else { None }
    }

    /// The part of [`format_text`](Self::format_text) that falls on the lines of `range`.
    pub fn format_lines(&self, text: &str, range: TextRange) -> Option<Vec<TextEdit>> {
        Some(crate::respace::edits_on_lines(text, &self.format_text(text)?, range))
    }
}
