//! An XML tree that knows where each of its parts stands in the text.
//!
//! The elements lie in one list, in document order, and each records where its descendants end. So nothing recurses, at
//! any depth. No entity is expanded but XML's own five.

mod read;

use std::borrow::Cow;
use std::ops::Range;

use text_size::{TextRange, TextSize};

use crate::SyntaxError;
use crate::steps::{Checkpoint, UNCANCELLED};
use crate::text::{is_blank, skip, span};

/// An XML tree, with as much as could be read from the text. After an `Unreadable` error it is empty.
pub struct Document<'a> {
    text: &'a str,
    /// In the order of the text, so that an element's descendants follow it.
    elements: Vec<ElementData>,
    attributes: Vec<AttributeData>,
    pub(crate) comments: Vec<TextRange>,
    pub errors: Vec<SyntaxError>,
}

struct ElementData {
    /// Without its prefix.
    name: TextRange,
    range: TextRange,
    /// Between the tags. Empty, and at the end of `range`, where there is no end tag.
    content: TextRange,
    attributes: Range<u32>,
    /// The index after its last descendant.
    end: u32,
}

struct AttributeData {
    name: TextRange,
    value: TextRange,
}

#[derive(Clone, Copy)]
pub struct Element<'d> {
    document: &'d Document<'d>,
    index: u32,
}

/// The value of an attribute without its quotes, or the text of an element without the blanks around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value<'d> {
    pub text: Cow<'d, str>,
    pub range: TextRange,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Self {
        read::read(text, UNCANCELLED)
    }

    pub(crate) fn parse_until_cancelled(text: &'a str, checkpoint: Checkpoint) -> Self {
        read::read(text, checkpoint)
    }

    pub fn root(&self) -> Option<Element<'_>> {
        if self.elements.is_empty() { None } else { Some(Element { document: self, index: 0 }) }
    }
}

impl<'d> Element<'d> {
    fn data(self) -> &'d ElementData {
        &self.document.elements[self.index as usize]
    }

    pub(crate) fn document(self) -> &'d Document<'d> {
        self.document
    }

    /// Without any namespace prefix.
    #[inline]
    pub fn name(self) -> &'d str {
        &self.document.text[self.data().name]
    }

    pub fn name_range(self) -> TextRange {
        self.data().name
    }

    /// The namespace prefix with its colon, or nothing.
    pub(crate) fn prefix(self) -> &'d str {
        &self.document.text[TextRange::new(self.range().start() + TextSize::of('<'), self.name_range().start())]
    }

    /// From the start tag to the end tag.
    pub fn range(self) -> TextRange {
        self.data().range
    }

    /// What stands between the tags, where there is an end tag.
    pub(crate) fn content(self) -> Option<TextRange> {
        let content = self.data().content;
        if content.end() < self.range().end() { Some(content) } else { None }
    }

    /// Where one more attribute can go.
    pub(crate) fn attributes_end(self) -> TextSize {
        self.attribute_data().last().map_or(self.name_range().end(), |last| last.value.end() + TextSize::of('"'))
    }

    pub fn children(self) -> impl Iterator<Item = Element<'d>> + Clone {
        let (document, end) = (self.document, self.data().end);
        let at = move |index| if index < end { Some(Element { document, index }) } else { None };
        std::iter::successors(at(self.index + 1), move |child| at(child.data().end))
    }

    pub fn child(self, name: &str) -> Option<Element<'d>> {
        self.children().find(|child| child.name() == name)
    }

    /// In the order of the text, without the element itself.
    pub fn descendants(self) -> impl Iterator<Item = Element<'d>> + Clone {
        (self.index + 1..self.data().end).map(move |index| Element { document: self.document, index })
    }

    fn attribute_data(self) -> &'d [AttributeData] {
        let Range { start, end } = self.data().attributes;
        &self.document.attributes[start as usize..end as usize]
    }

    pub(crate) fn attribute_names(self) -> impl Iterator<Item = &'d str> {
        self.attribute_data().iter().map(move |attribute| &self.document.text[attribute.name])
    }

    pub fn attribute(self, name: &str) -> Option<Value<'d>> {
        let text = self.document.text;
        // Most look-ups fail, and the lengths tell so without a look at the text.
        let is_named = |range: TextRange| usize::from(range.len()) == name.len() && &text[range] == name;
        let range = self.attribute_data().iter().find(|attribute| is_named(attribute.name))?.value;
        let raw = &text[range];
        let text = if raw.bytes().any(|byte| byte == b'&' || byte < b' ') {
            Cow::Owned(unescape(&raw.replace("\r\n", " ").replace(['\n', '\r', '\t'], " ")).into_owned())
        } else {
            Cow::Borrowed(raw)
        };
        Some(Value { text, range })
    }

    /// The text before the first child.
    pub fn text(self) -> Value<'d> {
        let content = self.data().content;
        let end = self.children().next().map_or(content.end(), |child| child.range().start());
        let before = &self.document.text[..end.into()];
        let start = skip(before, content.start().into(), is_blank);
        let raw = before[start..].trim_end_matches(is_blank);
        let text = if raw.contains('<') { Cow::Owned(without_markup(raw)) } else { unescape(raw) };
        Value { text, range: span(start, start + raw.len()) }
    }
}

/// Replaces XML's own five entities and character references. A text with any other stays as it is.
fn unescape(raw: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(raw).unwrap_or(Cow::Borrowed(raw))
}

/// Drops comments and processing instructions, and unwraps CDATA sections.
fn without_markup(mut raw: &str) -> String {
    let mut text = String::new();
    while let Some((plain, markup)) = raw.split_once('<') {
        text.push_str(&unescape(plain));
        raw = if let Some((data, rest)) = markup.strip_prefix("![CDATA[").and_then(|data| data.split_once("]]>")) {
            text.push_str(data);
            rest
        } else {
            markup.split_once(if markup.starts_with("!--") { "-->" } else { ">" }).map_or("", |(_, rest)| rest)
        };
    }
    (text + &unescape(raw)).trim_matches(is_blank).to_owned()
}

/// Text for an attribute or an element. `None` where it has a character that XML cannot hold.
pub(crate) fn escape(text: &str) -> Option<String> {
    let is_forbidden = |c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    if text.contains(is_forbidden) {
        return None;
    }
    Some(quick_xml::escape::escape(text).replace('\n', "&#10;").replace('\r', "&#13;").replace('\t', "&#9;"))
}
