//! Tests of reading and editing APT text.

use expect_test::expect;

use crate::Format::Apt;
use crate::testing::expect::{add_room, edited, read, remove};

#[test]
fn reads_all_of_the_grammar() {
    read(
        Apt,
        include_str!("../../samples/kiosk.apt"),
        expect![[r#"
        idle=1 busy=0 stock=5 7=0
        sell: idle stock*2 -> busy
        clean: busy 7?-1 -> idle
        wait: ->
        idle is at (10.0, -20.0)
        sell is labelled sale
        final [1, 0, 0, 0]
        final [0, 1, 0, 2]
    "#]],
    );
}

#[test]
fn sections_come_in_any_order_and_a_bag_adds_up() {
    let text = ".flows t: {p, 2*p} -> {}[inhibitor=\"true\"] t: {p, p} -> {} .transitions t .type PN .places p";
    read(
        Apt,
        text,
        expect![[r#"
        p=0
        t: p*2 p?-3 ->
    "#]],
    );
}

#[test]
fn each_slip_gives_one_error() {
    let text = ".type PN\n.places\np[x=]\nq\n.transitions\nt q\n.flows\nt: {p*2} -> {}\nt: {p} -> {q\nt: {p} -> {r}\n\
                t: {p} -> {}\np: {} -> {}\n.flaws\nt: {} -> {}\n.type PN\n.name \"open\n";
    read(
        Apt,
        text,
        expect![[r#"
        p=0 q=0
        t: p ->
        line 3 at ]: expected a text in double quotes, found `]`
        line 6 at q: there is already a place `q`
        line 8 at p: the count comes first, as in `2*p`
        line 9 at q: expected `,` or `}` after `q`
        line 10 at r: there is no place `r`
        line 11 at p: an earlier flow has this arc with `p` already
        line 12 at p: `p` is a place, not a transition
        line 13 at .flaws: expected a section such as `.places`, `.transitions` or `.flows`, found `.flaws`
        line 15 at .type: there is already a `.type`
        line 16 at "open: this text is not closed: expected `"`
    "#]],
    );
}

#[test]
fn edits_add_the_flows_and_sections_that_are_missing() {
    let text = ".type PN\n.places\n  a // first\n  b\n.transitions go back\n.flows\ngo: {a, b} -> {a}\n";
    expect![[r#"
        .type PN
        .places
          a // first
          b
          room
        .transitions go back
        .flows
        go: {a, b, room} -> {a}
        back: {} -> {room}

        .initial_marking
        {room}
    "#]]
    .assert_eq(&edited(Apt, text, add_room).unwrap());
    expect![[r#"
        .type PN
        .places
           // first
          b
        .transitions go back
        .flows
        go: {b} -> {}
    "#]]
    .assert_eq(&edited(Apt, text, remove("a")).unwrap());
}
