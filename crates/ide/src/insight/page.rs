//! Builds the Markdown of a hover. Whatever the user wrote goes in as a code span, or escaped.

use petri_analysis::behaviour::Outcome;
use petri_analysis::structure::{Listing, words};
use petri_net::{Node, TransitionId};

use crate::wording::{self, code, shortened};
use crate::{Snapshot, Stage};

// A hover should fit on the screen. Higher limits show more of a large net, and make the user scroll.

/// The most names in one line.
pub(super) const NAMES: usize = 10;
/// The most lines in one list.
pub(super) const LINES: usize = 5;
/// Names are cut to this many characters.
const LONGEST_NAME: usize = 60;

/// How many neighbours are looked at. A larger value counts the neighbours of a hub exactly, and makes its hover slower
/// than others.
const SCANNED: usize = 10_000;

/// The paragraphs of a hover, as they are written.
pub(super) struct HoverPage<'a> {
    pub(super) snapshot: &'a Snapshot,
    paragraphs: Vec<String>,
}

impl<'a> HoverPage<'a> {
    pub(super) fn new(snapshot: &'a Snapshot) -> Self {
        HoverPage { snapshot, paragraphs: Vec::new() }
    }

    pub(super) fn finish(self) -> String {
        self.paragraphs.join("\n\n")
    }

    pub(super) fn say(&mut self, paragraph: impl Into<String>) {
        self.paragraphs.push(paragraph.into());
    }

    /// A list of at most `limit` lines under `lead`, which is left out if there are none.
    pub(super) fn bullets(&mut self, lead: &str, lines: impl ExactSizeIterator<Item = String>, limit: usize) {
        let count = lines.len();
        if count == 0 {
            return;
        }
        if !lead.is_empty() {
            self.say(lead);
        }
        let mut list: Vec<_> = lines.take(limit).map(|line| format!("- {line}")).collect();
        if count > limit {
            list.push(format!("- … and {} more", count - limit));
        }
        self.say(list.join("\n"));
    }

    /// The shortest items of `listing` that are `relevant`, and whether there may be others.
    pub(super) fn excerpt<T>(
        &mut self,
        title: &str,
        listing: &Listing<Vec<T>>,
        relevant: impl Fn(&[T]) -> bool,
        line: impl Fn(&[T]) -> String,
    ) {
        let mut items: Vec<&[T]> = listing.items.iter().map(Vec::as_slice).filter(|item| relevant(item)).collect();
        items.sort_by_key(|item| item.len());
        match (listing.complete, items.is_empty()) {
            (true, _) => self.bullets(&format!("**{title}**"), items.into_iter().map(line), LINES),
            (false, true) => self.say(format!("**{title}**: none found before the list reached its limit")),
            (false, false) => {
                let lead = format!("**{title}** (the list reached its limit, so there may be others)");
                self.bullets(&lead, items.into_iter().map(line), LINES);
            }
        }
    }

    pub(super) fn marking_in_view(&self) -> &'static str {
        if self.snapshot.is_initial() { "at the initial marking" } else { "at the token game's marking" }
    }
}

/// The name of a node as a code span.
pub(super) fn name(snapshot: &Snapshot, node: impl Into<Node>) -> String {
    code(&shortened(snapshot.name(node), LONGEST_NAME))
}

/// A name for use inside a sum or a set.
pub(super) fn short(snapshot: &Snapshot, node: Node) -> String {
    words::spelled(&shortened(snapshot.name(node), LONGEST_NAME))
}

pub(super) fn sum<N: Into<Node> + Copy>(snapshot: &Snapshot, weights: &[(N, i64)]) -> String {
    words::sum(weights, &|node| short(snapshot, node), NAMES)
}

pub(super) fn set<N: Into<Node> + Copy>(snapshot: &Snapshot, nodes: &[N]) -> String {
    code(&words::set(nodes, &|node| short(snapshot, node), NAMES))
}

/// `a`, `b` and `c`, with the instances of a coloured node as one name. `None` if there are no nodes.
pub(super) fn folded<N: Into<Node>>(snapshot: &Snapshot, nodes: impl IntoIterator<Item = N>) -> Option<String> {
    let mut nodes = nodes.into_iter();
    let symbols = snapshot.distinct_symbols(nodes.by_ref().take(SCANNED));
    if symbols.is_empty() {
        return None;
    }
    let names = symbols.iter().map(|&symbol| code(&shortened(snapshot.symbol_name(symbol), LONGEST_NAME)));
    let list = wording::list(names, NAMES);
    Some(if nodes.next().is_some() { format!("{list}, at least") } else { list })
}

/// `a, b, c`, each spelled by `name`.
pub(super) fn steps(trace: &[TransitionId], name: impl Fn(TransitionId) -> String) -> String {
    wording::sequence(trace.iter().map(|&step| name(step)), NAMES)
}

/// Why an answer that is missing or unknown is no verdict.
pub(super) fn why_open(snapshot: &Snapshot, answer: Option<&Outcome>) -> &'static str {
    match answer {
        Some(answer) => answer.method(),
        None if snapshot.stage() < Stage::Done => "the search is still running",
        None => "it was not searched for",
    }
}
