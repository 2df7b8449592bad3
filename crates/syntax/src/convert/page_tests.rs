//! Tests that PNML has a page for each instance.

use std::fmt::Write;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::xml::{Document, Element};
use crate::{ConvertOptions, Format, ParsedFile};

/// Modules that hold instances of earlier ones, with their statements in any order.
fn random_text(rng: &mut Rng) -> String {
    let mut text = "color C = 0..1\n".to_owned();
    for module in 0..4 {
        let mut statements = vec![
            format!("place page = {}", rng.u8(..3)),
            "place arc: C capacity 2".to_owned(),
            "transition t(c: C): outer + 2*page -> arc[c]".to_owned(),
            "transition u: page -> outer when outer >= 1".to_owned(),
        ];
        for nth in 0..if module == 0 { 0 } else { rng.u8(1..3) } {
            let (inner, argument) = (rng.u8(..module), if rng.bool() { "page" } else { "outer" });
            if rng.bool() {
                statements.push(format!("instance x{nth}(i: C) = M{inner}({argument})"));
            } else {
                statements.push(format!("instance x{nth} = M{inner}({argument})"));
                statements.push(format!("transition joint{nth} = u + x{nth}.u"));
            }
        }
        rng.shuffle(&mut statements);
        let statements = statements.join("\n");
        if module < 3 {
            writeln!(text, "module M{module}(outer: place) {{\n{statements}\n}}").unwrap();
        } else {
            writeln!(text, "{statements}\nplace outer = 1, page_2, \"outer-ref\"\nfinal outer").unwrap();
        }
    }
    text
}

fn attribute(element: Element, name: &str) -> String {
    element.attribute(name).unwrap().text.into_owned()
}

fn name(element: Element) -> Option<String> {
    let label = element.children().find(|child| child.name() == "name")?;
    Some(label.children().next()?.text().text.into_owned())
}

#[test]
fn each_instance_is_a_page_that_no_arc_leaves_and_the_net_stays_the_same() {
    for seed in 0..40 {
        let text = random_text(&mut Rng::with_seed(seed));
        let parsed = ParsedFile::read(&text, Format::Petri);
        assert_eq!(parsed.errors, [], "{text}");
        let parsed = parsed.whole(&text).unwrap();
        let pnml = parsed.convert(&text, Format::Pnml, ConvertOptions::default()).unwrap().text;
        let again = ParsedFile::read(&pnml, Format::Pnml);
        assert_eq!(again.errors, [], "{pnml}");
        assert_eq!((&again.model.net, &again.model.marking), (&parsed.model.net, &parsed.model.marking), "{text}");
        assert_eq!(again.model.final_markings, parsed.model.final_markings);

        let document = Document::parse(&pnml);
        let root = document.root().unwrap();
        let mut ids = FxHashSet::default();
        for id in root.descendants().filter_map(|element| element.attribute("id")) {
            assert!(Format::Pnml.allows_name(&id.text) && ids.insert(id.text.clone()), "{}", id.text);
        }
        let modules = parsed.source.modules();
        let pages: Vec<_> = root.descendants().filter(|element| element.name() == "page").collect();
        assert_eq!(pages.len(), modules.instances().len() + 1);
        for page in pages {
            let is_here = |instance: Option<_>| instance.map(|id| modules.instance(id).name.clone()) == name(page);
            let names = |tags: &[&str]| -> Vec<_> {
                page.children().filter(|child| tags.contains(&child.name())).filter_map(name).collect()
            };
            let inner = modules.instances().iter().filter(|instance| is_here(instance.parent));
            assert_eq!(names(&["page"]), inner.map(|instance| instance.name.clone()).collect::<Vec<_>>());
            let nodes = parsed.model.net.nodes().filter(|&node| is_here(parsed.source.instance_of(node)));
            let nodes: Vec<_> = nodes.map(|node| parsed.model.names.of(node)).collect();
            assert_eq!(names(&["place", "transition"]), nodes);
            let (arcs, others): (Vec<_>, Vec<_>) = page.children().partition(|child| child.name() == "arc");
            let here: Vec<_> = others.iter().filter_map(|other| Some(other.attribute("id")?.text)).collect();
            for end in arcs.iter().flat_map(|&arc| [attribute(arc, "source"), attribute(arc, "target")]) {
                assert!(here.iter().any(|id| *id == end), "{end} is on another page");
            }
        }
    }
}

#[test]
fn a_warning_says_what_becomes_of_instances() {
    let text = "module M() { place p }\ninstance x = M()\n";
    let warnings = |to| ParsedFile::read(text, None).convert(text, to, ConvertOptions::default()).unwrap().warnings;
    assert!(warnings(Format::Pnml).concat().starts_with("instances become pages"));
    assert!(warnings(Format::Tina).iter().any(|warning| warning.contains("one flat net")));
}
