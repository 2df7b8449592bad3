//! Findings as a SARIF 2.1.0 log.

use std::path::{Component, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use petri_ide::{Finding, Rule, Severity, rules};
use petri_syntax::TextRange;
use serde_json::{Value, json};

use super::{Checked, json::position};
use crate::snippet::{SourceText, path_of};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The text of the log up to its list of results, which is printed as the files are checked.
pub(super) fn before_results() -> String {
    let rules: Value = rules().map(descriptor).collect();
    let tool = json!({"driver": {"name": "petri", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
    let run = format!(r#""tool":{tool},"columnKind":"utf16CodeUnits","results":"#);
    format!(r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{{run}"#)
}

pub(super) fn after_results(failures: &[anyhow::Error]) -> String {
    let notifications =
        failures.iter().map(|error| json!({"level": "error", "message": message(&format!("{error:#}"))}));
    let invocations = json!([{
        "executionSuccessful": failures.is_empty(),
        "toolExecutionNotifications": notifications.collect::<Value>(),
    }]);
    format!(r#","invocations":{invocations}}}]}}"#)
}

fn descriptor(rule: &Rule) -> Value {
    json!({
        "id": rule.code,
        "shortDescription": {"text": rule.summary},
        "help": {"text": rule.page(), "markdown": rule.page()},
        "defaultConfiguration": {"level": level(rule.severity)},
    })
}

pub(super) fn results(checked: &Checked) -> impl Iterator<Item = Value> {
    let (source, own_uri) = (checked.source(), uri(Path::new(&checked.name)));
    let result = move |finding: &Finding| {
        let here = finding.related.iter().map(|one| (location(&own_uri, &source, one.range), message(&one.message)));
        let elsewhere = finding.elsewhere(&checked.snapshot).map(|one| {
            let path = path_of(&checked.name, &one);
            (
                location(&uri(Path::new(&path)), &SourceText::new(&path, one.file.text()), one.range),
                message(&one.message),
            )
        });
        let related = here.chain(elsewhere).enumerate();
        let related = related
            .map(|(id, (location, message))| json!({"id": id, "physicalLocation": location, "message": message}));
        json!({
            "ruleId": finding.code,
            "ruleIndex": rules().position(|rule| rule.code == finding.code),
            "level": level(finding.severity),
            "message": message(&finding.message),
            "locations": [{"physicalLocation": location(&own_uri, &source, finding.range)}],
            "relatedLocations": related.collect::<Value>(),
        })
    };
    checked.snapshot.findings().iter().map(result)
}

fn location(uri: &str, source: &SourceText, range: TextRange) -> Value {
    let (start, end) = (position(source, range.start()), position(source, range.end()));
    let region =
        json!({"startLine": start.0 + 1, "startColumn": start.1 + 1, "endLine": end.0 + 1, "endColumn": end.1 + 1});
    json!({"artifactLocation": {"uri": uri}, "region": region})
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
    }
}

/// In SARIF's plain text, braces make a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let is_link = text.contains("](");
    json!({"text": if is_link { text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]") } else { text }})
}

/// A relative path stays relative, as code scanning wants it.
fn uri(path: &Path) -> String {
    let segment = |component: Component| match component {
        Component::RootDir | Component::CurDir => None,
        other => Some(utf8_percent_encode(&other.as_os_str().to_string_lossy(), RESERVED).to_string()),
    };
    let segments = path.components().filter_map(segment).collect::<Vec<_>>().join("/");
    if path.is_absolute() { format!("file:///{segments}") } else { segments }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_paths_stay_text() {
        assert_eq!(message("`{0}` and `fork[1]`")["text"], "`{{0}}` and `fork[1]`");
        assert_eq!(message("`[a](b)`")["text"], r"`\[a\](b)`");
        assert_eq!(uri(&Path::new(".").join("my nets").join("café.net")), "my%20nets/caf%C3%A9.net");
    }
}
