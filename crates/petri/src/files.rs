//! Finds the nets among the paths that the user gave.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::anyhow;

/// Each file once, in the order given and then by name, and what could not be listed.
pub(crate) fn nets_in(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<anyhow::Error>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        for entry in petri_files::nets_in(path) {
            match entry {
                Ok(net) => files.push(without_dot(&net)),
                Err(error) => failures.push(error.into()),
            }
        }
        if files.len() == before {
            failures.push(anyhow!("there is no net in {}", path.display()));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    (files, failures)
}

fn without_dot(path: &Path) -> PathBuf {
    path.strip_prefix(".").unwrap_or(path).to_owned()
}
