//! Random temporal formulas, and their truth on a whole marking graph by the definitions.

use fastrand::Rng;

use super::{NaiveGraph, random_formula};
use crate::{Ctl, Fairness, Ltl, Marking, Net, Quantifier, Temporal, TransitionId};

/// A formula that nests at most `depth` deep. If it must be `stuttering`, it has no `X` and no `fires`.
pub fn random_ltl(rng: &mut Rng, net: &Net, depth: u32, stuttering: bool) -> Ltl {
    if depth == 0 || rng.usize(..8) == 0 {
        return match rng.usize(..8) {
            0 if !stuttering => Ltl::Fires(rng.choose_multiple(net.transitions(), 1 + depth as usize % 2)),
            nested => Ltl::State(random_formula(rng, net, u32::from(nested == 1))),
        };
    }
    let operator = rng.usize(..if stuttering { 10 } else { 12 });
    let mut part = || Box::new(random_ltl(rng, net, depth - 1, stuttering));
    match operator {
        0 => Ltl::Not(part()),
        1 => Ltl::And(vec![*part(), *part()]),
        2 => Ltl::Or(vec![*part(), *part()]),
        3 | 4 => Ltl::Finally(part()),
        5 | 6 => Ltl::Globally(part()),
        7 => Ltl::Until(part(), part()),
        8 => Ltl::WeakUntil(part(), part()),
        9 => Ltl::Release(part(), part()),
        _ => Ltl::Next(part()),
    }
}

/// Like [`random_ltl`].
pub fn random_ctl(rng: &mut Rng, net: &Net, depth: u32, stuttering: bool) -> Ctl {
    if depth == 0 || rng.usize(..8) == 0 {
        let nested = rng.usize(..8) == 0;
        return Ctl::State(random_formula(rng, net, nested.into()));
    }
    let operator = rng.usize(..if stuttering { 9 } else { 11 });
    let paths = if rng.bool() { Quantifier::All } else { Quantifier::Exists };
    let mut part = || Box::new(random_ctl(rng, net, depth - 1, stuttering));
    match operator {
        0 => Ctl::Not(part()),
        1 => Ctl::And(vec![*part(), *part()]),
        2 => Ctl::Or(vec![*part(), *part()]),
        3 | 4 => Ctl::Finally(paths, part()),
        5 | 6 => Ctl::Globally(paths, part()),
        7 | 8 => Ctl::Until(paths, part(), part()),
        _ => Ctl::Next(paths, part()),
    }
}

pub fn random_fairness(rng: &mut Rng, net: &Net) -> Fairness {
    let all = || net.transitions().collect();
    match rng.usize(..3) {
        0 => Fairness { weak: all(), strong: Vec::new() },
        1 => Fairness { weak: Vec::new(), strong: all() },
        _ => Fairness { weak: rng.choose_multiple(all(), 1), strong: rng.choose_multiple(all(), 2) },
    }
}

impl NaiveGraph {
    pub fn satisfies(&self, net: &Net, question: &Temporal) -> bool {
        match question {
            Temporal::Ctl(formula) => self.satisfying(net, formula)[0],
            Temporal::Ltl(formula, fairness) => !self.has_violation(net, formula, fairness),
        }
    }

    /// Whether each marking satisfies the formula.
    pub fn satisfying(&self, net: &Net, formula: &Ctl) -> Vec<bool> {
        let sets: Vec<_> = formula.operands().into_iter().map(|part| self.satisfying(net, part)).collect();
        let each = |holds: &dyn Fn(usize) -> bool| (0..self.markings.len()).map(holds).collect::<Vec<_>>();
        let next = |paths: Quantifier, set: &[bool], at: usize| match paths {
            Quantifier::All => self.edges[at].iter().all(|&(_, to)| set[to]),
            Quantifier::Exists => self.edges[at].iter().any(|&(_, to)| set[to]),
        };
        let mut set = each(&|_| matches!(formula, Ctl::Globally(..)));
        loop {
            let better = each(&|at| {
                let is_dead = self.edges[at].is_empty();
                match formula {
                    Ctl::State(state) => state.holds(net, &self.markings[at]),
                    Ctl::Not(_) => !sets[0][at],
                    Ctl::And(_) => sets.iter().all(|part| part[at]),
                    Ctl::Or(_) => sets.iter().any(|part| part[at]),
                    Ctl::Next(paths, _) => next(*paths, &sets[0], at),
                    Ctl::Finally(paths, _) => sets[0][at] || (!is_dead && next(*paths, &set, at)),
                    Ctl::Globally(paths, _) => sets[0][at] && (is_dead || next(*paths, &set, at)),
                    Ctl::Until(paths, ..) => sets[1][at] || (sets[0][at] && !is_dead && next(*paths, &set, at)),
                }
            });
            if better == set {
                return set;
            }
            set = better;
        }
    }

    /// The graph whose only run is `trace`, and then `cycle` for ever. An empty cycle stays at the end of the trace.
    pub fn of_lasso(net: &Net, start: &Marking, trace: &[TransitionId], cycle: &[TransitionId]) -> Option<NaiveGraph> {
        let mut graph = NaiveGraph { markings: vec![start.clone()], edges: Vec::new() };
        for (at, &step) in trace.iter().chain(cycle).enumerate() {
            graph.markings.push(net.successor(&graph.markings[at], step).ok()?);
            graph.edges.push(vec![(step, at + 1)]);
        }
        let Some(&last) = cycle.last() else {
            graph.edges.push(Vec::new());
            let is_dead = net.enabled(&graph.markings[trace.len()]).next().is_none();
            return if is_dead { Some(graph) } else { None };
        };
        *graph.edges.last_mut()? = vec![(last, trace.len())];
        if graph.markings.pop()? == graph.markings[trace.len()] { Some(graph) } else { None }
    }

    /// The tableau of Lichtenstein and Pnueli. A node is a step of the graph, with a guess for each temporal operator
    /// of what holds after that step.
    fn has_violation(&self, net: &Net, formula: &Ltl, fairness: &Fairness) -> bool {
        let mut operators = Vec::new();
        let mut pending = vec![formula];
        while let Some(part) = pending.pop() {
            pending.extend(part.operands());
            if !matches!(part, Ltl::State(_) | Ltl::Fires(_) | Ltl::Not(_) | Ltl::And(_) | Ltl::Or(_)) {
                operators.push(part);
            }
        }
        let tableau = Tableau { net, graph: self, operators };

        let mut nodes = Vec::new();
        for (at, edges) in self.edges.iter().enumerate() {
            let steps = edges.iter().map(|&(step, to)| (Some(step), to));
            for (fired, to) in steps.chain(if edges.is_empty() { Some((None, at)) } else { None }) {
                nodes.extend((0..1 << tableau.operators.len()).map(|guess| Node { at, fired, to, guess }));
            }
        }
        let mut confirming = std::collections::HashMap::<_, Vec<_>>::new();
        for (index, node) in nodes.iter().enumerate() {
            confirming.entry((node.at, tableau.confirmed_guess(node))).or_default().push(index);
        }
        let after: Vec<_> =
            nodes.iter().map(|node| confirming.get(&(node.to, node.guess)).cloned().unwrap_or_default()).collect();
        let mut before = vec![Vec::new(); nodes.len()];
        for (from, targets) in after.iter().enumerate() {
            for &to in targets {
                before[to].push(from);
            }
        }

        let starts = (0..nodes.len()).filter(|&index| nodes[index].at == 0 && !tableau.holds(formula, &nodes[index]));
        let mut regions = vec![closure(starts.collect(), &after, None)];
        while let Some(mut region) = regions.pop() {
            while let Some(&root) = region.first() {
                let ahead = closure(vec![root], &after, Some(&region));
                let component = closure(vec![root], &before, Some(&ahead));
                for index in &component {
                    region.remove(index);
                }
                let members = || component.iter().map(|&index| &nodes[index]);
                let is_enabled = |node: &Node, step| net.is_enabled(&self.markings[node.at], step);
                let is_idle = |&&step: &&TransitionId| members().all(|node| node.fired != Some(step));
                if !after[root].iter().any(|next| component.contains(next))
                    || tableau.operators.iter().any(|part| members().all(|node| tableau.is_put_off(part, node)))
                    || fairness.weak.iter().filter(is_idle).any(|&step| members().all(|node| is_enabled(node, step)))
                {
                    continue;
                }
                let starved: Vec<_> = fairness.strong.iter().filter(is_idle).collect();
                let mut rest = component.clone();
                rest.retain(|&index| !starved.iter().any(|&&step| is_enabled(&nodes[index], step)));
                if rest == component {
                    return true;
                }
                regions.push(rest);
            }
        }
        false
    }
}

type Set = std::collections::BTreeSet<usize>;

fn closure(mut pending: Vec<usize>, edges: &[Vec<usize>], within: Option<&Set>) -> Set {
    let mut seen = Set::new();
    while let Some(node) = pending.pop() {
        if within.is_none_or(|within| within.contains(&node)) && seen.insert(node) {
            pending.extend(&edges[node]);
        }
    }
    seen
}

struct Node {
    at: usize,
    fired: Option<TransitionId>,
    to: usize,
    /// One bit for each operator: whether it holds after the step. For `X`, whether its operand does.
    guess: u32,
}

struct Tableau<'a> {
    net: &'a Net,
    graph: &'a NaiveGraph,
    operators: Vec<&'a Ltl>,
}

impl Tableau<'_> {
    fn holds(&self, formula: &Ltl, node: &Node) -> bool {
        let now = |part: &Ltl| self.holds(part, node);
        let bit = self.operators.iter().position(|&operator| std::ptr::eq(operator, formula));
        let later = bit.is_some_and(|bit| node.guess >> bit & 1 == 1);
        match formula {
            Ltl::State(state) => state.holds(self.net, &self.graph.markings[node.at]),
            Ltl::Fires(steps) => node.fired.is_some_and(|step| steps.contains(&step)),
            Ltl::Not(inner) => !now(inner),
            Ltl::And(parts) => parts.iter().all(now),
            Ltl::Or(parts) => parts.iter().any(now),
            Ltl::Next(_) => later,
            Ltl::Finally(inner) => now(inner) || later,
            Ltl::Globally(inner) => now(inner) && later,
            Ltl::Until(left, right) | Ltl::WeakUntil(left, right) => now(right) || (now(left) && later),
            Ltl::Release(left, right) => now(right) && (now(left) || later),
        }
    }

    /// The guess that a node must have made for this one to follow it.
    fn confirmed_guess(&self, node: &Node) -> u32 {
        let mut guess = 0;
        for (bit, &operator) in self.operators.iter().enumerate() {
            let guessed = if let Ltl::Next(inner) = operator { inner } else { operator };
            guess |= u32::from(self.holds(guessed, node)) << bit;
        }
        guess
    }

    /// Whether the operator's value at the node rests on something that is still to come.
    fn is_put_off(&self, operator: &Ltl, node: &Node) -> bool {
        let now = |part: &Ltl| self.holds(part, node);
        match operator {
            Ltl::Finally(goal) | Ltl::Until(_, goal) => now(operator) && !now(goal),
            Ltl::Globally(kept) | Ltl::WeakUntil(kept, _) | Ltl::Release(_, kept) => !now(operator) && now(kept),
            _ => false,
        }
    }
}
