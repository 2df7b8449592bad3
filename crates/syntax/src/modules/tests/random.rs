//! Random nets made of parts, held to the definition: an instance is its module's text with the names replaced, and a
//! joint step has the terms of its parts.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::read_clean;
use crate::testing::named::Named;

/// The part of a transition's statement, a weight, and a place.
type Term = (usize, u64, String);

/// A module. The last one of a design is the net itself, and has no parameters.
pub(super) struct Module {
    parameters: usize,
    /// With their tokens. `None` stands for the module's constant.
    places: Vec<Option<u64>>,
    instances: Vec<Instance>,
    transitions: Vec<Vec<Term>>,
    /// The parts of each joint step.
    steps: Vec<Vec<String>>,
}

struct Instance {
    module: usize,
    /// How many copies it has, if it is indexed. Each gets its index as its constant.
    copies: Option<u64>,
    arguments: Vec<String>,
}

impl Instance {
    fn names(&self, at: usize) -> Vec<String> {
        match self.copies {
            Some(copies) => (1..=copies).map(|index| format!("x{at}[{index}]")).collect(),
            None => vec![format!("x{at}")],
        }
    }
}

/// The places and the transitions of a module and of its instances, by their paths.
fn members(design: &[Module], module: &Module) -> [Vec<String>; 2] {
    let mut places: Vec<_> = (0..module.places.len()).map(|at| format!("p{at}")).collect();
    let mut transitions: Vec<_> = (0..module.transitions.len()).map(|at| format!("t{at}")).collect();
    transitions.extend((0..module.steps.len()).map(|at| format!("s{at}")));
    for (at, instance) in module.instances.iter().enumerate() {
        for name in instance.names(at) {
            let [inner_places, inner_transitions] = members(design, &design[instance.module]);
            places.extend(inner_places.iter().map(|inner| format!("{name}.{inner}")));
            transitions.extend(inner_transitions.iter().map(|inner| format!("{name}.{inner}")));
        }
    }
    [places, transitions]
}

pub(super) fn design(rng: &mut Rng) -> Vec<Module> {
    let (mut design, count) = (Vec::<Module>::new(), rng.usize(2..=4));
    for at in 0..count {
        let parameters = if at + 1 == count { 0 } else { rng.usize(..3) };
        let places = (0..rng.usize(1..4)).map(|_| if rng.bool() { Some(rng.u64(..3)) } else { None }).collect();
        let mut module =
            Module { parameters, places, instances: Vec::new(), transitions: Vec::new(), steps: Vec::new() };
        for _ in 0..if at == 0 { 0 } else { rng.usize(1..3) } {
            let copies = if rng.usize(..3) == 0 { Some(rng.u64(1..3)) } else { None };
            module.instances.push(Instance { module: rng.usize(..at), copies, arguments: Vec::new() });
        }
        let [mut places, _] = members(&design, &module);
        // Half of the choices fall on the module's own places, so that some transitions name no instance.
        let own: Vec<_> =
            (0..parameters).map(|at| format!("a{at}")).chain(places.drain(..module.places.len())).collect();
        let place = |rng: &mut Rng| {
            if rng.bool() { rng.choice(&places) } else { None }.unwrap_or(&own[rng.usize(..own.len())]).clone()
        };
        for instance in &mut module.instances {
            instance.arguments = (0..design[instance.module].parameters).map(|_| place(rng)).collect();
        }
        for _ in 0..rng.usize(1..4) {
            module.transitions.push((0..rng.usize(..4)).map(|_| (rng.usize(..5), rng.u64(1..3), place(rng))).collect());
        }
        for _ in 0..rng.usize(..3) {
            let [_, transitions] = members(&design, &module);
            module
                .steps
                .push((0..rng.usize(1..4)).map(|_| transitions[rng.usize(..transitions.len())].clone()).collect());
        }
        design.push(module);
    }
    design
}

fn body(terms: &[Term]) -> String {
    let joined = |parts: &[usize], separator: &str, opening: &str, otherwise: &str| {
        let term = |(part, weight, place): &Term| match part {
            0 | 1 => format!("{weight}*{place}"),
            2 => format!("{place} >= {weight}"),
            3 => format!("{place} < {weight}"),
            _ => place.clone(),
        };
        let own: Vec<_> = terms.iter().filter(|(part, ..)| parts.contains(part)).map(term).collect();
        if own.is_empty() { otherwise.to_owned() } else { format!("{opening}{}", own.join(separator)) }
    };
    let (inputs, outputs) = (joined(&[0], " + ", "", "()"), joined(&[1], " + ", "", "()"));
    format!("{inputs} -> {outputs}{}{}", joined(&[2, 3], " and ", " when ", ""), joined(&[4], ", ", " reset ", ""))
}

/// The net in one file, or with its modules in a second.
pub(super) fn text(rng: &mut Rng, design: &[Module]) -> String {
    let mut texts = Vec::new();
    for module in design {
        let mut lines = Vec::new();
        for (at, tokens) in module.places.iter().enumerate() {
            lines.push(format!("place p{at} = {}", tokens.map_or("N".to_owned(), |tokens| tokens.to_string())));
        }
        for (at, Instance { module, copies, arguments }) in module.instances.iter().enumerate() {
            let (binder, constant) =
                copies.map_or((String::new(), "N + 1"), |it| (format!("(i: Three) where i <= {it}"), "i"));
            let arguments: String = arguments.iter().map(|argument| format!("{argument}, ")).collect();
            lines.push(format!("instance x{at}{binder} = M{module}({arguments}{constant})"));
        }
        lines.extend(
            module.transitions.iter().enumerate().map(|(at, terms)| format!("transition t{at}: {}", body(terms))),
        );
        lines.extend(
            module.steps.iter().enumerate().map(|(at, parts)| format!("transition s{at} = {}", parts.join(" + "))),
        );
        rng.shuffle(&mut lines);
        texts.push(lines.join("\n"));
    }
    let (net, mut library) = (texts.pop().unwrap(), "color Three = 1..3\n".to_owned());
    for (at, (module, statements)) in design.iter().zip(texts).enumerate() {
        let parameters: String = (0..module.parameters).map(|at| format!("a{at}: place, ")).collect();
        library += &format!("module M{at}({parameters}N: const) {{\n{statements}\n}}\n");
    }
    if rng.bool() {
        format!("const N = 1\n{net}\n{library}")
    } else {
        format!("use \"a\"\nconst N = 1\n{net}\n\n--- a\n{library}")
    }
}

#[derive(Default)]
struct Flat {
    places: String,
    transitions: Vec<(String, Vec<Term>)>,
    parts: BTreeSet<String>,
}

impl Flat {
    fn expand(&mut self, design: &[Module], module: &Module, prefix: &str, arguments: &[String], constant: u64) {
        let place = |name: &String| match name.strip_prefix('a') {
            Some(at) => arguments[at.parse::<usize>().unwrap()].clone(),
            None => format!("\"{prefix}{name}\""),
        };
        for (at, tokens) in module.places.iter().enumerate() {
            self.places += &format!("place \"{prefix}p{at}\" = {}\n", tokens.unwrap_or(constant));
        }
        for (at, instance) in module.instances.iter().enumerate() {
            for (name, index) in instance.names(at).iter().zip(1..) {
                let (arguments, own) =
                    (instance.arguments.iter().map(place).collect::<Vec<_>>(), &design[instance.module]);
                self.expand(
                    design,
                    own,
                    &format!("{prefix}{name}."),
                    &arguments,
                    instance.copies.map_or(constant + 1, |_| index),
                );
            }
        }
        for (at, terms) in module.transitions.iter().enumerate() {
            self.transitions
                .push((format!("{prefix}t{at}"), terms.iter().map(|(a, b, name)| (*a, *b, place(name))).collect()));
        }
        for (at, parts) in module.steps.iter().enumerate() {
            let parts: Vec<_> = parts.iter().map(|part| format!("{prefix}{part}")).collect();
            let terms =
                parts.iter().flat_map(|part| self.transitions.iter().find(|(name, _)| name == part).unwrap().1.clone());
            self.transitions.push((format!("{prefix}s{at}"), terms.collect()));
            self.parts.extend(parts);
        }
    }

    fn text(&self) -> String {
        let alone = self.transitions.iter().filter(|(name, _)| !self.parts.contains(name));
        alone.fold(self.places.clone(), |text, (name, terms)| {
            text + &format!("transition \"{name}\": {}\n", body(terms))
        })
    }
}

#[test]
fn a_net_of_parts_is_the_net_that_copying_their_text_gives() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (design, mut flat) = (design(rng), Flat::default());
        flat.expand(&design, design.last().unwrap(), "", &[], 1);
        let files = text(rng, &design);
        assert_eq!(Named::of(&read_clean(&files).model), Named::of(&read_clean(&flat.text()).model), "{files}");
        crate::testing::check_modules(&files, seed);
    }
}
