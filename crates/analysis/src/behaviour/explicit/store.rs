//! A set of markings, packed into as few bits as their places need.
//!
//! Each place has a bit field in one of a marking's words. A place without a known bound starts with a narrow field.
//! When a count does not fit, the search starts again with fields that are twice as wide. A place that invariants
//! determine from the others has no field, since it cannot tell two reachable markings apart.

use hashbrown::HashTable;
use petri_net::{ArcKind, MAX_TOKENS, Marking, Net, PlaceId, Table, Tokens, TransitionId};

use super::Cursor;

/// Enough bits for any count.
const WIDEST: u32 = 63;

/// A count does not fit its field. The search starts again with [`Store::widened`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldOverflow;

/// Where the count of one place lies in a packed marking.
#[derive(Clone, Copy, Default)]
struct Field {
    word: u32,
    shift: u32,
    /// The largest count, which is also the mask.
    most: Tokens,
}

/// What is known of a place before the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PlaceRange {
    Unknown,
    AtMost(Tokens),
    /// The other places determine it, so it is not stored.
    Determined,
}

pub(crate) struct Store<'a> {
    net: &'a Net,
    place_ranges: Vec<PlaceRange>,
    /// The fewest bits of a place whose bound is not known.
    least_width: u32,
    fields: Vec<Field>,
    /// For each word, the place that owns each bit.
    owners: Table<PlaceId>,
    /// The words of one marking.
    words: usize,
    data: Vec<u64>,
    /// The upper half of an entry is its marking's hash, so that growing the table reads no marking. The lower half is
    /// its number.
    table: HashTable<u64>,
    /// The marking that is being packed.
    scratch: Vec<u64>,
}

impl<'a> Store<'a> {
    /// A store that holds `initial`, as number 0.
    pub(crate) fn new(net: &'a Net, initial: &Marking, place_ranges: Vec<PlaceRange>) -> Self {
        Store::with_width(net, initial, place_ranges, 1)
    }

    /// `None` where the fields are as wide as can be.
    pub(crate) fn widened(&self, initial: &Marking) -> Option<Self> {
        if self.least_width >= WIDEST {
            return None;
        }
        let width = (2 * self.least_width).min(WIDEST);
        Some(Store::with_width(self.net, initial, self.place_ranges.clone(), width))
    }

    /// Like [`Store::widened`], but it keeps the markings and their numbers, and takes in new bounds. No place may be
    /// [`PlaceRange::Determined`].
    pub(crate) fn repacked(&self, initial: &Marking, place_ranges: Vec<PlaceRange>) -> Option<Self> {
        if self.least_width >= WIDEST {
            return None;
        }
        let mut store = Store::with_width(self.net, initial, place_ranges, (2 * self.least_width).min(WIDEST));
        for marking in self.data.chunks(self.words).skip(1) {
            store.scratch.fill(0);
            for (index, &word) in marking.iter().enumerate() {
                let mut left = word;
                while left != 0 {
                    let place = self.owners[index][left.trailing_zeros() as usize];
                    let Field { shift, most, .. } = self.fields[place.index()];
                    store.write(place, word >> shift & most).ok()?;
                    left &= !(most << shift);
                }
            }
            store.insert();
        }
        Some(store)
    }

    fn with_width(net: &'a Net, initial: &Marking, place_ranges: Vec<PlaceRange>, least_width: u32) -> Self {
        let bits = |tokens: Tokens| Tokens::BITS - tokens.min(MAX_TOKENS).leading_zeros();
        let mut fields = Vec::new();
        let mut owners = Table::default();
        // The owner of each bit of the word that is being filled.
        let mut word = Vec::new();
        for place in net.places() {
            let width = match place_ranges[place.index()] {
                PlaceRange::Determined => 0,
                PlaceRange::AtMost(bound) => bits(bound.max(1)),
                PlaceRange::Unknown => bits(initial[place]).max(least_width),
            };
            if word.len() + width.max(1) as usize > 64 {
                owners.push_row(word.drain(..));
            }
            fields.push(Field { word: owners.row_count() as u32, shift: word.len() as u32, most: (1 << width) - 1 });
            word.extend(std::iter::repeat_n(place, width as usize));
        }
        owners.push_row(word);

        let words = owners.row_count();
        let mut store = Store {
            net,
            place_ranges,
            least_width,
            fields,
            owners,
            words,
            data: Vec::new(),
            table: HashTable::new(),
            scratch: vec![0; words],
        };
        for (place, tokens) in initial.marked() {
            _ = store.write(place, tokens);
        }
        store.insert();
        store
    }

    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    /// The work of one [`Store::successor`].
    pub(crate) fn cost(&self) -> usize {
        12 + self.words
    }

    pub(crate) fn memory(&self) -> usize {
        8 * self.data.len() + 27 * self.table.capacity()
    }

    #[inline]
    fn write(&mut self, place: PlaceId, tokens: Tokens) -> Result<(), FieldOverflow> {
        let Field { word, shift, most } = self.fields[place.index()];
        if tokens > most {
            let is_stored = most > 0;
            return if !is_stored && tokens <= MAX_TOKENS { Ok(()) } else { Err(FieldOverflow) };
        }
        let word = &mut self.scratch[word as usize];
        *word = *word & !(most << shift) | tokens << shift;
        Ok(())
    }

    /// The number of the marking after `transition`, and whether it is new. `marking` is the one numbered `state`.
    #[inline]
    pub(crate) fn successor(
        &mut self,
        state: u32,
        marking: &Marking,
        transition: TransitionId,
    ) -> Result<(u32, bool), FieldOverflow> {
        self.scratch.copy_from_slice(&self.data[state as usize * self.words..][..self.words]);
        let net = self.net;
        let resets = net.places_of(transition, ArcKind::Reset);
        for &(place, change) in net.effect(transition) {
            if resets.is_empty() || net.weight(ArcKind::Reset, place, transition).is_none() {
                self.write(place, marking[place].saturating_add_signed(change))?;
            }
        }
        for &(place, _) in resets {
            self.write(place, net.weight(ArcKind::Output, place, transition).unwrap_or(0))?;
        }
        if self.len() >= u32::MAX as usize { Err(FieldOverflow) } else { Ok(self.insert()) }
    }

    /// Adds the marking in `scratch`. Returns its number, and whether it is new.
    #[inline]
    fn insert(&mut self) -> (u32, bool) {
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let tag = mix(self.scratch.iter().fold(0x243f_6a88_85a3_08d3, mix), &0) >> 32;
        let spread = |tag: u64| tag << 32 | tag;
        let words = self.words;
        let data = &self.data;
        let key = &self.scratch[..];
        let same = |&entry: &u64| entry >> 32 == tag && data[entry as u32 as usize * words..][..words] == *key;
        if let Some(&entry) = self.table.find(spread(tag), same) {
            return (entry as u32, false);
        }
        let state = self.table.len() as u32;
        self.table.insert_unique(spread(tag), tag << 32 | u64::from(state), |entry| spread(entry >> 32));
        self.data.extend_from_slice(&self.scratch);
        (state, true)
    }

    /// Moves `cursor` between two stored markings. No place may be [`PlaceRange::Determined`].
    #[inline]
    pub(crate) fn move_cursor(&self, cursor: &mut Cursor, from: u32, to: u32) {
        let marking = |state: u32| &self.data[state as usize * self.words..][..self.words];
        for (index, (&old, &new)) in marking(from).iter().zip(marking(to)).enumerate() {
            let mut differing = old ^ new;
            while differing != 0 {
                let place = self.owners[index][differing.trailing_zeros() as usize];
                let Field { shift, most, .. } = self.fields[place.index()];
                cursor.set(place, new >> shift & most);
                differing &= !(most << shift);
            }
        }
    }
}
