//! Code actions. Fixes come with their edits, since each has been tried; rewrites of the whole file are resolved later.

use std::collections::HashSet;

use petri_ide::{ActionKind, Refinement, WorkspaceAction, game};
use petri_syntax::TextRange;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{CodeAction, CodeActionContext, CodeActionKind, CodeActionResponse, Command, Range, Url};

use super::diagnostics::diagnostic;
use crate::commands::{self, REWRITES, Rewrite};
use crate::session::Session;
use crate::view::View;

/// Each replay carries its trace, and together they carry no more steps than this, or else just one replay. A larger
/// value serves a wider selection, and makes a larger message.
const MOST_REPLAYED_STEPS: usize = 200_000;

pub(crate) fn within(
    session: &Session,
    view: &View,
    range: Range,
    context: &CodeActionContext,
) -> Option<CodeActionResponse> {
    let range = view.lines.offsets(range);
    let edits =
        view.snapshot.workspace_actions(range).into_iter().filter_map(|action| with_edit(session, view, action));
    let replays = replays(session, view, range);
    let rewrites = REWRITES.iter().filter_map(|rewrite| unresolved(view, rewrite, range));
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        context.only.as_ref().is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
    };
    let wanted = edits.chain(replays).chain(rewrites).filter(is_wanted);
    if view.client.action_literals {
        return Some(wanted.map(Into::into).collect());
    }
    Some(wanted.filter_map(|action| as_command(view, action)).map(Into::into).collect())
}

/// For an editor that takes only commands.
fn as_command(view: &View, action: CodeAction) -> Option<Command> {
    let Some(edit) = action.edit else { return action.command };
    let arguments = vec![json!(view.version), json!(action.title), json!(edit)];
    Some(commands::link(action.title, commands::APPLY, &view.uri, arguments))
}

pub(crate) async fn resolve(session: &Session, action: CodeAction) -> Result<CodeAction> {
    let Some(data) = action.data.clone() else { return Ok(action) };
    let unknown = || Error::invalid_params("this is no action of petri's");
    let (command, uri): (String, Url) = serde_json::from_value(data).map_err(|_| unknown())?;
    let document = session.require(&uri)?;
    let edit = Rewrite::named(&command).ok_or_else(unknown)?.edit(session, &document).await?;
    Ok(CodeAction { edit: Some(edit), ..action })
}

/// `None` if the file that it edits has changed meanwhile.
fn with_edit(session: &Session, view: &View, found: WorkspaceAction) -> Option<CodeAction> {
    let WorkspaceAction { action, file, refinement, .. } = found;
    let file = match view.snapshot.surroundings().file(file) {
        Some(used) => session.file_to_edit(used)?,
        None => view.as_file(),
    };
    Some(CodeAction {
        title: action.title,
        kind: Some(match (action.kind, refinement) {
            (ActionKind::QuickFix, _) => CodeActionKind::QUICKFIX,
            (ActionKind::Refactor, None) => CodeActionKind::REFACTOR,
            (ActionKind::Refactor, Some(Refinement::Extract)) => CodeActionKind::REFACTOR_EXTRACT,
            (ActionKind::Refactor, Some(Refinement::Inline)) => CodeActionKind::REFACTOR_INLINE,
        }),
        diagnostics: action.finding.map(|finding| vec![diagnostic(session, view, &finding)]),
        edit: Some(view.edit_of_files(vec![(file, action.edits)])),
        is_preferred: if action.preferred { Some(true) } else { None },
        ..CodeAction::default()
    })
}

/// One for each finding in `range` that has a trace. No two have the same title.
fn replays(session: &Session, view: &View, range: TextRange) -> Vec<CodeAction> {
    let (mut actions, mut titles, mut steps) = (Vec::new(), HashSet::new(), 0);
    for finding in view.snapshot.findings().iter().filter(|finding| finding.range.intersect(range).is_some()) {
        let Some(witness) = &finding.witness else { continue };
        steps += witness.trace.len() + witness.pumps.iter().map(|pump| pump.cycle.len()).sum::<usize>();
        if steps > MOST_REPLAYED_STEPS && !actions.is_empty() {
            break;
        }
        let mut title = format!("Replay the trace ({}) at {}", finding.code, finding.subject(&view.snapshot));
        if !titles.insert(title.clone()) {
            title += &format!(", line {}", view.lines.position(finding.range.start()).line + 1);
        }
        let command = game::Command::replay(&view.snapshot, witness);
        actions.push(CodeAction {
            command: Some(commands::link(title.clone(), command.name(), &view.uri, command.arguments())),
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostic(session, view, finding)]),
            ..CodeAction::default()
        });
    }
    actions
}

/// An action without its edit. An editor that cannot ask for the edit later gets a command in its place.
fn unresolved(view: &View, rewrite: &Rewrite, range: TextRange) -> Option<CodeAction> {
    if !rewrite.is_offered(&view.snapshot, range) {
        return None;
    }
    let mut action = CodeAction {
        title: rewrite.title.to_owned(),
        kind: Some(CodeActionKind::REFACTOR_REWRITE),
        ..CodeAction::default()
    };
    if view.client.resolves_edits && view.client.action_literals {
        action.data = Some(json!([rewrite.command, view.uri]));
    } else {
        action.command = Some(commands::link(action.title.clone(), rewrite.command, &view.uri, Vec::new()));
    }
    Some(action)
}
