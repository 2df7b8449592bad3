//! Tests of reading and editing LoLA text.

use expect_test::expect;

use crate::Format::Lola;
use crate::testing::expect::{add_room, edited, read, remove, set_tokens};

#[test]
fn reads_all_of_the_grammar() {
    read(
        Lola,
        include_str!("../../samples/kiosk.lola"),
        expect![[r#"
        idle=1 busy=0 stock=5 till.1=0 #2=0
        sell: idle stock*2 -> busy till.1
        idle: busy -> idle
        wait: ->
    "#]],
    );
}

#[test]
fn reads_lola_1_comments_and_tasks() {
    let text = "{ two\nlines }\nPLACE a; { one {nested} }\nMARKING;\nTRANSITION t CONSUME a; PRODUCE;\nFORMULA (a > 0)";
    read(
        Lola,
        text,
        expect![[r#"
        a=0
        t: a ->
    "#]],
    );
    assert_eq!(edited(Lola, text, remove("a")), None);
}

#[test]
fn each_slip_gives_one_error() {
    let text = "PLACE a b,\n c, a;\nMARKING a: x;\nTRANSITION t\nCONSUME a\nPRODUCE d;\n\
                TRANSITION u CONSUM b; PRODUCE c;\nTRANSITION t CONSUME; PRODUCE;\n/* open";
    read(
        Lola,
        text,
        expect![[r#"
        a=0 b=0 c=0
        t: a ->
        u: -> c
        line 1 at b: expected `,` or `;`, found `b`
        line 2 at a: there is already a place `a`
        line 3 at x: expected a whole number that is not negative, found `x`
        line 5 at a: expected `,` or `;` after `a`
        line 6 at d: there is no place `d`
        line 7 at CONSUM: expected `CONSUME`, found `CONSUM`
        line 8 at t: there is already a transition `t`
        line 9 at /*: this comment is not closed: expected `*/`
    "#]],
    );
}

#[test]
fn edits_keep_the_commas_and_the_safe_promise_right() {
    let text =
        "PLACE SAFE: a, b;\nMARKING a;\nTRANSITION go CONSUME a; PRODUCE b;\nTRANSITION back CONSUME b; PRODUCE;\n";
    let result = |edits: &dyn Fn(&_) -> _| edited(Lola, text, edits).unwrap();
    assert_eq!(result(&set_tokens("b", 2)), text.replace("MARKING a", "MARKING a, b: 2"));
    expect![[r#"
        PLACE SAFE: a, b;
        room;
        MARKING a, room: 1;
        TRANSITION go CONSUME a, room: 1; PRODUCE b;
        TRANSITION back CONSUME b; PRODUCE room: 1;
    "#]]
    .assert_eq(&result(&add_room));
    expect![[r#"
        PLACE SAFE: a;
        MARKING a;
        TRANSITION go CONSUME a; PRODUCE;
        TRANSITION back CONSUME; PRODUCE;
    "#]]
    .assert_eq(&result(&remove("b")));
}
