//! Findings as JSON, with the positions of the language server protocol.

use petri_ide::{Finding, Snapshot};
use petri_net::TransitionId;
use petri_syntax::{TextRange, TextSize};
use serde_json::{Value, json};

use super::Checked;
use crate::snippet::Source;

pub(super) fn findings(checked: &Checked) -> Vec<Value> {
    let source = checked.source();
    let finding = |finding: &Finding| {
        let related =
            finding.related.iter().map(|one| json!({"range": range(&source, one.range), "message": one.message}));
        let mut value = json!({
            "file": checked.name,
            "code": finding.code,
            "severity": finding.severity.name(),
            "message": finding.message,
            "range": range(&source, finding.range),
            "related": related.collect::<Value>(),
        });
        if let Some(witness) = &finding.witness {
            let steps = |trace| steps(&checked.snapshot, trace);
            value["trace"] = steps(&witness.trace);
            if !witness.pumps.is_empty() {
                let pumps = witness.pumps.iter();
                value["pumps"] =
                    pumps.map(|pump| json!({"approach": steps(&pump.approach), "cycle": steps(&pump.cycle)})).collect();
            }
        }
        value
    };
    checked.snapshot.findings().iter().map(finding).collect()
}

fn steps(snapshot: &Snapshot, trace: &[TransitionId]) -> Value {
    trace.iter().map(|&step| snapshot.model().names.of(step)).collect()
}

fn range(source: &Source, range: TextRange) -> Value {
    let [start, end] = [range.start(), range.end()].map(|offset| {
        let (line, character) = position(source, offset);
        json!({"line": line, "character": character})
    });
    json!({"start": start, "end": end})
}

/// The line, and the column in UTF-16 code units, both from 0.
pub(super) fn position(source: &Source, offset: TextSize) -> (usize, usize) {
    let (line, before) = source.locate(offset);
    (line, if before.is_ascii() { before.len() } else { before.encode_utf16().count() })
}
