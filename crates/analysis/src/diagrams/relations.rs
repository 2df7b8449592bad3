//! Unions of transitions as matrix diagrams, which are built row by row as local states turn up.
//!
//! A relation is a set of [`Tail`]s, and belongs to a level that none of them starts above. Its row for a local state
//! says where the tails lead from that state. Those that lead to the same local state are grouped, and what is left of
//! them is a relation for the levels below. So transitions that agree so far go down the diagram together.
//!
//! An *open* relation also stands for every whole transition that starts at its level or below. Saturation closes nodes
//! under open relations. The tails that one lists are of transitions which have left the levels above unchanged.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use petri_net::{Net, Table, Tokens};
use rustc_hash::FxBuildHasher;

use super::events::{END, Events, Tail};
use super::forest::Local;
use super::levels::Levels;
use super::store::Stop;

/// An index into the [`Relations`].
pub(super) type RelationId = u32;

/// The empty relation.
pub(super) const NOTHING: RelationId = 0;
/// The relation that leaves every state as it is.
pub(super) const IDENTITY: RelationId = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RelationKind {
    Forward,
    /// Fires backwards, to those local states only that are already known.
    Backward,
    /// Only tests states. As soon as one tail has passed, the others do not matter.
    Test,
}

/// This level goes to the local state `to`, and the levels below follow the relation `below`.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) to: Local,
    pub(super) below: RelationId,
}

/// What a relation does from one local state.
#[derive(Clone)]
pub(super) struct Row {
    /// What happens below while this level stays as it is.
    pub(super) stay: RelationId,
    /// The positions of its moves, for [`Relations::move_at`].
    pub(super) moves: Range<u32>,
}

/// The most tails that an open relation hands down to the next level. Beyond this they are fired from above like any
/// other move. A larger value lets more transitions fire locally, and makes more relations, which share fewer cached
/// results.
const MOST_OPEN_TAILS: usize = 15;

const UNBUILT_ROW: Row = Row { stay: RelationId::MAX, moves: 0..0 };

struct RelationEntry {
    level: u32,
    /// Whether the relation also has every whole transition that starts at its level or below.
    open: bool,
    /// A range of [`Relations::tails`].
    tails: Range<u32>,
    /// Indexed by local state.
    rows: Vec<Row>,
}

pub(super) struct Relations {
    pub(super) events: Events,
    kind: RelationKind,
    /// For each level, the whole transitions whose highest level it is.
    starting: Table<Tail>,
    entries: Vec<RelationEntry>,
    /// The unique table of the relations, each with its hash.
    known: HashTable<(u64, RelationId)>,
    tails: Vec<Tail>,
    moves: Vec<Move>,
    row_count: usize,
    /// Scratch space for [`list_outcomes`](Self::list_outcomes).
    outcomes: Vec<(Local, Tail)>,
    /// Steps of work that nobody has been charged for yet.
    pub(super) work: usize,
}

impl Relations {
    pub(super) fn new(net: &Net, levels: &Levels, kind: RelationKind) -> Self {
        let mut events = Events::new();
        let mut heads = Vec::new();
        if kind != RelationKind::Test {
            for transition in net.transitions() {
                heads.push(events.add_transition(levels, net, transition));
            }
        }
        heads.retain(|&head| events.step(head).has_effect);
        heads.sort_unstable();
        heads.dedup();

        let mut relations = Relations {
            starting: Table::grouped(levels.top() + 1, heads.iter().map(|&head| (events.step(head).level, head))),
            events,
            kind,
            entries: Vec::new(),
            known: HashTable::new(),
            tails: Vec::new(),
            moves: Vec::new(),
            row_count: 0,
            outcomes: Vec::new(),
            work: 0,
        };

        // This order gives `NOTHING`, `IDENTITY` and the relations of `all_within` their numbers.
        relations.intern(0, false, &[]);
        relations.intern(0, false, &[END]);
        for level in 1..=levels.top() {
            relations.intern(level, true, &[]);
        }
        relations
    }

    /// The transitions that touch nothing above `level`.
    #[inline]
    pub(super) fn all_within(level: usize) -> RelationId {
        if level == 0 { NOTHING } else { IDENTITY + level as RelationId }
    }

    /// The union of some tails, which are sorted and distinct.
    pub(super) fn union_of(&mut self, tails: &[Tail]) -> RelationId {
        if self.kind == RelationKind::Test && tails.first() == Some(&END) {
            return IDENTITY;
        }
        let level = tails.iter().map(|&tail| self.events.step(tail).level).max().unwrap_or(0);
        self.intern(level, false, tails)
    }

    fn intern(&mut self, level: usize, open: bool, tails: &[Tail]) -> RelationId {
        let key = (level as u32, open, tails);
        let key_of = |relation: RelationId| {
            let entry = &self.entries[relation as usize];
            (entry.level, entry.open, &self.tails[entry.tails.start as usize..entry.tails.end as usize])
        };
        let hash = FxBuildHasher.hash_one(key);
        if let Some(&(_, relation)) = self.known.find(hash, |&(_, relation)| key_of(relation) == key) {
            return relation;
        }

        let relation = self.entries.len() as RelationId;
        let start = self.tails.len() as u32;
        self.known.insert_unique(hash, (hash, relation), |&(hash, _)| hash);
        self.tails.extend_from_slice(tails);
        self.entries.push(RelationEntry {
            level: level as u32,
            open,
            tails: start..self.tails.len() as u32,
            rows: Vec::new(),
        });
        relation
    }

    /// The row of a relation for a local state of `level`. It is built on first use.
    #[inline]
    pub(super) fn row(&mut self, levels: &mut Levels, of: RelationId, level: usize, local: Local) -> Result<Row, Stop> {
        let entry = &self.entries[of as usize];
        if entry.level as usize != level {
            // The relation starts further down.
            return Ok(Row { stay: of, moves: 0..0 });
        }
        match entry.rows.get(local as usize) {
            Some(row) if row.stay != UNBUILT_ROW.stay => Ok(row.clone()),
            _ => self.add_row(levels, of, local),
        }
    }

    #[inline]
    pub(super) fn move_at(&self, position: u32) -> Move {
        self.moves[position as usize]
    }

    #[cold]
    fn add_row(&mut self, levels: &mut Levels, relation: RelationId, local: Local) -> Result<Row, Stop> {
        self.list_outcomes(levels, relation, local)?;
        let mut outcomes = std::mem::take(&mut self.outcomes);
        outcomes.sort_unstable();
        outcomes.dedup();

        let RelationEntry { level, open, .. } = self.entries[relation as usize];
        let level_below = level as usize - 1;
        let mut row = Row { stay: if open { Self::all_within(level_below) } else { NOTHING }, moves: 0..0 };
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
            } else if level_below > 0 {
                // These transitions leave this level as it is, so they can join the closure of the level below.
                tails.retain(|&tail| self.events.step(tail).has_effect);
                if tails.len() <= MOST_OPEN_TAILS {
                    row.stay = self.intern(level_below, true, &tails);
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
            rows.resize(local as usize + 1, UNBUILT_ROW);
        }
        rows[local as usize] = row.clone();
        Ok(row)
    }

    /// Fills `outcomes` with the local state to which each tail of the relation leads from `local`, and the rest of
    /// that tail.
    fn list_outcomes(&mut self, levels: &mut Levels, relation: RelationId, local: Local) -> Result<(), Stop> {
        let entry = &self.entries[relation as usize];
        let level = entry.level as usize;
        let starting = if entry.open { &self.starting[level] } else { &[] };
        let tails = &self.tails[entry.tails.start as usize..entry.tails.end as usize];
        self.work += (tails.len() + starting.len()) / 2;
        self.outcomes.clear();
        let mut counts: Vec<Tokens> = Vec::new();
        for &tail in tails.iter().chain(starting) {
            let step = self.events.step(tail);
            let domain = levels.domain(level);
            let here = domain.counts(local);
            if step.level < level {
                self.outcomes.push((local, tail));
            } else if self.kind != RelationKind::Backward || step.only_tests() {
                if !step.admits(here) {
                    continue;
                }
                here.clone_into(&mut counts);
                if !step.fire(&mut counts) {
                    return Err(Stop::Overflow);
                }
                let to = if counts == here { local } else { levels.number(level, &counts) };
                self.outcomes.push((to, step.rest));
            } else if step.resets() {
                // A reset cannot be undone, so every known state is tried as the source.
                self.work += domain.len();
                for source in 0..domain.len() as Local {
                    domain.counts(source).clone_into(&mut counts);
                    if !step.admits(&counts) {
                        continue;
                    }
                    let fits = step.fire(&mut counts);
                    if fits && counts == here {
                        self.outcomes.push((source, step.rest));
                    }
                }
            } else if step.may_lead_to(here) {
                here.clone_into(&mut counts);
                step.undo(&mut counts);
                if let Some(source) = domain.find(&counts) {
                    self.outcomes.push((source, step.rest));
                }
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
