//! Pieces of messages that several findings share.

use petri_analysis::structure::words;
use petri_net::{Guard, GuardKind, Marking, Node, PlaceId, Tokens, TransitionId};

use crate::Snapshot;
use crate::wording::{count, list, printable, quoted, sequence, shortened};

// A message is one line. Higher limits tell more of the net, and make that line harder to take in.

/// The most names in one list, and steps in one trace.
const MAX_NAMES: usize = 8;
/// Generated names are long, so a list also ends after about this many bytes.
const MAX_WIDTH: usize = 110;
/// The names that are shown however long they are.
const MIN_NAMES: usize = 2;
/// The most items in a list whose items may be whole clauses.
pub(super) const MAX_CLAUSES: usize = 4;

/// How many of `names` to show.
fn fitting<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    let (mut shown, mut width) = (0, 0);
    for name in names.take(MAX_NAMES) {
        width += name.len();
        if width > MAX_WIDTH {
            break;
        }
        shown += 1;
    }
    shown.max(MIN_NAMES)
}

/// The quoted name of a node. A coloured instance keeps its index.
pub(super) fn node(snapshot: &Snapshot, node: impl Into<Node>) -> String {
    quoted(snapshot.name(node))
}

/// The name of a node for a message. An instance of a coloured node gets the name of that coloured node.
pub(super) fn symbol(snapshot: &Snapshot, node: impl Into<Node>) -> String {
    quoted(snapshot.symbol_name(snapshot.source().symbol_of(node)))
}

/// A list of names, in which the instances of a coloured node count as one.
pub(super) fn symbols<N: Into<Node> + Copy>(snapshot: &Snapshot, nodes: &[N]) -> String {
    let symbols = snapshot.distinct_symbols(nodes.iter().copied());
    let names = || symbols.iter().map(|&symbol| snapshot.symbol_name(symbol));
    list(names().map(quoted), fitting(names()))
}

/// A trace, with repeated steps counted: "`a`, `b` (3 times), `c`".
pub(super) fn steps(snapshot: &Snapshot, trace: &[TransitionId]) -> String {
    let runs = || trace.chunk_by(|step, next| step == next);
    let shown = fitting(runs().map(|run| snapshot.name(run[0])));
    if runs().count() > shown {
        return sequence(trace.iter().map(|&step| node(snapshot, step)), shown);
    }
    let run = |run: &[TransitionId]| match run.len() {
        1 => node(snapshot, run[0]),
        times => format!("{} ({times} times)", node(snapshot, run[0])),
    };
    sequence(runs().map(run), MAX_NAMES)
}

/// When a marking is met: "at the start", or "after `a`, `b`".
pub(super) fn moment(snapshot: &Snapshot, trace: Option<&[TransitionId]>) -> String {
    match trace {
        Some([]) => "at the start".into(),
        Some(trace) => format!("after {}", steps(snapshot, trace)),
        None => "after some run".into(),
    }
}

/// "`p`", or "the siphon of `p` and `q`". Instances of one coloured place keep their indices.
pub(super) fn siphon(snapshot: &Snapshot, places: &[PlaceId]) -> String {
    match places {
        [only] => node(snapshot, *only),
        _ if snapshot.distinct_symbols(places.iter().copied()).len() > 1 => {
            format!("the siphon of {}", symbols(snapshot, places))
        }
        _ => format!("the siphon of {}", list(places.iter().map(|&place| node(snapshot, place)), MAX_NAMES)),
    }
}

/// "`done + 2*tool`", for the marked places with their tokens.
pub(crate) fn marking(snapshot: &Snapshot, marked: &[(PlaceId, Tokens)]) -> String {
    let terms: Vec<_> = marked.iter().map(|&(place, tokens)| (place, tokens as i64)).collect();
    let shown = fitting(marked.iter().map(|&(place, _)| snapshot.name(place)));
    let name = |node| words::spelled(&shortened(snapshot.name(node), MAX_WIDTH));
    format!("`{}`", printable(&words::sum(&terms, &name, shown)))
}

/// What a guard asks for, to follow "needs".
pub(super) fn need(snapshot: &Snapshot, guard: Guard) -> String {
    let place = node(snapshot, guard.place);
    match (guard.kind, guard.threshold) {
        (GuardKind::Input | GuardKind::Read, 1) => format!("a token on {place}"),
        (GuardKind::Input | GuardKind::Read, tokens) => format!("{tokens} tokens on {place}"),
        (GuardKind::Inhibitor, 1) => format!("{place} to be empty"),
        (GuardKind::Inhibitor, tokens) => format!("fewer than {} on {place}", count(tokens, "token")),
        (GuardKind::Capacity, _) => format!("room on {place}"),
    }
}

/// "`t` needs a token on `p`", where `transition` is not enabled.
pub(super) fn obstacle(snapshot: &Snapshot, marking: &Marking, transition: TransitionId) -> Option<String> {
    let guard = snapshot.net().guards(transition).iter().find(|guard| !guard.admits(marking[guard.place]))?;
    Some(format!("{} needs {}", node(snapshot, transition), need(snapshot, *guard)))
}
