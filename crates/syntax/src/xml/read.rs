//! Builds the tree from quick-xml's events. A broken tag gives one error, and reading goes on behind it.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};
use text_size::{TextRange, TextSize};

use super::{AttributeData, Document, ElementData};
use crate::SyntaxError;
use crate::limits::{MAX_ELEMENTS, MAX_ERRORS, MAX_NESTING};
use crate::spelling::is_near_tag;
use crate::steps::Checkpoint;
use crate::text::{is_blank, is_line_break, line_end, quoted, span};

struct TreeBuilder<'a, 'm> {
    document: Document<'a>,
    /// The text as quick-xml sees it. All offsets are the same.
    markup: &'m str,
    open: Vec<Open>,
    checkpoint: Checkpoint<'m>,
}

struct Open {
    index: usize,
    /// Its start tag has an error already.
    is_broken: bool,
}

pub(super) fn read<'a>(text: &'a str, checkpoint: Checkpoint) -> Document<'a> {
    let document = Document { text, elements: vec![], attributes: vec![], comments: vec![], errors: vec![] };
    let markup = with_plain_blanks(text);
    let mut tree = TreeBuilder { document, markup: &markup, open: Vec::new(), checkpoint };
    if let Err(refusal) = tree.read_all() {
        tree.open.clear();
        tree.document.elements.clear();
        tree.document.errors = vec![refusal];
    }
    tree.close_at_end();
    tree.document
}

impl TreeBuilder<'_, '_> {
    /// quick-xml stops at a broken tag, so it is started again behind each one. An error refuses the whole file.
    fn read_all(&mut self) -> Result<(), SyntaxError> {
        let mut offset = 0;
        while let Some(next) = self.read_from(offset)? {
            offset = next;
        }
        Ok(())
    }

    /// Reads to the end, or to a broken tag, and then tells where to go on.
    fn read_from(&mut self, offset: usize) -> Result<Option<usize>, SyntaxError> {
        let mut reader = Reader::from_str(&self.markup[offset..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
        while self.document.errors.len() <= MAX_ERRORS {
            let start = offset + reader.buffer_position() as usize;
            let Ok(event) = reader.read_event() else { return self.recover(start).map(Some) };
            let range = span(start, offset + reader.buffer_position() as usize);
            match &event {
                Event::Start(tag) | Event::Empty(tag) if tag.contains('<') && !is_well_formed(tag) => {
                    return self.recover(start).map(Some);
                }
                Event::End(tag) if tag.contains('<') => return self.recover(start).map(Some),
                Event::Start(tag) => self.open_element(tag, range, false)?,
                Event::Empty(tag) => {
                    self.open_element(tag, range, false)?;
                    self.open.pop();
                }
                Event::End(tag) => self.close_element(tag.local_name().into_inner(), range),
                Event::Comment(_) => self.document.comments.push(range),
                Event::GeneralRef(_) => self.check_references(range),
                Event::DocType(doctype) if doctype.contains("<!ENTITY") => return Err(entity_refusal(start)),
                Event::Eof => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Reports the markup at `start`, which does not end, and keeps what can be kept of it.
    fn recover(&mut self, start: usize) -> Result<usize, SyntaxError> {
        let text = self.markup;
        let inside = self.document.text.ceil_char_boundary(start + 1);
        let next = text[inside..].find('<').map_or(text.len(), |found| inside + found);
        let tag = text[inside..next].trim_end_matches(is_blank);
        let range = span(start, inside + tag.len());
        let shown = span(start, line_end(&text[..range.end().into()], start));
        if tag.starts_with("!DOCTYPE") && text[start..].contains("<!ENTITY") {
            return Err(entity_refusal(start));
        }
        if tag.starts_with("!--") {
            self.error(shown, "this comment is not closed: expected `-->`");
            return Ok(next);
        }
        let lacks_quote = tag.matches('"').count() % 2 == 1 || tag.contains('>');
        self.error(shown, format!("this tag is not closed: expected {}", if lacks_quote { "a quote" } else { "`>`" }));
        if let Some(name) = tag.strip_prefix('/') {
            self.close_element(name.rsplit(':').next().unwrap_or(name), range);
        } else if tag.starts_with(char::is_alphabetic) {
            let name = tag.find(|c| is_blank(c) || c == '/' || c == '>').unwrap_or(tag.len());
            self.open_element(&BytesStart::from_content(tag, name), range, true)?;
        }
        Ok(next)
    }

    fn open_element(&mut self, tag: &BytesStart, range: TextRange, is_broken: bool) -> Result<(), SyntaxError> {
        (self.checkpoint)();
        let index = self.document.elements.len();
        let name = self.range_of(tag.local_name().into_inner());
        if self.open.len() >= MAX_NESTING {
            let message = format!("the elements are nested too deeply: the limit is {MAX_NESTING} levels");
            return Err(SyntaxError::unreadable(name, message));
        }
        if index >= MAX_ELEMENTS {
            let message = format!("the file has too many elements: the limit is {MAX_ELEMENTS}");
            return Err(SyntaxError::unreadable(name, message));
        }
        if self.open.is_empty() && index > 0 && self.document.errors.is_empty() {
            self.error(name, "this element stands after the end of the document");
        }
        let first = self.document.attributes.len();
        let is_misnamed = name.is_empty() || self.markup[name].bytes().any(|byte| matches!(byte, b'=' | b'"' | b'/'));
        let problem = match self.read_attributes(tag) {
            Err(problem) => Some(problem),
            Ok(()) if is_misnamed => Some("expected a name and a space after `<`"),
            Ok(()) => None,
        };
        if !is_broken && let Some(problem) = problem {
            self.error(range, problem);
        }
        let attributes = first as u32..self.document.attributes.len() as u32;
        let content = TextRange::empty(range.end());
        self.document.elements.push(ElementData { name, range, content, attributes, end: index as u32 + 1 });
        self.open.push(Open { index, is_broken: is_broken || problem.is_some() });
        Ok(())
    }

    fn read_attributes(&mut self, tag: &BytesStart) -> Result<(), &'static str> {
        /// A repeat is found only among this many first attributes. Comparing with all would take quadratic time.
        const COMPARED: usize = 32;
        let (text, first) = (self.document.text, self.document.attributes.len());
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| "an attribute of this tag is broken: expected `name=\"value\"`")?;
            let (name, value) = (self.range_of(attribute.key.into_inner()), self.range_of(&attribute.value));
            if self.document.attributes[first..].iter().take(COMPARED).any(|other| text[other.name] == text[name]) {
                return Err("this tag has an attribute twice");
            }
            if attribute.value.contains('&') {
                self.check_references(value);
            }
            self.document.attributes.push(AttributeData { name, value });
        }
        Ok(())
    }

    fn check_references(&mut self, range: TextRange) {
        if let Err(escape::EscapeError::UnrecognizedEntity(_, name)) = escape::unescape(&self.document.text[range])
            && name.chars().all(char::is_alphanumeric)
        {
            self.error(range, format!("the entity {} is not one of XML's own five", quoted(&format!("&{name};"))));
        }
    }

    fn close_element(&mut self, name: &str, tag: TextRange) {
        let name_of = |tree: &Self, open: &Open| &tree.document.text[tree.document.elements[open.index].name];
        if let Some(depth) = self.open.iter().rposition(|open| name_of(self, open) == name) {
            // An element without an end tag stays empty, and what seemed to be in it follows it.
            while self.open.len() > depth + 1 {
                self.abandon();
            }
            return self.close(tag);
        }
        let Some(open) = self.open.last() else { return self.error(tag, "this end tag has no start tag") };
        let (expected, start) = (name_of(self, open), self.document.elements[open.index].range.start());
        let is_misspelled = is_near_tag(name, expected)
            || !self.document.text[TextRange::new(start, tag.start())].contains(is_line_break) && self.open.len() > 1;
        if !is_misspelled {
            return self.error(tag, "this end tag has no start tag");
        }
        if !open.is_broken {
            self.error(tag, format!("expected {}", quoted(&format!("</{expected}>"))));
        }
        self.close(tag);
    }

    fn close(&mut self, tag: TextRange) {
        let end = self.document.elements.len() as u32;
        if let Some(open) = self.open.pop() {
            let element = &mut self.document.elements[open.index];
            element.content = TextRange::new(element.range.end(), tag.start());
            (element.range, element.end) = (element.range.cover(tag), end);
        }
    }

    fn abandon(&mut self) {
        if let Some(open) = self.open.pop()
            && !open.is_broken
        {
            self.report_unclosed(&open);
        }
    }

    fn report_unclosed(&mut self, open: &Open) {
        let name = self.document.elements[open.index].name;
        let end_tag = quoted(&format!("</{}>", &self.document.text[name]));
        self.error(name, format!("this element is not closed: expected {end_tag}"));
    }

    /// A file that is cut off gets one error, on its innermost open element.
    fn close_at_end(&mut self) {
        if let Some(open) = self.open.last()
            && self.document.errors.is_empty()
        {
            self.report_unclosed(&Open { ..*open });
        }
        while !self.open.is_empty() {
            self.close(TextRange::empty(TextSize::of(self.document.text)));
        }
    }

    fn error(&mut self, range: TextRange, message: impl Into<String>) {
        self.document.errors.push(SyntaxError::new(range, message));
    }

    /// Where `part`, which quick-xml borrowed from the text, stands in it.
    fn range_of(&self, part: &str) -> TextRange {
        let start = part.as_ptr().addr() - self.markup.as_ptr().addr();
        span(start, start + part.len())
    }
}

/// Spaces for the non-breaking ones and their kin, byte for byte, as XML would take them for a part of a name.
fn with_plain_blanks(text: &str) -> Cow<'_, str> {
    let is_odd = |c: char| !c.is_ascii() && is_blank(c);
    if text.is_ascii() || !text.contains(is_odd) {
        return text.into();
    }
    let widen = |c: char| if is_odd(c) { std::iter::repeat_n(' ', c.len_utf8()) } else { std::iter::repeat_n(c, 1) };
    text.chars().flat_map(widen).collect()
}

/// Tools write guards such as `x < 3` into attributes. A `<` that starts a tag means that a quote or `>` is missing.
fn is_well_formed(tag: &BytesStart) -> bool {
    let is_sound =
        |key: &str, value: &str| !(key.contains('<') || value.contains('<') && value.contains(is_line_break));
    !tag.name().into_inner().contains('<')
        && tag.attributes().with_checks(false).all(|found| found.is_ok_and(|a| is_sound(a.key.into_inner(), &a.value)))
}

fn entity_refusal(doctype: usize) -> SyntaxError {
    let message = "this DOCTYPE declares XML entities, which are never expanded or fetched";
    SyntaxError::unreadable(span(doctype, doctype + "<!DOCTYPE".len()), message)
}
