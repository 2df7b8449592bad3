//! The items of the first release that speak of a [`Parsed`], as views of the [`ParsedFile`].
//!
//! A `Parsed` owns its model, so each of these copies one.

#![allow(deprecated)]

use std::sync::Arc;

use petri_net::Question;

use crate::language::Group;
use crate::{
    Assertion, ConvertOptions, Converted, Format, IgnoredFeature, Model, NetEdit, ParsedFile, Refusal, SourceMap,
    SyntaxError, TextEdit,
};

/// Reading never fails: it gives as much of a net as it can, and errors.
#[deprecated = "use `petri::Net`"]
#[derive(Clone, Debug, PartialEq)]
pub struct Parsed {
    pub format: Format,
    pub model: Model,
    pub source: SourceMap,
    pub errors: Vec<SyntaxError>,
    pub assertions: Vec<Assertion>,
    pub ignored: Vec<IgnoredFeature>,
}

impl Parsed {
    /// False where the whole file was refused.
    pub fn is_readable(&self) -> bool {
        !self.errors.iter().any(SyntaxError::is_refusal)
    }
}

impl From<ParsedFile> for Parsed {
    fn from(ParsedFile { format, model, source, errors, assertions, ignored, .. }: ParsedFile) -> Self {
        Parsed { format, model: Arc::unwrap_or_clone(model), source, errors, assertions, ignored }
    }
}

impl From<&Parsed> for ParsedFile {
    fn from(parsed: &Parsed) -> Self {
        let Parsed { format, model, source, errors, assertions, ignored } = parsed.clone();
        ParsedFile { format, model: Arc::new(model), coloured: None, source, errors, assertions, ignored }
    }
}

/// Reads a net. The content decides the format; `hint`, from an extension or a language id, settles any doubt.
#[deprecated = "use `petri::Net::parse`"]
pub fn parse(text: &str, hint: impl Into<Option<Format>>) -> Parsed {
    ParsedFile::read(text, hint).into()
}

/// The text edits that make `edits` of the net. `None` where the format cannot say what is asked.
#[deprecated = "it takes a `Parsed`"]
pub fn text_edits(text: &str, parsed: &Parsed, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
    ParsedFile::from(parsed).text_edits(text, edits)
}

/// The text laid out anew. `None` where it has errors, or its format has no formatter.
#[deprecated = "it takes a `Parsed`"]
pub fn format_text(text: &str, parsed: &Parsed) -> Option<String> {
    ParsedFile::from(parsed).format_text(text)
}

/// Refuses a file with errors, and any change of the firing sequences unless it is forced.
#[deprecated = "it takes a `Parsed`"]
pub fn convert(text: &str, parsed: &Parsed, to: Format, options: ConvertOptions) -> Result<Converted, Refusal> {
    ParsedFile::from(parsed).convert(text, to, options)
}

/// The edits that declare the name that `error` calls unknown.
#[deprecated = "it takes a `Parsed`"]
pub fn declare(text: &str, parsed: &Parsed, error: &SyntaxError) -> Option<Vec<TextEdit>> {
    ParsedFile::from(parsed).declare(text, error)
}

/// Whether the net is plain and without errors, and some of its names differ only in an index.
#[deprecated = "it takes a `Parsed`"]
pub fn can_fold(parsed: &Parsed) -> bool {
    ParsedFile::from(parsed).can_fold()
}

/// The `.petri` text of the folded net.
#[deprecated = "it takes a `Parsed`"]
pub fn fold(text: &str, parsed: &Parsed, groups: &[Group]) -> Result<String, Refusal> {
    ParsedFile::from(parsed).fold(text, groups)
}

/// Reads a question about `parsed`. The range of an error lies in `text`.
#[deprecated = "use `petri::Net::ask`"]
pub fn parse_question(text: &str, parsed: &Parsed) -> Result<Question, SyntaxError> {
    ParsedFile::from(parsed).parse_question(text)
}

/// The text of a question about `parsed`.
#[deprecated = "it takes a `Parsed`"]
pub fn print_question(question: &Question, parsed: &Parsed) -> String {
    ParsedFile::from(parsed).print_question(question)
}

/// Reads `text` again so that its model omits no instance. `parsed` is what `text` gave.
#[deprecated = "it takes a `Parsed`"]
pub fn whole(text: &str, parsed: &Parsed) -> Result<Parsed, Refusal> {
    ParsedFile::from(parsed).whole(text).map(Parsed::from)
}

/// Whether the net has a coloured node, and no errors.
#[deprecated = "it takes a `Parsed`"]
pub fn can_unfold(parsed: &Parsed) -> bool {
    ParsedFile::from(parsed).can_unfold()
}

/// The `.petri` text of the plain net that has a transition for each binding that meets its guard.
#[deprecated = "it takes a `Parsed`"]
pub fn unfold(text: &str, parsed: &Parsed) -> Result<String, Refusal> {
    ParsedFile::from(parsed).unfold(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parsed_keeps_its_colours_and_its_owner_may_change_it() {
        let text = "color C = 0..1\nplace p: C = all\ntransition t(i: C): p[i] -> ()\n";
        let mut parsed = parse(text, None);
        let question = parse_question("never p[1] == 0", &parsed).unwrap();
        assert_eq!(print_question(&question, &parsed), "never p[1] == 0");
        assert!(can_unfold(&parsed) && unfold(text, &parsed).unwrap().contains(r#"transition "t[1]""#));

        parsed.model.marking = vec![7, 0].into();
        let converted = convert(text, &parsed, Format::Tina, ConvertOptions::default()).unwrap();
        assert_eq!(parse(&converted.text, None).model.marking.counts(), [7, 0]);
    }
}
