//! Tests of the edits of `.petri` text.

use expect_test::expect;
use petri_net::{ArcKind, Capacity, PlaceId, TransitionId};

use crate::language::tests::{random_model, read_clean};
use crate::language::write;
use crate::{NetEdit, NewArc, ParsedFile, apply_edits};

fn edited(text: &str, edits: impl Fn(&ParsedFile) -> Vec<NetEdit>) -> String {
    let parsed = read_clean(text);
    let Some(edits) = parsed.text_edits(text, &edits(&parsed)) else { return "refused".to_owned() };
    let result = apply_edits(text, &edits);
    read_clean(&result);
    result
}

fn place(parsed: &ParsedFile, name: &str) -> PlaceId {
    parsed.model.names.find_place(name).unwrap()
}

fn transition(parsed: &ParsedFile, name: &str) -> TransitionId {
    parsed.model.names.find_transition(name).unwrap()
}

fn remove(parsed: &ParsedFile, name: &str) -> NetEdit {
    NetEdit::Remove(parsed.source.symbol_of(place(parsed, name)))
}

#[test]
fn a_list_is_split_around_the_place_that_changes() {
    let text = "const N = 2\r\nplace a, b, c, d capacity N # four\r\nplace e = 1, f\r\n";
    let result = edited(text, |parsed| {
        let capacity = Some(Capacity::Strict(3));
        vec![
            NetEdit::SetTokens(vec![(place(parsed, "b"), 1), (place(parsed, "e"), 0)]),
            NetEdit::SetCapacity { place: parsed.source.symbol_of(place(parsed, "f")), capacity },
        ]
    });
    let expected = "const N = 2\nplace a capacity N\nplace b = 1 capacity N\nplace c, d capacity N # four\n\
                    place e\nplace f capacity 3 strict\n";
    assert_eq!(result, expected.replace('\n', "\r\n"));
}

#[test]
fn removal_keeps_comments() {
    let text = "place a, # first\n  b, c\ntransition t: 2*(a + b) + # why\n  a -> a when a == 0 reset c, a\n";
    expect![[r#"
        # first
        place b, c
        # why
        transition t: 2*(b) -> () reset c
    "#]]
    .assert_eq(&edited(text, |parsed| vec![remove(parsed, "a")]));
    assert_eq!(edited("place a\nassert bounded(a)", |parsed| vec![remove(parsed, "a")]), "refused");
}

#[test]
fn half_of_an_equality_can_go() {
    let without = |kind| {
        let edit = NetEdit::RemoveArc { kind, place: PlaceId(0), transition: TransitionId(0) };
        edited("place a transition t: () -> () when a == 2", |_| vec![edit.clone()])
    };
    assert!(without(ArcKind::Inhibitor).ends_with("when a >= 2"));
    assert!(without(ArcKind::Read).ends_with("when a <= 2"));
}

#[test]
fn coloured_nodes() {
    let text =
        "color C = {x, y}\nplace p: C = x\nplace q, r: (C, C)\ntransition t(i, j: C) where i != j: p[i] -> q[i, j]\n";
    let result = edited(text, |parsed| {
        let arc = |kind, name| NewArc { kind, other: transition(parsed, name), weight: 1 };
        let arcs =
            vec![arc(ArcKind::Input, "t[x,y]"), arc(ArcKind::Input, "t[y,x]"), arc(ArcKind::Inhibitor, "t[y,x]")];
        let take = NewArc { kind: ArcKind::Input, other: place(parsed, "q[x,y]"), weight: 2 };
        vec![
            NetEdit::SetTokens(vec![(place(parsed, "p[y]"), 2), (place(parsed, "r[y,x]"), 1)]),
            NetEdit::AddPlace { name: "a lock".into(), tokens: 1, arcs },
            NetEdit::AddTransition { name: "drain".into(), arcs: vec![take] },
            NetEdit::AddAssertion(parsed.parse_question("always p + q[x, y] <= 3").unwrap()),
        ]
    });
    expect![[r#"
        color C = {x, y}
        place p: C = x + 2*y
        place q: (C, C)
        place r: (C, C) = (y, x)
        place "a lock" = 1
        transition t(i, j: C) where i != j: p[i] + "a lock" -> q[i, j] when ("a lock" == 0 if (i, j) == (y, x))
        transition drain: 2*q[x, y] -> ()

        assert always p + q[x, y] <= 3
    "#]]
    .assert_eq(&result);
    let one = |parsed: &ParsedFile| {
        vec![NetEdit::RemoveArc { kind: ArcKind::Input, place: place(parsed, "p[x]"), transition: TransitionId(0) }]
    };
    assert_eq!(edited(text, one), "refused");
}

#[test]
fn random_edits_give_the_edited_net() {
    for seed in 0..500 {
        let (model, rng) = (random_model(seed), &mut fastrand::Rng::with_seed(seed));
        let text = write::write(&(&model).into());
        let (mut net, mut marking) = (model.net.to_builder(), model.marking.clone());
        let mut gone = Vec::new();
        for arc in model.net.arcs() {
            if rng.u8(..3) == 0 {
                gone.push(arc);
            }
        }
        net.retain_arcs(|arc| !gone.contains(arc));
        let mut edits: Vec<_> = gone
            .iter()
            .map(|arc| NetEdit::RemoveArc { kind: arc.kind, place: arc.place, transition: arc.transition })
            .collect();
        for name in ["x", "y"] {
            let transitions = model.net.transition_count();
            let arc = |_| NewArc {
                kind: ArcKind::ALL[rng.usize(..5)],
                other: TransitionId::new(rng.usize(..transitions)),
                weight: 2,
            };
            let (arcs, new): (Vec<_>, _) = ((0..4).map(arc).collect(), net.add_place());
            for arc in &arcs {
                net.add_arc(arc.kind, new, arc.other, arc.weight);
            }
            marking.push(1);
            edits.push(NetEdit::AddPlace { name: name.into(), tokens: 1, arcs });
        }
        let emptied = PlaceId::new(rng.usize(..model.net.place_count()));
        marking[emptied] = 0;
        edits.push(NetEdit::SetTokens(vec![(emptied, 0)]));
        let after = read_clean(&edited(&text, |_| edits.clone())).model;
        assert_eq!((&after.net, &after.marking), (&net.build().unwrap(), &marking), "{text}");
    }
}
