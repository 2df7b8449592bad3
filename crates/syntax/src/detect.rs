//! Tells the format from the content, and names the files of other kinds.
//!
//! A text that starts with a tag is PNML. Otherwise each of the first lines votes for the formats whose statements
//! start as it does, and the format with the most votes wins. Only a text that then gives errors is compared with the
//! other kinds of file that share an extension with a net, so a file without errors is never taken for one of them.

use text_size::TextRange;

use crate::limits::MAX_ERRORS;
use crate::text::{is_blank, is_line_break, line_end, skip, span, starts_statement};
use crate::{Format, ParsedFile, SyntaxError};

/// How many lines that are not empty are looked at. A larger value would get past a longer header, and slow each
/// keystroke.
const SAMPLE: usize = 1000;

/// A vote for the format that the file's name suggests counts this many times. So a few lines in the manner of another
/// format are slips, and get errors of their own. A higher weight would hold on longer to a wrong extension.
const HINT_WEIGHT: usize = 4;

/// The refusal of a file underlines at most this many bytes of its first word, which may be as long as the file.
const MAX_UNDERLINED_BYTES: usize = 40;

/// What tells the format of a text. The content decides, and the hint settles any doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Detection {
    /// From an extension or a language id.
    hint: Option<Format>,
    /// The format in whose manner most lines start.
    claimed: Option<Format>,
}

impl Detection {
    pub(crate) fn of(text: &str, hint: Option<Format>) -> Self {
        Detection { hint, claimed: claimed_format(&sample(text), hint) }
    }

    pub(crate) fn certain(format: Format) -> Self {
        Detection { hint: Some(format), claimed: Some(format) }
    }

    pub(crate) fn claimed(self) -> Option<Format> {
        self.claimed
    }

    pub(crate) fn format(self) -> Format {
        self.claimed.or(self.hint).unwrap_or(Format::Petri)
    }

    /// A text that gave errors may be no net at all. Then one error that says so is of more use than many.
    pub(crate) fn reconsider(self, text: &str, mut parsed: ParsedFile) -> ParsedFile {
        if parsed.errors.is_empty() {
            return parsed;
        }
        let refused = |message| ParsedFile::refused(self.hint.unwrap_or(Format::Petri), first_word(text), message);
        if let Some(kind) = other_kind(&sample(text), self.claimed) {
            return refused(format!("this is {kind}, {NOT_A_FORMAT}"));
        }
        // One broken line may be the first that someone types.
        if self.claimed.is_none() && (self.hint.is_none() || parsed.errors.len() > 1) && parsed.model.net.size() == 0 {
            return refused(format!("this is {NOT_A_FORMAT}"));
        }
        cut_short(&mut parsed.errors);
        parsed
    }
}

fn sample(text: &str) -> Vec<&str> {
    let lines = text.split(is_line_break).map(|line| line.trim_matches(is_blank));
    lines.filter(|line| !line.is_empty()).take(SAMPLE).collect()
}

pub(crate) const NOT_A_FORMAT: &str = "not a Petri net in .petri, Tina, PNML, LoLA or APT format";

fn claimed_format(lines: &[&str], hint: Option<Format>) -> Option<Format> {
    if (Format::Pnml.notation().claims)(lines.first()?) {
        return Some(Format::Pnml);
    }
    let votes = |format: Format| lines.iter().filter(|line| (format.notation().claims)(line)).count();
    let weight = |format| votes(format) * if hint == Some(format) { HINT_WEIGHT } else { 1 };
    let weighed = Format::ALL.map(|format| (weight(format), format));
    let (weight, format) = weighed.into_iter().max_by_key(|&(weight, _)| weight)?;
    if weight > 0 { Some(format) } else { None }
}

fn other_kind(lines: &[&str], claimed: Option<Format>) -> Option<&'static str> {
    let first = lines.first()?;
    let starts = |line: &str, prefixes: &[&str]| {
        prefixes.iter().any(|prefix| line.get(..prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix)))
    };
    let any = |prefixes: &[&str]| lines.iter().any(|line| starts(line, prefixes));
    let is_drawn = |line: &&str| {
        starts_statement(line, &["p", "t"]) && line.split(' ').nth(1).is_some_and(|x| x.parse::<f64>().is_ok())
    };
    let is_flow = |line: &&str| starts_statement(line, &["flow"]) && (line.contains("--") || line.contains("<-"));
    let is_signal_graph = lines.contains(&".graph") || any(&[".state graph"]);
    Some(match claimed {
        Some(Format::Petri) if lines.iter().any(is_flow) => "a Synet net",
        Some(Format::Petri) if any(&["trans "]) && lines.iter().any(|line| line.ends_with(';')) => "a Woflan net",
        Some(Format::Apt) if any(&[".arcs"]) && !any(&[".flows", ".states"]) => {
            "a net in another notation, which lists its `.arcs`"
        }
        Some(Format::Apt) | None if is_signal_graph => "a signal transition graph in the notation of petrify",
        Some(_) => return None,
        None if starts(first, &["(export", "(kicad", "( { eeschema", "# eeschema", "eeschema"]) => "a KiCad file",
        None if any(&["*vertices", "*network"]) => "a Pajek graph",
        None if any(&[".end", ".subckt", ".model", ".tran", ".backanno"]) => "a SPICE netlist",
        None if starts(first, &["|0|"]) => "a net in GreatSPN's own format",
        None if starts(first, &["des (", "des("]) => "a transition system in Aldebaran format",
        None if starts(first, &["digraph", "graph ", "strict digraph"]) => "a Graphviz graph",
        None if starts(first, &["version https://git-lfs"]) => "a Git LFS pointer",
        None if starts(first, &["{\"", "[{"]) || *first == "{" && any(&["\""]) => "a JSON document",
        None if lines.iter().any(is_drawn) => "a Tina drawing (.ndr)",
        None => return None,
    })
}

fn first_word(text: &str) -> TextRange {
    let start = skip(text, 0, is_blank);
    let word = text[start..line_end(text, start)].split(is_blank).next().unwrap_or_default();
    span(start, start + word.floor_char_boundary(MAX_UNDERLINED_BYTES))
}

fn cut_short(errors: &mut Vec<SyntaxError>) {
    if let Some(next) = errors.get(MAX_ERRORS) {
        let last =
            SyntaxError::new(next.range, format!("there are more than {MAX_ERRORS} errors; the rest are not shown"));
        errors.truncate(MAX_ERRORS);
        errors.push(last);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_comes_before_the_hint() {
        for (text, format) in [
            ("# a net\ntr t a -> b\n", Format::Tina),
            ("\u{feff} <?xml version=\"1.0\"?><pnml><net id=\"n\"/></pnml>", Format::Pnml),
            ("{ a net }\nPLACE a;\nMARKING a;\nTRANSITION t CONSUME a; PRODUCE;\n", Format::Lola),
            ("// a net\n.type PN\n.places\ntr\n", Format::Apt),
        ] {
            for hint in Format::ALL.map(Some).into_iter().chain([None]) {
                let parsed = ParsedFile::read(text, hint);
                assert_eq!((parsed.format, parsed.errors), (format, vec![]), "{hint:?}");
            }
        }
    }

    #[test]
    fn a_slip_does_not_change_the_format() {
        assert_eq!(ParsedFile::read("pl", Format::Petri).format, Format::Petri);
        assert_eq!(ParsedFile::read("place a\nplace b\npl c\n", Format::Tina).format, Format::Tina);
        assert!(ParsedFile::read("t", Format::Tina).is_readable());
    }

    #[test]
    fn other_kinds_get_one_error_that_names_them() {
        for (text, kind) in [
            ("(export (version \"E\")\n (design))\n", "KiCad"),
            ("*Vertices 2\n1 \"a\"\n2 \"b\"\n*Arcs\n1 2\n", "Pajek"),
            ("* filter\nR1 in out 1k\n.tran 1m\n.end\n", "SPICE"),
            (".model m\n.inputs a\n.graph\na+ a-\na- a+\n.marking {<a-,a+>}\n.end\n", "signal transition graph"),
            (".name m\n.dummy t\n.graph\np t\n.end\n", "signal transition graph"),
            (".type pn\n.transitions\nt a\n.places\np 1\n.arcs\np t\n", "another notation"),
            ("|0|\n|\nf 0 2 0 1 0 0 0\n", "GreatSPN"),
            ("p 30.0 50.0 p0 1 n\nt 90.0 50.0 t0 0 w n\n", ".ndr"),
            ("<definitions xmlns=\"http://www.omg.org/spec/BPMN/20100524/MODEL\"/>", "BPMN"),
            (".type LTS\n.states\ns0[initial]\n", "transition system"),
            ("SORT a = [1, 3];\nPLACE p: a;\nMARKING p: 1;\n", "high-level"),
            ("Dear reader,\nthis is a letter.\n", "not a Petri net"),
        ] {
            let parsed = ParsedFile::read(text, Format::Tina);
            assert!(!parsed.is_readable() && parsed.errors.len() == 1, "{text}");
            assert!(parsed.errors[0].message.contains(kind), "{}", parsed.errors[0].message);
        }
    }

    #[test]
    fn errors_do_not_flood() {
        assert_eq!(ParsedFile::read(&"tr t a*\n".repeat(5000), None).errors.len(), MAX_ERRORS + 1);
    }
}
