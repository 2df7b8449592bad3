//! Which files to check, and with what settings.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use anyhow::anyhow;
use petri_ide::{Settings, SettingsError};
use petri_syntax::Format;

use crate::output;
use crate::snippet::{Message, Source};

pub(super) struct Job {
    pub(super) path: PathBuf,
    pub(super) settings: Settings,
}

/// Each file once, in the order given and then by name, and what could not be listed.
pub(super) fn collect(paths: &[PathBuf]) -> (Vec<Job>, Vec<anyhow::Error>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        let mut walk = ignore::WalkBuilder::new(path);
        walk.require_git(false).add_custom_ignore_filename(".petriignore").sort_by_file_name(Ord::cmp);
        for entry in walk.build() {
            match entry {
                Ok(entry) if is_net(entry.path()) => files.push(without_dot(entry.path())),
                Ok(_) => {}
                Err(error) => failures.push(error.into()),
            }
        }
        if files.len() == before {
            failures.push(anyhow!("there is no net in {}", path.display()));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    (with_settings(files), failures)
}

fn without_dot(path: &Path) -> PathBuf {
    path.strip_prefix(".").unwrap_or(path).to_owned()
}

/// Most `.xml` files are no nets, so one counts only if PNML is named near its top.
fn is_net(path: &Path) -> bool {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")) {
        return Format::from_path(path).is_some() && path.is_file();
    }
    let mut head = Vec::new();
    let read =
        path.is_file() && std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_ok();
    // UTF-16 has a zero beside each of these letters.
    head.retain(|&byte| byte != 0);
    read && head.windows(5).any(|window| window == b"<pnml")
}

/// Warns once of each wrong setting.
fn with_settings(files: Vec<PathBuf>) -> Vec<Job> {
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
