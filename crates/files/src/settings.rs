//! Finds the `petri.toml` that applies to a net.

use std::fs::File;
use std::io;
use std::path::{Component, Path, PathBuf};

pub const SETTINGS_FILE_NAME: &str = "petri.toml";

pub struct SettingsFile {
    pub path: PathBuf,
    pub text: io::Result<String>,
}

impl SettingsFile {
    /// The one in the folder of `net`, or else in the nearest folder above it.
    pub fn nearest(net: &Path) -> Option<SettingsFile> {
        let net = std::path::absolute(net).ok()?;
        let folder = net.parent()?;
        // With `..` in it, a path's ancestors are not its folders.
        let climbs = folder.components().any(|part| part == Component::ParentDir);
        let folder = if climbs { folder.canonicalize().ok()? } else { folder.to_owned() };
        let path = folder.ancestors().map(|folder| folder.join(SETTINGS_FILE_NAME)).find(|path| path.is_file())?;
        let text = File::open(&path).and_then(crate::read).map(|decoded| decoded.text);
        Some(SettingsFile { path, text })
    }
}
