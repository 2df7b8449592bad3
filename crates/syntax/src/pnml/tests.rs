//! Tests of reading, editing and writing PNML, in each dialect.

use expect_test::{Expect, expect};

use crate::Format::Pnml;
use crate::ParsedFile;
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
        let parsed = ParsedFile::read(&text, Pnml);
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
        assert_eq!(ParsedFile::read(text, Pnml).errors.len(), 1, "{text}");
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
    assert!(ParsedFile::read(&text, Pnml).parse_question("always P1[Red] < 3").is_ok());
    assert_eq!(edited(Pnml, &text, set_tokens("P1[Red]", 1)), None);
}

#[test]
fn one_declared_class_goes_by_any_name() {
    assert_eq!(ParsedFile::read(&PIPE.replace("Default,2", "other,2"), Pnml).model, ParsedFile::read(PIPE, Pnml).model);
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

/// The places `a` to `d`, and `t` with this content, which takes from `a` and `b` and gives to `c` and `d`.
fn routed(content: &str) -> String {
    format!(
        "<place id='a'/><place id='b'/><place id='c'/><place id='d'/><transition id='t'>{content}</transition>
        <arc source='a' target='t'/><arc source='b' target='t'><inscription><text>2</text></inscription></arc>
        <arc source='t' target='c'/><arc source='t' target='d'/>"
    )
}

fn parse_net(content: &str) -> (String, crate::ParsedFile) {
    let text = format!("<pnml><net id='n'>{content}</net></pnml>");
    let parsed = crate::testing::check_reading(&text, Pnml);
    (text, parsed)
}

const XOR: &str = "<type><text>XOR</text></type>";

#[test]
fn an_xor_has_a_transition_for_each_choice_and_special_arcs_belong_to_all() {
    net(
        &(routed(&format!("{XOR}<name><text>go</text></name><graphics><position x='1' y='2'/></graphics>"))
            + "<place id='e'/><arc source='t' target='e' type='reset'/>
            <finalmarkings><marking><place idref='d'/></marking></finalmarkings>"),
        expect![[r#"
            a=0 b=0 c=0 d=0 e=0
            t[a,c]: a e** -> c
            t[a,d]: a e** -> d
            t[b,c]: b*2 e** -> c
            t[b,d]: b*2 e** -> d
            t[a,c] is labelled go[a,c]
            t[a,c] is at (1.0, 2.0)
            t[a,d] is labelled go[a,d]
            t[a,d] is at (1.0, 52.0)
            t[b,c] is labelled go[b,c]
            t[b,c] is at (1.0, 102.0)
            t[b,d] is labelled go[b,d]
            t[b,d] is at (1.0, 152.0)
            final [0, 0, 0, 1, 0]
        "#]],
    );
}

#[test]
fn a_join_and_a_split_each_have_their_own_kind() {
    for (content, expected) in [
        ("<jointype><text>XOR</text></jointype><splitType><text>AND</text></splitType>", &["t[a]", "t[b]"][..]),
        ("<splitType><text>XOR</text></splitType>", &["t[c]", "t[d]"]),
        ("<join code='and'/><split code='xor'/>", &["t[c]", "t[d]"]),
        ("<toolspecific tool='x'><type value='XOR-join'/></toolspecific>", &["t[a]", "t[b]"]),
        ("<type><text>AND</text></type>", &["t"]),
        ("<type><text>immediate</text></type>", &["t"]),
        ("<toolspecific tool='WoPeD'><operator id='t' type='105'/></toolspecific>", &["t"]),
    ] {
        let (_, parsed) = parse_net(&routed(content));
        assert_eq!((&parsed.errors, &parsed.ignored), (&vec![], &vec![]), "{content}");
        assert_eq!(parsed.model.names.transitions, expected, "{content}");
    }
}

#[test]
fn a_choice_shows_display_names_unless_they_repeat() {
    let named = |id, name| format!("<place id='{id}'><name><text>{name}</text></name></place>");
    let content = routed(XOR)
        .replace("<place id='a'/>", &named("a", "paid"))
        .replace("<place id='c'/>", &named("c", "end"))
        .replace("<place id='d'/>", &named("d", "end"));
    assert_eq!(parse_net(&content).1.model.names.transitions, ["t[paid,c]", "t[paid,d]", "t[b,c]", "t[b,d]"]);
}

#[test]
fn a_question_names_an_xor_or_one_choice() {
    let (_, parsed) = parse_net(&routed(XOR));
    for (name, expected) in [("t", &[0, 1, 2, 3][..]), ("t[b, c]", &[2]), ("\"t[a,d]\"", &[1])] {
        let question = parsed.parse_question(&format!("live({name})")).unwrap();
        let transitions = expected.iter().map(|&at| petri_net::TransitionId(at)).collect();
        assert_eq!(question, petri_net::Question::TransitionLive(transitions));
    }
    assert!(parsed.parse_question("live(t[c, a])").is_err());
}

#[test]
fn no_edit_adds_or_removes_an_alternative() {
    let (text, _) = parse_net(&routed(XOR));
    assert_eq!(edited(Pnml, &text, add_room), None);
    assert_eq!(edited(Pnml, &text, remove("a")), None);
    assert_eq!(
        ParsedFile::read(&edited(Pnml, &text, set_tokens("b", 2)).unwrap(), Pnml).model.marking.counts(),
        [0, 2, 0, 0]
    );
    assert_eq!(ParsedFile::read(&edited(Pnml, &text, remove("t")).unwrap(), Pnml).model.net.size(), 4);
}

#[test]
fn a_yawl_net_starts_on_its_start_condition() {
    net(
        "<place id='i'><type><text>START</text></type></place><place id='o'><type><text>FINISH</text></type></place>",
        expect![["i=1 o=0\n"]],
    );
}

#[test]
fn the_cases_of_yasper_count_as_data_once_there_are_several() {
    let flag = |name| format!("<toolspecific tool='Yasper'><{name}><text>true</text></{name}></toolspecific>");
    let place = format!("<place id='p'>{}</place>", flag("tokenCaseSensitive"));
    net(&place, expect![["p=0\n"]]);
    net(
        &format!("{place}<transition id='t'>{}</transition>", flag("emitor")),
        expect![["p=0\nt: ->\nignored DataGuards at tokenCaseSensitive\n"]],
    );
}

fn with_place(content: &str) -> String {
    format!("<place id='p'>{content}</place>")
}

fn with_arc(content: &str) -> String {
    format!("<place id='p'/><transition id='t'/><arc source='p' target='t'>{content}</arc>")
}

const LINK: &str = "<toolspecific tool='PetriObjModel'><links><link sourceElement='1' targetElement='0'/></links>\
                    </toolspecific><place id='p'/>";

#[test]
fn what_would_take_real_runs_away_is_an_error_and_the_nodes_stay() {
    let sort = "<declarations><namedsort id='s' name='s'><dot/></namedsort></declarations>";
    let two_tokens = "<initialMarking><token><value>1</value></token><token><value>1</value></token></initialMarking>";
    for (content, at) in [
        (routed("<jointype><text>OR</text></jointype>"), "OR"),
        (routed("<split code='or'/>"), "or"),
        (routed("<joinType><text>discriminator</text></joinType>"), "discriminator"),
        (routed("<removesTokens id='a'/>"), "removesTokens"),
        (routed(XOR) + "<arc source='a' target='t'/>", "arc"),
        (routed(XOR) + "<place id='e'/><arc source='e' target='t' type='biflow'/>", "arc"),
        (routed(XOR) + sort, "XOR"),
        (with_place("<x:valueTokens><x:token><x:text>7</x:text></x:token></x:valueTokens>"), "valueTokens"),
        (with_place("<initialMarking><text>0</text></initialMarking><valueTokens>7</valueTokens>"), "valueTokens"),
        (with_place("<marking><value>1</value></marking>"), "marking"),
        (with_place("<toolspecific tool='x'><tokens>2</tokens></toolspecific>"), "tokens"),
        (with_place("<initialMarking><text>0</text><colors><color>red</color></colors></initialMarking>"), "colors"),
        (with_place(two_tokens), "token"),
        (with_place("<type><text>store</text></type>"), "store"),
        ("<place id='p' tokens='3'/>".to_owned(), "3"),
        (with_arc("<binding><text>x</text></binding>"), "binding"),
        (with_arc("<toolspecific tool='x'><informational>true</informational></toolspecific>"), "informational"),
        (with_arc("<toolspecific tool='x'><type>inhibitor</type></toolspecific>"), "type"),
        (with_arc("").replace("<arc ", "<arc type='tapnInhibitor' inscription='[2,5]' "), "[2,5]"),
        (LINK.to_owned(), "link"),
        (with_place("<toolspecific tool='x'><fusion name='shared'/></toolspecific>"), "fusion"),
        (with_place("") + "<instance id='i' ref='#m'/>", "instance"),
    ] {
        let (text, parsed) = parse_net(&content);
        let found: Vec<_> = parsed.errors.iter().map(|error| &text[error.range]).collect();
        assert_eq!(found, [at], "{content}");
        assert!(parsed.model.net.place_count() > 0, "{content}");
    }
}

#[test]
fn labels_that_only_look_like_those_are_passed_over() {
    for content in [
        with_arc("").replace("<transition id='t'/>", "<transition id='t'><join code='or'/></transition>"),
        with_place("<valueTokens/><tokens>0</tokens><finalMarking>1</finalMarking><maxTokens>4</maxTokens>"),
        with_place("<initialMarking><text>1</text></initialMarking><currentMarking>3</currentMarking>"),
        with_arc("<toolspecific tool='x'><informational>false</informational><type>curved</type></toolspecific>"),
        with_place("<toolspecific tool='x'><link href='manual.html'/><edges source='a' target='b'/></toolspecific>"),
        format!("{LINK}<referencePlace id='r' ref='p'/>"),
    ] {
        assert_eq!(parse_net(&content).1.errors, [], "{content}");
    }
}
