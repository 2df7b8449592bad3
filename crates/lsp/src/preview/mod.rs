//! Pictures of the net in an editor. They are drawn in the slow lane, so that no layout delays a hover or a warning.

mod draw;
mod highlights;
mod layouts;

use std::sync::Arc;

use petri_ide::Stage;
use petri_net::Node;
use petri_render::{Layout, node_key};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::LspServiceBuilder;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{TextDocumentPositionParams, Url};

use self::draw::{Options, Target};
use self::layouts::Layouts;
use crate::document::Document;
use crate::server::Server;
use crate::session::{Lane, Session, failure};
use crate::view::View;

pub(crate) const PICTURE: &str = "petri.picture";

/// The instances of one coloured node that are lit up for the cursor.
const MOST_AT_CURSOR: usize = 1000;

pub(crate) fn register(service: LspServiceBuilder<Server>) -> LspServiceBuilder<Server> {
    let layouts = Arc::new(Layouts::default());
    let preview = move |server: &Server, params| preview(server.session.clone(), layouts.clone(), params);
    service.custom_method("petri/preview", preview).custom_method("petri/nodesAt", nodes_at)
}

/// The command `petri.picture`: the picture of the marking in view, as the content of a file.
pub(crate) async fn picture(session: &Session, document: &Document, arguments: &[Value]) -> Result<Value> {
    let options = Option::<Options>::deserialize(arguments.get(1).unwrap_or(&Value::Null));
    let options = options.map_err(|error| Error::invalid_params(error.to_string()))?.unwrap_or_default();
    let view = in_play(document).await?;
    let draw = move || {
        if let Some(error) = view.snapshot.parsed().errors.first() {
            let line = view.lines.position(error.range.start()).line + 1;
            return Err(failure(format!("the net has an error on line {line}: {}", error.message)));
        }
        let picture = options.picture(&view).map_err(|refusal| failure(refusal.to_string()))?;
        let content = match options.to {
            Target::Svg => picture.svg(&Layout::new(&picture, options.direction()), options.theme),
            Target::Dot => picture.dot(options.direction(), options.theme),
        };
        Ok(json!({"content": content}))
    };
    session.work(Lane::Slow, draw).await?
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PreviewParams {
    uri: Url,
    /// The client has an earlier picture, which it would keep while the text has errors.
    #[serde(default)]
    has_picture: bool,
    #[serde(flatten)]
    options: Options,
}

async fn preview(session: Arc<Session>, layouts: Arc<Layouts>, params: PreviewParams) -> Result<Value> {
    let document = session.document(&params.uri).ok_or_else(|| failure(format!("{} is not open", params.uri)))?;
    let view = in_play(&document).await?;
    session.work(Lane::Slow, move || describe(&view, &layouts, &params)).await
}

fn describe(view: &View, layouts: &Layouts, params: &PreviewParams) -> Value {
    let (snapshot, options) = (&view.snapshot, &params.options);
    let error = snapshot.parsed().errors.first();
    let mut preview = json!({
        "error": error.map(|error| json!({"message": error.message, "range": view.lines.range(error.range)})),
        "settled": snapshot.stage() == Stage::Done || error.is_some(),
        "game": view.game.state(snapshot),
        "highlights": highlights::all(snapshot),
    });
    if error.is_some() && params.has_picture {
        return preview;
    }
    match options.picture(view) {
        Ok(picture) => {
            let (serial, layout) = layouts.of(&picture, options.direction());
            preview["picture"] = json!({
                "svg": picture.svg(&layout, options.theme),
                "layout": serial,
                "direction": layout.direction().map(|direction| direction.name()),
                "cut": picture.cut().is_some(),
                "nodes": picture.nodes().into_iter().map(|node| drawn(view, node)).collect::<Vec<_>>(),
            });
        }
        Err(refusal) => preview["refusal"] = refusal.to_string().into(),
    }
    preview
}

fn drawn(view: &View, node: Node) -> Value {
    let range = view.lines.range(view.snapshot.range_of(node));
    json!({"key": node_key(node), "name": view.snapshot.model().names.of(node), "range": range})
}

/// The nodes whose name is at a position, or else the one whose declaration holds it.
async fn nodes_at(server: &Server, params: TextDocumentPositionParams) -> Result<Option<Vec<String>>> {
    let keys = move |view: &View| {
        let (source, offset) = (view.snapshot.source(), view.lines.offset(params.position));
        let named = source.occurrence_at(offset).map(|occurrence| source.symbol(occurrence.symbol));
        let declared =
            || source.symbols.iter().rfind(|s| s.declaration.is_some_and(|it| it.contains_inclusive(offset)));
        let symbol = named.filter(|symbol| !symbol.instances.is_empty()).or_else(declared)?;
        Some(symbol.nodes().take(MOST_AT_CURSOR).map(node_key).collect())
    };
    server.session.read(Lane::Quick, &params.text_document.uri, keys).await
}

/// The newest text, with the document's game.
async fn in_play(document: &Document) -> Result<View> {
    let game = document.game.lock().await.clone();
    Ok(View { game, ..document.newest_view().await? })
}
