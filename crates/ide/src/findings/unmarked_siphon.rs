//! Reports the siphons that are empty at the start.
//!
//! Every transition that fills a siphon also needs a token from it, so an empty siphon stays empty. That takes no
//! search. The facts of the snapshot hold the largest such siphon, and the minimal ones that cause it. This rule gives
//! one warning for each cause, and merges the causes that are instances of one coloured place.

use petri_analysis::structure::RootCause;
use petri_net::Node;
use petri_syntax::SymbolId;
use rustc_hash::FxHashMap;

use super::{Finding, ReportBuilder, Rule, Severity, causes, phrases};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "unmarked-siphon",
    severity: Severity::Warning,
    summary: "A set of places is empty, and can never get a token.",
    explanation: "\
Every transition that puts a token into a siphon also needs one from it. So an empty siphon stays empty, and the
transitions that need it are dead. The usual causes are a forgotten token and a forgotten arc.

There is one warning for each root cause: places that are empty only because they lie behind it are not reported. In a
coloured net, a siphon counts where a place gets no token of any colour, and a transition can fire with no binding.

**Fix:** put a token on the place of the siphon that helps most.",
    example: "
pl idle (1)
tr enter idle key -> busy
#  ^^^^^ dead-transition (hint): …
#             ^^^ unmarked-siphon: `key` and `busy` form a siphon without a token: they stay empty, so `enter` and `leave` can never fire
tr leave busy -> idle key
#  ^^^^^ dead-transition (hint): …
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let source = snapshot.source();
    let mut starved = StarvedSymbols { snapshot, cache: FxHashMap::default() };
    // The siphons of a coloured place's instances are one mistake.
    let mut by_symbol = FxHashMap::<SymbolId, Vec<&RootCause>>::default();
    for root in &snapshot.facts().unmarked.roots {
        if report.is_muted(root.entry) || !starved.covers(root.entry) || !root.dead.iter().any(|&t| starved.covers(t)) {
            continue;
        }
        let blamed = root.places.iter().map(|&place| source.symbol_of(place)).find(|id| by_symbol.contains_key(id));
        by_symbol.entry(blamed.unwrap_or(source.symbol_of(root.entry))).or_default().push(root);
    }
    let mut groups: Vec<_> = by_symbol.into_values().collect();
    for roots in &mut groups {
        roots.sort_by_key(|root| root.entry);
    }
    let groups = report.fold(groups, |roots| source.symbol_of(roots[0].entry), |_| false);
    for roots in report.nearest(groups, |roots| snapshot.range_of(roots[0].entry)) {
        report.add(finding(snapshot, &roots, &mut starved));
    }
}

/// Unused instances of a coloured node are common, so such a node counts only where all its instances are starved.
struct StarvedSymbols<'a> {
    snapshot: &'a Snapshot,
    cache: FxHashMap<SymbolId, bool>,
}

impl StarvedSymbols<'_> {
    /// Whether `node` and all other instances of its symbol are starved.
    fn covers(&mut self, node: impl Into<Node>) -> bool {
        let (snapshot, source) = (self.snapshot, self.snapshot.source());
        let id = source.symbol_of(node);
        let all_starved = || source.symbol(id).nodes().all(|instance| causes::is_starved(snapshot, instance));
        *self.cache.entry(id).or_insert_with(all_starved)
    }
}

fn finding(snapshot: &Snapshot, roots: &[&RootCause], starved: &mut StarvedSymbols) -> Finding {
    let entry = roots[0].entry;
    let places: Vec<_> = std::iter::once(entry).chain(roots.iter().flat_map(|root| &root.places).copied()).collect();
    let mut dead: Vec<_> = roots.iter().flat_map(|root| &root.dead).copied().collect();
    dead.retain(|&transition| starved.covers(transition));
    let (names, dead_names) = (phrases::symbols(snapshot, &places), phrases::symbols(snapshot, &dead));
    let cause = match snapshot.distinct_symbols(places.iter().copied()).len() {
        1 if snapshot.net().producers(entry).is_empty() => format!("{names} is empty and nothing puts a token on it"),
        1 => format!("{names} is a siphon without a token: it stays empty"),
        _ => format!("{names} form a siphon without a token: they stay empty"),
    };
    Finding::on(&RULE, snapshot, entry, format!("{cause}, so {dead_names} can never fire"))
        .involving(snapshot, places, "is in the siphon")
        .involving(snapshot, dead, "can never fire")
}

#[cfg(test)]
mod tests {
    use crate::testing::{Editor, check};

    #[test]
    fn each_root_cause_has_one_warning_and_what_lies_behind_has_none() {
        check(
            "
pl idle (1)
tr tick idle -> idle
tr load idle fuel -> idle tank
#  ^^^^ dead-transition (hint): …
#            ^^^^ unmarked-siphon: `fuel` is empty and nothing puts a token on it, so `load`…
tr burn tank -> smoke
#  ^^^^ dead-transition (hint): …
tr peek idle permit?1 -> idle
#  ^^^^ dead-transition (hint): …
#            ^^^^^^ unmarked-siphon: `permit` is empty and nothing puts a token on it, so `peek` can never fire
",
        );
    }

    #[test]
    fn a_coloured_siphon_has_one_warning() {
        check(
            "
color Seat = 0..2
place idle: Seat = all
place key, busy: Seat
#     ^^^ unmarked-siphon: `key` and `busy` form a siphon without a token…
transition enter(i: Seat): idle[i] + key[i] -> busy[i]
#          ^^^^^ dead-transition (hint): …
transition leave(i: Seat): busy[i] -> idle[i] + key[i]
#          ^^^^^ dead-transition (hint): …
",
        );
    }

    #[test]
    fn coloured_siphons_that_overlap_have_one_warning_and_one_fix() {
        let text = "color Seat = 0..2\nplace think: Seat = all\nplace fork: Seat\nplace eat: Seat\n\
                    transition take(i: Seat): think[i] + fork[i] + fork[i+1] -> eat[i]\n\
                    transition put(i: Seat): eat[i] -> think[i] + fork[i] + fork[i+1]\n";
        let editor = Editor::check(text);
        assert_eq!(editor.codes(), ["unmarked-siphon", "dead-transition", "dead-transition"]);
        assert_eq!(editor.titles("fork")[0], "Put 3 tokens on `fork` (preferred)");
        assert_eq!(editor.apply("fork", "Put 3").unwrap(), text.replace("fork: Seat", "fork: Seat = all"));
    }

    #[test]
    fn a_colour_that_is_not_in_use_is_no_mistake() {
        check(
            "
color Seat = 0..2
place idle: Seat = 0
transition tick(i: Seat): idle[i] -> idle[i]
",
        );
    }

    #[test]
    fn a_place_that_lacks_one_colour_is_not_called_empty() {
        check(
            "
color Light = {green, red}
place light: Light = green
transition drive: light[green] -> light[green]
transition brake: light[red] -> light[red]
#          ^^^^^ dead-transition: `brake` can never fire: it needs `light[red]`, which never gets a token
",
        );
    }

    #[test]
    fn pnml_is_reported_by_its_display_names() {
        let editor = Editor::check(
            r#"<pnml><net id="n"><place id="n1"><name><text>key</text></name></place>
            <place id="n2"><initialMarking><text>1</text></initialMarking></place>
            <transition id="n3"><name><text>open door</text></name></transition>
            <arc source="n1" target="n3"/><arc source="n2" target="n3"/></net></pnml>"#,
        );
        let message = "`key` is empty and nothing puts a token on it, so `open door` can never fire";
        assert_eq!(editor.snapshot().findings()[0].message, message);
    }
}
