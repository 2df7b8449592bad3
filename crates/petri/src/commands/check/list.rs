//! A JSON list that is printed item by item, so that the findings of a file are forgotten once it is done.

use std::io::{self, IsTerminal};

use petri::steps::Json;

use crate::output;

#[derive(Default)]
pub(super) struct StreamedList {
    is_open: bool,
}

impl StreamedList {
    pub(super) fn push(&mut self, item: &Json) -> anyhow::Result<()> {
        let before = if self.is_open { "," } else { "[" };
        self.is_open = true;
        if io::stdout().is_terminal() {
            output::print_json_text(format_args!("{before}\n{item:#}"))
        } else {
            output::print_json_text(format_args!("{before}{item}"))
        }
    }

    /// Ends the list, and prints the JSON text that follows it.
    pub(super) fn close(self, rest: &str) -> anyhow::Result<()> {
        output::print_json_text(format_args!("{}]{rest}\n", if self.is_open { "" } else { "[" }))
    }
}
