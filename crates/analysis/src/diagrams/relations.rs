//! Unions of transitions as matrix diagrams, which are built row by row as states turn up.
//!
//! A relation is a set of tails. Its row for a local state groups the tails that are left by the state that they lead
//! to, so that transitions which agree so far go down the diagram together.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use petri_net::{Net, Table, Tokens};
use rustc_hash::FxBuildHasher;

use super::events::{END, Events, Tail};
use super::forest::Local;
use super::levels::Levels;
use super::store::Stop;

pub(super) type Relation = u32;

pub(super) const NOTHING: Relation = 0;
pub(super) const IDENTITY: Relation = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    /// Among the local states that are known.
    Backward,
    /// Enabledness: as soon as one tail has passed, the others do not matter.
    Test,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) to: Local,
    pub(super) below: Relation,
}

#[derive(Clone)]
pub(super) struct Row {
    /// What happens below while this level stays as it is.
    pub(super) stay: Relation,
    pub(super) moves: Range<u32>,
}

/// The most tails that an open relation hands down to the next level. Beyond this such sets grow too many, and the
/// tails are fired from above like any other move.
const WIDEST_CLOSURE: usize = 15;

const UNKNOWN: Row = Row { stay: Relation::MAX, moves: 0..0 };

struct Entry {
    level: u32,
    /// An open relation also has every whole transition that starts at its level or below.
    open: bool,
    tails: Range<u32>,
    rows: Vec<Row>,
}

pub(super) struct Relations {
    pub(super) events: Events,
    direction: Direction,
    starting: Table<Tail>,
    entries: Vec<Entry>,
    known: HashTable<(u64, Relation)>,
    tails: Vec<Tail>,
    moves: Vec<Move>,
    row_count: usize,
    outcomes: Vec<(Local, Tail)>,
    /// Steps of work that nobody has been charged for yet.
    pub(super) work: usize,
}

impl Relations {
    pub(super) fn new(net: &Net, levels: &Levels, direction: Direction) -> Self {
        let mut events = Events::new();
        let transitions = net.transitions().filter(|_| direction != Direction::Test);
        let mut heads: Vec<_> = transitions.map(|transition| events.add_transition(levels, net, transition)).collect();
        heads.retain(|&head| events.step(head).acts);
        heads.sort_unstable();
        heads.dedup();
        let mut relations = Relations {
            starting: Table::grouped(levels.top() + 1, heads.iter().map(|&head| (events.step(head).level, head))),
            events,
            direction,
            entries: Vec::new(),
            known: HashTable::new(),
            tails: Vec::new(),
            moves: Vec::new(),
            row_count: 0,
            outcomes: Vec::new(),
            work: 0,
        };
        relations.intern(0, false, &[]);
        relations.intern(0, false, &[END]);
        for level in 1..=levels.top() {
            relations.intern(level, true, &[]);
        }
        relations
    }

    /// The transitions that touch nothing above `level`.
    #[inline]
    pub(super) fn all_within(level: usize) -> Relation {
        if level == 0 { NOTHING } else { IDENTITY + level as Relation }
    }

    /// The union of some tails, which are sorted and distinct.
    pub(super) fn union_of(&mut self, tails: &[Tail]) -> Relation {
        if self.direction == Direction::Test && tails.first() == Some(&END) {
            return IDENTITY;
        }
        self.intern(tails.iter().map(|&tail| self.events.step(tail).level).max().unwrap_or(0), false, tails)
    }

    fn intern(&mut self, level: usize, open: bool, tails: &[Tail]) -> Relation {
        let key = (level as u32, open, tails);
        let key_of = |relation: Relation| {
            let entry = &self.entries[relation as usize];
            (entry.level, entry.open, &self.tails[entry.tails.start as usize..entry.tails.end as usize])
        };
        let hash = FxBuildHasher.hash_one(key);
        if let Some(&(_, relation)) = self.known.find(hash, |&(_, relation)| key_of(relation) == key) {
            return relation;
        }
        let (relation, start) = (self.entries.len() as Relation, self.tails.len() as u32);
        self.known.insert_unique(hash, (hash, relation), |&(hash, _)| hash);
        self.tails.extend_from_slice(tails);
        self.entries.push(Entry { level: key.0, open, tails: start..self.tails.len() as u32, rows: Vec::new() });
        relation
    }

    #[inline]
    pub(super) fn row(&mut self, levels: &mut Levels, of: Relation, level: usize, local: Local) -> Result<Row, Stop> {
        let entry = &self.entries[of as usize];
        match entry.rows.get(local as usize) {
            _ if entry.level as usize != level => Ok(Row { stay: of, moves: 0..0 }),
            Some(row) if row.stay != UNKNOWN.stay => Ok(row.clone()),
            _ => self.add_row(levels, of, local),
        }
    }

    #[inline]
    pub(super) fn move_at(&self, position: u32) -> Move {
        self.moves[position as usize]
    }

    #[cold]
    fn add_row(&mut self, levels: &mut Levels, relation: Relation, local: Local) -> Result<Row, Stop> {
        self.list_outcomes(levels, relation, local)?;
        let mut outcomes = std::mem::take(&mut self.outcomes);
        outcomes.sort_unstable();
        outcomes.dedup();
        let Entry { level, open, .. } = self.entries[relation as usize];
        let below = level as usize - 1;
        let mut row = Row { stay: if open { Self::all_within(below) } else { NOTHING }, moves: 0..0 };
        row.moves.start = self.moves.len() as u32;
        let mut tails = Vec::new();
        for group in outcomes.chunk_by(|a, b| a.0 == b.0) {
            let to = group[0].0;
            tails.clear();
            tails.extend(group.iter().map(|&(_, tail)| tail));
            if to != local {
                let below = self.union_of(&tails);
                self.moves.push(Move { to, below });
            } else if !open {
                row.stay = self.union_of(&tails);
            } else if below > 0 {
                tails.retain(|&tail| self.events.step(tail).acts);
                if tails.len() <= WIDEST_CLOSURE {
                    row.stay = self.intern(below, true, &tails);
                } else {
                    let below = self.union_of(&tails);
                    self.moves.push(Move { to, below });
                }
            }
        }
        row.moves.end = self.moves.len() as u32;
        self.work += 32 + 2 * outcomes.len();
        self.outcomes = outcomes;
        let rows = &mut self.entries[relation as usize].rows;
        if rows.len() <= local as usize {
            self.row_count += local as usize + 1 - rows.len();
            rows.resize(local as usize + 1, UNKNOWN);
        }
        rows[local as usize] = row.clone();
        Ok(row)
    }

    /// Where each tail of the relation leads from `local`, and what is left of it.
    fn list_outcomes(&mut self, levels: &mut Levels, relation: Relation, local: Local) -> Result<(), Stop> {
        let entry = &self.entries[relation as usize];
        let level = entry.level as usize;
        let starting = if entry.open { &self.starting[level] } else { &[] };
        let tails = &self.tails[entry.tails.start as usize..entry.tails.end as usize];
        self.work += (tails.len() + starting.len()) / 2;
        self.outcomes.clear();
        let mut counts: Vec<Tokens> = Vec::new();
        for &tail in tails.iter().chain(starting) {
            let (step, domain) = (self.events.step(tail), levels.domain(level));
            let here = domain.counts(local);
            if step.level < level {
                self.outcomes.push((local, tail));
            } else if self.direction != Direction::Backward || step.only_tests() {
                if !step.admits(here) {
                    continue;
                }
                here.clone_into(&mut counts);
                step.fire(&mut counts).then_some(()).ok_or(Stop::Overflow)?;
                self.outcomes.push((if counts == here { local } else { levels.number(level, &counts) }, step.rest));
            } else if step.resets() {
                self.work += domain.len();
                let sources = (0..domain.len() as Local).filter(|&source| {
                    domain.counts(source).clone_into(&mut counts);
                    step.admits(&counts) && step.fire(&mut counts) && counts == here
                });
                self.outcomes.extend(sources.map(|source| (source, step.rest)));
            } else if step.may_lead_to(here) {
                here.clone_into(&mut counts);
                step.undo(&mut counts);
                self.outcomes.extend(domain.find(&counts).map(|source| (source, step.rest)));
            }
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        2 * (size_of_val(&self.entries[..]) + self.row_count * size_of::<Row>())
            + size_of_val(&self.tails[..])
            + size_of_val(&self.moves[..])
    }
}
