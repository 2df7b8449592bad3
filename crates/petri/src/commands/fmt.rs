//! `petri fmt`: formats files in place, or lists those that are not formatted.

use std::path::{Path, PathBuf};

use anyhow::bail;
use petri_ide::Settings;
use petri_syntax::Format;

use crate::constants::Constants;
use crate::input::{self, InputFile};
use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files and folders, or - to format standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let (files, mut failures) = crate::files::nets_in(&args.paths);
    let mut any_differs = false;
    for path in &files {
        match format_file(path, args.paths.contains(path), args.check) {
            Ok(differs) => any_differs |= differs,
            Err(error) => failures.push(error),
        }
    }
    for failure in &failures {
        output::error(failure);
    }
    if !failures.is_empty() {
        return Ok(Status::Failed);
    }
    Ok(if args.check && any_differs { Status::No } else { Status::Done })
}

/// Tells whether the formatted text differs. In a folder, what cannot have a formatter is passed over.
fn format_file(path: &Path, is_named: bool, only_check: bool) -> anyhow::Result<bool> {
    if !is_named && !Format::from_path(path).is_some_and(Format::has_formatter) {
        return Ok(false);
    }
    let file = InputFile::read(path)?;
    let encoding = file.encoding;
    let net = file.into_net(Settings::default(), &Constants::default());
    let parsed = net.file();
    let formatted = match parsed.format_text(net.text()) {
        Some(formatted) => formatted,
        None if !is_named && (!parsed.is_readable() || !parsed.format.has_formatter()) => return Ok(false),
        None if !parsed.errors.is_empty() => return Err(input::errors_of(&net, parsed)),
        None => bail!(
            "cannot format {}: it is {}, and only .petri and Tina text is formatted",
            net.name(),
            parsed.format.name()
        ),
    };
    let differs = formatted != net.text();
    if only_check && differs {
        output::print(format!("{} is not formatted\n", output::safe(net.name())))?;
    } else if !only_check && (differs || path == Path::new("-")) {
        output::write(path, encoding.encode(&formatted)?)?;
    }
    Ok(differs)
}
