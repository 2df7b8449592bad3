//! Random walks that close loops. They store no markings, and so go much deeper than a search. They prove nothing.
//!
//! A walk follows all paths of the automaton at once, and one of them is its *focus*. A step that would end the focus
//! is taken back, and another is tried. Only if none is left does the focus move to another state.
//!
//! Loops are found by Brent's method. The walk drops an *anchor* at ever longer intervals, and counts the places that
//! now hold fewer tokens than they did there. If there is none, and the focus has returned to its state and met every
//! mark, the steps since the anchor are a candidate for a cycle. It may be unfair or grow, so the kernel decides.
//! Where chance would never lead back, some walks *home*: they prefer the steps that lead nearer to the anchor.

use petri_kernel::Lasso;
use petri_net::{ArcKind, Marking, Net, PlaceId, Tokens, TransitionId};

use super::bias::Bias;
use super::valuation::Valuation;
use super::{Engine, SharedDiagram};
use crate::Budget;
use crate::behaviour::evidence::Technique;
use crate::behaviour::explicit::Cursor;
use crate::behaviour::temporal::logic::{Automaton, Edge, Marks, StateId};
use crate::behaviour::temporal::task::{Finding, Task};
use crate::diagrams::Stop;

/// The steps of the shortest walk. Every second walk may be twice as long, every fourth four times, and so on.
const SHORTEST_WALK: usize = 256;
/// How often the length may double. A larger value reaches deeper, and tries fewer biases.
const MOST_DOUBLINGS: u32 = 14;
/// How many steps are tried for the sake of the focus. A larger value gets round more obstacles, and costs more at one.
const MOST_TRIES: usize = 24;

/// A walk that homes takes the best of so many random steps. A larger value homes more surely, and more slowly.
const HOMING_CHOICES: usize = 24;

/// The marking and the state with which a cycle would start.
#[derive(Default)]
struct Anchor {
    /// The length of the trace there.
    position: usize,
    /// The steps after which it is moved.
    interval: usize,
    state: StateId,
    /// The marks that the focus has met since.
    marks: Marks,
    /// The counts there, of the places that have changed since. An entry is valid if it bears the present number.
    counts: Vec<(u64, Tokens)>,
    number: u64,
    /// How many places now hold fewer tokens than there, and how many hold more.
    fewer: usize,
    more: usize,
    /// Whether a cycle that grows has been offered.
    has_grown: bool,
    is_spent: bool,
}

impl Anchor {
    fn drop_at(&mut self, position: usize, state: StateId, interval: usize) {
        let counts = std::mem::take(&mut self.counts);
        *self = Anchor { position, interval, state, counts, number: self.number + 1, ..Anchor::default() };
    }

    /// By how many tokens the step would move the marking away from the anchor.
    fn detour(&self, net: &Net, marking: &Marking, step: TransitionId) -> i128 {
        let mut detour = 0;
        for &(place, change) in net.effect(step) {
            let (number, there) = self.counts[place.index()];
            let offset = if number == self.number { i128::from(marking[place]) - i128::from(there) } else { 0 };
            detour += (offset + i128::from(change)).abs() - offset.abs();
        }
        detour
    }

    fn note(&mut self, place: PlaceId, old: Tokens, new: Tokens) {
        let entry = &mut self.counts[place.index()];
        if entry.0 != self.number {
            *entry = (self.number, old);
        }
        let there = entry.1;
        self.fewer = self.fewer + usize::from(new < there) - usize::from(old < there);
        self.more = self.more + usize::from(new > there) - usize::from(old > there);
    }
}

struct Walk<'a> {
    task: &'a Task,
    automaton: &'a Automaton,
    cursor: Cursor<'a>,
    valuation: Valuation<'a>,
    bias: Bias,
    trace: Vec<TransitionId>,
    /// The states in which the automaton may be, and those after the step that is being tried.
    states: Vec<StateId>,
    next_states: Vec<StateId>,
    focus: StateId,
    anchor: Anchor,
    /// The places that the step which is being tried may change, with their counts before it.
    undo: Vec<(PlaceId, Tokens)>,
    untried: Vec<TransitionId>,
    walks: u64,
    length: usize,
    /// The length at which the walk takes a new bias.
    turn: usize,
    /// Whether the focus takes random edges, and not those that are nearest to acceptance.
    strays: bool,
    homes: bool,
}

pub(super) fn start<'a>(task: &'a Task, _: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
    let mut walk = Walk {
        task,
        automaton: task.automaton.as_ref()?,
        cursor: task.model.cursor(),
        valuation: Valuation::new(&task.formulas),
        bias: Bias::new(2),
        trace: Vec::new(),
        states: Vec::new(),
        next_states: Vec::new(),
        focus: 0,
        anchor: Anchor { counts: vec![(0, 0); task.model.net.place_count()], ..Anchor::default() },
        undo: Vec::new(),
        untried: Vec::new(),
        walks: 0,
        length: 0,
        turn: 0,
        strays: false,
        homes: false,
    };
    walk.restart();
    Some(Box::new(walk))
}

impl Walk<'_> {
    fn restart(&mut self) {
        self.walks += 1;
        self.length = SHORTEST_WALK << self.walks.trailing_zeros().min(MOST_DOUBLINGS);
        self.trace.clear();
        self.cursor.move_to(&self.task.model.initial);
        self.valuation.forget();
        self.states = vec![0];
        self.focus = 0;
        self.change_bias();
    }

    fn change_bias(&mut self) {
        self.bias.change(self.task, self.automaton.state(self.focus).formula);
        let rng = &mut self.bias.rng;
        self.strays = rng.usize(..4) == 0;
        self.homes = rng.usize(..4) == 0;
        let span = self.length >> rng.usize(..4);
        self.turn = self.trace.len() + rng.usize(1..=span);
        self.anchor.drop_at(self.trace.len(), self.focus, 1);
    }

    /// The lasso of a walk that is accepted as it is.
    fn ending(&mut self) -> Option<Lasso> {
        for &state in &self.states {
            let state = self.automaton.state(state);
            if self.cursor.enabled().is_empty() && self.valuation.holds(state.when_dead, &self.cursor, None) {
                return Some(Lasso { trace: self.trace.clone(), cycle: Some(Vec::new()) });
            }
            if state.is_final() && !self.task.needs_loop {
                return Some(Lasso { trace: self.trace.clone(), cycle: None });
            }
        }
        None
    }

    /// Lists the states after `step`, and gives the edge that the focus would take.
    fn read(&mut self, step: TransitionId) -> Option<Edge> {
        self.next_states.clear();
        let mut chosen = None;
        for &state in &self.states {
            let edges = &self.automaton.state(state).edges;
            self.valuation.work += edges.len();
            for edge in edges {
                if !self.valuation.holds(edge.guard, &self.cursor, Some(step)) {
                    continue;
                }
                self.next_states.push(edge.target);
                if state == self.focus && (chosen.is_none() || (self.strays && self.bias.rng.bool())) {
                    chosen = Some(*edge);
                }
            }
        }
        self.next_states.sort_unstable();
        self.next_states.dedup();
        chosen
    }

    /// Whether the automaton may go on from this state at the present marking.
    fn can_go_on(&mut self, state: StateId) -> bool {
        let state = self.automaton.state(state);
        if self.cursor.enabled().is_empty() {
            return self.valuation.holds(state.when_dead, &self.cursor, None);
        }
        let reads_step = |edge: &Edge| self.task.formulas.traits(edge.guard).has_fires;
        state.edges.iter().any(|edge| reads_step(edge) || self.valuation.holds(edge.guard, &self.cursor, None))
    }

    fn fire(&mut self, step: TransitionId) -> bool {
        let net = &self.task.model.net;
        let marking = self.cursor.marking();
        self.undo.clear();
        self.undo.extend(net.effect(step).iter().map(|&(place, _)| (place, marking[place])));
        for &(place, _) in net.places_of(step, ArcKind::Reset) {
            if !self.undo.contains(&(place, marking[place])) {
                self.undo.push((place, marking[place]));
            }
        }
        self.valuation.forget();
        self.cursor.fire(step, 1)
    }

    fn take_back(&mut self) {
        for &(place, tokens) in &self.undo {
            self.cursor.set(place, tokens);
        }
        self.valuation.forget();
    }

    fn first_choice(&mut self) -> TransitionId {
        let enabled = self.cursor.enabled();
        if !self.homes || self.anchor.marks != self.automaton.all_marks || self.anchor.fewer == 0 {
            return enabled[self.bias.choose(enabled)];
        }
        let net = &self.task.model.net;
        let offset = self.bias.rng.usize(..enabled.len());
        let mut best = (i128::MAX, enabled[offset]);
        for &step in enabled[offset..].iter().chain(&enabled[..offset]).take(HOMING_CHOICES) {
            self.bias.work += 2 * net.effect(step).len();
            let detour = self.anchor.detour(net, self.cursor.marking(), step);
            if detour < best.0 {
                best = (detour, step);
            }
        }
        best.1
    }

    /// Takes one step. `None` if the walk is over.
    fn step(&mut self) -> Option<()> {
        if self.cursor.enabled().is_empty() || self.trace.len() >= self.length {
            return None;
        }
        let mut step = self.first_choice();
        let mut tries = self.cursor.enabled().len().min(MOST_TRIES);
        self.untried.clear();
        let edge = loop {
            let edge = self.read(step);
            if !self.fire(step) {
                return None;
            }
            tries -= 1;
            match edge {
                Some(edge) if self.can_go_on(edge.target) => break Some(edge),
                _ if tries == 0 => break None,
                _ => self.take_back(),
            }
            if self.untried.is_empty() {
                self.untried.extend_from_slice(self.cursor.enabled());
            }
            self.untried.retain(|&other| other != step);
            step = self.untried[self.bias.choose(&self.untried)];
        };

        self.trace.push(step);
        std::mem::swap(&mut self.states, &mut self.next_states);
        match edge {
            Some(edge) => self.follow(edge),
            None => {
                self.focus = self.best_state()?;
                self.anchor.drop_at(self.trace.len(), self.focus, 1);
            }
        }
        Some(())
    }

    fn follow(&mut self, edge: Edge) {
        self.focus = edge.target;
        self.anchor.marks |= edge.marks;
        for &(place, old) in &self.undo {
            self.anchor.note(place, old, self.cursor.marking()[place]);
        }
    }

    /// Of the states that can go on, one that is nearest to acceptance.
    fn best_state(&mut self) -> Option<StateId> {
        let mut states = self.states.clone();
        self.bias.rng.shuffle(&mut states);
        states.retain(|&state| self.can_go_on(state));
        states.into_iter().min_by_key(|&state| self.automaton.state(state).distance)
    }

    fn candidate(&mut self) -> Option<Lasso> {
        let anchor = &mut self.anchor;
        let is_back = anchor.fewer == 0 && anchor.state == self.focus && anchor.position < self.trace.len();
        if !is_back
            || anchor.marks != self.automaton.all_marks
            || anchor.is_spent
            || (anchor.more > 0 && anchor.has_grown)
        {
            return None;
        }
        anchor.has_grown = true;
        anchor.is_spent = anchor.more == 0;
        // The kernel will replay all of it.
        self.valuation.work += 50 * self.trace.len();
        let (trace, cycle) = self.trace.split_at(anchor.position);
        Some(Lasso { trace: trace.to_vec(), cycle: Some(cycle.to_vec()) })
    }
}

impl Engine for Walk<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Result<Finding, Stop> {
        if self.memory() > memory {
            return Err(Stop::OutOfMemory);
        }
        loop {
            let work = std::mem::take(&mut self.valuation.work) + std::mem::take(&mut self.bias.work);
            budget.spend(work + self.cursor.take_work() + 10)?;
            if let Some(lasso) = self.ending() {
                self.restart();
                return Ok(Finding::Run(lasso, Technique::Walk));
            }
            if self.trace.len() >= self.turn {
                self.change_bias();
            } else if self.trace.len() - self.anchor.position >= self.anchor.interval {
                self.anchor.drop_at(self.trace.len(), self.focus, 2 * self.anchor.interval);
            }
            // The trace is copied to be checked.
            if self.step().is_none() || 4 * size_of_val(&self.trace[..]) > memory {
                self.restart();
            } else if let Some(lasso) = self.candidate() {
                let is_sure = self.anchor.more == 0 && self.task.fairness.is_empty();
                return Ok(if is_sure { Finding::Run(lasso, Technique::Walk) } else { Finding::Candidate(lasso) });
            }
        }
    }

    fn memory(&self) -> usize {
        size_of_val(&self.trace[..]) + self.bias.memory() + 8 * self.task.model.net.size()
    }
}
