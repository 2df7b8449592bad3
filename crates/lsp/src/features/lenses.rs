//! Code lenses: the summary at the top, and the token game.

use petri_ide::{Stage, insight};
use tower_lsp::lsp_types::{CodeLens, Command};

use crate::commands::{self, SEARCH_LONGER};
use crate::session::Session;
use crate::view::View;

pub(crate) fn all(session: &Session, view: &View) -> Option<Vec<CodeLens>> {
    let mut lenses = Vec::new();
    let mut add = |range, command| {
        lenses.push(CodeLens { range: view.lines.range(range), command: Some(command), data: None });
    };
    if session.settings.is_on("/lens/summary")
        && let Some(summary) = insight::summary(&view.snapshot)
    {
        add(summary.range, Command::new(summary.title, String::new(), None));
        let (decided, asked) = view.snapshot.progress();
        if view.snapshot.stage() == Stage::Done && decided < asked {
            add(summary.range, commands::link("Search longer".into(), SEARCH_LONGER, &view.uri, Vec::new()));
        }
    }
    if session.settings.is_on("/lens/game") {
        for lens in view.game.lenses(&view.snapshot) {
            add(lens.range, commands::link(lens.title, lens.command.name(), &view.uri, lens.command.arguments()));
        }
    }
    Some(lenses)
}
