//! A run for a person to read. Events count from 1, in the order of firing.

use std::collections::BTreeMap;

use petri_analysis::runs::{Origin, RunNode};
use petri_analysis::structure::Listing;
use petri_net::{ArcKind, Marking, Node, PlaceId};

use super::{MAX_LISTED, PlayedGame};
use crate::output::safe;

/// A very long name does not push the other columns further aside than this.
const MAX_COLUMN_WIDTH: usize = 40;

pub(super) fn of(game: &PlayedGame<'_>) -> String {
    let mut sections = vec![game.overview(), game.events(), game.state_equation()];
    if game.with_process {
        sections.extend(game.process());
    }
    sections.retain(|lines| !lines.is_empty());
    sections.into_iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

impl PlayedGame<'_> {
    fn name(&self, node: impl Into<Node>) -> String {
        safe(self.snapshot.name(node)).into_owned()
    }

    fn marking(&self, marking: &Marking) -> String {
        sum(marking.marked().map(|(place, tokens)| times(tokens, self.name(place))))
    }

    fn overview(&self) -> Vec<String> {
        let enabled: Vec<_> = self.play.enabled().into_iter().map(|transition| self.name(transition)).collect();
        let (pairs, all_pairs) = self.play.pairs();
        let conflicts = pairs.iter().filter_map(|pair| {
            let [first, second] = pair.transitions.map(|transition| self.name(transition));
            Some(format!("{first} and {second}, over {}", self.name(pair.conflict?)))
        });
        let mut conflicts: Vec<_> = conflicts.collect();
        match (enabled.len(), conflicts.len()) {
            _ if !all_pairs => conflicts.push("not all pairs were compared".into()),
            (0 | 1, _) => {}
            (_, 0) => conflicts.push("none: the enabled transitions are concurrent in pairs".into()),
            (count, found) if found < count * (count - 1) / 2 => {
                conflicts.push("the other pairs are concurrent".into())
            }
            _ => {}
        }
        let parikh =
            sum(self.parikh().into_iter().map(|(transition, fired)| times(fired as u64, self.name(transition))));
        let none =
            if self.run.is_complete(&self.snapshot.model().marking) { "nothing: the run is complete" } else { "" };
        let rows = [
            ("Outset", vec![self.marking(self.run.outset())]),
            ("Parikh", vec![parikh]),
            ("Marking", vec![self.marking(self.run.end())]),
            ("Enabled", vec![enabled.join(", ") + none]),
            ("Conflicts", conflicts),
        ];
        let mut lines = Vec::new();
        for (head, values) in rows {
            for (index, value) in values.iter().enumerate() {
                let head = if index == 0 { head } else { "" };
                lines.push(format!("{head:11}{value}"));
            }
        }
        lines
    }

    /// Each event, with those that it takes a token from.
    fn events(&self) -> Vec<String> {
        let mut causes = vec![Vec::new(); self.run.events().len()];
        for (cause, effect) in self.run.causality() {
            causes[effect].push((cause + 1).to_string());
        }
        let names: Vec<_> = self.run.events().iter().map(|&transition| self.name(transition)).collect();
        let (digits, width) = (names.len().to_string().len(), widest(&names));
        let events = names.iter().zip(causes).enumerate().map(|(index, (name, causes))| {
            let after = if causes.is_empty() { String::new() } else { format!("after {}", causes.join(", ")) };
            format!("{:digits$}  {name:width$}  {after}", index + 1).trim_end().to_owned()
        });
        let gaps = self.run.gaps().into_iter();
        let gaps = gaps.map(|gap| format!("Some causes may be missing: {} {}.", self.name(gap.place()), gap.reason()));
        section("Causal order", events.chain(gaps))
    }

    /// M = M0 + C·x, on the places that the run changes.
    fn state_equation(&self) -> Vec<String> {
        let net = self.snapshot.net();
        let mut rows = BTreeMap::<PlaceId, String>::new();
        for (transition, fired) in self.parikh() {
            for &(place, change) in net.effect(transition) {
                let sign = if change < 0 { '-' } else { '+' };
                *rows.entry(place).or_default() += &format!(" {sign} {}·{fired}", change.unsigned_abs());
            }
            for &(place, _) in net.places_of(transition, ArcKind::Reset) {
                rows.entry(place).or_default();
            }
        }
        let width = widest(&rows.keys().map(|&place| self.name(place)).collect::<Vec<_>>());
        let row = |(place, terms)| {
            let (start, end) = (self.run.outset()[place], self.run.end()[place]);
            let (relation, remark) = if net.is_reset(place) { ('≤', "  (it has a reset arc)") } else { ('=', "") };
            format!("{:width$}  {end} {relation} {start}{terms}{remark}", self.name(place))
        };
        section("State equation, M = M0 + C·x", rows.into_iter().map(row))
    }

    fn process(&self) -> [Vec<String>; 3] {
        let event = |index: usize| format!("{} ({})", self.name(self.run.events()[index]), index + 1);
        let condition = |index: usize| {
            let condition = self.run.conditions()[index];
            match condition.origin {
                Origin::Place(place) => times(condition.count, self.name(place)),
                Origin::Complement(place) => times(condition.count, format!("¬{}", self.name(place))),
            }
        };
        let node = |node| match node {
            RunNode::Condition(index) => condition(index),
            RunNode::Event(index) => event(index),
        };
        let pair = |(first, second)| format!("{} and {}", event(first), event(second));
        [
            listed("Concurrent events", self.run.concurrent_events(MAX_LISTED), pair),
            listed("Cuts", self.run.cuts(MAX_LISTED), |cut| sum(cut.into_iter().map(condition))),
            listed("Lines", self.run.lines(MAX_LISTED), |line| {
                line.into_iter().map(node).collect::<Vec<_>>().join(" → ")
            }),
        ]
    }
}

fn section(title: &str, lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = lines.map(|line| format!("  {line}")).collect();
    if !lines.is_empty() {
        lines.insert(0, title.to_owned());
    }
    lines
}

fn listed<T>(title: &str, listing: Listing<T>, line: impl Fn(T) -> String) -> Vec<String> {
    let mut lines: Vec<_> = listing.items.into_iter().map(line).collect();
    if lines.is_empty() {
        lines.push("none".into());
    } else if !listing.complete {
        lines.push("and more".into());
    }
    section(title, lines.into_iter())
}

fn times(count: u64, name: String) -> String {
    if count == 1 { name } else { format!("{count}·{name}") }
}

fn sum(terms: impl Iterator<Item = String>) -> String {
    terms.reduce(|sum, term| sum + " + " + &term).unwrap_or_else(|| "∅".into())
}

/// The width of a column of names.
fn widest(names: &[String]) -> usize {
    names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(MAX_COLUMN_WIDTH)
}
