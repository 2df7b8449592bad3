//! Tests of the frames and boxes that stand for instances.

use std::fmt::Write;

use fastrand::Rng;
use kurbo::{Line, ParamCurve, Rect};
use petri_net::TransitionId;
use petri_syntax::{Format, ParsedFile};

use crate::picture::{HEADER_HEIGHT, Head, Tone};
use crate::tests::{assert_nothing_overlaps, texts};
use crate::*;

const SHOP: &str = "
    color Till = 0..1
    module Clerk(queue: place) {
        place free = 1
        place busy
        transition call: free + queue -> busy
        transition part: busy -> free + queue
    }
    module Shop(door: place) {
        place line
        transition enter: door -> line
        instance clerk(i: Till) = Clerk(line)
    }
    place street = 1
    instance shop = Shop(street)
    instance kiosk = Clerk(street)
";

fn read(text: &str) -> ParsedFile {
    let parsed = ParsedFile::read(text, Format::Petri);
    assert_eq!(parsed.errors, [], "{text}");
    parsed
}

fn opening(levels: Option<usize>, open: &[&str], close: &[&str]) -> Opening {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    Opening { levels, open: owned(open), close: owned(close) }
}

fn draw(parsed: &ParsedFile, opening: &Opening, request: Request, trace: &[&str]) -> Picture {
    let model = &*parsed.model;
    let find = |name: &&str| TransitionId::new(model.names.transitions.iter().position(|it| it == name).unwrap());
    let (name, trace) = (|node| model.names.of(node), trace.iter().map(find).collect::<Vec<_>>());
    let subject = Subject { model, name: &name, trace: &trace, bound: &|_| None };
    Picture::with_instances(subject, request, &Instances::new(model, &parsed.source, opening)).unwrap()
}

/// The instances that are drawn, with a plus before the closed ones.
fn shown(parsed: &ParsedFile, opening: &Opening) -> String {
    let name =
        |(id, is_open)| format!("{}{}", if is_open { "" } else { "+" }, parsed.source.modules().instance(id).name);
    draw(parsed, opening, Request::default(), &[]).instances().into_iter().map(name).collect::<Vec<_>>().join(" ")
}

/// Modules with random arcs, which hold instances of earlier ones and reach into them.
fn random_text(rng: &mut Rng) -> String {
    let mut text = "color C = 0..1\n".to_owned();
    for module in 0..4 {
        let mut body = format!("place p = {}\nplace a_rather_long_name\n", rng.u8(..2));
        let mut places: Vec<_> = ["a", "b", "p", "a_rather_long_name"].map(String::from).into();
        for nth in 0..if module == 0 { 0 } else { rng.u8(1..3) } {
            let (name, inner) = (format!("x{nth}{}", "_long".repeat(rng.usize(..2) * 8)), rng.u8(..module));
            let arguments = [(); 2].map(|()| places[rng.usize(..4)].clone()).join(", ");
            if rng.u8(..4) == 0 {
                writeln!(body, "instance {name}(i: C) = M{inner}({arguments})").unwrap();
            } else {
                writeln!(body, "instance {name} = M{inner}({arguments})\ntransition j{nth} = t0 + {name}.t0").unwrap();
                places.push(format!("{name}.p"));
            }
        }
        for nth in 0..rng.u8(1..4) {
            let [from, to] = [(); 2].map(|()| places[rng.usize(..places.len())].clone());
            let guard = if rng.u8(..5) == 0 { " when a >= 1" } else { "" };
            writeln!(body, "transition t{nth}: {from} -> {}*{to}{guard}", rng.u8(1..3)).unwrap();
        }
        if module < 3 {
            writeln!(text, "module M{module}(a, b: place) {{\n{body}}}").unwrap();
        } else {
            writeln!(text, "place a, b = 1\n{body}").unwrap();
        }
    }
    text
}

fn random_picture(seed: u64) -> (Picture, Layout) {
    let rng = &mut Rng::with_seed(seed);
    let parsed = read(&random_text(rng));
    let names = parsed.source.modules().instances().iter().map(|instance| instance.name.clone());
    let close = names.filter(|_| rng.u8(..5) == 0).collect();
    let request = Request { limit: seed.is_multiple_of(7).then_some(12), ..Request::default() };
    let picture = draw(&parsed, &Opening { levels: Some(9), open: Vec::new(), close }, request, &[]);
    let layout = Layout::new(&picture, Some(Direction::ALL[seed as usize % 2]));
    (picture, layout)
}

fn frames_around(picture: &Picture, innermost: Option<usize>) -> Vec<usize> {
    std::iter::successors(innermost, |&frame| picture.frames[frame].parent).collect()
}

#[test]
fn a_frame_holds_its_own_figures_and_frames_and_nothing_else() {
    let mut deepest = 0;
    for seed in 0..60 {
        let (picture, layout) = random_picture(seed);
        assert_nothing_overlaps(&layout, seed);
        let placement = &layout.placement;
        let mut things: Vec<(Rect, Vec<usize>)> = Vec::new();
        for (index, figure) in picture.figures.iter().enumerate() {
            let rects = placement.figure_labels[index].into_iter().chain([placement.outlines[index].rect]);
            things.extend(rects.map(|rect| (rect, frames_around(&picture, figure.frame))));
        }
        for (index, frame) in placement.frames.iter().enumerate() {
            let body = Rect { y0: frame.rect.y0 + HEADER_HEIGHT, ..frame.rect };
            assert!(frame.rect.inflate(0.01, 0.01).contains_rect(frame.title), "seed {seed}: a title");
            for (rect, around) in &things {
                let is_right =
                    if around.contains(&index) { body.contains_rect(*rect) } else { !frame.rect.overlaps(*rect) };
                assert!(is_right, "seed {seed}: a figure and {}", picture.frames[index].tooltip);
            }
            // An earlier frame is never inside a later one.
            let around = frames_around(&picture, picture.frames[index].parent);
            for (other, rect) in placement.frames[..index].iter().map(|it| it.rect).enumerate() {
                let is_right =
                    if around.contains(&other) { rect.contains_rect(frame.rect) } else { !rect.overlaps(frame.rect) };
                assert!(is_right, "seed {seed}: two frames");
            }
            deepest = deepest.max(around.len());
        }
    }
    assert_eq!(deepest, 2);
}

#[test]
fn a_link_joins_its_figures_and_enters_only_the_frames_of_its_ends() {
    for seed in 60..200 {
        let (picture, layout) = random_picture(seed);
        let placement = &layout.placement;
        for (link, route) in picture.links.iter().zip(&placement.routes) {
            for (figure, end) in [(link.from, route[0]), (link.to, route[route.len() - 1])] {
                assert!(placement.outlines[figure].rect.inflate(0.1, 0.1).contains(end), "seed {seed}");
            }
            let lines = route.windows(2).map(|pair| Line::new(pair[0], pair[1]));
            let points: Vec<_> =
                lines.flat_map(|line| (0..=40).map(move |nth| line.eval(f64::from(nth) / 40.0))).collect();
            let own = [link.from, link.to].map(|end| frames_around(&picture, picture.figures[end].frame));
            for (index, frame) in placement.frames.iter().enumerate() {
                // A corner on the border must count as outside, however it is rounded.
                let interior = frame.rect.inflate(-0.001, -0.001);
                let inside: Vec<_> = points.iter().map(|&point| interior.contains(point)).collect();
                let crossings = inside.windows(2).filter(|pair| pair[0] != pair[1]).count();
                let expected = usize::from(own[0].contains(&index) != own[1].contains(&index));
                assert_eq!(crossings, expected, "seed {seed}: {}", picture.frames[index].tooltip);
                assert!(!points.iter().any(|&point| frame.title.contains(point)), "seed {seed}: a title");
            }
        }
    }
}

#[test]
fn names_open_and_close_instances() {
    let shop = read(SHOP);
    let check = |levels, open: &[&str], close: &[&str]| shown(&shop, &opening(levels, open, close));
    assert_eq!(check(None, &[], &[]), "shop shop.clerk[0] shop.clerk[1] kiosk");
    assert_eq!(check(Some(0), &[], &[]), "+shop +kiosk");
    assert_eq!(check(Some(1), &[], &["kiosk"]), "shop +shop.clerk[0] +shop.clerk[1] +kiosk");
    assert_eq!(check(Some(0), &["shop.clerk[1]"], &[]), "shop +shop.clerk[0] shop.clerk[1] +kiosk");
    assert_eq!(check(None, &["shop.clerk[0]"], &["shop.clerk"]), "shop shop.clerk[0] +shop.clerk[1] kiosk");
    assert_eq!(check(None, &["shop.clerk[0]"], &["shop"]), "+shop kiosk");
}

#[test]
fn a_frame_names_its_module_and_its_nodes_lose_their_prefix() {
    let picture = draw(&read(SHOP), &opening(None, &[], &["shop.clerk[1]", "kiosk"]), Request::default(), &[]);
    let expected = "shop: Shop|clerk[0]: Clerk|street|line|free|busy|enter|call|part|clerk[1]|Clerk|kiosk|Clerk";
    assert_eq!(texts(&picture).join("|"), expected);
    let dot = picture.dot(None, Theme::Light);
    let shape = dot.lines().filter_map(|line| match line.split_once(" [shape=") {
        Some((_, rest)) => rest.split('"').nth(1).filter(|label| label.starts_with(char::is_alphabetic)),
        None => line.trim().rsplit(' ').next().filter(|end| ["{", "}"].contains(end)),
    });
    assert_eq!(shape.collect::<Vec<_>>().join(" "), r"{ kiosk\nClerk\n• { enter clerk[1]\nClerk\n• { call part } } }");
}

#[test]
fn a_box_shows_its_tokens_and_whether_it_can_fire_in_one_layout() {
    let (shop, closed) = (read(SHOP), opening(Some(0), &[], &[]));
    let [before, after] = [&[][..], &["shop.enter"]].map(|trace| draw(&shop, &closed, Request::default(), trace));
    let boxes = |picture: &Picture| picture.figures[1..].iter().map(|it| (it.tokens, it.tone)).collect::<Vec<_>>();
    assert_eq!(boxes(&before), [(2, Tone::Enabled), (1, Tone::Enabled)]);
    assert_eq!(boxes(&after), [(3, Tone::Enabled), (1, Tone::Plain)]);
    assert!(Layout::new(&before, None).serves(&after, None));
    let links: Vec<_> = before.links.iter().map(|link| (link.from, link.to, link.head)).collect();
    assert_eq!(links, [(0, 1, Head::Arrow), (0, 2, Head::BothWays)]);
}

#[test]
fn many_instances_start_closed_and_too_many_are_cut() {
    let shop = |tills: usize| read(&SHOP.replace("0..1", &format!("1..{tills}")));
    let picture = draw(&shop(50), &Opening::default(), Request::default(), &[]);
    assert_eq!((picture.frames.len(), picture.figures.len(), picture.cut()), (2, 57, None));
    let picture =
        draw(&shop(2000), &opening(Some(1), &[], &[]), Request { limit: Some(20), ..Request::default() }, &[]);
    assert!(picture.cut().unwrap().starts_with("Cut: the 20 of 2007 nodes and boxes nearest to street."));
    assert!(picture.figures.iter().any(|figure| figure.open && figure.tooltip == "shop.line"));
}

#[test]
fn the_names_of_instances_stay_text() {
    let parsed = read("module \"</g>&\"() { place p }\ninstance \"<a>\\\"}\" = \"</g>&\"()\n");
    for levels in [0, 1] {
        let picture = draw(&parsed, &opening(Some(levels), &[], &[]), Request::default(), &[]);
        assert!(texts(&picture).join(": ").starts_with("<a>\"}: </g>&"));
        let dot = picture.dot(None, Theme::Light);
        assert!(dot.contains(r#"label="<a>\"}"#) && dot.contains("</g>&amp;\""), "{dot}");
    }
}
