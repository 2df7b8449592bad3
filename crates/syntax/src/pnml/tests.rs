use expect_test::{Expect, expect};

use crate::Format::Pnml;
use crate::parse;
use crate::testing::expect::{add_room, edited, read, remove, set_tokens};

const PAGES: &str = include_str!("../../samples/pages.pnml");
const PIPE: &str = include_str!("../../samples/pipe.pnml");
const TAPAAL: &str = include_str!("../../samples/tapaal.pnml");

fn net(content: &str, expected: Expect) {
    read(Pnml, &format!("<pnml><net id='n'>{content}</net></pnml>"), expected);
}

/// The lines that an edit takes out and puts in.
fn changes(old: &str, new: Option<String>, expected: Expect) {
    let new = new.unwrap();
    let only = |mark, a: &str, b: &str| -> String {
        a.lines().filter(|line| b.lines().all(|other| other != *line)).map(|line| format!("{mark}{line}\n")).collect()
    };
    expected.assert_eq(&(only('-', old, &new) + &only('+', &new, old)));
}

#[test]
fn pages_references_and_extensions() {
    read(
        Pnml,
        PAGES,
        expect![[r#"
        idle=1 busy=0 bin=0/Strict(3)
        sell: idle -> busy*2
        clean: busy?-1 bin** ->
        idle is labelled at & rest
        idle is at (10.0, 20.5)
        final [0, 2, 0]
    "#]],
    );
}

#[test]
fn pipe() {
    read(
        Pnml,
        PIPE,
        expect![[r#"
        P 0=1 P1=0/Weak(2)
        T0: P 0 -> P1*2
        T1: P1?-1 ->
        P 0 is labelled idle
        ignored Rates at timed
        ignored Priorities at 1
    "#]],
    );
}

#[test]
fn tapaal_components_are_fused_by_their_shared_nodes() {
    read(
        Pnml,
        TAPAAL,
        expect![[r#"
        ready=1 wire=2 done=0
        send: ready -> wire
        tick: wire wire?-3 -> done*2
        ready is at (30.0, 60.0)
        ignored Time at [2,5]:1
    "#]],
    );
}

#[test]
fn several_nets_stand_side_by_side() {
    let text = "<pnml><net id='A'><place id='p'/><place id='B.p'/></net><net id='B'><place id='p'/></net></pnml>";
    read(
        Pnml,
        text,
        expect![[r#"
        A.p=0 B.p=0 B.p_2=0
    "#]],
    );
}

#[test]
fn yasper_draws_special_arcs_from_the_transition() {
    let arc = |kind| format!("<arc source='t' target='p'><type><text>{kind}</text></type></arc>");
    let nodes = "<place id='p'/><transition id='t'><type><text>XOR</text></type></transition>";
    net(
        &[nodes, &arc("inhibitor"), &arc("RESET"), &arc("biflow")].concat(),
        expect![[r#"
        p=0
        t: p p?-1 p** -> p
        ignored SplitAndJoinKinds at type
    "#]],
    );
}

#[test]
fn prom_and_the_petri_net_api() {
    let text = "<pnml><!-- a -- b --><module><net><place id='1 2'/><transition id='t' guard='x<1'/>
        <arc source='t' target='1 2'><inscription><value>1</value><text>3</text></inscription></arc></net>
        <finalmarkings><marking><place idref='1 2'><text>0</text></place></marking>
        <marking><place idref='1 2'><text>3</text></place></marking></finalmarkings></module></pnml>";
    read(
        Pnml,
        text,
        expect![[r#"
        1 2=0
        t: -> 1 2*3
        final [3]
        ignored DataGuards at x<1
    "#]],
    );
}

#[test]
fn a_woped_subprocess_stands_for_its_transition() {
    let outer =
        "<place id='i'/><place id='o'/><transition id='s'/><arc source='i' target='s'/><arc source='s' target='o'/>";
    let page = |content| format!("{outer}<page id='s'><net><place id='i'/><place id='o'/>{content}</net></page>");
    net(
        &page("<transition id='t'/><arc source='i' target='t'/><arc source='t' target='o'/>"),
        expect![[r#"
        i=0 o=0
        t: i -> o
    "#]],
    );
    net(
        &page(""),
        expect![[r#"
        i=0 o=0
        s: i -> o
    "#]],
    );
}

#[test]
fn tina_intervals() {
    let delay = |id, bounds| {
        format!("<transition id='{id}'><delay><interval closure='closed'>{bounds}</interval></delay></transition>")
    };
    net(
        &delay("a", "<cn>0</cn><ci>infty</ci>"),
        expect![[r#"
        a: ->
    "#]],
    );
    net(
        &delay("a", "<cn>0</cn><cn>1</cn>"),
        expect![[r#"
        a: ->
        ignored Time at delay
    "#]],
    );
}

#[test]
fn what_makes_no_net_is_an_error() {
    let content = "<place id='p'/><place id='q'/><transition id='t'/>
        <transition id='p'/>
        <place/>
        <arc source='p' target='t' type='flush'/>
        <arc source='p' target='q'/>
        <arc source='p' target='ghost'/>
        <arc source='p' target='t'><inscription><text>-1</text></inscription></arc>
        <referencePlace id='r' ref='r'/><arc source='r' target='t'/>
        <place id='full'><initialMarking><text>2</text></initialMarking><capacity><value>1</value></capacity></place>";
    net(
        content,
        expect![[r#"
        p=0 q=0 full=2
        t: ->
        line 2 at p: there is already a place `p`
        line 3 at place: this `place` has no `id`
        line 4 at flush: the arc type `flush` is not supported
        line 5 at q: an arc cannot join two places
        line 6 at ghost: there is no transition `ghost`
        line 7 at -1: expected a whole number that is not negative, found `-1`
        line 8 at r: these references form a cycle, and lead to no node
        line 9 at 1: the place starts with 2 tokens, above its capacity of 1
    "#]],
    );
}

#[test]
fn a_broken_tag_gives_one_error_and_the_rest_stands() {
    for broken in
        ["<place id='x'", "<place id=\"x/>", "<place id='x'>", "<place id=x/>", "</place>", "<name></nme>", "<"]
    {
        let text = format!(
            "<pnml><net id=\"n\">\n{broken}\n<place id=\"p\"/>\n<transition id=\"t\"/>\n<arc source=\"p\" target=\"t\"/>\n</net></pnml>"
        );
        let parsed = parse(&text, Pnml);
        let lines: Vec<_> =
            parsed.errors.iter().map(|error| text[..error.range.start().into()].matches('\n').count()).collect();
        assert_eq!((lines, parsed.model.net.arc_count()), (vec![1], 1), "{broken}: {:?}", parsed.errors);
    }
}

#[test]
fn entities_and_deep_nesting_are_refused() {
    read(
        Pnml,
        "<!DOCTYPE pnml [<!ENTITY e SYSTEM 'other.xml'>]><pnml><net><place id='&e;'/></net></pnml>",
        expect![[r#"
            line 1 at <!DOCTYPE: this DOCTYPE declares XML entities, which are never expanded or fetched
        "#]],
    );
    net(
        &"<page>".repeat(100_000),
        expect![[r#"
        line 1 at page: the elements are nested too deeply: the limit is 256 levels
    "#]],
    );
    net(
        "<place id='&e;'/>",
        expect![[r#"
        &e;=0
        line 1 at &e;: the entity `&e;` is not one of XML's own five
    "#]],
    );
}

#[test]
fn a_file_without_a_net_is_no_empty_net() {
    for text in ["", "<?xml version='1.0'?>", "<pnml/>", "<pnml><net>"] {
        assert_eq!(parse(text, Pnml).errors.len(), 1, "{text}");
    }
}

#[test]
fn a_net_within_the_root_net_is_read_once() {
    read(Pnml, "<net><net><transition id='t'/></net></net>", expect![["t: ->\n"]]);
}

#[test]
fn a_transport_arc_passes_through_its_transition() {
    let nodes = "<place id='p'/><place id='q'/><transition id='t'/>";
    net(
        &format!("{nodes}<transportArc source='p' transition='t' target='q' weight='2'/>"),
        expect![["p=0 q=0\nt: p*2 -> q*2\n"]],
    );
}

#[test]
fn tokens_that_are_values_are_refused() {
    net(
        "<place id='p'><initialMarking><multiset/></initialMarking></place>",
        expect![[r#"
        line 1 at multiset: this is a high-level net in the manner of SNAKES, whose tokens are values: expected a number, found `multiset`
    "#]],
    );
}

#[test]
fn edits_follow_the_indentation_and_cross_pages_by_references() {
    changes(
        PAGES,
        edited(Pnml, PAGES, set_tokens("idle", 3)),
        expect![[r#"
        -        <initialMarking><text> 1 </text></initialMarking>
        +        <initialMarking><text> 3 </text></initialMarking>
    "#]],
    );
    changes(
        PAGES,
        edited(Pnml, PAGES, set_tokens("busy", 1)),
        expect![[r#"
        -      <place id="busy"/>
        +      <place id="busy">
        +        <initialMarking><text>1</text></initialMarking>
    "#]],
    );
    changes(
        PAGES,
        edited(Pnml, PAGES, add_room),
        expect![[r#"
        +      <place id="room">
        +        <name><text>room</text></name>
        +        <initialMarking><text>1</text></initialMarking>
        +      <referenceTransition id="clean_ref" ref="clean"/>
        +      <arc id="arc" source="room" target="sell"/>
        +      <arc id="arc_2" source="clean_ref" target="room"/>
    "#]],
    );
    changes(
        PAGES,
        edited(Pnml, PAGES, remove("busy")),
        expect![[r#"
        -      <place id="busy"/>
        -      <arc id="a2" source="sell" target="busy"><inscription><text><![CDATA[2]]></text></inscription></arc>
        -        <referencePlace id="r1" ref="r2"/>
        -        <referencePlace id="r2" ref="busy"/>
        -        <arc id="a3" source="r1" target="clean"><type value="inhibitor"/></arc>
        -    <finalmarkings><marking><place idref="busy"><text>2</text></place></marking></finalmarkings>
        +    <finalmarkings><marking></marking></finalmarkings>
    "#]],
    );
}

#[test]
fn edits_speak_the_dialect() {
    changes(
        PIPE,
        edited(Pnml, PIPE, set_tokens("P1", 2)),
        expect![[r#"
        -<place id="P1"><initialMarking><value/></initialMarking><capacity><value>2</value></capacity></place>
        +<place id="P1"><initialMarking><value>Default,2</value></initialMarking><capacity><value>2</value></capacity></place>
    "#]],
    );
    changes(
        PIPE,
        edited(Pnml, PIPE, add_room),
        expect![[r#"
        +<place id="room">
        +<name><value>room</value></name>
        +<arc id="arc" source="room" target="T0">
        +<inscription><value>Default,1</value></inscription>
        +<type value="normal"/>
        +</arc>
        +<arc id="arc_2" source="T1" target="room">
        +<inscription><value>Default,1</value></inscription>
        +<type value="normal"/>
        +</arc>
    "#]],
    );
    changes(
        TAPAAL,
        edited(Pnml, TAPAAL, set_tokens("wire", 0)),
        expect![[r#"
        -  <shared-place initialMarking="2" invariant="&lt; inf" name="wire"/>
        -    <place id="wire" initialMarking="2" name="wire"/>
        -    <place id="wire" initialMarking="2" name="wire"/>
        +  <shared-place initialMarking="0" invariant="&lt; inf" name="wire"/>
        +    <place id="wire" initialMarking="0" name="wire"/>
        +    <place id="wire" initialMarking="0" name="wire"/>
    "#]],
    );
    changes(
        TAPAAL,
        edited(Pnml, TAPAAL, add_room),
        expect![[r#"
        +    <place id="room" name="room" positionX="0" positionY="0" initialMarking="1" invariant="&lt; inf"/>
        +    <arc id="arc" source="room" target="send" type="timed" inscription="[0,inf)" weight="1"/>
        +    <arc id="arc_2" source="tick" target="room" type="normal" inscription="1" weight="1"/>
    "#]],
    );
}

#[test]
fn several_token_classes_are_colours() {
    let text = PIPE.replace("Default,2", "Default,0,Red,2").replace("<value>2</value></capacity>", "</capacity>");
    let text = text.replace("<value/></inscription><type value=\"inhibitor\"/>", "<value>Red,1</value></inscription>");
    read(
        Pnml,
        &text,
        expect![[r#"
        P 0[Default]=1 P 0[Red]=0 P1[Default]=0 P1[Red]=0
        T0: P 0[Default] -> P1[Red]*2
        T1: P1[Red] ->
        P 0[Default] is labelled idle[Default]
        P 0[Red] is labelled idle[Red]
        ignored Rates at timed
        ignored Priorities at 1
    "#]],
    );
    assert!(crate::language::parse_question("always P1[Red] < 3", &parse(&text, Pnml)).is_ok());
    assert_eq!(edited(Pnml, &text, set_tokens("P1[Red]", 1)), None);
}

#[test]
fn one_declared_class_goes_by_any_name() {
    assert_eq!(parse(&PIPE.replace("Default,2", "other,2"), Pnml).model, parse(PIPE, Pnml).model);
}

#[test]
fn what_is_nearly_a_label_or_an_arc_is_not_passed_over() {
    let content = "<place id='p'><initalMarking><text>1</text></initalMarking></place><transition id='t'/>
        <edge source='p' target='t'/>
        <arc\u{a0}source='t'\u{2003}target='p'/>";
    net(
        content,
        expect![[r#"
        p=0
        t: -> p
        line 1 at initalMarking: expected `initialMarking`, found `initalMarking`
        line 2 at edge: the arc type `edge` is not supported
    "#]],
    );
}
