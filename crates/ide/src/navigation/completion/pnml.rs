//! What fits in PNML: ids in the attributes that refer to nodes, and elements between tags.

use petri_syntax::SymbolKind::{Place, Transition};

use super::{Expected, word_start};
use crate::Snapshot;
use crate::navigation::node_named;

const ELEMENTS: &[(&str, &str)] = &[
    ("<place>", "<place id=\"${1:name}\"/>"),
    ("<place> with tokens", "<place id=\"${1:name}\"><initialMarking><text>${2:1}</text></initialMarking></place>"),
    ("<transition>", "<transition id=\"${1:name}\"/>"),
    ("<arc>", "<arc id=\"${1:name}\" source=\"$2\" target=\"$3\"/>"),
    ("<initialMarking>", "<initialMarking><text>${1:1}</text></initialMarking>"),
    ("<inscription>", "<inscription><text>${1:2}</text></inscription>"),
];

/// Where the typed word starts, and what may stand there.
pub(super) fn expected(snapshot: &Snapshot, before: &str) -> (usize, Expected) {
    let word = word_start(before, char::is_alphanumeric);
    let open = match before.rfind(['<', '>']) {
        Some(at) if before[at..].starts_with('<') => Some(at),
        _ => None,
    };
    if let Some(open) = open
        && open + 1 < word
    {
        return in_tag(snapshot, before, open);
    }
    // The cursor is between tags, or in the name of an element.
    let in_text = before[..word].ends_with("<text>") || before[..word].ends_with("<value>");
    let snippets = if in_text { &[] } else { ELEMENTS };
    (open.unwrap_or(word), Expected { snippets, ..Expected::default() })
}

/// [`expected`] among the attributes of the tag that starts at `open`.
fn in_tag(snapshot: &Snapshot, before: &str, open: usize) -> (usize, Expected) {
    let start = word_start(before, |c| !"\"'<".contains(c));
    let attribute =
        before.get(open..start - 1).and_then(|tag| tag.trim_end().strip_suffix('=')?.split_whitespace().last());
    let tag = snapshot.text()[open..].split('>').next().unwrap_or_default();
    let kinds = match attribute {
        Some(end @ ("source" | "target")) => {
            // An arc joins a place and a transition, so the kind of its other end is ruled out.
            let other = value(tag, if end == "source" { "target" } else { "source" });
            let is_free = |&kind: &_| other.and_then(|other| node_named(snapshot, kind, other)).is_none();
            [Place, Transition].into_iter().filter(is_free).collect()
        }
        Some("ref") if tag.contains("referenceTransition") => vec![Transition],
        Some("ref" | "idref") => vec![Place],
        _ => Vec::new(),
    };
    (start, Expected { kinds: kinds.into_iter().map(Into::into).collect(), ..Expected::default() })
}

/// The value of an attribute in the text of a tag.
fn value<'a>(tag: &'a str, attribute: &str) -> Option<&'a str> {
    tag.split_once(&format!("{attribute}="))?.1.split(['"', '\'']).nth(1)
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::super::offered;
    use crate::navigation::testing::PNML;

    #[test]
    fn one_end_of_an_arc_gets_the_other_kind_of_node() {
        let with = |tag: &str| offered(Format::Pnml, &PNML.replace("</net>", &format!("{tag}</net>")));
        assert_eq!(with(r#"<arc source="|" target=""/>"#), "a t");
        assert_eq!(with(r#"<arc source="a" target="|"/>"#), "t");
        assert_eq!(with(r#"<arc source='|' target='t'/>"#), "a");
        assert_eq!(with(r#"<arc id="|" source="a" target="t"/>"#), "");
    }
}
