//! The text of hovers, inlay hints and the summary lens, on small nets.

use expect_test::{Expect, expect};
use petri_net::TransitionId;
use petri_syntax::{Format, TextRange, TextSize};

use super::*;
use crate::testing::Editor;
use crate::{Settings, Snapshot};

const LOCK: &str = "place idle = 1, busy\n# Opens the *door*.\nplace key = 1\ntransition enter: idle + key -> busy\n\
    transition leave: busy -> idle + key\ntransition peek: key -> key\n";

fn analysed(text: &str) -> Snapshot {
    Editor::open(text).snapshot()
}

/// As it is right after an edit, before any deeper analysis.
fn fresh(text: &str) -> Snapshot {
    Snapshot::of_text(text.into(), Some(Format::Tina), Settings::default())
}

fn markdown(snapshot: &Snapshot, word: &str) -> String {
    hover(snapshot, TextSize::try_from(snapshot.text().find(word).unwrap()).unwrap()).unwrap().markdown
}

#[track_caller]
fn check(snapshot: &Snapshot, word: &str, expected: Expect) {
    expected.assert_eq(&markdown(snapshot, word));
}

fn with_hints(snapshot: &Snapshot) -> String {
    let mut text = snapshot.text().to_owned();
    for hint in inlay_hints(snapshot, TextRange::up_to(TextSize::of(snapshot.text()))).iter().rev() {
        text.insert_str(hint.offset.into(), &format!("‹{}›", hint.label));
    }
    text
}

#[test]
fn a_place_shows_its_bound_invariants_siphons_and_traps() {
    check(
        &analysed(LOCK),
        "key",
        expect![[r#"
        place `key`

        **1 token** at the initial marking

        Opens the \*door\*.

        **At most 1 token**: `busy + key = 1` always holds.

        **Arcs**

        - Producers: `leave` and `peek`
        - Consumers: `enter` and `peek`

        **Invariants**

        - `busy + key = 1`

        **Minimal siphons**

        - `{busy, key}`: marked

        **Minimal traps**

        - `{busy, key}`: marked, and so for ever"#]],
    );
}

#[test]
fn a_transition_shows_its_needs_conflicts_and_cycles() {
    check(
        &analysed(LOCK),
        "enter",
        expect![[r#"
        transition `enter`

        **Enabled** at the initial marking

        - ✓ `idle` has 1, and needs 1
        - ✓ `key` has 1, and needs 1

        **Arcs**

        - Effect: `idle` -1, `busy` +1 and `key` -1
        - Pre-set: `idle` and `key`
        - Post-set: `busy`
        - In conflict with `peek`, over `key`

        **Cycles (T-semiflows)**

        - `enter + leave`"#]],
    );
}

#[test]
fn a_hover_does_not_wait_for_the_analysis() {
    let snapshot = fresh("pl idle (1)\ntr enter idle key -> busy\ntr leave busy -> idle key\n");
    check(
        &snapshot,
        "enter",
        expect![[r#"
        transition `enter`

        **Not enabled** at the initial marking

        - ✗ `key` has 0, and needs 1
        - ✓ `idle` has 1, and needs 1

        **Dead**: it can never fire, as the siphon `{key, busy}` is unmarked.

        **Arcs**

        - Effect: `idle` -1, `key` -1 and `busy` +1
        - Pre-set: `idle` and `key`
        - Post-set: `busy`

        *Its cycles are still being computed.*"#]],
    );
    check(
        &snapshot,
        "idle",
        expect![[r#"
        place `idle`

        **1 token** at the initial marking

        **Bound unknown**: the search is still running.

        **Arcs**

        - Producers: `leave`
        - Consumers: `enter`

        *Invariants, siphons and traps are still being computed.*"#]],
    );
}

#[test]
fn special_arcs_and_capacities_say_what_they_need() {
    let text = "place a = 1, b = 2, c = 1 capacity 1, d\ntransition go: () -> c when a >= 1 and b < 2 reset d\n";
    check(
        &analysed(text),
        "go",
        expect![[r#"
        transition `go`

        **Not enabled** at the initial marking

        - ✗ `b` has 2, and must have fewer than 2
        - ✗ `c` has 1, and may have at most 0 for the output to fit its capacity
        - ✓ `a` has 1, and needs 1 to read

        **Dead**: it can never fire, by the state equation.

        **Arcs**

        - Effect: `c` +1 and `d` set to 0
        - Pre-set: empty
        - Post-set: `c`
        - Reads: `a`
        - Inhibited by: `b`
        - Resets: `d`"#]],
    );
}

#[test]
fn hovers_and_hints_follow_the_token_game() {
    let start = analysed(LOCK);
    let snapshot = start.at(start.net().successor(start.marking(), TransitionId(0)).unwrap());
    assert!(markdown(&start, "leave").contains("**Not enabled** at the initial marking"));
    assert!(markdown(&start, "leave").contains("From the start it can fire after `enter`."));
    assert!(markdown(&snapshot, "leave").contains("**Enabled** at the token game's marking"));
    assert!(markdown(&snapshot, "busy").contains("**1 token** at the token game's marking (0 at the start)"));
    assert!(with_hints(&snapshot).starts_with("place idle = 1‹now 0, at most 1›, busy‹now 1, at most 1›"));
}

#[test]
fn a_coloured_transition_lists_its_enabled_bindings() {
    let snapshot = analysed(
        "color Seat = 0..2\nplace fork: Seat = all\nplace eating: Seat\n\
         transition take(i: Seat) where i != 1: fork[i] + fork[i+1] -> eating[i]\n\
         transition drop(i: Seat): eating[i] -> fork[i] + fork[i+1]\n",
    );
    check(
        &snapshot,
        "take",
        expect![[r#"
        transition `take(i: Seat)`

        **Enabled** at the initial marking, for 2 bindings: `take[0]` and `take[2]`

        **Arcs**

        - Pre-set: `fork`
        - Post-set: `eating`
        - In conflict with `take`, over `fork`

        **Cycles (T-semiflows)**

        - `take[0] + drop[0]`
        - `take[2] + drop[2]`"#]],
    );
    assert!(markdown(&snapshot, "drop").contains("for any binding\n\nNearest is `drop[0]`:\n\n- ✗ `eating[0]` has 0"));
    assert!(
        markdown(&snapshot, "fork").contains("**3 tokens** at the initial marking: `fork[0]`, `fork[1]` and `fork[2]`")
    );
    check(
        &snapshot,
        "Seat",
        expect![[r#"
        colour `Seat`

        `color Seat = 0..2`"#]],
    );
}

#[test]
fn long_lists_say_that_they_are_cut() {
    let spokes: String = (0..30).map(|i| format!("tr out{i} hub -> p{i}\ntr in{i} p{i} -> hub\n")).collect();
    let snapshot = analysed(&format!("pl hub (1)\n{spokes}"));
    let hover = markdown(&snapshot, "hub");
    assert!(hover.contains("`in9` and 20 more") && hover.contains("p8 + … (31 terms) = 1"), "{hover}");
}

#[test]
fn a_limit_that_was_reached_is_named() {
    let stages: String = (0..24).map(|i| format!("tr t{i} a{i} b{i} -> a{0} b{0}\n", (i + 1) % 24)).collect();
    let hover = markdown(&analysed(&format!("pl a0 (9)\npl b0 (9)\n{stages}# search.time = 0\n")), "a7");
    assert!(hover.contains("Whether it gets that many is unknown: the time limit was reached"), "{hover}");
    assert!(hover.contains("reached its limit"), "{hover}");
}

#[test]
fn names_and_comments_stay_text() {
    let hover = markdown(&analysed("# ![x](http://x) <b>\npl {`[a](b)`} (1)\ntr t {`[a](b)`} -> \n"), "{`");
    assert!(hover.starts_with("place `` `[a](b)` ``") && hover.contains(r"\!\[x\]\(http\://x\) \<b\>"), "{hover}");
}

#[test]
fn hints_give_bounds_and_mark_assertions() {
    let snapshot = analysed("place a = 2, b\ntransition t: a -> a + b\nassert always a == 2\nassert never b == 2\n");
    expect![[r#"
        place a = 2‹at most 2›, b‹unbounded›
        transition t: a -> a + b
        assert always a == 2‹✓ holds›
        assert never b == 2‹✗ fails›
    "#]]
    .assert_eq(&with_hints(&snapshot));
    assert!(markdown(&snapshot, "never").ends_with(": fire `t`, `t`."));
    assert!(markdown(&snapshot, "b\n").contains("**Unbounded**: repeat `t`."));
    assert_eq!(with_hints(&analysed("pl a (1)\ntr t a*( -> a\n")), "pl a (1)\ntr t a*( -> a\n");
}

#[test]
fn a_hint_follows_the_whole_item_in_every_format() {
    let texts = [
        "pl a (1) # one\ntr t a -> b*2 c\ntr u d->c\n",
        "color C = 0..1\nplace a: C = all capacity 1, # some\n  b\ntransition t(i: C): a[i] -> b\n",
        "PLACE a; SAFE 1: b, c;\nMARKING a: 1;\nTRANSITION t CONSUME a: 1; PRODUCE b: 1;\n",
        ".type LPN\n.places\na\nb\n.transitions\nt\n.flows\nt: {a} -> {b}\n.initial_marking {a}\n",
        "<pnml><net id='n'><place id='a'/></net></pnml>\n",
    ];
    expect![[r#"
        pl a (1)‹at most 1› # one
        tr t a -> b*2‹at most 2› c‹at most 1›
        tr u d‹stays empty›->c

        color C = 0..1
        place a: C = all capacity 1‹at most 1 each›, # some
          b‹at most 2›
        transition t(i: C): a[i] -> b

        PLACE a‹at most 1›; SAFE 1: b‹at most 1›, c‹stays empty›;
        MARKING a: 1;
        TRANSITION t CONSUME a: 1; PRODUCE b: 1;

        .type LPN
        .places
        a‹at most 1›
        b‹at most 1›
        .transitions
        t
        .flows
        t: {a} -> {b}
        .initial_marking {a}

        <pnml><net id='n'><place id='a'‹stays empty›/></net></pnml>
    "#]]
    .assert_eq(&texts.map(|text| with_hints(&analysed(text))).join("\n"));
}

#[test]
fn the_summary_says_what_is_proved() {
    let titles = [
        analysed(LOCK),
        analysed("pl start (1)\ntr split start -> a b\ntr join a b -> done\n"),
        analysed("pl a (2)\ntr t a -> b*2\n"),
        analysed("pl a (1)\ntr t [1,2] a -> b\ntr u b*2 -> a\n"),
        fresh("pl a (1)\ntr t a -> a\n"),
        analysed("pl a (1)\ntr t a*( -> a\n"),
    ];
    expect![[r#"
        3 places, 3 transitions · asymmetric-choice · safe, live, reversible
        4 places, 2 transitions · free-choice workflow · safe, sound
        2 places, 1 transition · weighted free-choice workflow · bounded, stops only at a proper end
        2 places, 2 transitions · weighted free-choice · safe, can deadlock (without its time constraints)
        1 place, 1 transition · checking: bounded, deadlock-free, live and reversible
        1 place, 0 transitions · no verdicts while the file has errors
    "#]]
    .assert_eq(&titles.map(|snapshot| summary(&snapshot).unwrap().title + "\n").concat());
    assert_eq!(summary(&analysed("")), None);
}
