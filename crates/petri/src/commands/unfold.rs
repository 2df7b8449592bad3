//! `petri unfold`: turns a net with colours or modules into a plain one. `petri fold` shares its reading and writing.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use petri_syntax::{ConvertOptions, Format, ParsedFile, Refusal};

use crate::constants::Constants;
use crate::{Status, input, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
}

// What `fold` and `unfold` read and write.
#[derive(clap::Args)]
pub(super) struct Files {
    /// The net to read, or - for standard input
    file: PathBuf,
    /// The .petri file to write, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    constants: Constants,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    args.files.rewrite("unfold", |text, parsed| parsed.unfold(text))
}

impl Files {
    /// Writes the `.petri` text that `action` makes of the file, and warns of what that text cannot hold.
    pub(super) fn rewrite(
        &self,
        verb: &str,
        action: impl FnOnce(&str, &ParsedFile) -> Result<String, Refusal>,
    ) -> anyhow::Result<Status> {
        let target = self.output.display();
        ensure!(!output::same_file(&self.file, &self.output), "{target} is the input, which is never overwritten");
        let is_petri = Format::from_path(&self.output).is_none_or(|format| format == Format::Petri);
        ensure!(is_petri, "`petri {verb}` writes .petri text; `petri convert` can turn that into {target}");
        let net = input::read(&self.file, &self.constants)?;
        let failed = || format!("cannot {verb} {}", net.name());
        let parsed = net.file().whole(net.text()).with_context(failed)?;
        output::write(&self.output, action(net.text(), &parsed).with_context(failed)?)?;
        if parsed.format != Format::Petri
            && let Ok(converted) = parsed.convert(net.text(), Format::Petri, ConvertOptions::default())
        {
            for warning in &converted.warnings {
                output::warn(warning);
            }
        }
        Ok(Status::Done)
    }
}
