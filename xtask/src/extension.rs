//! Packs the VS Code extension with a server inside.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use xshell::{Shell, cmd};

use crate::workspace::{self, copy, npm, npm_packages};

/// The extension's folder, from the root of the checkout.
pub(crate) const FOLDER: &str = "editors/vscode";

/// What the package holds beside the server and the licence.
const CONTENT: &[&str] = &["package.json", "README.md", "dist", "languages", "media", "snippets", "walkthrough"];

/// Writes a `.vsix` for this platform into `destination`, and gives its path.
pub(crate) fn package(sh: &Shell, server: &Path, destination: &Path) -> Result<PathBuf> {
    let source = workspace::root().join(FOLDER);
    let _source = sh.push_dir(&source);
    npm_packages(sh)?;
    npm(sh, &["run", "build"])?;

    let stage = sh.create_temp_dir()?;
    for name in CONTENT {
        copy(sh, &source.join(name), &stage.path().join(name))?;
    }
    copy(sh, &workspace::root().join("LICENSE"), &stage.path().join("LICENSE"))?;
    copy(sh, server, &stage.path().join("server").join(format!("petri{EXE_SUFFIX}")))?;
    sh.write_file(stage.path().join(".vscodeignore"), "")?;

    let platform = platform()?;
    let vsix = sh.create_dir(destination)?.join(format!("petri-{}-{platform}.vsix", env!("CARGO_PKG_VERSION")));
    let vsce = source.join("node_modules/@vscode/vsce/vsce");
    let options = ["--no-dependencies", "--allow-missing-repository"];
    let _stage = sh.push_dir(stage.path());
    cmd!(sh, "node {vsce} package {options...} --target {platform} --out {vsix}").run()?;
    Ok(vsix)
}

/// VS Code's name for this platform, such as `linux-x64`.
pub(crate) fn platform() -> Result<String> {
    let os = match OS {
        "linux" if cfg!(target_env = "musl") => "alpine",
        "linux" => "linux",
        "macos" => "darwin",
        "windows" => "win32",
        _ => bail!("VS Code has no extensions for {OS}"),
    };
    let arch = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        "arm" => "armhf",
        _ => bail!("VS Code has no extensions for {ARCH}"),
    };
    Ok(format!("{os}-{arch}"))
}
