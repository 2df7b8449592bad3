//! What a reader or an edit gives, as text for snapshot tests.

use expect_test::Expect;
use petri_net::ArcKind;

use crate::{Format, NetEdit, ParsedFile, apply_edits};

/// The marking, a line for each transition in Tina's notation, and then all else that was read.
pub(crate) fn read(format: Format, text: &str, expected: Expect) {
    let ParsedFile { model, errors, ignored, .. } = super::check_reading(text, format);
    let (net, names) = (&model.net, &model.names);
    let place = |p| {
        let capacity = net.capacity(p).map(|capacity| format!("/{capacity:?}")).unwrap_or_default();
        format!("{}={}{capacity}", names.of(p), model.marking[p])
    };
    let mut lines = vec![net.places().map(place).collect::<Vec<_>>().join(" ")];
    for t in net.transitions() {
        let side = |outputs| {
            let arcs = net.arcs_of(t).filter(|arc| (arc.kind == ArcKind::Output) == outputs);
            arcs.map(|arc| crate::tina::arc_item(names.of(arc.place), arc.kind, arc.weight)).collect::<String>()
        };
        lines.push(format!("{}:{} ->{}", names.of(t), side(false), side(true)));
    }
    for (node, decoration) in net.nodes().filter_map(|node| Some((node, model.decorations.get(&node)?))) {
        lines.extend(decoration.label.iter().map(|label| format!("{} is labelled {label}", names.of(node))));
        lines.extend(decoration.position.iter().map(|position| format!("{} is at {position:?}", names.of(node))));
    }
    lines.extend(model.final_markings.iter().map(|marking| format!("final {:?}", marking.counts())));
    lines.extend(ignored.iter().map(|ignored| format!("ignored {:?} at {}", ignored.feature, &text[ignored.range])));
    let line = |range: crate::TextRange| crate::text::count_line_breaks(&text[..range.start().into()]) + 1;
    lines.extend(
        errors.iter().map(|error| format!("line {} at {}: {}", line(error.range), &text[error.range], error.message)),
    );
    lines.retain(|line| !line.is_empty());
    expected.assert_eq(&(lines.join("\n") + "\n"));
}

pub(crate) fn edited(format: Format, text: &str, edits: impl Fn(&ParsedFile) -> Vec<NetEdit>) -> Option<String> {
    let parsed = crate::ParsedFile::read(text, format);
    assert_eq!(parsed.errors, []);
    Some(apply_edits(text, &parsed.text_edits(text, &edits(&parsed))?))
}

/// The place `room` with one token, which the first transition takes and the second gives back.
pub(crate) fn add_room(_: &ParsedFile) -> Vec<NetEdit> {
    let arc = |kind, t| crate::NewArc { kind, other: petri_net::TransitionId(t), weight: 1 };
    vec![NetEdit::AddPlace {
        name: "room".into(),
        tokens: 1,
        arcs: vec![arc(ArcKind::Input, 0), arc(ArcKind::Output, 1)],
    }]
}

pub(crate) fn set_tokens(name: &str, count: u64) -> impl Fn(&ParsedFile) -> Vec<NetEdit> {
    move |parsed| vec![NetEdit::SetTokens(vec![(parsed.model.names.find_place(name).expect("a place"), count)])]
}

pub(crate) fn remove(name: &str) -> impl Fn(&ParsedFile) -> Vec<NetEdit> {
    move |parsed| {
        let symbol = parsed.source.symbols.iter().position(|symbol| symbol.name == name).expect("a node");
        vec![NetEdit::Remove(crate::SymbolId(symbol as u32))]
    }
}
