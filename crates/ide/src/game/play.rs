//! The game on one version of a net: a history of steps, a position in it, and the marking there.
//!
//! Every step is checked before it enters the history, so the whole history can always fire. Only the current marking
//! is kept. Going back fires the history again from the start, because a reset arc cannot be undone.

use std::cell::OnceCell;

use petri_analysis::behaviour::Pump;
use petri_analysis::coverability::unroll;
use petri_analysis::runs::{Step, maximal_step};
use petri_net::{FireError, Formula, MAX_TOKENS, Marking, Node, Question, TransitionId};
use petri_syntax::modules::NameKind;
use petri_syntax::{Symbol, SymbolKind, naming, spelling};
use rustc_hash::FxHashMap;

use super::error::MAX_REASONS;
use super::{Firing, GameError, LONGEST_HISTORY};
use crate::Snapshot;
use crate::wording::{list, quoted};

/// A history that can fire, and a position in it.
pub struct Play<'a> {
    pub(super) snapshot: &'a Snapshot,
    steps: Vec<Vec<TransitionId>>,
    position: usize,
    marking: Marking,
    /// The chain of pumps that the steps follow, if any, and the rounds of its last cycle in them.
    pub(super) pumps: Vec<Pump>,
    pub(super) rounds: usize,
    /// The transitions by their names and display names. It is built when a name is first looked up.
    names: OnceCell<FxHashMap<&'a str, TransitionId>>,
}

impl<'a> Play<'a> {
    /// At the initial marking, with no history.
    pub fn new(snapshot: &'a Snapshot) -> Self {
        let marking = snapshot.model().marking.clone();
        Play { snapshot, steps: Vec::new(), position: 0, marking, pumps: Vec::new(), rounds: 0, names: OnceCell::new() }
    }

    pub fn marking(&self) -> &Marking {
        &self.marking
    }

    /// The whole history, with the steps after the position.
    pub(crate) fn steps(&self) -> &[Vec<TransitionId>] {
        &self.steps
    }

    /// The number of steps that lead to the marking.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The firing sequence that leads to the marking.
    pub fn trace(&self) -> Vec<TransitionId> {
        self.steps[..self.position].concat()
    }

    /// Fires transitions as one step. Unless that is the next step of the history, the rest of the history is dropped.
    pub fn fire(&mut self, names: &[impl AsRef<str>]) -> Result<(), GameError> {
        let transitions = names.iter().map(|name| self.find(name.as_ref())).collect::<Result<Vec<_>, _>>()?;
        self.fire_step(transitions)
    }

    pub fn fire_maximal(&mut self) -> Result<(), GameError> {
        match maximal_step(self.snapshot.net(), &self.marking) {
            step if step.is_empty() => Err(GameError::Blocked("no transition is enabled".into())),
            step => self.fire_step(step),
        }
    }

    /// A transition by its name or display name. A coloured one without an index means its only enabled binding.
    pub fn find(&self, name: &str) -> Result<TransitionId, GameError> {
        if let Some(transition) = self.find_instance(name) {
            return Ok(transition);
        }
        let parsed = self.snapshot.file();
        if naming::is_omitted(parsed, name) || naming::is_omitted(parsed, &name.replace(' ', "")) {
            return Err(GameError::Blocked(format!("{} is not enabled: this binding can never fire", quoted(name))));
        }
        let mut enabled = match self.find_composed(name) {
            Some(transitions) => transitions,
            None => self.find_coloured(name)?.instances.clone().map(TransitionId).collect(),
        };
        enabled.retain(|&t| self.snapshot.net().is_enabled(&self.marking, t));
        match enabled[..] {
            [] => Err(GameError::Blocked(format!("no binding of {} is enabled", quoted(name)))),
            [only] => Ok(only),
            _ => Err(GameError::Choose(enabled.iter().map(|&t| self.id_of(t).to_owned()).collect())),
        }
    }

    /// A plain transition or one binding. The index of a binding may be written with spaces.
    fn find_instance(&self, name: &str) -> Option<TransitionId> {
        let transition = match self.by_name(name) {
            Some(transition) => transition,
            None if name.ends_with(']') => self.by_name(&name.replace(' ', ""))?,
            None => return None,
        };
        // The id of a coloured transition wins over a display name too.
        if self.id_of(transition) != name && self.transition_symbols().any(|symbol| symbol.name == name) {
            return None;
        }
        Some(transition)
    }

    /// The joint steps that a part fires in, or the transitions of all that an `instance` statement makes.
    fn find_composed(&self, name: &str) -> Option<Vec<TransitionId>> {
        let (source, modules) = (self.snapshot.source(), self.snapshot.source().modules());
        if modules.is_empty() || self.transition_symbols().any(|symbol| symbol.name == name) {
            return None;
        }
        let part = |name| self.snapshot.symbols().find(|&(id, it)| it.name == name && !modules.steps_of(id).is_empty());
        if let Some((part, _)) = part(name) {
            return Some(source.firings_of(part));
        }
        if name.strip_suffix(']').and_then(|name| part(name.rsplit_once('[')?.0)).is_some() {
            // A question knows which steps fire a part with one binding.
            return match self.snapshot.file().parse_question(&format!("always enabled({name})")) {
                Ok(Question::Always(Formula::Enabled(steps))) => Some(steps),
                _ => None,
            };
        }
        let instances = source.instances_made_by(source.lookup(NameKind::Instance, name, 0.into())?);
        let copies =
            instances.into_iter().flat_map(|instance| modules.copies_within(instance)).map(|id| source.symbol(id));
        Some(
            copies
                .filter(|it| it.kind == SymbolKind::Transition)
                .flat_map(|it| it.instances.clone().map(TransitionId))
                .collect(),
        )
    }

    /// A coloured transition by its name, or by a label that no other transition has.
    fn find_coloured(&self, name: &str) -> Result<&'a Symbol, GameError> {
        if let Some(symbol) = self.transition_symbols().find(|symbol| symbol.name == name) {
            return Ok(symbol);
        }
        let source = self.snapshot.source();
        match &naming::with_label(self.snapshot.model(), &source.symbols, &[SymbolKind::Transition], name)[..] {
            [] => Err(self.unknown(name)),
            &[only] => Ok(source.symbol(only)),
            several => Err(GameError::refused(naming::ambiguity(&source.symbols, name, several))),
        }
    }

    fn transition_symbols(&self) -> impl Iterator<Item = &'a Symbol> + use<'a> {
        self.snapshot.source().symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Transition)
    }

    /// At the start of a trace, or of a chain of pumps with one round of its last cycle.
    pub(super) fn replay(snapshot: &'a Snapshot, parts: &[Vec<String>]) -> Result<Self, GameError> {
        let mut play = Play::new(snapshot);
        let find = |name: &String| play.by_name(name).ok_or_else(|| play.unknown(name));
        let parts = parts.iter().map(|part| part.iter().map(find).collect()).collect::<Result<Vec<Vec<_>>, _>>()?;
        play.set_chain(&parts, 1);
        let mut play = if play.pumps.is_empty() { play.with_trace(&parts.concat())? } else { play.with_rounds(1)? };
        play.go_to(0);
        Ok(play)
    }

    /// Goes to the end of the replayed pump, or from there through one more round.
    pub(super) fn pump(&mut self) -> Result<(), GameError> {
        if self.pumps.is_empty() {
            return Err(GameError::refused(
                "there is no pump to repeat: replay the finding of an unbounded place first",
            ));
        }
        let is_at_end = self.position == self.steps.len();
        *self = self.with_rounds(if is_at_end { self.rounds + 1 } else { self.rounds })?;
        Ok(())
    }

    pub(super) fn go_to(&mut self, position: usize) {
        if position < self.position {
            (self.position, self.marking) = (0, self.snapshot.model().marking.clone());
        }
        let position = position.min(self.steps.len());
        for &transition in self.steps[self.position..position].iter().flatten() {
            let fired = self.snapshot.net().fire(&mut self.marking, transition);
            debug_assert!(fired.is_ok(), "a history can fire");
        }
        self.position = position;
    }

    /// Appends what can still fire of an older history.
    pub(super) fn append_possible(&mut self, steps: &[Vec<Firing>]) {
        for step in steps {
            let mut kept = Vec::new();
            for firing in step {
                if let Some(transition) = firing.find(self)
                    && self.snapshot.net().fire(&mut self.marking, transition).is_ok()
                {
                    kept.push(transition);
                }
            }
            if !kept.is_empty() {
                self.steps.push(kept);
            }
        }
        self.position = self.steps.len();
    }

    /// Takes `parts` as the approach and the cycle of each pump in turn. If they are no such chain, there is no pump.
    pub(super) fn set_chain(&mut self, parts: &[Vec<TransitionId>], rounds: usize) {
        let pumps = parts.chunks_exact(2).map(|pair| Pump { approach: pair[0].clone(), cycle: pair[1].clone() });
        let is_chain = parts.len().is_multiple_of(2) && parts.last().is_some_and(|cycle| !cycle.is_empty());
        (self.pumps, self.rounds) = if is_chain { (pumps.collect(), rounds) } else { (Vec::new(), 0) };
    }

    pub(super) fn by_name(&self, name: &str) -> Option<TransitionId> {
        let snapshot = self.snapshot;
        // A name wins over another transition's display name, because it is entered later.
        let displayed = || snapshot.net().transitions().map(|t| (snapshot.name(t), t));
        let named = || snapshot.net().transitions().map(|t| (snapshot.model().names.of(t), t));
        self.names.get_or_init(|| displayed().chain(named()).collect()).get(name).copied()
    }

    /// The name by which commands know a node. In PNML that is its id, and not its display name.
    pub(super) fn id_of(&self, node: impl Into<Node>) -> &'a str {
        self.snapshot.model().names.of(node)
    }

    /// Earlier pumps of a chain need more rounds to feed one more of the last, so the whole history is made anew.
    fn with_rounds(&self, rounds: usize) -> Result<Self, GameError> {
        let trace = unroll(self.snapshot.net(), &self.pumps, rounds).ok_or_else(too_long)?;
        Ok(Play { pumps: self.pumps.clone(), rounds, ..self.with_trace(&trace)? })
    }

    /// A new game that has fired `trace`, one transition in each step.
    fn with_trace(&self, trace: &[TransitionId]) -> Result<Self, GameError> {
        let mut play = Play::new(self.snapshot);
        for (index, &transition) in trace.iter().enumerate() {
            play.fire_step(vec![transition]).map_err(|error| match error {
                GameError::Blocked(reason) => GameError::Blocked(format!("at step {}, {reason}", index + 1)),
                other => other,
            })?;
        }
        Ok(play)
    }

    fn fire_step(&mut self, transitions: Vec<TransitionId>) -> Result<(), GameError> {
        if self.position >= LONGEST_HISTORY {
            return Err(too_long());
        }
        self.check_step(&transitions)?;
        let net = self.snapshot.net();
        let fired = match transitions[..] {
            [only] => net.fire(&mut self.marking, only),
            // A step that overflows half way must leave the marking as it was.
            _ => match net.replay(&self.marking, &transitions) {
                Ok(end) => {
                    self.marking = end;
                    Ok(())
                }
                Err(error) => Err(error.cause),
            },
        };
        if let Err(FireError::Overflow(place)) = fired {
            let place = quoted(self.snapshot.name(place));
            return Err(GameError::Blocked(format!("{place} would hold more than {MAX_TOKENS} tokens")));
        }
        if self.steps.get(self.position) != Some(&transitions) {
            self.steps.truncate(self.position);
            self.steps.push(transitions);
            self.pumps.clear();
        }
        self.position += 1;
        Ok(())
    }

    /// Whether each transition is enabled, and all can fire together.
    fn check_step(&self, transitions: &[TransitionId]) -> Result<(), GameError> {
        let (snapshot, net) = (self.snapshot, self.snapshot.net());
        let mut step = Step::new(net, &self.marking);
        for &transition in transitions {
            if !net.is_enabled(&self.marking, transition) {
                return Err(GameError::not_enabled(snapshot, &self.marking, transition));
            }
            if let Err(place) = step.add(transition) {
                let rivals = step.transitions().iter().filter(|&&t| net.arcs_of(t).any(|arc| arc.place == place));
                let rivals = list(rivals.map(|&rival| quoted(snapshot.name(rival))), MAX_REASONS);
                let (late, place) = (quoted(snapshot.name(transition)), quoted(snapshot.name(place)));
                return Err(GameError::Blocked(format!("{late} is in conflict with {rivals} over {place}")));
            }
        }
        Ok(())
    }

    fn unknown(&self, name: &str) -> GameError {
        let known = self.snapshot.net().transitions().map(|transition| self.snapshot.name(transition));
        let hint = match spelling::nearest(name, known) {
            Some(meant) => format!("; did you mean {}?", quoted(meant)),
            None => String::new(),
        };
        GameError::refused(format!("there is no transition {}{hint}", quoted(name)))
    }
}

fn too_long() -> GameError {
    GameError::refused(format!("a game has at most {LONGEST_HISTORY} steps"))
}
