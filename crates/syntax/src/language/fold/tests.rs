//! Tests of folding.

use std::collections::BTreeSet;

use expect_test::expect;

use super::*;
use crate::language::tests::{examples, random_model, read_clean};

/// All that a net says, with its nodes as `name` calls them.
fn facts(model: &Model, name: impl Fn(Node) -> String) -> BTreeSet<String> {
    let places =
        model.net.places().map(|p| format!("{} {} {:?}", name(p.into()), model.marking[p], model.net.capacity(p)));
    let arcs = model
        .net
        .arcs()
        .map(|a| format!("{:?} {} {} {}", a.kind, name(a.place.into()), name(a.transition.into()), a.weight));
    places.chain(model.net.transitions().map(|t| name(t.into()))).chain(arcs).collect()
}

#[track_caller]
fn assert_round_trip(text: &str, groups: &[Group]) -> String {
    let parsed = read_clean(text);
    let (folding, folded) = (Folding::of(&parsed, groups).unwrap(), parsed.fold(text, groups).unwrap());
    let coloured = read_clean(&folded);
    let plain = read_clean(&coloured.unfold(&folded).unwrap());
    assert_eq!(plain.model, coloured.model, "{folded}");
    let expected = facts(&parsed.model, |node| folding.name(node));
    assert_eq!(facts(&coloured.model, |node| write::instance(&coloured.source, node)), expected, "{text}\n{folded}");
    folded
}

#[test]
fn folding_and_unfolding_give_the_net_back() {
    let names = [
        "a1", "a2", "a3", "b_0_0", "b_0_1", "b_1_0", "b_1_1", "c[i]", "c[-1]", "c[all]", "a", "07", "7", "d1x5", "d2x9",
    ];
    let mut folded = 0;
    for seed in 0..400 {
        let (mut model, rng) = (random_model(seed), &mut fastrand::Rng::with_seed(seed));
        if seed % 2 == 0 {
            for list in [&mut model.names.places, &mut model.names.transitions] {
                *list = names
                    .iter()
                    .cycle()
                    .skip(rng.usize(..names.len()))
                    .take(list.len())
                    .map(|&n| n.to_owned())
                    .collect();
                rng.shuffle(list);
            }
        }
        let text = write::write(&(&model).into());
        if read_clean(&text).can_fold() {
            assert_round_trip(&text, &[]);
            folded += 1;
        }
    }
    assert!(folded > 300);
}

#[test]
fn any_partition_folds() {
    for seed in 0..200 {
        let (model, rng) = (random_model(seed), &mut fastrand::Rng::with_seed(seed));
        let free = model.net.places().filter(|&place| model.net.capacity(place).is_none()).map(Node::from);
        let mut groups = ["w", "x", "y", "z"].map(|name| Group { name: name.into(), members: Vec::new() }).to_vec();
        for node in free {
            groups[rng.usize(0..2)].members.push(model.names.of(node).into());
        }
        for node in model.net.transitions() {
            groups[rng.usize(2..4)].members.push(model.names.of(node).into());
        }
        groups.retain(|group| !group.members.is_empty());
        assert_round_trip(&write::write(&(&model).into()), &groups);
    }
}

#[test]
fn the_examples_survive_with_their_comments() {
    let comments =
        |text: &str| read_clean(text).source.comments.iter().map(|&at| text[at].to_owned()).collect::<Vec<_>>();
    for text in examples().iter().filter(|text| read_clean(text).can_unfold()) {
        let plain = read_clean(text).unfold(text).unwrap();
        let questions = |text| read_clean(text).assertions.into_iter().map(|a| a.question).collect::<Vec<_>>();
        assert_eq!(questions(&plain), questions(text));
        assert_eq!(comments(&assert_round_trip(&plain, &[])), comments(text));
    }
}

#[test]
fn a_ring_folds_to_what_one_would_write() {
    let ring: String = (1..=4)
        .map(|i| format!("place fork{i} = 1, eat_{i}\ntransition take{i}: fork{i} + fork{} -> eat_{i}\n", i % 4 + 1))
        .collect();
    let text = format!(
        "net ring\n\n# Meals.\n{ring}transition stop: eat_1 + eat_2 + eat_3 + eat_4 -> fork2\nassert always eat_1 <= 1\n"
    );
    expect![[r#"
        net ring

        color Index = 1..4

        # Meals.
        place fork: Index = all
        place eat: Index
        transition take(i: Index): fork[i] + fork[i+1] -> eat[i]
        transition stop:           eat[all] -> fork[2]
        assert always eat[1] <= 1
    "#]]
    .assert_eq(&assert_round_trip(&text, &[]));
}

#[test]
fn refusals_say_why() {
    let text = "place a, b place c capacity 1 transition t: a -> b";
    let refusal = |name: &str, members: &[&str]| {
        let group = Group { name: name.into(), members: members.iter().map(|&member| member.into()).collect() };
        format!("{}\n", read_clean(text).fold(text, &[group]).unwrap_err())
    };
    let refusals = [("g", ["a", "z"]), ("g", ["a", "t"]), ("g", ["a", "a"]), ("g", ["a", "c"]), ("c", ["a", "b"])]
        .map(|(n, m)| refusal(n, &m));
    expect![[r#"
        cannot fold `g`: there is no node `z`
        cannot fold `g`: it mixes places and transitions
        cannot fold `g`: `a` is named twice
        cannot fold `g`: its places differ in capacity
        cannot fold `c`: another node has that name
    "#]]
    .assert_eq(&refusals.concat());
}
