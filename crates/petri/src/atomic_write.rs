//! Replaces the content of a file, and nothing else about it, without a moment at which the text could be lost.
//!
//! The new content is written to a temporary file in the same folder, which is then renamed over the old one. A rename
//! would part the file from its other hard links, and may change its owner. Such a file is overwritten in place, and
//! the temporary one is kept until that has succeeded. What is not a regular file, such as a pipe, is written to
//! directly.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // A symbolic link stays a link.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |name: &Path| File::create_new(name);
    let mut copy = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    let can_rename = old.as_ref().is_none_or(|old| take_the_place_of(old, copy.as_file()));
    if let Some(old) = old {
        copy.as_file().set_permissions(old.permissions())?;
    }
    copy.write_all(bytes)?;
    copy.as_file().sync_all()?;
    if can_rename {
        return copy.persist(&path).map(drop).map_err(|failed| failed.error);
    }

    let mut file = File::options().write(true).open(&path)?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    if let Err(error) = written {
        let (_, kept) = copy.keep()?;
        return Err(io::Error::new(error.kind(), format!("{error}; the whole text is in {}", kept.display())));
    }
    Ok(())
}

/// Gives `new` the owner of the old file, and tells whether it can then stand for that file.
#[cfg(unix)]
fn take_the_place_of(old: &Metadata, new: &File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    old.nlink() == 1 && fchown(new, Some(old.uid()), Some(old.gid())).is_ok()
}

/// Here neither the owner nor the links can be seen, so both are taken to matter.
#[cfg(not(unix))]
fn take_the_place_of(_: &Metadata, _: &File) -> bool {
    false
}
