//! Settings: the defaults, then the editor's, then those of the nearest `petri.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use petri_syntax::{TextRange, TextSize};
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use crate::wording::quoted;
use crate::{Limits, Rule, Severity, rule, rules};

const KEYS: [&str; 3] = ["search.time", "search.memory", "maxFindings"];
/// Sections of an editor's `petri` settings that belong to its plugin.
const CLIENT_SECTIONS: [&str; 5] = ["server", "trace", "preview", "lens", "hints"];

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
        let (search_time, search_memory) = (Duration::from_secs(2), 1 << 30);
        Settings { search_time, search_memory, max_findings: 500, levels: BTreeMap::new() }
    }
}

impl Settings {
    pub const FILE_NAME: &str = "petri.toml";

    /// The settings for the net at `file`. `editor` is the editor's `petri` section, or null.
    pub fn load(file: Option<&Path>, editor: &Value) -> (Settings, Vec<SettingsError>) {
        let mut settings = Settings::default();
        let mut errors = settings.read_json(editor);
        if let Some(path) = file.and_then(nearest_file) {
            let found = match std::fs::read_to_string(&path) {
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

    fn read_json(&mut self, editor: &Value) -> Vec<SettingsError> {
        let mut errors = Vec::new();
        let mut pending: Vec<_> = editor.as_object().into_iter().flatten().map(|(k, v)| (k.clone(), v)).collect();
        pending.retain(|(key, _)| !key.split('.').next().is_some_and(|section| CLIENT_SECTIONS.contains(&section)));
        while let Some((key, value)) = pending.pop() {
            match value {
                Value::Object(table) => pending.extend(table.iter().map(|(k, v)| (format!("{key}.{k}"), v))),
                // Lua writes an empty table as a list.
                Value::Array(items) if items.is_empty() => {}
                Value::Null => {}
                _ => errors.extend(self.set(&key, value).err()),
            }
        }
        errors.into_iter().rev().map(|message| SettingsError { file: None, range: None, message }).collect()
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
                match value.get_ref() {
                    DeValue::Table(inner) => pending.push((format!("{key}."), inner)),
                    value => errors.extend(self.set(&key, &scalar(value)).err().map(|e| error(Some(name.span()), e))),
                }
            }
        }
        errors.sort_by_key(|error| error.range.map(TextRange::start));
        errors
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let expected = |what: &str| format!("{} must be {what}", quoted(key));
        let positive = value.as_u64().filter(|&number| number > 0).and_then(|number| usize::try_from(number).ok());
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
                let level = match value.as_str() {
                    Some("off") => Some(None),
                    name => Severity::ALL.into_iter().find(|severity| Some(severity.name()) == name).map(Some),
                };
                let levels = r#""off", "hint", "information", "warning" or "error""#;
                self.levels.insert(rule.code, level.ok_or_else(|| expected(levels))?);
            }
        }
        Ok(())
    }
}

fn nearest_file(file: &Path) -> Option<PathBuf> {
    let file = std::path::absolute(file).ok()?;
    let folder = file.parent()?;
    // With `..` in it, a path's ancestors are not its folders.
    let climbs = folder.components().any(|part| part == std::path::Component::ParentDir);
    let folder = if climbs { folder.canonicalize().ok()? } else { folder.to_owned() };
    folder.ancestors().map(|folder| folder.join(Settings::FILE_NAME)).find(|path| path.is_file())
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

fn unknown_key(key: &str) -> String {
    let keys = KEYS.into_iter().map(String::from).chain(rules().map(|rule| format!("findings.{}", rule.code)));
    let last = |key: &str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let nearest = keys.map(|known| (strsim::osa_distance(&last(&known), &last(key)), known)).min();
    match nearest.filter(|&(distance, _)| distance <= 3 && distance < last(key).len()) {
        Some((_, known)) => format!("unknown setting {}: did you mean `{known}`?", quoted(key)),
        None => format!("unknown setting {}", quoted(key)),
    }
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
        let (settings, errors) = Settings::load(Some(&folder.path().join("a/b/model.net")), &editor);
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
        assert_eq!(Settings::load(None, &json!({"colour": 1})).1[0].message, "unknown setting `colour`");
        assert!(settings.read_toml("[search").iter().any(|error| error.range.is_some()));
    }
}
