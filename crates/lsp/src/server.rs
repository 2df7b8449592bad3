//! Sends each message to its feature.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use petri_driver::Driver;
use petri_preview::Layouts;
use petri_syntax::TextSize;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{LanguageServer, LspService, LspServiceBuilder};

use crate::abilities::Abilities;
use crate::document::path_of;
use crate::ending::Ending;
use crate::features::*;
use crate::lanes::Lane::{Quick, Slow};
use crate::preview::PreviewParams;
use crate::session::Session;
use crate::view::View;
use crate::{capabilities, commands, editor_process, follower, preview};

pub(crate) struct Server {
    pub(crate) session: Arc<Session>,
    layouts: Arc<Layouts>,
    end: Sender<Ending>,
}

impl Server {
    /// The standard methods, and those that tower-lsp does not know.
    pub(crate) fn service(driver: Driver, end: Sender<Ending>) -> LspServiceBuilder<Server> {
        let server = |client| Server { session: Arc::new(Session::new(client, driver)), layouts: Arc::default(), end };
        LspService::build(server)
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .custom_method("petri/preview", Server::preview)
            .custom_method("petri/nodesAt", Server::nodes_at)
    }

    /// The user has pressed the cancel button of a progress report.
    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        for document in &self.session.documents {
            if document.progress_token.lock().as_ref() == Some(&params.token) {
                document.order(|orders| orders.stop_search = true);
            }
        }
    }

    async fn preview(&self, params: PreviewParams) -> Result<Value> {
        preview::preview(&self.session, self.layouts.clone(), params).await
    }

    async fn nodes_at(&self, params: TextDocumentPositionParams) -> Result<Option<Vec<String>>> {
        preview::nodes_at(&self.session, params).await
    }

    /// Runs a quick feature at a position.
    async fn at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&View, TextSize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.session.read(Quick, &at.text_document.uri, move |view| feature(view, view.lines.offset(at.position))).await
    }

    /// Runs a feature that may read other files, and so be slow.
    async fn across_files<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&Session, &View, TextSize) -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let session = self.session.clone();
        let run = move |view: &View| Some(feature(&session, view, view.lines.offset(at.position)));
        self.session.read(Slow, &at.text_document.uri, run).await?.transpose()
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // The transport has moved the capabilities there.
        let abilities = Abilities::of(&params.capabilities.experimental.unwrap_or_default());
        tracing::info!(editor = ?params.client_info, ?abilities, "an editor has connected");
        self.session.editor.set_abilities(abilities);
        self.session.settings.initialise(params.initialization_options.unwrap_or_default());
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        for folder in folders.chain(params.root_uri) {
            self.session.folders.add(&folder);
        }
        if let Some(process) = params.process_id {
            editor_process::watch(process, self.end.clone());
        }
        self.session.refresh.start(&self.session.editor);
        let server_info = Some(ServerInfo { name: "petri".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities: capabilities::offered(abilities), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.session.settings.subscribe(&self.session.editor).await {
            self.session.reload_settings();
        }
    }

    async fn shutdown(&self) -> Result<()> {
        for document in &self.session.documents {
            document.close();
        }
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let document = self.session.open(params.text_document);
        tokio::spawn(follower::follow(self.session.clone(), document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        if let Some(document) = self.session.document(&params.text_document.uri) {
            document.change(params);
            self.session.tell_users(document.path.as_deref());
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.close(params.text_document.uri).await;
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if self.session.settings.update(&self.session.editor, params.settings).await {
            self.session.reload_settings();
        }
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let is_net = |change: &FileEvent| petri_files::is_petri(change.uri.path().as_ref());
        if params.changes.is_empty() || !params.changes.iter().all(is_net) {
            self.session.settings.forget_file_errors();
            self.session.reload_settings();
        }
        for path in params.changes.iter().filter_map(|change| path_of(&change.uri)) {
            if self.session.document_at(&path).is_none() {
                self.session.used_files.forget(&path);
                self.session.tell_users(Some(&path));
            }
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        for folder in params.event.removed {
            self.session.folders.remove(&folder.uri);
        }
        for folder in params.event.added {
            self.session.folders.add(&folder.uri);
        }
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        diagnostics::pull(&self.session, params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, hover::hover).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let session = self.session.clone();
        self.at(params.text_document_position, move |view, at| completion::complete(&session, view, at)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, completion::signature).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let session = self.session.clone();
        self.at(params.text_document_position_params, move |view, at| references::definition(&session, view, at)).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.across_files(params.text_document_position, move |session, view, at| {
            references::all(session, view, at, params.context)
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, references::highlights).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, rename::prepare).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.across_files(params.text_document_position, move |session, view, at| {
            rename::rename(session, view, at, &params.new_name)
        })
        .await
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
        let session = self.session.clone();
        let actions = move |view: &_| actions::within(&session, view, params.range, &params.context);
        self.session.read(Slow, &params.text_document.uri, actions).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(&self.session, action).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session.read(Slow, &params.text_document.uri, formatting::format).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session
            .read(Slow, &params.text_document.uri, move |view| formatting::format_range(view, params.range))
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await.map(Some)
    }
}
