//! `petri fold`: turns a plain net into a coloured one, by merging groups of nodes.

use petri_syntax::language::Group;

use crate::Status;
use crate::names::NameCheck;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: super::unfold::Files,
    /// Fold these places, or these transitions, into one node; may be repeated
    /// [default: the names that differ only in an index]
    #[arg(long = "group", value_name = "NAME=A,B,...", value_parser = group)]
    groups: Vec<Group>,
}

/// A comma within brackets is part of a name, as in `cargo[goat,near]`.
fn group(text: &str) -> Result<Group, &'static str> {
    let (name, members) = text.split_once('=').ok_or("expected a name, `=`, and the nodes to fold")?;
    let mut depth = 0;
    let members = members.split(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ',' && depth <= 0
    });
    Ok(Group { name: name.trim().to_owned(), members: members.map(|member| member.trim().to_owned()).collect() })
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    args.files.rewrite("fold", |text, parsed| {
        let mut names = NameCheck::of(parsed);
        for member in args.groups.iter().flat_map(|group| &group.members) {
            names.check(&NameCheck::NODES, member);
        }
        parsed.fold(text, &args.groups)
    })
}
