//! Proposes to put tokens on a place of an unmarked siphon.
//!
//! A token on any of its places marks the siphon, but usually only one of them is what the author forgot: the free
//! lock, say, and not the state that holds it. So each place is tried, and ranked by the [faults](Faults) that it would
//! leave. It gets as many tokens as its heaviest arc needs.

use std::collections::BTreeSet;

use petri_analysis::Budget;
use petri_analysis::behaviour::{Options, Search, Verdict};
use petri_analysis::structure::{self, Invariant, RootCause};
use petri_net::{ArcKind, Net, PlaceId, Tokens};
use petri_syntax::{NetEdit, SymbolId};

use super::Fix;
use crate::rewrite::Proposal;
use crate::topics::can_reach;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unmarked-siphon", "no-tokens"], propose };

/// The places that are tried. A larger value may find a better one in a large siphon, and each place costs a short
/// search.
const MAX_CANDIDATES: usize = 6;
/// The places that are offered. A larger value gives more choice, and each offer costs a trial and a line of the menu.
const MAX_OFFERS: usize = 3;
/// The work for finding the invariants of the ranking. A larger value ranks better on large nets, and delays the menu.
const INVARIANT_WORK: u64 = 2_000_000;

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let source = snapshot.source();
    let Some(entry) = super::subject(snapshot, finding) else { return Vec::new() };
    let roots = siphons_of(snapshot, entry);
    let Some(first) = roots.first() else { return Vec::new() };
    let mut symbols: Vec<_> = first.places.iter().map(|&place| source.symbol_of(place)).collect();
    symbols.dedup();
    // The place that the finding sits on is always tried, and wins a tie.
    symbols.sort_by_key(|&symbol| symbol != entry);
    let mut candidates = Vec::new();
    for symbol in symbols.into_iter().take(MAX_CANDIDATES) {
        if let Some(tokens) = tokens(snapshot, &roots, symbol) {
            candidates.push((symbol, tokens));
        }
    }

    let mut marked = structure::bounding_invariants(snapshot.net(), &Budget::work(INVARIANT_WORK));
    marked.retain(|invariant| invariant.total(&snapshot.model().marking) != Some(0));
    candidates.sort_by_cached_key(|(_, tokens)| faults_left(snapshot, &marked, tokens));
    candidates.into_iter().take(MAX_OFFERS).filter_map(|(symbol, tokens)| proposal(snapshot, symbol, tokens)).collect()
}

/// The unmarked siphons that a finding on `entry` stands for. A coloured place may have one for each instance.
fn siphons_of(snapshot: &Snapshot, entry: SymbolId) -> Vec<&RootCause> {
    let is_entry = |&place: &PlaceId| snapshot.source().symbol_of(place) == entry;
    let is_coloured = snapshot.source().symbol(entry).instances.len() > 1;
    let roots = snapshot.facts().unmarked.roots.iter();
    roots.filter(|root| is_entry(&root.entry) || (is_coloured && root.places.iter().any(is_entry))).collect()
}

fn proposal(snapshot: &Snapshot, symbol: SymbolId, tokens: Vec<(PlaceId, Tokens)>) -> Option<Proposal> {
    let amount = match tokens.iter().map(|&(_, count)| u128::from(count)).sum() {
        1 => "a token".into(),
        total => format!("{total} tokens"),
    };
    let title = format!("Put {amount} on {}", quoted(snapshot.written_name(symbol)));
    Proposal::on(snapshot, symbol, title, &[NetEdit::SetTokens(tokens)])
}

/// Marks an instance of `symbol` in each siphon, and then those that would still never get a token.
fn tokens(snapshot: &Snapshot, roots: &[&RootCause], symbol: SymbolId) -> Option<Vec<(PlaceId, Tokens)>> {
    let (net, instances) = (snapshot.net(), &snapshot.source().symbol(symbol).instances);
    let mut places = BTreeSet::new();
    for root in roots {
        let mut entry_first = std::iter::once(&root.entry).chain(&root.places);
        places.insert(*entry_first.find(|place| instances.contains(&place.0))?);
    }
    if places.len() < instances.len() {
        let mut marking = snapshot.model().marking.clone();
        for &place in &places {
            marking[place] = 1;
        }
        let starved = structure::unmarked_siphon(net, &marking).places;
        places.extend(starved.into_iter().filter(|place| instances.contains(&place.0)));
    }
    Some(places.into_iter().map(|place| (place, largest_need(net, place))).collect())
}

/// Enough tokens for any one transition that waits for `place`.
pub(super) fn largest_need(net: &Net, place: PlaceId) -> Tokens {
    let needs = net.consumers(place).iter().chain(net.transitions_of(place, ArcKind::Read));
    needs.map(|&(_, weight)| weight).max().unwrap_or(1)
}

/// What is still wrong once a candidate is marked. Fewer faults are better, and an earlier field outweighs a later one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Faults {
    starved_transitions: usize,
    /// An invariant that was marked already gains a token, which would double a process or a resource.
    doubles_an_invariant: bool,
    can_deadlock: bool,
}

fn faults_left(snapshot: &Snapshot, marked: &[Invariant], tokens: &[(PlaceId, Tokens)]) -> Faults {
    let (net, mut marking) = (snapshot.net(), snapshot.model().marking.clone());
    for &(place, count) in tokens {
        marking[place] = count;
    }
    let chosen = tokens.first().map(|&(place, _)| place);
    let mut weights = marked.iter().flat_map(|invariant| &invariant.weights);
    let goal = can_reach(snapshot.document().topics.ends.stuck(net, &marking));
    let options = Options::within(snapshot.settings().trial_times.ranking);
    let stuck = Search::new(net, &marking, &options).decide(&[goal], &|_, _| ());
    Faults {
        starved_transitions: structure::unmarked_siphon(net, &marking).dead.len(),
        doubles_an_invariant: weights.any(|&(place, _)| Some(place) == chosen),
        can_deadlock: stuck.iter().any(|answer| answer.verdict() == Verdict::Yes),
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn the_lock_is_marked_before_the_state_that_holds_it() {
        let editor = Editor::check("pl idle (1)\ntr leave busy -> idle key\ntr enter idle key -> busy\n");
        assert_eq!(
            editor.titles("key"),
            ["Put a token on `key` (preferred)", "Put a token on `busy`", "Allow `unmarked-siphon` here"]
        );
    }

    #[test]
    fn a_free_lock_is_marked_even_if_that_uncovers_a_deadlock() {
        let editor = Editor::check(
            "pl pen (1)\npl ann (1)\npl bob (1)\npl ink\n\
             tr a1 ann pen -> a_waits\ntr a2 a_waits ink -> a_busy\ntr a3 a_busy -> ann pen ink\n\
             tr b1 bob ink -> b_waits\ntr b2 b_waits pen -> b_busy\ntr b3 b_busy -> bob pen ink\n",
        );
        assert_eq!(editor.titles("ink")[0], "Put a token on `ink` (the net can then deadlock)");
    }

    #[test]
    fn a_net_without_tokens_gets_one_on_its_source() {
        let editor = Editor::check("tr decide reviewed -> decided\ntr review submitted -> reviewed\n");
        let after = Editor::check(&editor.apply("submitted", "Put a token on `submitted`").unwrap());
        assert_eq!((editor.codes(), after.codes()), (vec!["no-tokens"], vec![]));
    }

    #[test]
    fn a_heavy_arc_gets_enough_tokens() {
        let editor = Editor::check("place coins\ntransition pay: 3*coins -> 3*coins\n");
        assert_eq!(editor.apply("coins", "Put 3").unwrap(), "place coins = 3\ntransition pay: 3*coins -> 3*coins\n");
    }

    #[test]
    fn every_colour_is_marked() {
        let text = "color Seat = 0..2\nplace idle: Seat = all\nplace key: Seat\n\
                    transition use(i: Seat): idle[i] + key[i] -> idle[i] + key[i]\n";
        let after = Editor::check(&Editor::check(text).apply("key", "Put 3 tokens").unwrap());
        assert_eq!(after.snapshot().marking().counts(), [1; 6]);
    }
}
