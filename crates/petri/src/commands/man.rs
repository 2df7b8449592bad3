//! `petri man`: one page that holds every command.

use clap::CommandFactory;
use clap_mangen::Man;

use crate::{Cli, Status, output};

pub(crate) fn run() -> anyhow::Result<Status> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let mut page = Vec::new();
    let whole = Man::new(cli.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    page.extend(b".SH COMMANDS\n");
    for command in cli.get_subcommands() {
        page.extend(format!(".SS {}\n", command.get_name()).bytes());
        let (command, mut sections) = (Man::new(command.clone()), Vec::new());
        command.render_synopsis_section(&mut sections)?;
        command.render_description_section(&mut sections)?;
        command.render_options_section(&mut sections)?;
        for line in String::from_utf8(sections)?.lines() {
            page.extend(if line.starts_with(".SH") { ".PP" } else { line }.bytes().chain(*b"\n"));
        }
    }
    whole.render_extra_section(&mut page)?;
    output::print(page)?;
    Ok(Status::Done)
}
