//! The unfolder against a naive one, on random coloured nets that are made as text and as closures side by side.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use petri_net::ArcKind;

use super::*;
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
        domain.iter().map(|&colour| (colour, (rng.u8(..8) > 0).then(|| value(rng, colour)))).collect();
    let written: Vec<&str> = indices.iter().map(|(_, index)| index.as_ref().map_or("all", |index| &index.0)).collect();
    let (weight, test) = (rng.u64(0..=3).min(2), (rng.u8(..5) == 0).then(|| condition(rng, 0)));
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
                    places.into_iter().for_each(|place| *arcs.entry((*kind, place)).or_default() += weight);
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
        let model = lower::parse(&text, Extent::WholeUpTo(0)).model;
        let (kept, possible) = (instances(&model), possible(&all, &model));
        assert!(kept.iter().all(|instance| all.contains(instance)), "{text}");
        for prefix in ["t[", "tt[", "ttt["] {
            let kept: BTreeSet<&str> = kept.iter().map(|i| &i.0[..]).filter(|name| name.starts_with(prefix)).collect();
            let possible: BTreeSet<&str> = possible.iter().copied().filter(|name| name.starts_with(prefix)).collect();
            if possible.is_empty() {
                assert_eq!(kept.len(), usize::from(all.iter().any(|i| i.0.starts_with(prefix))), "{text}");
            } else {
                assert_eq!(kept, possible, "{text}");
            }
        }
        assert_eq!(model.omitted.is_some(), kept.len() < all.len(), "{text}");
        if let Some(omitted) = &model.omitted {
            assert!(all.iter().any(|i| i.0 == *omitted) && kept.iter().all(|i| i.0 != *omitted), "{text}");
            pruned += 1;
        }
    }
    assert!(pruned > 100);
}

#[test]
fn a_huge_binding_space_is_not_enumerated() {
    let solved = "color C = 0..999999999 transition t(a, b, c: C) where c == b + 1 and b - 2 == a and a == 7: () -> ()";
    assert_eq!(read_clean(solved).model.names.transitions, ["t[7,9,10]"]);
    let joined = "color C = 0..199 place p, q: C = 5 transition t(a, b, c, d: C): p[a] + p[b+1] + q[c] + q[d] -> p[a]";
    let parsed = read_clean(joined);
    assert_eq!(parsed.model.names.transitions, ["t[5,4,5,5]"]);
    assert_eq!(parsed.model.omitted.as_deref(), Some("t[0,0,0,0]"));
    let refusal = unfold(joined, &parsed).unwrap_err().to_string();
    assert_eq!(refusal, "with `t` the net unfolds to too many nodes: the limit is 2000000");
}

#[test]
fn whole_restores_what_was_left_out() {
    let text = "color C = 0..100 place p: C = 5 transition t(a, b: C): p[a] + p[b] -> ()";
    let parsed = read_clean(text);
    let whole = whole(text, &parsed).unwrap().model;
    assert_eq!(
        (parsed.model.net.transition_count(), whole.net.transition_count(), whole.omitted),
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
    .assert_eq(&unfold(text, &read_clean(text)).unwrap());
}
