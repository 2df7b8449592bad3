//! Findings as diagnostics. They are pushed until the editor pulls them, so that it never shows one twice.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::Ordering;

use petri_ide::{Finding, Severity};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::rule_pages;
use crate::document::Document;
use crate::session::{Lane, Session};
use crate::view::View;

/// Remembers what one document last published.
#[derive(Default)]
pub(crate) struct Publisher {
    serial: u64,
    diagnostics: Vec<Diagnostic>,
}

impl Publisher {
    /// Publishes for every text unless a newer one has come, and after that whenever the findings change.
    pub(crate) async fn publish(
        &mut self,
        session: &Session,
        document: &Document,
        serial: u64,
        version: i32,
        diagnostics: Vec<Diagnostic>,
    ) {
        let is_new_text = std::mem::replace(&mut self.serial, serial) != serial;
        if !is_new_text && diagnostics == self.diagnostics {
            return;
        }
        self.diagnostics.clone_from(&diagnostics);
        let _turn = session.publishing.lock().await;
        if document.is_pulled.load(Ordering::Relaxed) {
            if !is_new_text {
                session.refresh.diagnostics();
            }
        } else if document.serial() == Some(serial) {
            session.client.publish_diagnostics(document.uri.clone(), diagnostics, Some(version)).await;
        }
    }
}

pub(crate) async fn pull(
    session: &Session,
    params: DocumentDiagnosticParams,
) -> Result<DocumentDiagnosticReportResult> {
    let mut items = Vec::new();
    if let Some(document) = session.document(&params.text_document.uri) {
        if session.abilities().pulls_diagnostics && !document.is_pulled.swap(true, Ordering::Relaxed) {
            let _turn = session.publishing.lock().await;
            session.client.publish_diagnostics(document.uri.clone(), Vec::new(), None).await;
        }
        // An editor that cannot be told to ask again needs a whole answer.
        let streams = session.abilities().refreshes_diagnostics;
        let view = if streams { document.newest_view().await? } else { document.settled_view().await? };
        items = session.work(Lane::Quick, move || all(&view)).await?;
    }
    Ok(report(items, params.previous_result_id).into())
}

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

pub(crate) fn all(view: &View) -> Vec<Diagnostic> {
    view.snapshot.findings().iter().map(|finding| diagnostic(view, finding)).collect()
}

pub(super) fn diagnostic(view: &View, finding: &Finding) -> Diagnostic {
    let related = finding.related.iter().map(|related| DiagnosticRelatedInformation {
        location: view.location(related.range),
        message: related.message.clone(),
    });
    let page = view.client.code_descriptions.then(|| rule_pages::link(finding.code)).flatten();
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
        related_information: (!finding.related.is_empty()).then(|| related.collect()),
        tags: finding.faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
        data: None,
    }
}
