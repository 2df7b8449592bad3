//! Tests that nothing which may change the net is passed over in silence, and that what is only unusual is read.

use expect_test::expect;

use crate::Format::Pnml;
use crate::ParsedFile;
use crate::content::Content;
use crate::testing::expect::read;

const NODES: &str = "<place id='p'/><transition id='t'/>";

fn parse(content: &str) -> ParsedFile {
    ParsedFile::read(&format!("<pnml><net id='n'><page id='g'>{content}</page></net></pnml>"), Pnml)
}

#[test]
fn a_node_that_is_not_read_is_an_error() {
    let mut messages = String::new();
    for content in [
        "<places><place id='p'/></places>",
        "<Place id='p'/>",
        "<Page id='h'><place id='p'/></Page>",
        "<transition id='t'><subnet><transition id='u'/></subnet></transition>",
        "<place id='p'/><initialmarkings><marking><place idref='p'/></marking></initialmarkings>",
        "</page></net><place id='p'/><net id='m'><page id='h'>",
        "<place id='p' InitialMarking='1'/>",
        "<place id='p'><port type='In'/></place>",
        "<place id='p'><type><text>input</text></type></place>",
    ] {
        let [error] = &parse(content).errors[..] else { panic!("{content}") };
        messages += &format!("{}\n", error.message);
    }
    expect![[r#"
        `places` is not read, and it holds a `place`; the net would be another one without it
        `Place` is not read: PNML spells it `place`; the net would be another one without it
        `Page` is not read, and it holds a `place`; the net would be another one without it
        `transition` is not read, and it holds a `transition`; the net would be another one without it
        `initialmarkings` is not read, and it holds a `place`; the net would be another one without it
        this `place` is not read, as it stands outside a net and its pages; the net would be another one without it
        a marking in the attribute `InitialMarking` is not supported, and the net would be another one without it
        `port` is not read: it joins the place to another, and the net would be another one without it
        a port, through which tokens come from outside or go there, is not supported, and the net would be another one without it
    "#]].assert_eq(&messages);
}

#[test]
fn nodes_that_are_known_to_be_no_part_of_the_net_are_no_error() {
    for content in [
        "<toolspecific tool='x'><place id='p' x='1'/></toolspecific>",
        "</page></net><net id='off' active='false'><page id='h'><place id='p'/>",
        "<transition id='sub'/><page id='sub'><net><place id='p'/></net></page>",
    ] {
        assert_eq!(parse(content).errors, [], "{content}");
    }
}

#[test]
fn a_weight_is_read_under_any_of_its_names() {
    let weight = |rest: &str| {
        let parsed = parse(&format!("{NODES}<arc source='p' target='t' {rest}</arc>"));
        if parsed.errors.is_empty() { parsed.model.net.arcs().next().map(|arc| arc.weight) } else { None }
    };
    for rest in [
        "><weight>3</weight>",
        "><Multiplicity><text>3</text></Multiplicity>",
        "cardinality='3'>",
        "><text>3</text>",
        "weight='3'><inscription><text>1</text></inscription>",
        "weight='1'><inscription><text>3</text></inscription>",
    ] {
        assert_eq!(weight(rest), Some(3), "{rest}");
    }
    assert_eq!(weight("weight='2'><inscription><text>3</text></inscription>"), None);
    assert_eq!(weight("><weight>0.5</weight>"), None);
}

#[test]
fn a_final_marking_is_read_in_each_spelling() {
    for content in [
        "<place id='p'><finalMarking><text>2</text></finalMarking></place><place id='q'><finalMarking>0</finalMarking></place>",
        "<place id='p'/><place id='q'/><finalMarkings><marking><place idref='p'><text>2</text></place></marking></finalMarkings>",
        "<place id='p'/><place id='q'/><finalmarkings><place idref='p'><text>2</text></place></finalmarkings>",
    ] {
        let parsed = parse(content);
        assert_eq!((&parsed.errors[..], &parsed.model.final_markings[..]), (&[][..], &[vec![2, 0].into()][..]));
    }
}

#[test]
fn a_backward_inhibitor_arc_is_noted_unless_it_is_yaspers() {
    let arc = format!("{NODES}<arc source='t' target='p'><type><text>inhibitor</text></type></arc>");
    assert_eq!(parse(&arc).source.reversed_inhibitors.len(), 1);
    assert_eq!(parse(&format!("{arc}<toolspecific tool='Yasper'/>")).source.reversed_inhibitors, []);
}

#[test]
fn a_port_only_restricts_and_is_set_aside_by_its_name() {
    let parsed =
        parse("<transition id='t'><send idref='a'/></transition><transition id='u'><receive idref='b'/></transition>");
    assert_eq!(
        parsed.ignored.iter().map(|ignored| parsed.source.name_of_feature(ignored)).collect::<Vec<_>>(),
        ["ports"]
    );
}

#[test]
fn tapaals_distributions_count_only_in_a_stochastic_net() {
    for (is_stochastic, features) in [(false, 0), (true, 1)] {
        let net = "<net id='n'><transition id='t' distribution='constant'/></net>";
        let parsed = ParsedFile::read(&format!("<pnml>{net}<feature isStochastic='{is_stochastic}'/></pnml>"), Pnml);
        assert_eq!(parsed.ignored.len(), features);
    }
}

#[test]
fn a_silent_transition_keeps_its_display_name() {
    let parsed =
        parse("<transition id='t'><name><text>tau</text></name><toolspecific activity='$invisible$'/></transition>");
    let (content, node) = (Content::of(&parsed), petri_net::TransitionId(0).into());
    assert_eq!((content.is_silent(node), content.label(node)), (true, Some("tau")));
}

#[test]
fn tapaals_coloured_components_share_a_place_whose_colours_an_inhibitor_arc_adds_up() {
    let sort = "<type><structure><usersort declaration='C'/></structure></type>";
    let term = |label: &str, term: &str| format!("<{label}><structure>{term}</structure></{label}>");
    let (all, x) = ("<all><usersort declaration='C'/></all>", term("hlinscription", "<variable refvariable='x'/>"));
    let text = format!(
        "<pnml><declaration><structure><declarations><namedsort id='C'><finiteintrange start='1' end='2'/></namedsort>\
         <variabledecl id='x'><usersort declaration='C'/></variabledecl></declarations></structure></declaration>\
         <shared-place name='pool' initialMarking='2'>{sort}{}</shared-place>\
         <net id='A'><place id='pool'/><transition id='t'/><arc source='pool' target='t'>{x}</arc></net>\
         <net id='B'><place id='pool'/><transition id='t'/><arc source='pool' target='t' type='tapnInhibitor' weight='2'/></net>\
         <feature isColored='true'/></pnml>",
        term("hlinitialMarking", all)
    );
    read(
        Pnml,
        &text,
        expect![[r#"
        pool[1]=1 pool[2]=1 pool.total=2
        A.t[1]: pool[1] pool.total ->
        A.t[2]: pool[2] pool.total ->
        B.t: pool.total?-2 ->
    "#]],
    );
}
