//! The live picture of a net: what a client shows beside the text, with the token game and the sets that it can light up.
//!
//! It takes a snapshot and gives JSON, and knows nothing of how that reaches the client.
//!
//! This crate is not an API boundary. Only the other crates of petri use it, and any release may change it.

#![doc(hidden)]

mod highlights;
mod layouts;
mod options;

use petri_ide::game::Game;
use petri_ide::{Snapshot, Stage};
use petri_net::Node;
use petri_render::{Layout, Refusal, node_key};
use petri_syntax::{TextRange, TextSize};
use serde_json::{Value, json};

pub use self::layouts::Layouts;
use self::options::FileFormat;
pub use self::options::PictureOptions;

/// The instances of one coloured node that are lit up for the cursor.
const MAX_AT_CURSOR: usize = 1000;

/// One version of a file, as a client is to see it.
pub struct Preview<'a> {
    pub snapshot: &'a Snapshot,
    pub game: &'a Game,
    pub options: &'a PictureOptions,
}

impl Preview<'_> {
    /// The picture of the game's marking, as the content of an SVG or DOT file.
    pub fn file(&self) -> Result<String, Refusal> {
        let (options, picture) = (self.options, self.options.picture(self.snapshot, self.game)?);
        Ok(match options.to {
            FileFormat::Svg => picture.svg(&Layout::new(&picture, options.direction()), options.theme),
            FileFormat::Dot => picture.dot(options.direction(), options.theme),
        })
    }

    /// All that the client shows. `locate` writes a range of the text in the client's terms.
    ///
    /// A client that `has_picture` keeps that while the text has errors, so it gets no new one.
    pub fn describe(&self, layouts: &Layouts, has_picture: bool, locate: &dyn Fn(TextRange) -> Value) -> Value {
        let Preview { snapshot, game, options } = *self;
        let error = snapshot.file().errors.first();
        let mut preview = json!({
            "error": error.map(|error| json!({"message": error.message, "range": locate(error.range)})),
            "settled": snapshot.stage() == Stage::Done || error.is_some(),
            "game": game.state(snapshot),
            "highlights": highlights::all(snapshot),
        });
        if error.is_some() && has_picture {
            return preview;
        }
        let drawn = |node: Node| {
            let (name, range) = (snapshot.model().names.of(node), locate(snapshot.range_of(node)));
            json!({"key": node_key(node), "name": name, "range": range})
        };
        match options.picture(snapshot, game) {
            Ok(picture) => {
                let (serial, layout) = layouts.of(&picture, options.direction());
                preview["picture"] = json!({
                    "svg": picture.svg(&layout, options.theme),
                    "layout": serial,
                    "direction": layout.direction().map(|direction| direction.name()),
                    "cut": picture.cut().is_some(),
                    "nodes": picture.nodes().into_iter().map(drawn).collect::<Vec<_>>(),
                });
            }
            Err(refusal) => preview["refusal"] = refusal.to_string().into(),
        }
        preview
    }
}

/// The keys of the nodes whose name is at `offset`, or else of the one whose declaration holds it.
pub fn nodes_at(snapshot: &Snapshot, offset: TextSize) -> Option<Vec<String>> {
    let source = snapshot.source();
    let symbol = match source.occurrence_at(offset).map(|occurrence| source.symbol(occurrence.symbol)) {
        Some(named) if !named.instances.is_empty() => named,
        _ => source
            .symbols
            .iter()
            .rfind(|symbol| symbol.declaration.is_some_and(|range| range.contains_inclusive(offset)))?,
    };
    Some(symbol.nodes().take(MAX_AT_CURSOR).map(node_key).collect())
}
