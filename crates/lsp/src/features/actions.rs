//! Code actions. Fixes come with their edits, since each has been tried; rewrites of the whole file are resolved later.

use petri_ide::{Action, ActionKind, Finding, game};
use petri_syntax::TextRange;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{CodeAction, CodeActionContext, CodeActionKind, CodeActionResponse, Range, Url};

use super::diagnostics::diagnostic;
use crate::commands::{self, REWRITES, Rewrite};
use crate::session::Session;
use crate::view::View;

/// More replays would push the fixes out of the editor's menu.
const MAX_REPLAYS: usize = 4;

pub(crate) fn within(view: &View, range: Range, context: &CodeActionContext) -> Option<CodeActionResponse> {
    let range = view.lines.offsets(range);
    let edits = view.snapshot.actions(range).into_iter().map(|action| with_edit(view, action));
    let findings = view.snapshot.findings().iter().filter(|finding| finding.range.intersect(range).is_some());
    let replays = findings.filter_map(|finding| replay(view, finding)).take(MAX_REPLAYS);
    let rewrites = REWRITES.iter().filter_map(|rewrite| unresolved(view, rewrite, range));
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        context.only.as_ref().is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
    };
    Some(edits.chain(replays).chain(rewrites).filter(is_wanted).map(Into::into).collect())
}

pub(crate) async fn resolve(session: &Session, action: CodeAction) -> Result<CodeAction> {
    let Some(data) = action.data.clone() else { return Ok(action) };
    let unknown = || Error::invalid_params("this is no action of petri's");
    let (command, uri): (String, Url) = serde_json::from_value(data).map_err(|_| unknown())?;
    let document = session.require(&uri)?;
    let edit = Rewrite::named(&command).ok_or_else(unknown)?.edit(session, &document).await?;
    Ok(CodeAction { edit: Some(edit), ..action })
}

fn with_edit(view: &View, action: Action) -> CodeAction {
    CodeAction {
        title: action.title,
        kind: Some(match action.kind {
            ActionKind::QuickFix => CodeActionKind::QUICKFIX,
            ActionKind::Refactor => CodeActionKind::REFACTOR,
        }),
        diagnostics: action.finding.map(|finding| vec![diagnostic(view, &finding)]),
        edit: Some(view.workspace_edit(action.edits)),
        is_preferred: if action.preferred { Some(true) } else { None },
        ..CodeAction::default()
    }
}

fn replay(view: &View, finding: &Finding) -> Option<CodeAction> {
    let command = game::Command::replay(&view.snapshot, finding.witness.as_ref()?);
    let title = format!("Replay the trace ({})", finding.code);
    Some(CodeAction {
        command: Some(commands::link(title.clone(), command.name(), &view.uri, command.arguments())),
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic(view, finding)]),
        ..CodeAction::default()
    })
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
    if view.client.resolves_edits {
        action.data = Some(json!([rewrite.command, view.uri]));
    } else {
        action.command = Some(commands::link(action.title.clone(), rewrite.command, &view.uri, Vec::new()));
    }
    Some(action)
}
