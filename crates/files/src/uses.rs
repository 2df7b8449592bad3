//! Finds and reads the files that a `.petri` text names after `use`.
//!
//! Only a regular file whose name ends in `.petri` is read, also where the path leads through a link. So a net cannot
//! make petri show any other file, or wait for a pipe or a device.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use petri_syntax::Format;
use petri_syntax::modules::{Surroundings, UsedFile};

/// What the paths in a text are relative to.
#[derive(Clone, Debug)]
pub enum Home {
    /// The text is that of this file.
    File(PathBuf),
    /// The text has no file. `text_name` is what messages call it, as in "standard input".
    Folder { folder: PathBuf, text_name: &'static str },
}

impl Home {
    pub fn working_folder(text_name: &'static str) -> Home {
        Home::Folder { folder: std::env::current_dir().unwrap_or_else(|_| ".".into()), text_name }
    }

    /// The files that `text` uses, as they are on disk.
    pub fn surroundings(&self, text: &str) -> Surroundings {
        self.surroundings_with(text, &mut read_used_file)
    }

    /// The names of the `.petri` files and the folders in the folder that is written so, each with whether it is a
    /// folder. Hidden ones are left out, and so are those that would need escapes.
    pub fn usable_in(&self, written: &str) -> Vec<(String, bool)> {
        let (own, base) = match self {
            Home::File(path) => (Some(real_path(path)), real_path(path).with_file_name("")),
            Home::Folder { folder, .. } => (None, folder.clone()),
        };
        let mut found = Vec::new();
        for entry in fs::read_dir(base.join(written)).into_iter().flatten().flatten() {
            let (path, Ok(name)) = (entry.path(), entry.file_name().into_string()) else { continue };
            let is_usable = path.is_dir() || is_petri(&path) && path.is_file() && Some(real_path(&path)) != own;
            if is_usable && !name.starts_with('.') && !name.contains(|c: char| c == '"' || c == '\\' || c.is_control())
            {
                found.push((name, path.is_dir()));
            }
        }
        found.sort();
        found
    }

    /// `read` is given the [real path](real_path) of each file, and only of a `.petri` file.
    pub fn surroundings_with(
        &self,
        text: &str,
        read: &mut dyn FnMut(&Path) -> io::Result<Arc<UsedFile>>,
    ) -> Surroundings {
        let own_path = if let Home::File(path) = self { Some(real_path(path)) } else { None };
        Surroundings::gather(text, own_path.as_deref(), &mut |user, written| {
            let (folder, remark) = match (user.or(own_path.as_deref()), self) {
                (None, Home::Folder { folder, text_name }) => {
                    (folder.as_path(), format!("; the paths in {text_name} are relative to `{}`", folder.display()))
                }
                (file, _) => (file.and_then(Path::parent).unwrap_or(Path::new("")), String::new()),
            };
            let path = real_path(&folder.join(written));
            let shown = written.escape_debug();
            if !is_petri(Path::new(written)) || !is_petri(&path) {
                return Err(format!("`{shown}` is not a .petri file, and `use` reads no other"));
            }
            read(&path).map_err(|error| match error.kind() {
                ErrorKind::NotFound => format!("there is no file `{shown}`{remark}"),
                _ => format!("cannot read `{shown}`: {error}{remark}"),
            })
        })
    }
}

pub fn is_petri(path: &Path) -> bool {
    Format::from_path(path) == Some(Format::Petri)
}

/// The one path that stands for a file: absolute, and without links. The file itself need not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}

pub fn read_used_file(path: &Path) -> io::Result<Arc<UsedFile>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok(Arc::new(UsedFile::new(path.to_owned(), crate::read(File::open(path)?)?.text.into())))
}
