//! The live picture of a net: what a client shows beside the text, with the token game and the sets that it can light up.
//!
//! It takes a snapshot and gives JSON, and knows nothing of how that reaches the client.
//!
//! This crate is not an API boundary. Only the other crates of petri use it, and any release may change it.

#![doc(hidden)]

mod highlights;
mod keys;
mod layouts;
mod options;

use petri_ide::game::Game;
use petri_ide::{Snapshot, Stage};
use petri_net::Node;
use petri_render::{Layout, Refusal, instance_key, node_key};
use petri_syntax::TextRange;
use petri_syntax::modules::InstanceId;
use serde_json::{Value, json};

pub use self::keys::nodes_at;
pub use self::layouts::Layouts;
use self::options::FileFormat;
pub use self::options::PictureOptions;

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
        if snapshot.source().has_only_modules() {
            preview["onlyModules"] = true.into();
            preview["refusal"] = "this file has only modules, which are drawn in the nets that use them".into();
            return preview;
        }
        let drawn = |node: Node| {
            let (name, range) = (snapshot.model().names.of(node), locate(snapshot.range_of(node)));
            json!({"key": node_key(node), "name": name, "range": range})
        };
        let boxed = |(id, is_open): (InstanceId, bool)| {
            let (source, modules) = (snapshot.source(), snapshot.source().modules());
            let (instance, module) = (modules.instance(id), &source.symbol(modules.module_of(id)).name);
            let range = locate(instance.range);
            json!({"key": instance_key(id), "name": instance.name, "module": module, "open": is_open, "range": range})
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
                let instances = picture.instances();
                if !instances.is_empty() {
                    preview["picture"]["instances"] = instances.into_iter().map(boxed).collect();
                }
            }
            Err(refusal) => preview["refusal"] = refusal.to_string().into(),
        }
        preview
    }
}
