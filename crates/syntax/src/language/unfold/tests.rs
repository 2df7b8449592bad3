//! The unfolder against a naive one, on random coloured nets that are made as text and as closures side by side.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use petri_net::ArcKind;

use super::*;
use crate::Format;
use crate::Model;
use crate::language::tests::read_clean;

/// The first value and the size of the colours `A` and `B`.
const COLOURS: [(i64, i64); 2] = [(0, 3), (-1, 4)];
const VARIABLES: [(&str, usize); 4] = [("x", 0), ("y", 0), ("u", 1), ("v", 1)];
const PLACES: [(&str, &[usize]); 4] = [("p", &[0]), ("q", &[1]), ("r", &[0, 1]), ("s", &[0, 0])];

type Written<T> = (String, Box<dyn Fn(&[i64]) -> T>);
type Relation = fn(&i64, &i64) -> bool;
type Arcs = BTreeMap<(ArcKind, String), u64>;

fn values(colour: usize) -> std::ops::Range<i64> {
    COLOURS[colour].0..COLOURS[colour].0 + COLOURS[colour].1
}

fn tuples(choices: Vec<Vec<i64>>) -> Vec<Vec<i64>> {
    choices.iter().fold(vec![vec![]], |all, next| {
        all.iter().flat_map(|tuple| next.iter().map(move |&value| [&tuple[..], &[value]].concat())).collect()
    })
}

fn name(node: &str, tuple: &[i64]) -> String {
    format!("{node}[{}]", tuple.iter().map(i64::to_string).collect::<Vec<_>>().join(","))
}

fn value(rng: &mut Rng, colour: usize) -> Written<i64> {
    let (first, size) = COLOURS[colour];
    let wrap = move |number: i64| first + (number - first).rem_euclid(size);
    let (a, b, k) = (2 * colour + rng.usize(..2), 2 * colour + rng.usize(..2), rng.i64(values(colour)));
    let (one, other) = (VARIABLES[a].0, VARIABLES[b].0);
    match rng.u8(..9) {
        0 => (k.to_string(), Box::new(move |_| k)),
        1 | 2 => (format!("{one} + {k}"), Box::new(move |at| wrap(at[a] + k))),
        3 => (format!("{one} - {other} - 5"), Box::new(move |at| wrap(at[a] - at[b] - 5))),
        4 => (format!("2 - {one}"), Box::new(move |at| wrap(2 - at[a]))),
        _ => (one.to_owned(), Box::new(move |at| at[a])),
    }
}

fn condition(rng: &mut Rng, depth: u8) -> Written<bool> {
    if depth == 0 {
        let colour = rng.usize(..2);
        let ((left, a), (right, b)) = (value(rng, colour), value(rng, colour));
        let relations: [(&str, Relation); 5] =
            [("==", i64::eq), ("==", i64::eq), ("!=", i64::ne), ("<", i64::lt), (">=", i64::ge)];
        let (sign, holds) = relations[rng.usize(..5)];
        return (format!("{left} {sign} {right}"), Box::new(move |at| holds(&a(at), &b(at))));
    }
    let ((left, a), (right, b)) = (condition(rng, depth - 1), condition(rng, 0));
    match rng.u8(..4) {
        0 => (format!("({left} or {right})"), Box::new(move |at| a(at) || b(at))),
        1 => (format!("not ({left})"), Box::new(move |at| !a(at))),
        _ => (format!("{left} and {right}"), Box::new(move |at| a(at) && b(at))),
    }
}

/// The instances that a term touches, and its weight.
fn term(rng: &mut Rng) -> Written<(Vec<String>, u64)> {
    let (place, domain) = PLACES[rng.usize(..PLACES.len())];
    let indices: Vec<_> =
        domain.iter().map(|&colour| (colour, if rng.u8(..8) > 0 { Some(value(rng, colour)) } else { None })).collect();
    let written: Vec<&str> = indices.iter().map(|(_, index)| index.as_ref().map_or("all", |index| &index.0)).collect();
    let weight = rng.u64(0..=3).min(2);
    let test = if rng.u8(..5) == 0 { Some(condition(rng, 0)) } else { None };
    let text = format!("{weight}*{place}[{}]", written.join(", "));
    let text = test.as_ref().map_or(text.clone(), |test| format!("({text} if {})", test.0));
    let meaning = move |at: &[i64]| {
        let choices = indices.iter().map(|(c, index)| index.as_ref().map_or(values(*c).collect(), |i| vec![i.1(at)]));
        let weight = if test.as_ref().is_none_or(|test| test.1(at)) { weight } else { 0 };
        (tuples(choices.collect()).iter().map(|tuple| name(place, tuple)).collect(), weight)
    };
    (text, Box::new(meaning))
}

/// A text, and the arcs of each binding that meets its guard.
fn random_net(seed: u64) -> (String, Vec<(String, Arcs)>) {
    let rng = &mut Rng::with_seed(seed);
    let mut text = "color A = 0..2 color B = -1..2\nplace p: A = 1 place q: B = all - 0 place r: (A, B) place s: (A, A) = (0, 2)\n".to_owned();
    let mut instances = Vec::new();
    for transition in ["t", "tt", "ttt"] {
        let depth = rng.u8(..3);
        let (guard, holds) = condition(rng, depth);
        let sides = [ArcKind::Input, ArcKind::Output]
            .map(|kind| (kind, (0..rng.usize(1..=3)).map(|_| term(rng)).collect::<Vec<_>>()));
        let [inputs, outputs] =
            [0, 1].map(|at| sides[at].1.iter().map(|term| &term.0[..]).collect::<Vec<_>>().join(" + "));
        text += &format!("transition {transition}(x, y: A, u, v: B) where {guard}: {inputs} -> {outputs}\n");
        for binding in tuples(VARIABLES.iter().map(|v| values(v.1).collect()).collect()).iter().filter(|at| holds(at)) {
            let mut arcs = Arcs::new();
            for (kind, terms) in &sides {
                for (places, weight) in terms.iter().map(|term| term.1(binding)).filter(|term| term.1 > 0) {
                    for place in places {
                        *arcs.entry((*kind, place)).or_default() += weight;
                    }
                }
            }
            instances.push((name(transition, binding), arcs));
        }
    }
    (text, instances)
}

fn instances(model: &Model) -> Vec<(String, Arcs)> {
    let arcs =
        |t| model.net.arcs_of(t).map(|arc| ((arc.kind, model.names.of(arc.place).to_owned()), arc.weight)).collect();
    model.net.transitions().map(|t| (model.names.of(t).to_owned(), arcs(t))).collect()
}

/// Those whose inputs can each be marked, found by trying all of them again and again.
fn possible<'a>(all: &'a [(String, Arcs)], model: &'a Model) -> BTreeSet<&'a str> {
    let mut marked: BTreeSet<&str> = model.marking.marked().map(|(place, _)| model.names.of(place)).collect();
    let mut found = BTreeSet::new();
    let side = |arcs: &'a Arcs, kind| arcs.keys().filter(move |arc| arc.0 == kind).map(|arc| &arc.1[..]);
    while let Some((name, arcs)) = all
        .iter()
        .find(|(name, arcs)| !found.contains(&name[..]) && side(arcs, ArcKind::Input).all(|p| marked.contains(p)))
    {
        found.insert(&name[..]);
        marked.extend(side(arcs, ArcKind::Output));
    }
    found
}

/// The places that are marked at first, or by a possible binding.
fn may_be_marked<'a>(all: &'a [(String, Arcs)], model: &'a Model) -> BTreeSet<&'a str> {
    let possible = possible(all, model);
    let arcs = all.iter().filter(|i| possible.contains(&i.0[..])).flat_map(|i| i.1.keys());
    let outputs = arcs.filter(|arc| arc.0 == ArcKind::Output).map(|arc| &arc.1[..]);
    outputs.chain(model.marking.marked().map(|(place, _)| model.names.of(place))).collect()
}

#[test]
fn the_whole_unfolding_has_each_binding_that_meets_its_guard() {
    for seed in 0..200 {
        let (text, expected) = random_net(seed);
        assert_eq!(instances(&read_clean(&text).model), expected, "{text}");
    }
}

#[test]
fn pruning_keeps_the_possible_bindings_and_one_of_each_dead_transition() {
    let mut pruned = 0;
    for seed in 200..400 {
        let (text, all) = random_net(seed);
        let model = ParsedFile::read_as(&text, Format::Petri, Pruning::Above(0)).model;
        let (kept, possible) = (instances(&model), possible(&all, &model));
        assert!(kept.iter().all(|instance| all.contains(instance)), "{text}");
        let names: BTreeSet<&str> = kept.iter().map(|i| &i.0[..]).collect();
        assert!(names.is_superset(&possible), "{text}");
        for prefix in ["t[", "tt[", "ttt["] {
            let has = |instances: &[(String, Arcs)]| instances.iter().any(|i| i.0.starts_with(prefix));
            assert_eq!(has(&kept), has(&all), "{text}");
        }
        // Beyond those, there is at most one for each transition, and one for each colour that would be a sink.
        let takes = |place: &str, i: &(String, Arcs)| i.1.contains_key(&(ArcKind::Input, place.to_owned()));
        let is_unused = |place: &&String| !all.iter().any(|i| possible.contains(&i.0[..]) && takes(place, i));
        let marked = may_be_marked(&all, &model);
        let unused = model.names.places.iter().filter(|place| marked.contains(&place[..])).filter(is_unused);
        assert!(kept.len() <= possible.len() + 3 + unused.count(), "{text}");
        assert_eq!(model.omitted.is_some(), kept.len() < all.len(), "{text}");
        if let Some(omitted) = &model.omitted {
            assert!(all.iter().any(|i| i.0 == *omitted) && kept.iter().all(|i| i.0 != *omitted), "{text}");
            pruned += 1;
        }
    }
    assert!(pruned > 100);
}

#[test]
fn a_pruned_unfolding_has_the_sinks_and_the_names_of_the_whole() {
    let mut waiting = 0;
    for seed in 400..600 {
        let (text, all) = random_net(seed);
        let (pruned, whole) = (ParsedFile::read_as(&text, Format::Petri, Pruning::Above(0)), read_clean(&text).model);
        let (marked, possible) = (may_be_marked(&all, &whole), possible(&all, &whole));
        assert!(!pruned.may_have_false_sinks());
        for place in whole.net.places().filter(|&place| marked.contains(whole.names.of(place))) {
            assert_eq!(pruned.model.net.is_sink(place), whole.net.is_sink(place), "{place:?} in {text}");
            let consumers = whole.net.consumers(place);
            let are_dead = consumers.iter().all(|&(t, _)| !possible.contains(whole.names.of(t)));
            waiting += usize::from(!consumers.is_empty() && are_dead);
        }
        for (name, _) in all.iter().step_by(7) {
            let kept = pruned.model.net.transitions().filter(|&t| pruned.model.names.of(t) == name).collect();
            let question = pruned.parse_question(&format!("live(\"{name}\")"));
            assert_eq!(question, Ok(petri_net::Question::TransitionLive(kept)), "{text}");
        }
    }
    assert!(waiting > 100);
}

#[test]
fn only_a_binding_of_the_right_colours_counts_as_omitted() {
    let text = "color C = {l, r, \"a,b\"} color N = -1..1 place p: C = l transition t(c: C, n: N): p[c] -> ()";
    let parsed = ParsedFile::read_as(text, Format::Petri, Pruning::Above(0));
    assert_eq!(parsed.errors, []);
    for name in ["t[r,-1]", "t[\"a,b\",1]"] {
        assert!(crate::naming::is_omitted(&parsed, name), "{name}");
    }
    for name in ["t[l,0]", "t[r,2]", "t[r]", "t[r,0,0]", "t[r,+1]", "t[r[0]", "t[x,0]", "p[r]", "t[", "t"] {
        assert!(!crate::naming::is_omitted(&parsed, name), "{name}");
    }
}

#[test]
fn a_search_for_consumers_that_runs_out_of_steps_says_so_and_refuses_nothing() {
    let text = "color C = 0..999 place p, q: C = 1 place r: C\n\
                transition t(a, b, c, d: C): q[a] + q[b] + q[c] + q[d] + (p[1] if a + b + c + d > 5000) -> r[a]";
    assert!(read_clean(text).may_have_false_sinks());
}

#[test]
fn a_huge_binding_space_is_not_enumerated() {
    let solved = "color C = 0..999999999 transition t(a, b, c: C) where c == b + 1 and b - 2 == a and a == 7: () -> ()";
    assert_eq!(read_clean(solved).model.names.transitions, ["t[7,9,10]"]);
    let joined = "color C = 0..199 place p, q: C = 5 transition t(a, b, c, d: C): p[a] + p[b+1] + q[c] + q[d] -> p[a]";
    let parsed = read_clean(joined);
    assert_eq!(parsed.model.names.transitions, ["t[5,4,5,5]"]);
    assert_eq!(parsed.model.omitted.as_deref(), Some("t[0,0,0,0]"));
    let refusal = parsed.unfold(joined).unwrap_err().to_string();
    assert_eq!(refusal, "with `t` the net unfolds to too many nodes: the limit is 2000000");
}

#[test]
fn whole_restores_what_was_left_out() {
    let text = "color C = 0..100 place p: C = 5 transition t(a, b: C): p[a] + p[b] -> ()";
    let parsed = read_clean(text);
    let whole = parsed.whole(text).unwrap().model;
    assert_eq!(
        (parsed.model.net.transition_count(), whole.net.transition_count(), whole.omitted.clone()),
        (1, 101 * 101, None)
    );
}

#[test]
fn unfolding_touches_only_coloured_statements() {
    let text = "const N = 2\n# Sides.\ncolor C = {l, r}\nplace p: C = N*l, q = N\ntransition t(c: C): # Flips.\n  p[c] -> p[c+1]\n\
                transition u: N*q -> ()\nassert always p <= N\nassert always q <= N\n";
    expect_test::expect![[r#"
        const N = 2
        # Sides.
        place "p[l]" = 2
        place "p[r]"
        place q = 2
        # Flips.
        transition "t[l]": "p[l]" -> "p[r]"
        transition "t[r]": "p[r]" -> "p[l]"
        transition u:      N*q -> ()
        assert always "p[l]" + "p[r]" <= 2
        assert always q <= N
    "#]]
    .assert_eq(&read_clean(text).unfold(text).unwrap());
}
