//! Sends each message to its feature.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use petri_syntax::TextSize;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use crate::capabilities::{self, Abilities};
use crate::features::*;
use crate::refresh::Refresh;
use crate::session::Lane::{Quick, Slow};
use crate::session::Session;
use crate::view::View;
use crate::{Ending, commands, lifeline, settings};

pub(crate) struct Server {
    pub(crate) session: Arc<Session>,
    end: Sender<Ending>,
}

impl Server {
    pub(crate) fn new(client: Client, end: Sender<Ending>) -> Self {
        Server { session: Arc::new(Session::new(client)), end }
    }

    pub(crate) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session.scheduler.cancel(&params.token);
    }

    /// Runs a quick feature at a position.
    async fn at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&View, TextSize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.session.read(Quick, &at.text_document.uri, move |view| feature(view, view.lines.offset(at.position))).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        self.session.set_abilities(abilities);
        self.session.settings.set(params.initialization_options.unwrap_or_default());
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        folders.chain(params.root_uri).for_each(|folder| self.session.workspace.add(&folder));
        params.process_id.inspect(|&editor| lifeline::watch(editor, self.end.clone()));
        Refresh::start(&self.session);
        let server_info = Some(ServerInfo { name: "petri".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities: capabilities::offered(abilities), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        settings::subscribe(&self.session).await;
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.documents.iter().for_each(|document| document.close());
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        if let Some(document) = self.session.document(&params.text_document.uri) {
            document.change(params);
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.close(params.text_document.uri).await;
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        settings::changed(&self.session, params.settings).await;
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        settings::files_changed(&self.session);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        params.event.removed.iter().for_each(|folder| self.session.workspace.remove(&folder.uri));
        params.event.added.iter().for_each(|folder| self.session.workspace.add(&folder.uri));
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        diagnostics::pull(&self.session, params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, hover::hover).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, completion::complete).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, completion::signature).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, references::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at(params.text_document_position, move |view, at| references::all(view, at, params.context)).await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, references::highlights).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, rename::prepare).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let rename = move |view: &_, at| Some(rename::rename(view, at, &params.new_name));
        self.at(params.text_document_position, rename).await?.transpose()
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.at(params.text_document_position_params, flow::prepare).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.session.read(Quick, &params.item.uri.clone(), move |view| flow::incoming(view, &params.item)).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.session.read(Quick, &params.item.uri.clone(), move |view| flow::outgoing(view, &params.item)).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.session.read(Slow, &params.text_document.uri, symbols::outline).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        workspace_symbols::search(&self.session, params.query).await.map(Some)
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.session.read(Slow, &params.text_document.uri, ranges::folds).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.session
            .read(Quick, &params.text_document.uri, move |view| ranges::selections(view, &params.positions))
            .await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.session
            .read(Slow, &params.text_document.uri, |view| Some(semantic_tokens::within(view, None).into()))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let tokens = move |view: &_| Some(semantic_tokens::within(view, Some(params.range)).into());
        self.session.read(Quick, &params.text_document.uri, tokens).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let session = self.session.clone();
        self.session
            .read(Slow, &params.text_document.uri, move |view| hints::within(&session, view, params.range))
            .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let session = self.session.clone();
        self.session.read(Slow, &params.text_document.uri, move |view| lenses::all(&session, view)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let actions = move |view: &_| actions::within(view, params.range, &params.context);
        self.session.read(Slow, &params.text_document.uri, actions).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(&self.session, action).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session.read(Slow, &params.text_document.uri, formatting::format).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await.map(Some)
    }
}
