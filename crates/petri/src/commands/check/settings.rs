//! Finds the settings of each file that is to be checked. Files in one folder share them, so they are read once.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use petri_files::SettingsFile;
use petri_ide::{Settings, SettingsError};

use crate::output;
use crate::snippet::{Message, SourceText};

pub(super) struct FileToCheck {
    pub(super) path: PathBuf,
    pub(super) settings: Settings,
}

/// Warns once of each wrong setting.
pub(super) fn with_settings(files: Vec<PathBuf>) -> Vec<FileToCheck> {
    let (mut by_folder, mut warned) = (HashMap::new(), Vec::new());
    let mut to_check = Vec::with_capacity(files.len());
    for path in files {
        let folder = path.parent().map(Path::to_owned);
        let settings = by_folder.entry(folder).or_insert_with(|| read_settings(&path, &mut warned)).clone();
        to_check.push(FileToCheck { path, settings });
    }
    to_check
}

fn read_settings(net: &Path, warned: &mut Vec<SettingsError>) -> Settings {
    let (settings, errors) = Settings::read(&serde_json::Value::Null, SettingsFile::nearest(net));
    for error in errors {
        if !warned.contains(&error) {
            warn(&error);
            warned.push(error);
        }
    }
    settings
}

fn warn(error: &SettingsError) {
    let path = error.file.as_deref().unwrap_or(Path::new(Settings::FILE_NAME));
    let here = std::env::current_dir().unwrap_or_default();
    let name = path.strip_prefix(here).unwrap_or(path).display().to_string();
    match error.range.zip(std::fs::read_to_string(path).ok()) {
        Some((range, text)) => {
            let message = Message { level: Level::WARNING, ..Message::error(&error.message, range) };
            output::note(&format!("{}\n\n", SourceText::new(&name, &text).render(&message, &io::stderr())));
        }
        None => output::warn(&format!("{name}: {}", error.message)),
    }
}
