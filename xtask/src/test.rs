//! `cargo xtask test`: every lint and test of the project.

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use xshell::{Shell, cmd};

use crate::workspace::{self, Profile, npm, npm_packages};
use crate::{dist, extension, manual, tools};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The suites to run [default: all]
    suites: Vec<Suite>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Suite {
    /// rustfmt
    Format,
    /// Clippy on all targets, with warnings denied
    Clippy,
    /// The Rust tests
    Rust,
    /// The examples and links in the README and docs/
    Manual,
    /// The extension's types, lints, grammars and snippets
    Extension,
    /// ruff on all Python, and mypy on what is no test
    Python,
    /// pm4py reads the PNML that petri writes
    Pm4py,
    /// The release archive unpacks to a binary that works
    Archive,
    /// The plugin, in each version of Neovim
    Neovim,
    /// The packed extension, in VS Code
    Vscode,
}

/// Runs every suite even where one fails, and sums them up.
pub(crate) fn run(args: Args) -> Result<()> {
    let suites = if args.suites.is_empty() { Suite::value_variants() } else { &args.suites };
    let mut summary = Vec::new();
    let mut failures = 0;
    for suite in suites {
        let name = format!("{suite:?}").to_lowercase();
        eprintln!("\n=== {name}");
        let start = Instant::now();
        let result = suite.run(&workspace::shell()?);
        let outcome = match &result {
            Ok(()) => "ok".to_owned(),
            Err(error) => format!("FAILED: {error:#}"),
        };
        summary.push(format!("{name:<10} {:>4} s  {outcome}", start.elapsed().as_secs()));
        failures += usize::from(result.is_err());
    }
    eprintln!("\n{}", summary.join("\n"));
    ensure!(failures == 0, "{failures} of {} suites failed", suites.len());
    Ok(())
}

impl Suite {
    fn run(self, sh: &Shell) -> Result<()> {
        match self {
            Suite::Format => format(sh),
            Suite::Clippy => clippy(sh),
            Suite::Rust => Ok(cmd!(sh, "cargo test --workspace --locked --no-fail-fast").run()?),
            Suite::Manual => manual::check(sh, &workspace::build_petri(sh, Profile::Dev)?),
            Suite::Extension => extension(sh),
            Suite::Python => python(sh),
            Suite::Pm4py => pm4py(sh),
            Suite::Archive => archive(sh),
            Suite::Neovim => neovim(sh),
            Suite::Vscode => in_vscode(sh, "test"),
        }
    }
}

fn format(sh: &Shell) -> Result<()> {
    tools::cargo_component(sh, "fmt", "rustfmt")?;
    Ok(cmd!(sh, "cargo fmt --all --check").run()?)
}

fn clippy(sh: &Shell) -> Result<()> {
    tools::cargo_component(sh, "clippy", "clippy")?;
    Ok(cmd!(sh, "cargo clippy --workspace --all-targets --locked -- --deny warnings").run()?)
}

fn extension(sh: &Shell) -> Result<()> {
    sh.set_var("PETRI", workspace::build_petri(sh, Profile::Dev)?);
    sh.change_dir(extension::FOLDER);
    npm_packages(sh)?;
    for script in ["typecheck", "lint", "test"] {
        npm(sh, &["run", script])?;
    }
    Ok(())
}

fn python(sh: &Shell) -> Result<()> {
    let ruff = tools::ruff(sh)?;
    cmd!(sh, "{ruff} check --no-cache --line-length 120 xtask tests/pm4py").run()?;
    sh.set_var("PYTHONPATH", tools::mypy(sh)?);
    // pm4py has no type stubs.
    Ok(cmd!(sh, "python3 -m mypy --strict --ignore-missing-imports --cache-dir target/mypy xtask").run()?)
}

fn pm4py(sh: &Shell) -> Result<()> {
    sh.set_var("PYTHONPATH", tools::pm4py(sh)?);
    sh.set_var("PETRI", workspace::build_petri(sh, Profile::Dev)?);
    Ok(cmd!(sh, "python3 tests/pm4py/read_back.py").run()?)
}

fn archive(sh: &Shell) -> Result<()> {
    let folder = sh.create_temp_dir()?;
    let archive = dist::archive(sh, &workspace::build_petri(sh, Profile::Dev)?, folder.path())?;
    sh.change_dir(folder.path());
    cmd!(sh, "tar --extract --strip-components 1 --file {archive}").run()?;
    ensure!(sh.read_file("man/petri.1")?.contains(".TH"), "the man page has no title");
    ensure!(sh.read_file("completions/petri.bash")?.contains("analyze"), "the completions lack a command");
    let petri = folder.path().join("petri");
    Ok(cmd!(sh, "{petri} check examples/vending.petri").run()?)
}

fn neovim(sh: &Shell) -> Result<()> {
    sh.set_var("PETRI", workspace::build_petri(sh, Profile::Dev)?);
    for nvim in tools::neovims(sh)? {
        cmd!(sh, "{nvim} --clean --headless -l tests/editors/nvim/run.lua").run()?;
    }
    Ok(())
}

/// Runs a script of `tests/editors/vscode` against a freshly packed extension.
pub(crate) fn in_vscode(sh: &Shell, script: &str) -> Result<()> {
    sh.set_var("CODE_SERVER", tools::code_server(sh)?);
    sh.set_var("CODE_SERVER_NODE", tools::node(sh)?);
    sh.set_var("CHROMIUM", tools::chromium(sh)?);
    let petri = workspace::build_petri(sh, Profile::Dev)?;
    sh.set_var("VSIX", extension::package(sh, &petri, &workspace::root().join("target/vsix"))?);
    sh.change_dir("tests/editors/vscode");
    npm_packages(sh)?;
    npm(sh, &["run", script])
}
