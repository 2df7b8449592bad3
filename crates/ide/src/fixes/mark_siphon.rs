//! Puts tokens on a place of an unmarked siphon.

use std::collections::BTreeSet;
use std::time::Duration;

use petri_analysis::Budget;
use petri_analysis::behaviour::{self, Options, Verdict};
use petri_analysis::structure::{self, Invariant, RootCause};
use petri_net::{ArcKind, Net, PlaceId, Tokens};
use petri_syntax::{NetEdit, SymbolId};

use super::Fix;
use crate::agenda::Topic;
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unmarked-siphon", "no-tokens"], propose };

const MAX_CANDIDATES: usize = 6;
const MAX_OFFERS: usize = 3;
const INVARIANT_WORK: u64 = 2_000_000;
/// For the search that tells whether a candidate leaves a deadlock.
const GLANCE: Duration = Duration::from_millis(40);

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let (source, entry) = (snapshot.source(), super::subject(snapshot, finding));
    let is_entry = |&place: &PlaceId| Some(source.symbol_of(place)) == entry;
    let is_coloured = entry.is_some_and(|symbol| source.symbol(symbol).instances.len() > 1);
    let is_blamed = |root: &&RootCause| is_entry(&root.entry) || is_coloured && root.places.iter().any(is_entry);
    let roots: Vec<_> = snapshot.facts().unmarked.roots.iter().filter(is_blamed).collect();
    let mut symbols: Vec<_> =
        roots.iter().take(1).flat_map(|root| &root.places).map(|&p| source.symbol_of(p)).collect();
    symbols.dedup();
    symbols.sort_by_key(|&symbol| Some(symbol) != entry);
    let candidate = |symbol| Some((symbol, tokens(snapshot, &roots, symbol)?));
    let mut candidates: Vec<_> = symbols.into_iter().take(MAX_CANDIDATES).filter_map(candidate).collect();
    let mut marked = structure::bounding_invariants(snapshot.net(), &Budget::work(INVARIANT_WORK));
    marked.retain(|invariant| invariant.total(&snapshot.model().marking) != Some(0));
    candidates.sort_by_cached_key(|(_, tokens)| faults_left(snapshot, &marked, tokens));
    let proposal = |(symbol, tokens): (SymbolId, Vec<(PlaceId, Tokens)>)| {
        let amount = match tokens.iter().map(|&(_, count)| u128::from(count)).sum() {
            1 => "a token".into(),
            total => format!("{total} tokens"),
        };
        let title = format!("Put {amount} on {}", quoted(snapshot.symbol_name(symbol)));
        Proposal::new(snapshot, title, &[NetEdit::SetTokens(tokens)])
    };
    candidates.into_iter().take(MAX_OFFERS).filter_map(proposal).collect()
}

/// Marks an instance of `symbol` in each siphon, and then those that would still never get a token.
fn tokens(snapshot: &Snapshot, roots: &[&RootCause], symbol: SymbolId) -> Option<Vec<(PlaceId, Tokens)>> {
    let (net, instances) = (snapshot.net(), &snapshot.source().symbol(symbol).instances);
    let mark = |root: &&RootCause| {
        let mut places = std::iter::once(&root.entry).chain(&root.places);
        places.find(|place| instances.contains(&place.0)).copied()
    };
    let mut places: BTreeSet<_> = roots.iter().map(mark).collect::<Option<_>>()?;
    if places.len() < instances.len() {
        let mut marking = snapshot.model().marking.clone();
        places.iter().for_each(|&place| marking[place] = 1);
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

/// Lower is better: the transitions that are still starved; whether a marked invariant gains a token, which would
/// double a process or a resource; and whether the net can then get stuck.
fn faults_left(snapshot: &Snapshot, marked: &[Invariant], tokens: &[(PlaceId, Tokens)]) -> (usize, bool, bool) {
    let mut held = marked.iter().flat_map(|invariant| &invariant.weights);
    let doubles = held.any(|(place, _)| tokens.first().is_some_and(|(chosen, _)| chosen == place));
    let (net, mut marking) = (snapshot.net(), snapshot.model().marking.clone());
    tokens.iter().for_each(|&(place, count)| marking[place] = count);
    let goal = snapshot.document().agenda.goal(net, Topic::Stuck);
    let stuck = behaviour::decide(net, &marking, &[goal], &Options::within(GLANCE), &|_, _| ());
    let starved = structure::unmarked_siphon(net, &marking).dead.len();
    (starved, doubles, stuck.iter().any(|answer| answer.verdict == Verdict::Yes))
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
        assert_eq!(editor.titles("ink")[0], "Put a token on `ink` (preferred)");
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
