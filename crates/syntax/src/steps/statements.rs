//! The statements of a `.petri` or Tina text, in a form that is cheap to keep and to update.
//!
//! Nearly all statements of a large file are *plain*: they only name nodes, with a count for each. Those are kept as a
//! flat list of [`Item`]s. Of any other statement, broken ones included, only the range is kept, and the format's
//! reader parses it again whenever it needs it.
//!
//! In both formats, a line that opens with a statement's keyword starts a statement whatever stands above it, and
//! nothing above it depends on what follows that keyword. So the text between two such lines can be read alone. After
//! an edit, only the stretch between the nearest unchanged ones is read again, and what follows it is shifted. The
//! exceptions are braces. A Tina text with one that its line does not close is always read whole, and so is a `.petri`
//! text if the edit is in a module, or a module is broken.

use petri_colour::Checkpoint;
use petri_net::{ArcKind, Tokens};
use text_size::{TextRange, TextSize};

use super::names::{NameId, NameTable};
use crate::builder::Name;
use crate::text::{common_prefix, common_suffix, is_line_break, line_end, span};

/// What a format must tell for its statements to be kept.
pub(crate) struct StatementReader {
    /// Whether a line opens with a keyword that always starts a statement.
    pub(crate) starts_statement: fn(&str) -> bool,
    /// Adds the statements and comments from an offset, which is 0 or the start of such a line, to the end of the text.
    pub(crate) read: fn(&str, TextSize, &mut Statements, Checkpoint),
}

/// Edits leave names in the table that no item has. With this many more names than items, the text is read afresh.
const MOST_SPARE_NAMES: usize = 10_000;

#[derive(Debug, Default)]
pub(crate) struct Statements {
    pub(crate) names: NameTable,
    list: Vec<Statement>,
    /// The items of the first statement, then those of the second, and so on.
    items: Vec<Item>,
    pub(crate) comments: Vec<TextRange>,
    /// Whether some name runs past the end of its line, or a name or a module would if a later line closed it.
    pub(crate) is_open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Statement {
    kind: StatementKind,
    range: TextRange,
    item_count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StatementKind {
    PlainPlaces,
    /// Its first item is its name.
    PlainTransition,
    /// It has no items.
    Other,
}

/// A part of a plain statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub(crate) role: ItemRole,
    /// Of a name, with its quotes or braces.
    pub(crate) range: TextRange,
    pub(crate) name: NameId,
    pub(crate) count: Tokens,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ItemRole {
    /// The name of a node that the statement declares. In `.petri`, the count is a place's initial tokens.
    Declared,
    /// The name at the other end of an arc. The count is the weight.
    Arc(ArcKind),
    /// The label of the node that was declared last.
    Label,
    /// Tina's initial tokens. The range is that of the parentheses, and the name is the place's.
    Tokens,
}

impl Statements {
    pub(crate) fn item(&mut self, role: ItemRole, name: &Name, count: Tokens) -> Item {
        Item { role, range: name.range, name: self.names.get_or_intern(&name.text), count }
    }

    pub(crate) fn name_of(&self, item: &Item) -> Name<'_> {
        Name { text: self.names.resolve(item.name).unwrap_or_default().into(), range: item.range }
    }

    pub(crate) fn push(&mut self, kind: StatementKind, range: TextRange, items: &[Item]) {
        self.list.push(Statement { kind, range, item_count: items.len() as u32 });
        self.items.extend_from_slice(items);
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (StatementKind, TextRange, &[Item])> {
        let mut rest = &self.items[..];
        self.list.iter().map(move |statement| {
            let own;
            (own, rest) = rest.split_at(statement.item_count as usize);
            (statement.kind, statement.range, own)
        })
    }

    pub(crate) fn item_count(&self) -> usize {
        self.items.len()
    }

    pub(super) fn read(reader: &StatementReader, text: &str, checkpoint: Checkpoint) -> Self {
        let mut statements = Statements::default();
        (reader.read)(text, 0.into(), &mut statements, checkpoint);
        statements
    }

    fn is_inside_a_statement(&self, offset: TextSize) -> bool {
        let begun = self.list.partition_point(|statement| statement.range.start() < offset);
        self.list[..begun].last().is_some_and(|statement| offset < statement.range.end())
    }

    /// The statements of `new`, given that `self` holds those of `old`.
    pub(super) fn updated(&self, reader: &StatementReader, old: &str, new: &str, checkpoint: Checkpoint) -> Self {
        if self.is_open || self.names.len() > self.items.len() + MOST_SPARE_NAMES {
            return Statements::read(reader, new, checkpoint);
        }
        let changed = stretch_to_read(reader, old, new);
        let old_end = TextSize::of(old) - (TextSize::of(new) - changed.end());
        if self.is_inside_a_statement(changed.start()) || self.is_inside_a_statement(old_end) {
            return Statements::read(reader, new, checkpoint);
        }
        let mut middle = Statements { names: self.names.clone(), ..Statements::default() };
        (reader.read)(&new[TextRange::up_to(changed.end())], changed.start(), &mut middle, checkpoint);
        if middle.is_open {
            return Statements::read(reader, new, checkpoint);
        }
        let splice = Splice { replaced: TextRange::new(changed.start(), old_end), new_end: changed.end() };
        Statements {
            names: middle.names,
            list: splice.apply(&self.list, middle.list, |statement| &mut statement.range),
            items: splice.apply(&self.items, middle.items, |item| &mut item.range),
            comments: splice.apply(&self.comments, middle.comments, |comment| comment),
            is_open: false,
        }
    }
}

/// A range of `new` that holds all changes, and whose ends are ends of the text or unchanged starts of statements.
fn stretch_to_read(reader: &StatementReader, old: &str, new: &str) -> TextRange {
    let prefix = common_prefix(old, new);
    let suffix = common_suffix(&old[prefix..], &new[prefix..]);
    let line_start = |at: usize| new[..at].rfind(is_line_break).map_or(0, |line_break| line_break + 1);
    let starts_statement = |line: usize| (reader.starts_statement)(&new[line..line_end(new, line)]);

    // The line of the first change may have lost or gained its keyword, so the search starts above it.
    let mut start = line_start(prefix);
    while start > 0 {
        start = line_start(start - 1);
        if starts_statement(start) {
            break;
        }
    }
    let mut end = new.len() - suffix;
    loop {
        end = new.len().min(line_end(new, end) + 1);
        if end == new.len() || starts_statement(end) {
            return span(start, end);
        }
    }
}

/// The replacement of one stretch of a text.
struct Splice {
    replaced: TextRange,
    /// Where the new stretch ends.
    new_end: TextSize,
}

impl Splice {
    /// Replaces those of `old` that start in the stretch with `middle`, and shifts those after it.
    fn apply<T: Copy>(&self, old: &[T], middle: Vec<T>, range: impl Fn(&mut T) -> &mut TextRange) -> Vec<T> {
        let count_before = |offset| old.partition_point(|&(mut entry)| range(&mut entry).start() < offset);
        let (before, after) = (&old[..count_before(self.replaced.start())], &old[count_before(self.replaced.end())..]);
        let mut all = [before, &middle, after].concat();
        for entry in &mut all[before.len() + middle.len()..] {
            let range = range(entry);
            *range = *range - self.replaced.end() + self.new_end;
        }
        all
    }
}
