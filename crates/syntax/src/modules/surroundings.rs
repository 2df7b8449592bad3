//! All that a `.petri` text means beyond itself: the files that it uses, and the constants that the user has set.
//!
//! Nothing here opens a file. The caller's [`Loader`] does, and may serve an editor's unsaved text instead.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use text_size::TextRange;

use super::{FileIndex, Location, UsedFile};
use crate::language::used_paths;
use crate::limits::MAX_USED_FILES;

/// Finds the file that a `use` statement names. It is given the file that holds the statement, or `None` for the net's
/// own text, and the path as it is written. An error is a whole message, which must not quote the file.
pub type Loader<'a> = &'a mut dyn FnMut(Option<&Path>, &str) -> Result<Arc<UsedFile>, String>;

/// What lowering needs of the surroundings. It holds no comment and no position of a used file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Imports {
    /// The net's own file comes first, with an empty digest. The list is empty if that uses no file.
    pub(crate) files: Vec<ImportedFile>,
    pub(crate) constants: Vec<(String, i64)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ImportedFile {
    /// Its path from the folder of the net, for messages.
    pub(crate) name: String,
    pub(crate) digest: Arc<str>,
    /// Each path that it uses, as it is written, with the file or the reason why there is none.
    pub(crate) uses: Vec<(String, Result<FileIndex, String>)>,
}

impl Imports {
    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// What the `use` of `path` in `file` has led to.
    pub(crate) fn find(&self, file: FileIndex, path: &str) -> Option<&Result<FileIndex, String>> {
        let uses = &self.files.get(file.0 as usize)?.uses;
        Some(&uses[uses.binary_search_by_key(&path, |(written, _)| written).ok()?].1)
    }
}

/// Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    imports: Arc<Imports>,
    /// Of the net's own file, if it is one.
    own_path: Option<PathBuf>,
    /// The files of `imports`, but for the first.
    used: Arc<[Arc<UsedFile>]>,
}

impl Surroundings {
    /// Loads the files that `text` uses, and those that they use. `own_path` tells when that leads back to `text`.
    pub fn gather(text: &str, own_path: Option<&Path>, load: Loader) -> Surroundings {
        let (own_uses, own_path) = (used_paths(text), own_path.map(Path::to_owned));
        let mut files = if own_uses.is_empty() { Vec::new() } else { vec![ImportedFile::default()] };
        let mut used: Vec<Arc<UsedFile>> = Vec::new();
        let mut next = 0;
        while next < files.len() {
            let user = next.checked_sub(1).map(|at| used[at].clone());
            let paths = user.as_ref().and_then(|user| user.digest.as_ref()).map_or(&own_uses, |digest| &digest.uses);
            for written in paths {
                let found = load(user.as_deref().map(UsedFile::path), written).and_then(|file| {
                    if Some(file.path()) == own_path.as_deref() {
                        return Ok(FileIndex::OWN);
                    }
                    let name = Path::new(&files[next].name).with_file_name(written).display().to_string();
                    add_file(&mut files, &mut used, file, name)
                });
                files[next].uses.push((written.clone(), found));
            }
            next += 1;
        }
        Surroundings { imports: Arc::new(Imports { files, constants: Vec::new() }), own_path, used: used.into() }
    }

    /// Gives each of these constants this value, whatever its declaration says. Of two for one name, the later counts.
    pub fn with_constants(mut self, constants: Vec<(String, i64)>) -> Surroundings {
        Arc::make_mut(&mut self.imports).constants = constants;
        self
    }

    pub fn imports(&self) -> &Arc<Imports> {
        &self.imports
    }

    pub fn own_path(&self) -> Option<&Path> {
        self.own_path.as_deref()
    }

    pub fn files(&self) -> &[Arc<UsedFile>] {
        &self.used
    }

    /// `None` for the net's own file.
    pub fn file(&self, index: FileIndex) -> Option<&Arc<UsedFile>> {
        self.used.get(index.0.checked_sub(1)? as usize)
    }

    /// The path of a used file from the folder of the net.
    pub fn name(&self, index: FileIndex) -> &str {
        self.imports.files.get(index.0 as usize).map_or("", |file| &file.name)
    }

    /// The range of `location` in the text of its file.
    pub fn locate(&self, location: Location) -> TextRange {
        self.file(location.file).map_or(location.range, |file| file.range_in_text(location.range))
    }

    /// Whether the two have the same texts, comments included.
    pub fn is_same(&self, other: &Surroundings) -> bool {
        let is_same = |(a, b): (&Arc<UsedFile>, &Arc<UsedFile>)| a.path() == b.path() && a.text() == b.text();
        self.imports == other.imports && self.used.iter().zip(other.used.iter()).all(is_same)
    }

    /// The surroundings of one of the used files, for reading that by itself.
    pub fn of_used_file(&self, index: FileIndex) -> Surroundings {
        let Some(file) = self.file(index) else { return self.clone() };
        Surroundings::gather(file.text(), Some(file.path()), &mut |user, written| {
            self.load(user.unwrap_or(file.path()), written)
        })
    }

    /// These surroundings after an edit of the file at `path`, which leaves its `use` statements as they are.
    pub fn with_text(&self, path: &Path, text: Arc<str>) -> Surroundings {
        let Some(at) = self.used.iter().position(|file| file.path() == path) else { return self.clone() };
        let (mut imports, mut used) = (Imports::clone(&self.imports), self.used.to_vec());
        used[at] = Arc::new(UsedFile::new(path.to_owned(), text));
        imports.files[at + 1].digest = used[at].digest.as_ref().map(|digest| digest.text.clone()).unwrap_or_default();
        Surroundings { imports: Arc::new(imports), own_path: self.own_path.clone(), used: used.into() }
    }

    /// Like a [`Loader`], from the files that are here already.
    fn load(&self, user: &Path, written: &str) -> Result<Arc<UsedFile>, String> {
        let user = self.used.iter().position(|file| file.path() == user).map(|at| FileIndex(at as u32 + 1));
        let found = user.and_then(|user| self.imports.find(user, written)).cloned();
        let file = found.transpose()?.and_then(|index| self.file(index));
        file.cloned().ok_or_else(|| format!("`{written}` is in a cycle of `use`"))
    }
}

/// The index of `file`, which is added if it is new.
fn add_file(
    files: &mut Vec<ImportedFile>,
    used: &mut Vec<Arc<UsedFile>>,
    file: Arc<UsedFile>,
    name: String,
) -> Result<FileIndex, String> {
    if let Some(at) = used.iter().position(|known| known.path() == file.path()) {
        return Ok(FileIndex(at as u32 + 1));
    }
    let Some(digest) = &file.digest else {
        return Err(format!("{} is not written in the .petri language", crate::text::quoted(&name)));
    };
    if used.len() == MAX_USED_FILES {
        return Err(format!("the net uses too many files: the limit is {MAX_USED_FILES}"));
    }
    files.push(ImportedFile { name, digest: digest.text.clone(), uses: Vec::new() });
    used.push(file);
    Ok(FileIndex(used.len() as u32))
}
