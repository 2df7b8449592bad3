//! Code lenses: the summary at the top, and the token game.

use petri_ide::Stage;
use petri_ide::game::Lens;
use petri_ide::insight::{self, Summary};
use petri_syntax::TextRange;
use tower_lsp::lsp_types::{CodeLens, Command, Position};

use crate::commands::{self, SEARCH_LONGER, SUMMARY};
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
    Some(in_fixed_order(lenses.into_iter().map(lens).collect()))
}

/// Editors sort the lenses of a line by their columns, and some shuffle those that are equal. So each lens starts at
/// least one column after the one before it.
fn in_fixed_order(mut lenses: Vec<CodeLens>) -> Vec<CodeLens> {
    lenses.sort_by_key(|lens| lens.range.start);
    for at in 1..lenses.len() {
        let (before, range) = (lenses[at - 1].range.start, &mut lenses[at].range);
        if range.start <= before {
            range.start = Position::new(before.line, before.character + 1);
            range.end = range.end.max(range.start);
        }
    }
    lenses
}

fn game(view: &View) -> Vec<(TextRange, Command)> {
    let link =
        |Lens { range, title, command }| (range, commands::link(title, command.name(), &view.uri, command.arguments()));
    view.game.lenses(&view.snapshot).into_iter().map(link).collect()
}

fn summary(view: &View) -> Vec<(TextRange, Command)> {
    let Some(Summary { range, title }) = insight::summary(&view.snapshot) else { return Vec::new() };
    let mut lenses = vec![(range, commands::link(title, SUMMARY, &view.uri, Vec::new()))];
    let (decided, asked) = view.snapshot.progress();
    if view.snapshot.stage() == Stage::Done && decided < asked {
        lenses.push((range, commands::link("Search longer".into(), SEARCH_LONGER, &view.uri, Vec::new())));
    }
    lenses
}
