//! The settings of each file.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use petri_ide::{Settings, SettingsError};

use crate::output;
use crate::snippet::{Message, Source};

pub(super) struct Job {
    pub(super) path: PathBuf,
    pub(super) settings: Settings,
}

/// Warns once of each wrong setting.
pub(super) fn with_settings(files: Vec<PathBuf>) -> Vec<Job> {
    let (mut by_folder, mut warned) = (HashMap::new(), Vec::new());
    let job = |path: PathBuf| {
        let settings = by_folder.entry(path.parent().map(Path::to_owned)).or_insert_with(|| {
            let (settings, errors) = Settings::load(Some(&path), &serde_json::Value::Null);
            for error in errors {
                if !warned.contains(&error) {
                    warn(&error);
                    warned.push(error);
                }
            }
            settings
        });
        Job { settings: settings.clone(), path }
    };
    files.into_iter().map(job).collect()
}

fn warn(error: &SettingsError) {
    let path = error.file.as_deref().unwrap_or(Path::new(Settings::FILE_NAME));
    let here = std::env::current_dir().unwrap_or_default();
    let name = path.strip_prefix(here).unwrap_or(path).display().to_string();
    match error.range.zip(std::fs::read_to_string(path).ok()) {
        Some((range, text)) => {
            let message = Message { level: Level::WARNING, ..Message::error(&error.message, range) };
            output::note(&format!("{}\n\n", Source::new(&name, &text).render(&message, &io::stderr())));
        }
        None => output::warn(&format!("{name}: {}", error.message)),
    }
}
