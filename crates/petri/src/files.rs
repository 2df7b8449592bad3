//! Finds the nets among the paths that the user gave.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use petri_syntax::Format;

/// Each file once, in the order given and then by name, and what could not be listed.
pub(crate) fn nets_in(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<anyhow::Error>) {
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
    (files, failures)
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
