//! `petri convert`: writes a net in another format, and warns of what that format cannot hold.

use std::path::PathBuf;

use anyhow::{Context, anyhow, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use petri_syntax::{Format, Identifiers};

use crate::constants::Constants;
use crate::limits::LimitFlags;
use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The net to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The format to write [default: by the extension of OUT]
    #[arg(long, value_name = "FORMAT", value_parser = format())]
    to: Option<Format>,
    /// Drop the arcs that the format cannot express, although that changes the behaviour
    #[arg(long)]
    force: bool,
    /// Make labels and display names the names of their nodes, where they are unique
    #[arg(long)]
    use_names: bool,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(Format::language_id))
        .try_map(|id| Format::from_language_id(&id).ok_or("no such format"))
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let target = args.output.display();
    let to = args.to.or_else(|| Format::from_path(&args.output)).with_context(|| {
        let extensions = Format::ALL.map(|format| format!(".{}", format.extensions()[0])).join(", ");
        format!("cannot tell which format to write to {target}: give --to, or one of the extensions {extensions}")
    })?;
    ensure!(!output::same_file(&args.input, &args.output), "{target} is the input, which is never overwritten");
    let net = args.limits.read_with(&args.input, &args.constants)?;
    let identifiers = if args.use_names { Identifiers::Labels } else { Identifiers::Ids };
    let converted =
        petri_ide::convert_file(net.text(), net.file(), to, args.force, identifiers, &args.limits.options());
    let advice = if args.force { "" } else { "\nhelp: --force converts it all the same" };
    let converted = converted.map_err(|refusal| anyhow!("cannot convert {}: {refusal}{advice}", net.name()))?;
    output::write(&args.output, converted.text)?;
    for warning in &converted.warnings {
        output::warn(warning);
    }
    Ok(Status::Done)
}
