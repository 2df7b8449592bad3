//! Findings as diagnostics, and the answer to an editor that pulls them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::Ordering;
use std::time::Duration;

use petri_ide::{Elsewhere, Finding, Severity};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::rule_pages;
use crate::document::{Document, Published};
use crate::session::Session;
use crate::view::View;

/// The stages before the search are limited by work, and end well within this.
const TIME_FOR_STRUCTURE: Duration = Duration::from_secs(30);

pub(crate) async fn pull(
    session: &Session,
    params: DocumentDiagnosticParams,
) -> Result<DocumentDiagnosticReportResult> {
    let mut items = Vec::new();
    if let Some(document) = session.document(&params.text_document.uri) {
        // At the first pull, what was pushed is withdrawn, or the editor would show each finding twice.
        if session.editor.abilities().pulls_diagnostics && !document.is_pulled.swap(true, Ordering::Relaxed) {
            let _turn = session.publishing.lock().await;
            session.editor.client.publish_diagnostics(document.uri.clone(), Vec::new(), None).await;
        }
        // An editor that cannot be told to ask again needs a whole answer.
        if !session.editor.abilities().refreshes_diagnostics {
            wait_for_the_search(&document).await?;
        }
        items = newest(&document).await?;
    }
    Ok(report(items, params.previous_result_id).into())
}

/// Waits until the analysis of the newest text has ended, has had its time, or is overtaken by an edit.
async fn wait_for_the_search(document: &Document) -> Result<()> {
    let longest_wait =
        document.newest_view().await?.snapshot.settings().limits().time.saturating_add(TIME_FOR_STRUCTURE);
    let serial = document.serial().unwrap_or_default();
    let has_ended =
        |published: &Published| published.serial > serial || published.serial == serial && published.is_final;
    let _ = tokio::time::timeout(longest_wait, document.published.subscribe().wait_for(has_ended)).await;
    Ok(())
}

async fn newest(document: &Document) -> Result<Vec<Diagnostic>> {
    document.newest_view().await?;
    let (serial, mut published) = (document.serial().unwrap_or_default(), document.published.subscribe());
    let published = published.wait_for(|published| published.serial >= serial).await;
    Ok(published.map(|published| published.diagnostics.clone()).unwrap_or_default())
}

/// The id of a report is a hash of its items, so an editor that has them already is not sent them again.
fn report(items: Vec<Diagnostic>, previous: Option<String>) -> DocumentDiagnosticReport {
    let mut hasher = DefaultHasher::new();
    serde_json::to_vec(&items).unwrap_or_default().hash(&mut hasher);
    let result_id = format!("{:x}", hasher.finish());
    if previous.as_ref() == Some(&result_id) {
        let unchanged_document_diagnostic_report = UnchangedDocumentDiagnosticReport { result_id };
        return RelatedUnchangedDocumentDiagnosticReport {
            related_documents: None,
            unchanged_document_diagnostic_report,
        }
        .into();
    }
    let full_document_diagnostic_report = FullDocumentDiagnosticReport { result_id: Some(result_id), items };
    RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report }.into()
}

pub(crate) fn diagnostic(session: &Session, view: &View, finding: &Finding) -> Diagnostic {
    let related = finding.related.iter().map(|related| DiagnosticRelatedInformation {
        location: view.location(related.range),
        message: related.message.clone(),
    });
    let elsewhere = finding.elsewhere(&view.snapshot).filter_map(|Elsewhere { file, range, message, .. }| {
        Some(DiagnosticRelatedInformation { location: session.location_in(file, range)?, message })
    });
    let related: Vec<_> = related.chain(elsewhere).collect();
    let page = if view.client.code_descriptions { rule_pages::link(finding.code) } else { None };
    Diagnostic {
        range: view.lines.range(finding.range),
        severity: Some(match finding.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(finding.code.into())),
        code_description: page.map(|href| CodeDescription { href }),
        source: Some("petri".into()),
        message: finding.message.clone(),
        related_information: if related.is_empty() { None } else { Some(related) },
        tags: if finding.faded { Some(vec![DiagnosticTag::UNNECESSARY]) } else { None },
        data: None,
    }
}
