//! Settings: the defaults, then the editor's, then those of the nearest `petri.toml`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use petri_files::{SETTINGS_FILE_NAME, SettingsFile};
use petri_syntax::{TextRange, TextSize, spelling};
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use crate::limits::TrialTimes;
use crate::wording::quoted;
use crate::{Limits, Rule, Severity, rule, rules};

/// The settings other than `findings.CODE`.
const KEYS: [&str; 3] = ["search.time", "search.memory", "maxFindings"];
/// Sections of an editor's `petri` settings that belong to its plugin.
const CLIENT_SECTIONS: [&str; 5] = ["server", "trace", "preview", "lens", "hints"];

/// A longer search decides more after each edit, and keeps a core busy for longer.
const DEFAULT_SEARCH_TIME: Duration = Duration::from_secs(2);
/// The memory of a search, in bytes. A larger value lets the search store more markings, and leaves less to the editor.
const DEFAULT_SEARCH_MEMORY: usize = 1 << 30;
/// A larger value shows more of a flood, and takes longer to word, send and draw.
const DEFAULT_MAX_FINDINGS: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// For the search after an edit.
    pub search_time: Duration,
    /// In bytes.
    pub search_memory: usize,
    /// For each code, in one file.
    pub max_findings: usize,
    /// `None` turns a code off.
    levels: BTreeMap<&'static str, Option<Severity>>,
    pub(crate) trial_times: TrialTimes,
}

/// A setting that was passed over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SettingsError {
    /// `None` for the editor's settings.
    pub file: Option<PathBuf>,
    pub range: Option<TextRange>,
    pub message: String,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            search_time: DEFAULT_SEARCH_TIME,
            search_memory: DEFAULT_SEARCH_MEMORY,
            max_findings: DEFAULT_MAX_FINDINGS,
            levels: BTreeMap::new(),
            trial_times: TrialTimes::default(),
        }
    }
}

impl Settings {
    pub const FILE_NAME: &str = SETTINGS_FILE_NAME;

    /// `editor` is the editor's `petri` section, or null. `file` overrides it.
    #[doc(hidden)]
    pub fn read(editor: &Value, file: Option<SettingsFile>) -> (Settings, Vec<SettingsError>) {
        let mut settings = Settings::default();
        let mut errors = settings.read_json(editor);
        if let Some(SettingsFile { path, text }) = file {
            let found = match text {
                Ok(text) => settings.read_toml(&text),
                Err(error) => vec![SettingsError { file: None, range: None, message: error.to_string() }],
            };
            errors.extend(found.into_iter().map(|error| SettingsError { file: Some(path.clone()), ..error }));
        }
        (settings, errors)
    }

    /// One thread, which leaves the other cores to the editor.
    pub fn limits(&self) -> Limits {
        Limits { time: self.search_time, memory: self.search_memory, threads: 1 }
    }

    /// `None` where the rule is turned off.
    pub(crate) fn severity(&self, rule: &Rule) -> Option<Severity> {
        self.levels.get(rule.code).copied().unwrap_or(Some(rule.severity))
    }

    /// The severity of the rule with this code, unless that is turned off.
    pub(crate) fn severity_of(&self, code: &str) -> Option<Severity> {
        self.severity(rule(code)?)
    }

    /// Whether findings with this code are shown as warnings or errors.
    pub(crate) fn warns_of(&self, code: &str) -> bool {
        self.severity_of(code).is_some_and(|severity| severity <= Severity::Warning)
    }

    fn read_json(&mut self, editor: &Value) -> Vec<SettingsError> {
        let Some(sections) = editor.as_object() else { return Vec::new() };
        let mut pending = Vec::new();
        for (key, value) in sections {
            let section = key.split('.').next().unwrap_or_default();
            if !CLIENT_SECTIONS.contains(&section) {
                pending.push((key.clone(), value));
            }
        }
        let mut errors = Vec::new();
        while let Some((key, value)) = pending.pop() {
            match value {
                Value::Object(table) => {
                    pending.extend(table.iter().map(|(name, inner)| (format!("{key}.{name}"), inner)))
                }
                // Lua writes an empty table as a list.
                Value::Array(items) if items.is_empty() => {}
                Value::Null => {}
                _ => {
                    if let Err(message) = self.set(&key, value) {
                        errors.push(SettingsError { file: None, range: None, message });
                    }
                }
            }
        }
        // The stack gave the keys from last to first.
        errors.reverse();
        errors
    }

    pub(crate) fn read_toml(&mut self, text: &str) -> Vec<SettingsError> {
        let error = |span: Option<std::ops::Range<usize>>, message| {
            let offset = |at| TextSize::try_from(at).ok();
            let range = span.and_then(|span| Some(TextRange::new(offset(span.start)?, offset(span.end)?)));
            SettingsError { file: None, range, message }
        };
        let table = match DeTable::parse(text) {
            Ok(table) => table.into_inner(),
            Err(broken) => return vec![error(broken.span(), broken.message().to_owned())],
        };
        let (mut errors, mut pending) = (Vec::new(), vec![(String::new(), &table)]);
        while let Some((section, table)) = pending.pop() {
            for (name, value) in table {
                let key = format!("{section}{}", name.get_ref());
                if let DeValue::Table(inner) = value.get_ref() {
                    pending.push((format!("{key}."), inner));
                } else if let Err(message) = self.set(&key, &scalar(value.get_ref())) {
                    errors.push(error(Some(name.span()), message));
                }
            }
        }
        errors.sort_by_key(|error| error.range.map(TextRange::start));
        errors
    }

    /// Sets the setting with this dotted key. An error is a message for the user.
    fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let expected = |what: &str| format!("{} must be {what}", quoted(key));
        let positive = match value.as_u64() {
            Some(number @ 1..) => usize::try_from(number).ok(),
            _ => None,
        };
        match key {
            "search.time" => {
                let time = value.as_f64().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                self.search_time = time.ok_or_else(|| expected("a number of seconds, 0 or more"))?;
            }
            "search.memory" => {
                let mebibytes = positive.ok_or_else(|| expected("a whole number of MiB, 1 or more"))?;
                self.search_memory = mebibytes.saturating_mul(1 << 20);
            }
            "maxFindings" => self.max_findings = positive.ok_or_else(|| expected("a whole number, 1 or more"))?,
            _ => {
                let rule = key.strip_prefix("findings.").and_then(rule).ok_or_else(|| unknown_key(key))?;
                let level = Severity::ALL.into_iter().find(|severity| value.as_str() == Some(severity.name()));
                if level.is_none() && value.as_str() != Some("off") {
                    return Err(expected(r#""off", "hint", "information", "warning" or "error""#));
                }
                self.levels.insert(rule.code, level);
            }
        }
        Ok(())
    }
}

/// A TOML value as the editor would send it. What no setting takes becomes null.
fn scalar(value: &DeValue) -> Value {
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().into(),
        DeValue::Float(number) => number.as_str().parse::<f64>().ok().into(),
        _ => Value::Null,
    }
}

/// The message for a key that is no setting. Only last parts are compared, so a key in the wrong section is found too.
fn unknown_key(key: &str) -> String {
    let mut known: Vec<_> = KEYS.into_iter().map(String::from).collect();
    known.extend(rules().map(|rule| format!("findings.{}", rule.code)));
    let nearest = spelling::nearest(last_part(key), known.iter().map(|known| last_part(known)));
    match known.iter().find(|known| Some(last_part(known)) == nearest) {
        Some(meant) => format!("unknown setting {}: did you mean `{meant}`?", quoted(key)),
        None => format!("unknown setting {}", quoted(key)),
    }
}

fn last_part(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_nearest_file_overrides_the_editor() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(folder.path().join("a/b")).unwrap();
        std::fs::write(folder.path().join("petri.toml"), "maxFindings = 1").unwrap();
        std::fs::write(folder.path().join("a/petri.toml"), "search.time = 0.5\n[findings]\ndeadlock = 'off'").unwrap();
        let editor = json!({"search": {"time": 9, "memory": 2}, "server": {"path": "x"}, "findings": []});
        let (settings, errors) = Settings::read(&editor, SettingsFile::nearest(&folder.path().join("a/b/model.net")));
        assert_eq!(errors, []);
        assert_eq!(settings.limits(), Limits { time: Duration::from_millis(500), memory: 2 << 20, threads: 1 });
        assert_eq!((settings.max_findings, settings.severity(rule("deadlock").unwrap())), (500, None));
    }

    #[test]
    fn a_wrong_key_is_named_and_the_others_stand() {
        let (mut settings, text) =
            (Settings::default(), "[search]\ntime = -1\nmemory = 1\n[findings]\ndedlock = 'off'");
        let errors = settings.read_toml(text);
        let found: Vec<_> = errors.iter().map(|error| (&text[error.range.unwrap()], error.message.as_str())).collect();
        assert_eq!(
            found,
            [
                ("time", "`search.time` must be a number of seconds, 0 or more"),
                ("dedlock", "unknown setting `findings.dedlock`: did you mean `findings.deadlock`?"),
            ]
        );
        assert_eq!(settings.search_memory, 1 << 20);
        assert_eq!(Settings::read(&json!({"colour": 1}), None).1[0].message, "unknown setting `colour`");
        assert!(settings.read_toml("[search").iter().any(|error| error.range.is_some()));
    }
}
