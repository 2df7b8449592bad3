//! Tests of conversion between the formats.

use expect_test::{Expect, expect};
use fastrand::Rng;
use petri_net::testing::{NaiveGraph, Shape, plain_names, random_net};
use petri_net::{ArcKind, PlaceId};

use super::Identifiers;
use crate::{ConvertOptions, Format, Model, ParsedFile};

const ODD_NAMES: [&str; 20] = [
    "a",
    "a_2",
    "a b",
    "a_b",
    "a_free",
    "arc",
    "page",
    "net",
    "1",
    "1st",
    "",
    " ",
    "tr",
    "PLACE",
    "place",
    "{\\}",
    "<&\"'>",
    "/*",
    "名前",
    "n\u{303}.é-",
];

fn written(model: &Model, to: Format, options: ConvertOptions) -> Option<Model> {
    let parsed = ParsedFile { model: model.clone().into(), ..ParsedFile::empty(Format::Petri) };
    let text = parsed.convert("", to, options).ok()?.text;
    let again = ParsedFile::read(&text, None);
    assert_eq!((again.format, again.errors), (to, vec![]), "{text}");
    Some(Model::clone(&again.model))
}

fn random_model(seed: u64, shape: Shape) -> Model {
    let (net, marking) = random_net(seed, shape);
    let (mut names, rng) = (plain_names(&net), &mut Rng::with_seed(seed));
    for list in [&mut names.places, &mut names.transitions] {
        let mut odd = ODD_NAMES;
        rng.shuffle(&mut odd);
        for (name, odd) in list.iter_mut().zip(odd) {
            *name = odd.to_owned();
        }
    }
    Model { net, marking, names, ..Model::default() }
}

fn check(text: &str, to: Format, force: bool, expected: Expect) {
    let result = ParsedFile::read(text, None).convert(text, to, ConvertOptions { force, ..ConvertOptions::default() });
    expected.assert_eq(&match result {
        Ok(converted) => {
            converted.warnings.iter().fold(converted.text, |all, warning| all + "warning: " + warning + "\n")
        }
        Err(refusal) => refusal.to_string(),
    });
}

#[test]
fn plain_nets_with_odd_names_go_through_every_format() {
    for seed in 0..100 {
        let model = random_model(seed, Shape::Weighted);
        for to in Format::ALL {
            let there = written(&model, to, ConvertOptions::default()).unwrap();
            assert_eq!((&there.net, &there.marking), (&model.net, &model.marking), "{to:?}, seed {seed}");
        }
    }
}

#[test]
fn pnml_keeps_every_arc_and_gives_the_names_back() {
    for seed in 0..200 {
        let model = random_model(seed, Shape::Extended);
        let there = written(&model, Format::Pnml, ConvertOptions::default()).unwrap();
        assert_eq!(written(&there, Format::Petri, ConvertOptions::default()).unwrap(), model, "seed {seed}");
    }
}

#[test]
fn complement_places_keep_the_marking_graph() {
    let mut compared = 0;
    for seed in 0..600 {
        let model = random_model(seed, Shape::Extended);
        let Some(graph) = NaiveGraph::explore(&model.net, &model.marking, 100) else { continue };
        let bounds = |_: &Model, places: &[PlaceId]| places.iter().map(|&place| Some(graph.bound(place))).collect();
        let to = [Format::Tina, Format::Lola, Format::Apt][seed as usize % 3];
        let there = written(&model, to, ConvertOptions { force: false, bounds: &bounds });
        assert_eq!(there.is_none(), model.net.has(ArcKind::Reset), "seed {seed}");
        if let Some(there) = there {
            assert_eq!(NaiveGraph::explore(&there.net, &there.marking, 100).unwrap().edges, graph.edges, "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 200);
}

#[test]
fn a_change_of_behaviour_is_refused_unless_forced() {
    check(
        "tr t p?-1 -> q\n",
        Format::Lola,
        false,
        expect![
            "LoLA has no inhibitor arcs, and a complement place needs a bound, which is not known for `p`; dropping them would change the behaviour"
        ],
    );
    check(
        "tr t p** -> q\n",
        Format::Apt,
        false,
        expect!["APT has no reset arcs, and this net has them on `p`; dropping them would change the behaviour"],
    );
    check(
        "tr t p** -> q\n",
        Format::Tina,
        true,
        expect![[r#"
        pl p
        pl q

        tr t -> q
        warning: Tina has no reset arcs, and this net has them on `p`; they are dropped, and the behaviour changes
    "#]],
    );
}

#[test]
fn what_the_target_holds_is_kept_and_the_rest_is_named() {
    let apt = ".name \"n\" .type PN .places 1[xCoord=1, yCoord=2.5] .transitions t[label=\"go\"]\n\
               .flows t: {2*1} -> {} .initial_marking {1} .final_markings {}";
    check(
        apt,
        Format::Pnml,
        false,
        expect![[r#"
        <?xml version="1.0" encoding="UTF-8"?>
        <pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
          <net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">
            <name><text>n</text></name>
            <page id="page">
              <place id="_1">
                <name><text>1</text></name>
                <graphics><position x="1" y="2.5"/></graphics>
                <initialMarking><text>1</text></initialMarking>
                <toolspecific tool="petri" version="1"><original name="1"/></toolspecific>
              </place>
              <transition id="t">
                <name><text>go</text></name>
              </transition>
              <arc id="arc" source="_1" target="t">
                <inscription><text>2</text></inscription>
              </arc>
            </page>
            <finalmarkings>
              <marking>
                <toolspecific tool="petri" version="1"/>
              </marking>
            </finalmarkings>
          </net>
        </pnml>
        warning: names that PNML cannot hold are changed: `1` to `_1`
    "#]],
    );
    check(
        apt,
        Format::Lola,
        false,
        expect![[r#"
            { n }

            PLACE
              _1;

            MARKING
              _1: 1;

            TRANSITION t
              CONSUME _1: 2;
              PRODUCE;

            { petri: final () }
            warning: names that LoLA cannot hold are changed: `1` to `_1`
            warning: labels that LoLA cannot hold are dropped: `go`
            warning: LoLA has no coordinates, so they are dropped
        "#]],
    );
    check(
        "# why\ntr {a b} : {\"} [1,2] p?1 -> q\n",
        Format::Apt,
        false,
        expect![[r#"
        .type LPN

        .places
        p
        q

        .transitions
        a_b

        .flows
        a_b: {p} -> {p, q}

        .initial_marking {}
        warning: time constraints are dropped, so the new net may behave in ways that the old one does not
        warning: what is no part of the net is dropped: comments
        warning: APT has no read arcs, so they become self-loops
        warning: names that APT cannot hold are changed: `a b` to `a_b`
        warning: labels that APT cannot hold are dropped: `"`
    "#]],
    );
}

fn text_in(text: &str, to: Format, identifiers: Identifiers) -> Result<String, String> {
    let converted = ParsedFile::read(text, None).convert_with(text, to, ConvertOptions::default(), identifiers);
    converted.map(|converted| converted.text).map_err(|refusal| refusal.to_string())
}

#[test]
fn a_label_becomes_the_name_where_no_other_node_has_it() {
    let text = "place a label \"in tray\"\nplace b, c label \"same\"\nplace d label \"b\"\nplace e label \"d\"\n\
                place f label \"g\"\nplace g label \"f\"\ntransition t: a -> b label \"in tray\"\n";
    let names = ParsedFile::read(&text_in(text, Format::Tina, Identifiers::Labels).unwrap(), None).model.names.clone();
    assert_eq!(names.places, ["in tray", "b", "c", "d", "e", "g", "f"]);
    assert_eq!(names.transitions, ["in tray"]);
}

#[test]
fn what_is_written_is_what_the_other_tool_looks_for() {
    let text = "place a = 1\nplace PN, FORMULA\ntransition t: a -> PN when FORMULA == 0 label \"\"\n";
    let pnml = text_in(text, Format::Pnml, Identifiers::Ids).unwrap();
    assert!(pnml.contains(r#"target="t" type="inhibitor">"#) && pnml.contains(r#"activity="$invisible$""#), "{pnml}");
    let plain = text.replace(" when FORMULA == 0", "");
    assert!(text_in(&plain, Format::Apt, Identifiers::Ids).unwrap().contains("t: {a} -> {_PN}"));
    let lola = text_in(&plain, Format::Lola, Identifiers::Ids).unwrap();
    assert!(lola.contains("_FORMULA;") && lola.contains("CONSUME a: 1;"), "{lola}");
}

#[test]
fn a_net_that_the_other_tool_cannot_hold_is_refused() {
    let refusal = |text, to| text_in(text, to, Identifiers::Ids).unwrap_err();
    assert_eq!(refusal("pl p (1)", Format::Lola), "LoLA needs at least one place and one transition");
    for text in ["pl p (3G)\ntr t p ->", "tr t p*3G ->"] {
        assert_eq!(
            refusal(text, Format::Apt),
            "APT counts only up to 2147483647, and `p` has a count or a weight of 3000000000"
        );
    }
}
