//! The requests for pictures. They are drawn in the slow lane, so that no layout delays a hover or a warning.

use std::sync::Arc;

use petri_preview::{Layouts, PictureOptions, Preview};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{TextDocumentPositionParams, Url};

use crate::document::Document;
use crate::error::failure;
use crate::lanes::Lane;
use crate::session::Session;
use crate::view::View;

pub(crate) const PICTURE: &str = "petri.picture";

/// The command `petri.picture`: the picture of the marking in view, as the content of a file.
pub(crate) async fn picture(session: &Session, document: &Document, arguments: &[Value]) -> Result<Value> {
    let options = Option::<PictureOptions>::deserialize(arguments.get(1).unwrap_or(&Value::Null));
    let options = options.map_err(|error| Error::invalid_params(error.to_string()))?.unwrap_or_default();
    let view = in_play(document).await?;
    let draw = move || {
        if let Some(error) = view.snapshot.file().errors.first() {
            let line = view.lines.position(error.range.start()).line + 1;
            return Err(failure(format!("the net has an error on line {line}: {}", error.message)));
        }
        match (Preview { snapshot: &view.snapshot, game: &view.game, options: &options }).file() {
            Ok(content) => Ok(json!({"content": content})),
            Err(refusal) => Err(failure(refusal.to_string())),
        }
    };
    session.lanes.run(Lane::Slow, draw).await?
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct PreviewParams {
    uri: Url,
    /// The client has an earlier picture, which it would keep while the text has errors.
    #[serde(default)]
    has_picture: bool,
    #[serde(flatten)]
    options: PictureOptions,
}

/// The request `petri/preview`.
pub(crate) async fn preview(session: &Session, layouts: Arc<Layouts>, params: PreviewParams) -> Result<Value> {
    let view = in_play(&*session.require(&params.uri)?).await?;
    let describe = move || {
        let preview = Preview { snapshot: &view.snapshot, game: &view.game, options: &params.options };
        preview.describe(&layouts, params.has_picture, &|range| json!(view.lines.range(range)))
    };
    session.lanes.run(Lane::Slow, describe).await
}

/// The request `petri/nodesAt`.
pub(crate) async fn nodes_at(session: &Session, params: TextDocumentPositionParams) -> Result<Option<Vec<String>>> {
    let keys = move |view: &View| petri_preview::nodes_at(&view.snapshot, view.lines.offset(params.position));
    session.read(Lane::Quick, &params.text_document.uri, keys).await
}

/// The newest text, with the document's game.
async fn in_play(document: &Document) -> Result<View> {
    let game = document.game.lock().await.clone();
    Ok(View { game, ..document.newest_view().await? })
}
