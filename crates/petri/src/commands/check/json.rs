//! Findings as JSON, with the positions of the language server protocol.

use petri::steps::Json;
use petri_ide::Finding;
use petri_syntax::{TextRange, TextSize};
use serde_json::{Value, json};

use super::Checked;
use crate::snippet::{SourceText, path_of};

pub(super) fn findings(checked: &Checked) -> impl Iterator<Item = Json<'_>> {
    let source = checked.source();
    checked.snapshot.findings().iter().map(move |one| finding(checked, &source, one))
}

fn finding<'a>(checked: &'a Checked, source: &SourceText, finding: &'a Finding) -> Json<'a> {
    let related = finding.related.iter().map(|one| json!({"range": range(source, one.range), "message": one.message}));
    let elsewhere = finding.elsewhere(&checked.snapshot).map(|one| {
        let file = path_of(&checked.name, &one);
        json!({"range": range(&SourceText::new(&file, one.file.text()), one.range), "message": one.message, "file": file})
    });
    let mut object = Json::Object(vec![
        ("file", checked.name.as_str().into()),
        ("code", finding.code.into()),
        ("severity", finding.severity.name().into()),
        ("message", finding.message.as_str().into()),
        ("range", range(source, finding.range).into()),
        ("related", related.chain(elsewhere).collect::<Value>().into()),
    ]);
    if let Some(witness) = &finding.witness {
        let steps = |steps| Json::Steps(steps, &checked.snapshot.model().names);
        object.put("trace", steps(&witness.trace));
        if !witness.pumps.is_empty() {
            let pumps = witness.pumps.iter();
            let pumps = pumps
                .map(|pump| Json::Object(vec![("approach", steps(&pump.approach)), ("cycle", steps(&pump.cycle))]));
            object.put("pumps", Json::List(pumps.collect()));
        }
    }
    object
}

fn range(source: &SourceText, range: TextRange) -> Value {
    let [start, end] = [range.start(), range.end()].map(|offset| {
        let (line, character) = position(source, offset);
        json!({"line": line, "character": character})
    });
    json!({"start": start, "end": end})
}

/// The line, and the column in UTF-16 code units, both from 0.
pub(super) fn position(source: &SourceText, offset: TextSize) -> (usize, usize) {
    let (line, before) = source.locate(offset);
    (line, if before.is_ascii() { before.len() } else { before.encode_utf16().count() })
}
