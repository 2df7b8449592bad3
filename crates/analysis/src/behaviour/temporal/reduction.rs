//! Moves a task to a reduced net that has the same answer.
//!
//! The net must keep what the atoms compare, and as much of the order of events as the formula can see. No rule keeps
//! the names of transitions, so a task with `fires` or with fairness stays on the user's net.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::logic::{Automaton, Facts, Formulas, Id, Node};
use super::task::{Model, Task};
use crate::Budget;
use crate::behaviour::questions::Query;
use crate::behaviour::reduce::{Keep, Reduced, Reducer};

/// What a reduction must keep for this task, if any can.
pub(super) fn keep(task: &Task) -> Option<Keep> {
    let traits = task.formulas.traits(task.root);
    if traits.has_fires || !task.fairness.is_empty() {
        None
    } else if !traits.ignores_stuttering() {
        Some(Keep::Steps)
    } else if task.automaton.is_some() {
        Some(Keep::Runs)
    } else {
        Some(Keep::Branching)
    }
}

/// `None` unless the net shrinks to less than this part of its size. A reduction that `budget` cuts short is still right.
pub(super) fn reduced(task: &Task, part: f64, budget: &Budget) -> Option<Task> {
    let model = &task.model;
    let keep = keep(task)?;
    let subformulas = task.formulas.subformulas(task.root);
    // A query for each atom has the rules observe it, and gets it renamed for the reduced net.
    let mut atoms = FxHashMap::default();
    for &id in &subformulas {
        if let Node::Literal(atom, _) = *task.formulas.node(id) {
            atoms.insert(atom, Query::Home(task.formulas.atom(atom).to_condition(&model.net)?));
        }
    }
    let mut reducer = Reducer::new(&model.net, &model.initial, keep, atoms.into_iter().collect());
    let size = reducer.size();
    reducer.skip_pairs();
    _ = reducer.reduce(budget);
    if reducer.size() as f64 >= part * size as f64 {
        return None;
    }

    let Reduced { net, initial, queries, lift } = reducer.extract()?;
    let mut formulas = Formulas::new();
    let mut atoms = FxHashMap::default();
    for (atom, query) in queries {
        let Query::Home(condition) = query else { return None };
        atoms.insert(atom, formulas.read_condition(&condition));
    }
    let mut ids = vec![Id::TRUE; task.formulas.len()];
    for id in subformulas {
        ids[id.index()] = match *task.formulas.node(id) {
            Node::Literal(atom, true) => atoms[&atom],
            Node::Literal(atom, false) => !atoms[&atom],
            ref node => formulas.rebuilt(node, |operand| ids[operand.index()]),
        };
    }
    let root = ids[task.root.index()];
    let automaton = match task.automaton {
        Some(_) => Some(model.unsliced(|all| Automaton::of(&mut formulas, root, &Facts::default(), all)).ok()?),
        None => None,
    };

    let mut smaller = Model::new(net, initial, &model.options, &model.scrutiny);
    let renamed = |unit: &Vec<_>| unit.iter().filter_map(|&place| lift.reduced_place(place)).collect();
    smaller.units = model.units.iter().map(renamed).collect();
    smaller.lift = Some(lift);
    let fairness = task.fairness.clone();
    Some(Task {
        model: Arc::new(smaller),
        formulas,
        root,
        automaton,
        fairness,
        needs_loop: false,
        reports_parts: false,
    })
}
