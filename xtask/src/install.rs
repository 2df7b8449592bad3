//! `cargo xtask install`: the server into Cargo's `bin` folder, and the extension into VS Code.

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::extension;
use crate::workspace::{self, Profile, script, succeeds};

/// The command lines of VS Code and its relatives, in the order in which they are tried.
const EDITORS: &[&str] = &["code", "code-insiders", "codium", "code-oss", "code-server"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Install only the server
    #[arg(long, conflicts_with_all = ["extension", "code"])]
    server: bool,
    /// Install only the extension, which holds a server of its own
    #[arg(long)]
    extension: bool,
    /// The editor's command [default: the first of code, code-insiders, codium, code-oss and code-server]
    #[arg(long, value_name = "COMMAND")]
    code: Option<String>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let sh = &workspace::shell()?;
    if !args.extension {
        cmd!(sh, "cargo install --locked --force --path crates/petri").run()?;
    }
    if args.server {
        return Ok(());
    }
    let found = || EDITORS.iter().copied().find(|editor| succeeds(script(sh, editor).arg("--version")));
    match args.code.as_deref().or_else(found) {
        Some(editor) => install_extension(sh, editor),
        None => {
            let advice = "put `code` on the PATH or name it with --code, and run `cargo xtask install --extension`";
            ensure!(!args.extension, "found no VS Code: {advice}");
            eprintln!("The server is installed. The extension is not, as no VS Code was found: {advice}.");
            Ok(())
        }
    }
}

fn install_extension(sh: &Shell, editor: &str) -> Result<()> {
    let petri = workspace::build_petri(sh, Profile::Release)?;
    let folder = sh.create_temp_dir()?;
    let vsix = extension::package(sh, &petri, folder.path())?;
    Ok(script(sh, editor).arg("--install-extension").arg(vsix).arg("--force").run()?)
}
