//! `cargo xtask dist`: the release archive and the extension, for this platform.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::extension;
use crate::workspace::{self, Profile, copy};

/// Each shell, and the name under which it looks for completions.
const COMPLETIONS: &[(&str, &str)] = &[
    ("bash", "petri.bash"),
    ("zsh", "_petri"),
    ("fish", "petri.fish"),
    ("elvish", "petri.elv"),
    ("powershell", "_petri.ps1"),
];

pub(crate) fn run() -> Result<()> {
    let sh = &workspace::shell()?;
    let petri = workspace::build_petri(sh, Profile::Release)?;
    let dist = sh.create_dir("dist")?;
    for artifact in [archive(sh, &petri, &dist)?, extension::package(sh, &petri, &dist)?] {
        println!("{}", artifact.display());
    }
    Ok(())
}

/// Writes an archive of the binary, its completions, its man page and the manual into `destination`.
pub(crate) fn archive(sh: &Shell, petri: &Path, destination: &Path) -> Result<PathBuf> {
    let name = format!("petri-{}-{}", env!("CARGO_PKG_VERSION"), extension::platform()?);
    let stage = sh.create_temp_dir()?;
    let folder = stage.path().join(&name);

    copy(sh, petri, &folder.join(format!("petri{EXE_SUFFIX}")))?;
    for path in ["LICENSE", "README.md", "docs", "examples"] {
        copy(sh, &workspace::root().join(path), &folder.join(path))?;
    }
    for (shell, file) in COMPLETIONS {
        sh.write_file(folder.join("completions").join(file), cmd!(sh, "{petri} completions {shell}").output()?.stdout)?;
    }
    sh.write_file(folder.join("man/petri.1"), cmd!(sh, "{petri} man").output()?.stdout)?;

    let file = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    let _stage = sh.push_dir(stage.path());
    // Git for Windows puts a GNU tar on the PATH, which writes no zip.
    let tar = sh.var_os("SystemRoot").map_or("tar".into(), |system| Path::new(&system).join("System32/tar.exe"));
    cmd!(sh, "{tar} --auto-compress --create --file {file} {name}").run()?;
    let archive = destination.join(&file);
    copy(sh, &stage.path().join(file), &archive)?;
    Ok(archive)
}
