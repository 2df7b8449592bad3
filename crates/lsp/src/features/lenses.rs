//! Code lenses: the summary at the top, and the token game.

use petri_ide::Stage;
use petri_ide::game::Lens;
use petri_ide::insight::{self, Summary};
use petri_syntax::TextRange;
use tower_lsp::lsp_types::{CodeLens, Command};

use crate::commands::{self, SEARCH_LONGER};
use crate::session::Session;
use crate::view::View;

pub(crate) fn all(session: &Session, view: &View) -> Option<Vec<CodeLens>> {
    // An editor cuts a long line of lenses at its end, and the summary is the longest.
    let mut lenses = Vec::new();
    if session.settings.is_on("/lens/game") {
        lenses.extend(game(view));
    }
    if session.settings.is_on("/lens/summary") {
        lenses.extend(summary(view));
    }
    let lens = |(range, command)| CodeLens { range: view.lines.range(range), command: Some(command), data: None };
    Some(lenses.into_iter().map(lens).collect())
}

fn game(view: &View) -> Vec<(TextRange, Command)> {
    let link =
        |Lens { range, title, command }| (range, commands::link(title, command.name(), &view.uri, command.arguments()));
    view.game.lenses(&view.snapshot).into_iter().map(link).collect()
}

fn summary(view: &View) -> Vec<(TextRange, Command)> {
    let Some(Summary { range, title }) = insight::summary(&view.snapshot) else { return Vec::new() };
    let mut lenses = vec![(range, Command::new(title, String::new(), None))];
    let (decided, asked) = view.snapshot.progress();
    if view.snapshot.stage() == Stage::Done && decided < asked {
        lenses.push((range, commands::link("Search longer".into(), SEARCH_LONGER, &view.uri, Vec::new())));
    }
    lenses
}
