//! Which files of a folder are nets.

use std::io::Read;
use std::path::{Path, PathBuf};

use petri_syntax::Format;

/// How much of an `.xml` file is looked at. A larger value would get past a longer licence, and slow the walk.
const HEAD_BYTES: u64 = 4096;

/// By name, without hidden files and those that an ignore file names. An error is a part that cannot be listed.
pub fn nets_in(folder: &Path) -> impl Iterator<Item = std::io::Result<PathBuf>> + use<> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.require_git(false).add_custom_ignore_filename(".petriignore").sort_by_file_name(Ord::cmp);
    let paths = walk.build().map(|entry| entry.map(ignore::DirEntry::into_path).map_err(std::io::Error::other));
    paths.filter(|path| path.as_ref().map_or(true, |path| is_net(path)))
}

/// Most `.xml` files are no nets, so one counts only if PNML is named near its top.
fn is_net(path: &Path) -> bool {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")) {
        return Format::from_path(path).is_some() && path.is_file();
    }
    let mut head = Vec::new();
    let read = path.is_file()
        && std::fs::File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head)).is_ok();
    // UTF-16 has a zero beside each of these letters.
    head.retain(|&byte| byte != 0);
    read && head.windows(5).any(|window| window == b"<pnml")
}
