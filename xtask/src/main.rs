//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod conformance;
mod dist;
mod extension;
mod install;
mod manual;
mod test;
mod tools;
mod woflan;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

/// Development tasks for petri.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the lints and tests, installing the tools that they lack
    Test(test::Args),
    /// Install the tools that the tests need, without running a test
    Tools(tools::Args),
    /// Take the pictures in docs/images again, in VS Code
    Screenshots,
    /// Install the server and the VS Code extension
    Install(install::Args),
    /// Build the release archive and the extension for this platform, in dist/
    Dist,
    /// Measure the server's latency and memory
    Bench(bench::Args),
    /// Score petri on the Model Checking Contest's nets
    Conformance(conformance::Args),
    /// Time soundness beside Woflan in pm4py
    Woflan(woflan::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Test(args) => test::run(args),
        Task::Tools(args) => tools::run(args),
        Task::Screenshots => workspace::shell().and_then(|sh| test::in_vscode(&sh, "screenshots")),
        Task::Install(args) => install::run(args),
        Task::Dist => dist::run(),
        Task::Bench(args) => bench::run(args),
        Task::Conformance(args) => conformance::run(args),
        Task::Woflan(args) => woflan::run(args),
    };
    if let Err(error) = result {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
