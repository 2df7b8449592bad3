//! Holds the net that a report is about, and writes the headings, lists and sums that its sections share.

use std::fmt::{Display, Write};
use std::sync::{Arc, OnceLock};

use petri_analysis::structure::{Listing, words};
use petri_net::{Marking, Names, Net, Node};
use petri_syntax::{Model, ParsedFile};
use serde_json::Value;

/// How many lines of a list, and how many nodes in a line, the full report shows.
const MAX_SHOWN: usize = 40;
/// An incomplete list is cut after this many nodes in all. A limit has been reached, so little time is left to print.
const MAX_NODES_IF_INCOMPLETE: usize = 200_000;

pub(super) struct Subject {
    /// What the search is asked about.
    pub(super) parsed: Arc<ParsedFile>,
    /// The whole unfolding of a coloured net, where `parsed` leaves bindings out and it is not too large.
    whole: OnceLock<Option<Arc<Model>>>,
    text: Arc<str>,
    pub(super) json: bool,
    /// The most lines of a list, and the most nodes in a line.
    pub(super) limit: usize,
}

impl Subject {
    pub(super) fn new(parsed: Arc<ParsedFile>, text: Arc<str>, json: bool, whole_lists: bool) -> Self {
        let parsed = if json { parsed } else { with_display_names(parsed) };
        Subject { parsed, text, whole: OnceLock::new(), json, limit: if whole_lists { usize::MAX } else { MAX_SHOWN } }
    }

    /// What the structural sections speak of.
    pub(super) fn model(&self) -> &Model {
        let unfold = || {
            self.parsed.model.omitted.as_ref()?;
            let whole = Arc::new(self.parsed.whole(&self.text).ok()?);
            Some(if self.json { whole } else { with_display_names(whole) }.model.clone())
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
        let mut notes = Vec::new();
        let unfolding_failed = self.whole.get() == Some(&None);
        if unfolding_failed && let Some(binding) = &self.parsed.model.omitted {
            notes.push(format!(
                "the structural facts are about the unfolding without {binding} and other bindings that never fire"
            ));
        }
        if !self.parsed.ignored.is_empty() {
            notes.push("the facts are about the net without the features that `petri check` lists as ignored".into());
        }
        if notes.is_empty() { None } else { Some(notes.join("; ")) }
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
        for line in lines.take(self.limit) {
            text.extend(["  ", &line, "\n"]);
        }
        match count {
            0 => text + "  none\n",
            _ if count > self.limit => format!("{text}  … and {} more, which --only shows\n", count - self.limit),
            _ => text,
        }
    }

    /// `{complete, items}`, or a block whose heading says whether it is complete.
    pub(super) fn listing<T, J: Display>(
        &self,
        title: &str,
        Listing { items, complete }: &Listing<T>,
        json: impl Fn(&T) -> J,
        line: impl Fn(&T) -> String,
    ) -> String {
        if self.json {
            json_listing(items, *complete, |item, text| _ = write!(text, "{}", json(item)))
        } else if *complete {
            self.block(title, items.iter().map(line))
        } else if items.is_empty() {
            format!("{title}\n  unknown: none found within the limits\n")
        } else {
            self.block(&format!("{title} (incomplete: a limit was reached)"), items.iter().map(line))
        }
    }
}

fn with_display_names(mut parsed: Arc<ParsedFile>) -> Arc<ParsedFile> {
    // A net without labels is spared a copy.
    if !parsed.model.decorations.is_empty() {
        let names = petri_ide::names_for_people(&parsed);
        Arc::make_mut(&mut Arc::make_mut(&mut parsed).model).names = names;
    }
    parsed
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
pub(super) fn truncate_incomplete<T>(mut list: Listing<Vec<T>>) -> Listing<Vec<T>> {
    if list.complete {
        return list;
    }
    let (mut kept, mut nodes) = (0, 0);
    while kept < list.items.len() && nodes < MAX_NODES_IF_INCOMPLETE {
        nodes += list.items[kept].len();
        kept += 1;
    }
    list.items.truncate(kept);
    list
}

pub(super) fn yes_or_no(holds: Option<bool>) -> &'static str {
    match holds {
        Some(true) => "yes",
        Some(false) => "no",
        None => "unknown",
    }
}
