use petri_net::testing::{Shape, plain_names, random_net};
use petri_net::{Node, PlaceId, TransitionId};
use petri_syntax::{Format, Model, ParsedFile};

use crate::picture::{Head, Tone};
use crate::*;

fn tina(text: &str) -> Model {
    Model::clone(&ParsedFile::read(text, Format::Tina).model)
}

fn draw(model: &Model, request: Request, trace: &[u32]) -> Result<Picture, Refusal> {
    let trace: Vec<_> = trace.iter().copied().map(TransitionId).collect();
    let name = |node| model.names.of(node);
    Picture::new(Subject { model, name: &name, trace: &trace, bound: &|_| None }, request)
}

fn picture(model: &Model, kind: Kind) -> Picture {
    draw(model, Request { kind, limit: (kind != Kind::Net).then_some(12), ..Request::default() }, &[]).unwrap()
}

pub(crate) fn texts(picture: &Picture) -> Vec<String> {
    let svg = picture.svg(&Layout::new(picture, None), Theme::Dark);
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    let document = roxmltree::Document::parse(&svg).unwrap();
    document.descendants().filter(|it| it.has_tag_name("text")).map(|it| it.text().unwrap_or("").into()).collect()
}

fn ring(length: usize) -> Model {
    tina(
        &(0..length)
            .fold("pl p0 (1)\n".into(), |text: String, i| text + &format!("tr t{i} p{i} -> p{}\n", (i + 1) % length)),
    )
}

#[track_caller]
pub(crate) fn assert_nothing_overlaps(layout: &Layout, case: impl std::fmt::Debug) {
    let layout = &layout.placement;
    let labels: Vec<_> = layout.figure_labels.iter().chain(&layout.link_labels).collect();
    for (index, label) in labels.iter().enumerate().filter_map(|(index, label)| Some((index, (**label)?))) {
        let mut others = layout.outlines.iter().enumerate().filter(|&(figure, _)| figure != index);
        assert!(others.all(|(_, outline)| !outline.rect.overlaps(label)), "{case:?}: a label covers a figure");
        assert!(labels[..index].iter().copied().flatten().all(|other| !other.overlaps(label)), "{case:?}: two labels");
    }
    for (index, outline) in layout.outlines.iter().enumerate() {
        let apart = |other: &layout::Outline| outline.rect.inflate(-2.0, -2.0).intersect(other.rect).is_zero_area();
        assert!(layout.outlines[..index].iter().all(apart), "{case:?}: two figures");
    }
}

#[test]
fn no_label_or_figure_covers_another() {
    for seed in 0..90 {
        let (net, marking) = random_net(seed, Shape::of(seed));
        let (mut names, mut rng) = (plain_names(&net), fastrand::Rng::with_seed(seed));
        names.places.iter_mut().chain(&mut names.transitions).for_each(|name| *name += &"_long".repeat(rng.usize(..4)));
        let mut model = Model { net, marking, names, ..Model::default() };
        for node in model.net.nodes().filter(|_| seed % 4 == 0) {
            model.decorations.entry(node).or_default().position = Some((rng.f64() * 90.0, rng.f64() * 90.0));
        }
        for kind in [Kind::Net, Kind::ALL[1 + seed as usize % 5]] {
            let request =
                Request { kind, limit: (kind != Kind::Net).then_some(8), depth: Some(3), ..Request::default() };
            let Ok(picture) = draw(&model, request, &[]) else { continue };
            let layout = Layout::new(&picture, Some(Direction::ALL[seed as usize / 2 % 2]));
            assert_eq!(layout.direction().is_none(), kind == Kind::Net && seed % 4 == 0, "seed {seed}");
            assert_nothing_overlaps(&layout, (seed, kind));
        }
    }
}

#[test]
fn a_firing_needs_no_new_layout_and_a_new_arc_does() {
    let model = ring(3);
    let (before, after) = (picture(&model, Kind::Net), draw(&model, Request::default(), &[0]).unwrap());
    let layout = Layout::new(&before, None);
    assert_eq!(layout, Layout::new(&after, None));
    assert!(layout.serves(&after, layout.direction()) && !layout.serves(&picture(&ring(4), Kind::Net), None));
    assert_ne!(before.svg(&layout, Theme::Light), after.svg(&layout, Theme::Light));
}

#[test]
fn each_kind_of_arc_has_its_head_and_weight() {
    let picture = picture(&tina("tr t a*2 b c?3 d?-4 -> b e\n"), Kind::Net);
    let links: Vec<_> = picture.links.iter().map(|link| (link.head, link.label.concat())).collect();
    let expected =
        [(Head::Arrow, "2"), (Head::BothWays, ""), (Head::Arrow, ""), (Head::Read, "3"), (Head::Inhibitor, "4")];
    assert_eq!(links, expected.map(|(head, label)| (head, label.to_owned())));
}

#[test]
fn coordinates_keep_their_arrangement_unless_they_are_all_the_same() {
    let mut model = ring(2);
    let place = |model: &mut Model, spots: [(f64, f64); 4]| {
        model
            .net
            .nodes()
            .zip(spots)
            .for_each(|(node, spot)| model.decorations.entry(node).or_default().position = Some(spot));
        Layout::new(&picture(model, Kind::Net), None)
    };
    let layout = place(&mut model, [(0.0, 0.0), (500.0, 500.0), (500.0, 0.0), (0.0, 500.0)]);
    let centres: Vec<(f64, f64)> =
        layout.placement.outlines.iter().map(|outline| outline.rect.center().into()).collect();
    assert_eq!(centres, [(0.0, 0.0), (64.0, 64.0), (64.0, 0.0), (0.0, 64.0)]);
    assert!(place(&mut model, [(0.0, 0.0); 4]).direction().is_some());
    assert!(place(&mut model, [(f64::NAN, f64::INFINITY); 4]).direction().is_some());
}

#[test]
fn a_large_net_shows_a_neighbourhood_and_says_so() {
    let (model, centre) = (ring(5000), Node::Place(PlaceId(77)));
    let picture = draw(&model, Request { limit: Some(5), around: Some(centre), ..Request::default() }, &[]).unwrap();
    assert_eq!(picture.cut(), Some("Cut: the 5 of 10000 nodes nearest to p77. Dashed ones have more arcs."));
    let rim: Vec<_> = picture.figures.iter().filter(|figure| figure.open).map(|figure| &figure.tooltip).collect();
    assert_eq!(rim, ["p76", "p78"]);
    let parts = draw(&tina("tr t a -> b\ntr u c -> d\n"), Request { limit: Some(5), ..Request::default() }, &[]);
    assert_eq!(parts.unwrap().nodes().len(), 5);
}

#[test]
fn initial_and_dead_markings_stand_out_and_a_cut_one_is_not_dead() {
    let tones = |text, kind| picture(&tina(text), kind).figures.iter().map(|figure| figure.tone).collect::<Vec<_>>();
    assert_eq!(tones("pl p (2)\ntr t p ->\n", Kind::Reachability), [Tone::Initial, Tone::Plain, Tone::Dead]);
    assert_eq!(tones("tr t -> p\n", Kind::CoverabilityTree), [Tone::Initial, Tone::Plain, Tone::Repeated]);
    assert!(!tones("tr t -> p\n", Kind::Reachability).contains(&Tone::Dead));
    let endless = tina("tr t -> p\n");
    assert!(picture(&endless, Kind::Reachability).cut().unwrap().starts_with("Cut at 12 markings"));
    assert!(texts(&picture(&endless, Kind::Coverability)).contains(&"ω·p".into()));
}

#[test]
fn a_run_and_a_prefix_say_what_they_cannot_show() {
    let model = tina("tr make -> p\ntr test p?-1 -> q\n");
    let run = draw(&model, Request { kind: Kind::Run, ..Request::default() }, &[1, 0]).unwrap();
    assert!(run.notes[0].starts_with("Some causes may be missing: `p` has an inhibitor arc"));
    let prefix = |model, depth| draw(model, Request { kind: Kind::Prefix, depth, ..Request::default() }, &[]);
    assert!(prefix(&model, None).unwrap_err().to_string().contains("`p` has an inhibitor arc"));
    let endless = tina("tr t -> p\n");
    assert_eq!(prefix(&endless, None), Err(Refusal::Unbounded("p".into())));
    assert_eq!(prefix(&endless, Some(2)).unwrap().cut(), Some("Cut at depth 2: the prefix is not complete."));
}

#[test]
fn names_stay_text() {
    let mut model = ring(1);
    model.names.places[0] = "<a>&lt;\"\\N\u{1}".into();
    model.names.transitions[0] = "]]>\u{ffff}".into();
    model.name = Some("</title>\"".into());
    for kind in [Kind::Net, Kind::Reachability, Kind::Prefix] {
        let picture = picture(&model, kind);
        let texts = texts(&picture);
        assert!(texts.contains(&r#"<a>&lt;"\N\u{1}"#.into()) && texts.contains(&r"]]>\u{ffff}".into()), "{texts:?}");
        assert!(picture.dot(None, Theme::Light).contains(r#"label="<a>&amp;lt;\"\\N\\u{1}""#));
    }
}

#[test]
fn an_empty_net_has_every_kind_of_picture() {
    let words = Kind::ALL.map(|kind| texts(&picture(&Model::default(), kind)).len());
    assert_eq!(words, [0, 2, 2, 2, 1, 0]);
}
