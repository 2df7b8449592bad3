//! Tests of reading, editing and formatting Tina text.

use expect_test::expect;

use crate::Format::Tina;
use crate::ParsedFile;
use crate::testing::expect::{add_room, edited, read, remove, set_tokens};

#[test]
fn reads_all_of_the_grammar() {
    read(
        Tina,
        include_str!("../../samples/kiosk.net"),
        expect![[r#"
        idle=1 stock=2000 busy=0 the {till}=0 alarm=0 door=0
        refill: -> stock
        sell: idle stock*2 -> busy the {till}
        count: stock?3 ->
        clean: busy alarm?-1 -> idle
        idle is labelled at rest
        busy is labelled working
        sell is labelled sale
        ignored Time at [1,4[
        ignored Stopwatches at door!1
        ignored Priorities at pr sell refill > clean
    "#]],
    );
}

#[test]
fn repeated_declarations_merge() {
    let text = "tr t : a p p?2 p?-5 -> q\ntr t : b p*2 p?3 p?-4 ->\npl p (1)\npl p (2) t ->\n";
    read(
        Tina,
        text,
        expect![[r#"
        p=3 q=0
        t: p*3 p?3 p?-4 -> p q
        t is labelled b
    "#]],
    );
}

#[test]
fn reads_what_other_tools_write() {
    read(
        Tina,
        "net my-net.v2\nTR t p** -> q pl p (1)\nan n0 1 {note}\ntr p 1st -> p' ü\n",
        expect![[r#"
        p=1 q=0 1st=0 p'=0 ü=0
        t: p** -> q
        p: 1st -> p' ü
    "#]],
    );
}

#[test]
fn a_broken_line_gives_one_error_and_costs_only_itself() {
    let text = "tr a p*( -> q\ntr b p -> q\ntrr c q -> p\ntr d {p -> q\ntr e p q\ntr f -> p?1\ntr g-h -> p\n\
                tr i p net -> q\npl p (10E)\ntr j [2,1]\npl q (1)\n";
    read(
        Tina,
        text,
        expect![[r#"
        p=0 q=1
        b: p -> q
        line 1 at (: expected a number, found `(`
        line 3 at trr: expected `tr`, `pl`, `net`, `pr` or `nt`, found `trr`
        line 4 at {p -> q: this name is not closed: expected `}`
        line 5 at q: expected a name or `->` after `q`
        line 6 at ?: this kind of arc leads from a place to a transition: it belongs on the other side of `->`
        line 7 at -: a name with `-` needs braces around it
        line 8 at p: expected a name or `->` after `p`; as a name, write `{net}`
        line 9 at 10E: this number is too large: the limit is 9223372036854775807
        line 10 at [2,1]: this interval is empty
    "#]],
    );
}

#[test]
fn a_line_continues_the_statement_above_unless_it_starts_with_nearly_a_keyword() {
    read(
        Tina,
        "tr t\na b ->\nc\npl a (1)\nrt u a -> b\nwhat * 2\n",
        expect![[r#"
        a=1 b=0 c=0
        t: a b -> c
        line 5 at rt: expected `tr`, `pl`, `net`, `pr` or `nt`, found `rt`
    "#]],
    );
}

#[test]
fn intervals_must_meet_and_priorities_have_no_cycle() {
    read(
        Tina,
        "tr a [0,2[\ntr a [2,3]\ntr b [0,2]\ntr b [2,3]\npr a > b\npr c < b\npr c > a\n",
        expect![[r#"
        a: ->
        b: ->
        c: ->
        ignored Time at [0,2[
        ignored Priorities at pr a > b
        line 2 at [2,3]: this interval has no time in common with the transition's earlier ones
        line 5 at pr a > b: these priorities form a cycle
    "#]],
    );
    assert_eq!(ParsedFile::read("tr a [0,w[\npr a > b c\npr b > c\n", Tina).errors, []);
}

#[test]
fn a_symbol_sits_on_its_declaration_and_has_the_comment_above() {
    let text = "tr t p -> q\n# The first.\n# petri: allow(x)\npl p\n";
    let source = ParsedFile::read(text, Tina).source;
    let [_, p, q] = &source.symbols[..] else { panic!("expected three symbols") };
    assert_eq!((usize::from(p.range.start()), p.doc.as_deref()), (text.len() - 2, Some("The first.")));
    assert_eq!((usize::from(q.range.start()), q.declaration), (10, None));
}

#[test]
fn edits_touch_only_what_they_must() {
    let text = "pl a (1) # start\r\ntr go  a -> b\r\ntr back b->a";
    let result = |edits: &dyn Fn(&_) -> _| edited(Tina, text, edits).unwrap();
    assert_eq!(result(&set_tokens("a", 0)), "pl a # start\r\ntr go  a -> b\r\ntr back b->a");
    assert_eq!(result(&set_tokens("b", 2)), "pl a (1) # start\r\npl b (2)\r\ntr go  a -> b\r\ntr back b->a");
    assert_eq!(result(&add_room), "pl a (1) # start\r\npl room (1)\r\ntr go  a room -> b\r\ntr back b->a room");
    assert_eq!(result(&remove("go")), "pl a (1) # start\r\ntr back b->a");
}

#[test]
fn a_removal_keeps_the_other_transitions_and_their_ranks() {
    assert_eq!(edited(Tina, "pl p t -> u\ntr u\n", remove("p")).unwrap(), "tr u\ntr t\n");
    assert_eq!(edited(Tina, "pr a > b\npr b > c\n", remove("b")), None);
}

#[test]
fn the_formatter_changes_only_blanks() {
    let text = "\r\n  # top  \r\ntr  t:a [ 0 , w[ p * 2 q ?- 1->\r\n\tr# why\r\n\r\n\r\n\r\npl p( 1 ) pl q";
    let formatted = "# top\r\ntr t : a [0,w[ p*2 q?-1 ->\r\n    r # why\r\n\r\npl p (1)\r\npl q\r\n";
    assert_eq!(ParsedFile::read(text, Tina).format_text(text).unwrap(), formatted);
    assert_eq!(ParsedFile::read("tr t a*\n", Tina).format_text("tr t a*\n"), None);
}

#[test]
fn braces_hold_any_text_and_a_missing_one_costs_one_line() {
    read(
        Tina,
        "nt n0 1 {The\nnet models a lift;\ntr is no keyword here}\ntr t p -> q\n",
        expect![[r#"
        p=0 q=0
        t: p -> q
    "#]],
    );
    read(
        Tina,
        "tr t {p -> q\ntr u {q} -> r\ntr v {r ->\npl r (1)\n",
        expect![[r#"
        q=0 r=1
        u: q -> r
        line 1 at {p -> q: this name is not closed: expected `}`
        line 3 at {r ->: this name is not closed: expected `}`
    "#]],
    );
}

#[test]
fn a_fraction_is_named() {
    read(
        Tina,
        "tr t p*0.5 -> q\npl p (1.25)\n",
        expect![[r#"
        line 1 at 0.5: expected a whole number, found `0.5`
        line 2 at 1.25: expected a whole number, found `1.25`
    "#]],
    );
}

#[test]
fn a_comment_declares_a_proper_end() {
    let text =
        "tr t -> {a b} c\n# petri: final \"a b\" + 2*c\n# petri: finally\n# petri: final c place d\n#petri:final e\n";
    read(
        Tina,
        text,
        expect![[r#"
        a b=0 c=0
        t: -> a b c
        final [1, 2]
        final [0, 1]
        line 4 at # petri: final c place d: such a comment holds one `final` statement and no more
        line 5 at e: there is no place `e`
    "#]],
    );
}
