//! The net that a report is about, and the shapes that its sections share.

use std::cell::OnceCell;

use petri_analysis::structure::{Listing, words};
use petri_net::{Marking, Names, Net, Node};
use petri_syntax::{Model, Parsed};
use serde_json::Value;

use crate::input::Input;

/// How many lines of a list, and how many nodes in a line, the full report shows.
const SHOWN: usize = 40;

pub(super) struct Report {
    /// What the search is asked about.
    pub(super) parsed: Parsed,
    /// The whole unfolding of a coloured net, where `parsed` leaves bindings out and it is not too large.
    whole: OnceCell<Option<Model>>,
    text: String,
    pub(super) json: bool,
    pub(super) limit: usize,
}

impl Report {
    pub(super) fn new(Input { file, mut parsed }: Input, json: bool, whole_lists: bool) -> Self {
        if !json {
            parsed.model.names = petri_ide::display_names(&parsed);
        }
        let (text, whole) = (file.text, OnceCell::new());
        Report { parsed, text, whole, json, limit: if whole_lists { usize::MAX } else { SHOWN } }
    }

    /// What the structural sections speak of.
    pub(super) fn model(&self) -> &Model {
        let unfold = || {
            self.parsed.model.omitted.as_ref()?;
            let whole = petri_syntax::language::whole(&self.text, &self.parsed).ok()?;
            let names = if self.json { whole.model.names.clone() } else { petri_ide::display_names(&whole) };
            Some(Model { names, ..whole.model })
        };
        self.whole.get_or_init(unfold).as_ref().unwrap_or(&self.parsed.model)
    }

    pub(super) fn net(&self) -> &Net {
        &self.model().net
    }

    pub(super) fn marking(&self) -> &Marking {
        &self.model().marking
    }

    pub(super) fn names(&self) -> &Names {
        &self.model().names
    }

    /// What a reader has to know about all the sections.
    pub(super) fn note(&self) -> Option<String> {
        let omitted = self.parsed.model.omitted.as_ref().filter(|_| self.whole.get() == Some(&None)).map(|binding| {
            format!("the structural facts are about the unfolding without {binding} and other bindings that never fire")
        });
        let ignored = (!self.parsed.ignored.is_empty())
            .then(|| "the facts are about the net without the features that `petri check` lists as ignored".to_owned());
        omitted.into_iter().chain(ignored).reduce(|first, second| format!("{first}; {second}"))
    }

    pub(super) fn name(&self, node: impl Into<Node>) -> String {
        words::spelled(self.names().of(node))
    }

    pub(super) fn sum<N: Into<Node> + Copy>(&self, weights: &[(N, i64)]) -> String {
        words::sum(weights, &|node| self.name(node), self.limit)
    }

    pub(super) fn set<N: Into<Node> + Copy>(&self, nodes: &[N]) -> String {
        words::set(nodes, &|node| self.name(node), self.limit)
    }

    pub(super) fn json_names<N: Into<Node> + Copy>(&self, nodes: &[N]) -> Value {
        nodes.iter().map(|&node| self.names().of(node)).collect()
    }

    pub(super) fn json_weights<N: Into<Node> + Copy>(&self, weights: &[(N, i64)]) -> Value {
        weights.iter().map(|&(node, weight)| (self.names().of(node), weight)).collect()
    }

    /// A heading, and lines under it.
    pub(super) fn block(&self, title: &str, lines: impl ExactSizeIterator<Item = String>) -> String {
        let (count, mut text) = (lines.len(), format!("{title}\n"));
        lines.take(self.limit).for_each(|line| text.extend(["  ", &line, "\n"]));
        match count {
            0 => text + "  none\n",
            _ if count > self.limit => format!("{text}  … and {} more, which --only shows\n", count - self.limit),
            _ => text,
        }
    }

    /// `{complete, items}`, or a block whose heading says whether it is complete.
    pub(super) fn listing<T>(
        &self,
        title: &str,
        Listing { items, complete }: &Listing<T>,
        json: impl Fn(&T) -> Value,
        line: impl Fn(&T) -> String,
    ) -> String {
        if self.json {
            json_listing(items, *complete, |item, text| *text += &json(item).to_string())
        } else if *complete {
            self.block(title, items.iter().map(line))
        } else if items.is_empty() {
            format!("{title}\n  unknown: none found within the limits\n")
        } else {
            self.block(&format!("{title} (incomplete: a limit was reached)"), items.iter().map(line))
        }
    }
}

pub(super) fn json_listing<T>(items: &[T], complete: bool, write: impl Fn(&T, &mut String)) -> String {
    let mut text = format!("{{\"complete\":{complete},\"items\":[");
    for (at, item) in items.iter().enumerate() {
        text += if at > 0 { "," } else { "" };
        write(item, &mut text);
    }
    text + "]}"
}

/// The part of an incomplete list that can be printed in a moment.
pub(super) fn printable<T>(mut list: Listing<Vec<T>>) -> Listing<Vec<T>> {
    const MOST_NODES: usize = 200_000;
    if !list.complete {
        let mut nodes = 0;
        list.items.retain(|item| {
            nodes += item.len();
            nodes - item.len() < MOST_NODES
        });
    }
    list
}

pub(super) fn yes_or_no(holds: Option<bool>) -> &'static str {
    holds.map_or("unknown", |holds| if holds { "yes" } else { "no" })
}
