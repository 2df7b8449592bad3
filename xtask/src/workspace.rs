//! The checkout, and the programs that build it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;
use xshell::{Cmd, Shell, cmd};

/// The root of the checkout.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the checkout")
}

/// A shell that starts in the root of the checkout.
pub(crate) fn shell() -> Result<Shell> {
    let sh = Shell::new()?;
    sh.change_dir(root());
    Ok(sh)
}

/// A Cargo profile.
#[derive(Clone, Copy)]
pub(crate) enum Profile {
    Dev,
    Release,
}

/// Builds the `petri` binary and gives its path.
pub(crate) fn build_petri(sh: &Shell, profile: Profile) -> Result<PathBuf> {
    let profile = match profile {
        Profile::Dev => "dev",
        Profile::Release => "release",
    };
    let messages =
        cmd!(sh, "cargo build --bin petri --profile {profile} --message-format json-render-diagnostics").read()?;
    messages
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no `petri` binary")
}

/// A program that Windows installs as a batch file, such as `npm` and `code`.
pub(crate) fn script<'a>(sh: &'a Shell, name: &str) -> Cmd<'a> {
    if cfg!(windows) { sh.cmd(format!("{name}.cmd")) } else { sh.cmd(name) }
}

/// Runs npm in the shell's folder.
pub(crate) fn npm(sh: &Shell, args: &[&str]) -> Result<()> {
    Ok(script(sh, "npm").args(args).envs([("npm_config_audit", "false"), ("npm_config_fund", "false")]).run()?)
}

/// Installs the locked npm packages of the shell's folder, unless they are there.
pub(crate) fn npm_packages(sh: &Shell) -> Result<()> {
    let lock = sh.read_file("package-lock.json")?;
    once(sh, Path::new("node_modules"), &lock, || npm(sh, &["ci", "--ignore-scripts"]))
}

/// Fills `folder` afresh, unless the last run that finished was for the same `version`.
pub(crate) fn once(sh: &Shell, folder: &Path, version: &str, fill: impl FnOnce() -> Result<()>) -> Result<()> {
    let stamp = folder.join(".installed");
    if sh.read_file(&stamp).is_ok_and(|installed| installed == version) {
        return Ok(());
    }
    sh.remove_path(folder)?;
    fill()?;
    Ok(sh.write_file(stamp, version)?)
}

/// Whether a command can be started, and exits 0.
pub(crate) fn succeeds(command: Cmd<'_>) -> bool {
    command.quiet().ignore_stdout().ignore_stderr().run().is_ok()
}

/// Copies a file, or a folder with all that it holds.
pub(crate) fn copy(sh: &Shell, from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        sh.create_dir(to.parent().unwrap_or(to))?;
        return Ok(sh.copy_file(from, to)?);
    }
    for entry in from.read_dir()? {
        let entry = entry?;
        copy(sh, &entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}
