//! Joins the `final` statements of a file and of its instances into the proper ends of the whole net.
//!
//! The net is at a proper end if the file, and each instance, that declares ends is at one of its own. A final marking
//! speaks of the places that it names, and of the other places of its *territory*, which it wants empty. A place is in
//! the territory of the nearest instance around it that declares ends, or else in that of the file. A place that an
//! instance's end names through a parameter is in none, so two ends never contradict each other by what one leaves unsaid.
//!
//! If the file declares no end, its territory must be *at rest*: a place that some arc takes from is empty, or has an
//! input and holds its initial count. Otherwise one finished instance would excuse a deadlock anywhere else.

use petri_net::{Formula, Marking, Net, PlaceId, Relation, Tokens};
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextRange;

use crate::ends::{DeclaredEnd, End, is_room_for_final_marking, too_many_final_markings};
use crate::modules::InstanceId;
use crate::{Model, SourceMap, SyntaxError};

/// One `final` statement of the file, or of an instance.
pub(super) struct LocalEnd {
    pub(super) instance: Option<InstanceId>,
    pub(super) range: TextRange,
    pub(super) state: State,
}

pub(super) enum State {
    /// The places that it names, in order.
    Marking(Vec<(PlaceId, Tokens)>),
    When(Formula),
}

/// The ends of the whole net, and the final markings that they refer to. The ends of one instance must be adjacent.
pub(super) fn join(
    local: Vec<LocalEnd>,
    source: &SourceMap,
    model: &Model,
) -> Result<(Vec<DeclaredEnd>, Vec<Marking>), SyntaxError> {
    if local.iter().any(|end| end.instance.is_some()) {
        return Ok((
            vec![DeclaredEnd { range: TextRange::default(), end: End::When(all_parts_end(&local, source, model)?) }],
            Vec::new(),
        ));
    }
    let (mut ends, mut markings, places) = (Vec::new(), Vec::new(), source.place_symbols.len());
    for LocalEnd { range, state, .. } in local {
        match state {
            State::When(formula) => ends.push(DeclaredEnd { end: End::When(formula), range }),
            State::Marking(_) if !is_room_for_final_marking(markings.len(), places) => {
                return Err(SyntaxError::new(range, too_many_final_markings()));
            }
            State::Marking(counts) => {
                let mut marking = Marking::empty(places);
                for (place, tokens) in counts {
                    marking[place] = tokens;
                }
                ends.push(DeclaredEnd { end: End::Marking(markings.len()), range });
                markings.push(marking);
            }
        }
    }
    Ok((ends, markings))
}

fn all_parts_end(local: &[LocalEnd], source: &SourceMap, model: &Model) -> Result<Formula, SyntaxError> {
    let territories = territories(local, source, &model.net);
    let mut parts = Vec::new();
    for own in local.chunk_by(|end, next| end.instance == next.instance) {
        let (territory, mut alternatives) = (&territories[&own[0].instance], Vec::new());
        for end in own {
            alternatives.push(match &end.state {
                State::When(formula) => formula.clone(),
                State::Marking(_) if !is_room_for_final_marking(alternatives.len(), source.place_symbols.len()) => {
                    return Err(SyntaxError::new(end.range, too_many_final_markings()));
                }
                State::Marking(counts) => exactly(counts, territory),
            });
        }
        parts.push(Formula::Or(alternatives));
    }
    if local.iter().all(|end| end.instance.is_some()) {
        parts.extend(at_rest(&territories[&None], model));
    }
    Ok(Formula::And(parts))
}

/// The places of the file, and of each instance that declares ends. The tokens of an isolated place never count.
fn territories(local: &[LocalEnd], source: &SourceMap, net: &Net) -> FxHashMap<Option<InstanceId>, Vec<PlaceId>> {
    let around = |place: PlaceId| {
        std::iter::successors(source.instance_of(place), |&instance| source.modules.instance(instance).parent)
    };
    let (mut territories, mut borrowed) = (FxHashMap::from_iter([(None, Vec::new())]), FxHashSet::default());
    for end in local {
        let Some(instance) = end.instance else { continue };
        territories.insert(end.instance, Vec::new());
        borrowed.extend(end.state.places().into_iter().filter(|&place| around(place).all(|it| it != instance)));
    }
    for place in net.places().filter(|place| !borrowed.contains(place) && net.arcs_of(*place).next().is_some()) {
        let owner = around(place).find(|&instance| territories.contains_key(&Some(instance)));
        territories.entry(owner).or_default().push(place);
    }
    territories
}

impl State {
    /// Those whose tokens it speaks of.
    fn places(&self) -> Vec<PlaceId> {
        match self {
            State::Marking(counts) => counts.iter().map(|&(place, _)| place).collect(),
            State::When(formula) => formula.compared_places(),
        }
    }
}

/// Together these hold where no token of `territory` waits for anything.
fn at_rest(territory: &[PlaceId], Model { net, marking, .. }: &Model) -> Vec<Formula> {
    let (mut parts, mut work) = (Vec::new(), Vec::new());
    for &place in territory.iter().filter(|&&place| !net.consumers(place).is_empty()) {
        if marking[place] > 0 && !net.producers(place).is_empty() {
            let holds = |tokens| Formula::tokens([place], Relation::Equal, tokens as i64);
            parts.push(Formula::Or(vec![holds(0), holds(marking[place])]));
        } else {
            work.push(place);
        }
    }
    parts.extend(are_empty(work));
    parts
}

/// Holds where the places of `counts` have those tokens, and the rest of `territory` has none.
fn exactly(counts: &[(PlaceId, Tokens)], territory: &[PlaceId]) -> Formula {
    let holds = |&(place, tokens): &(PlaceId, Tokens)| Formula::tokens([place], Relation::Equal, tokens as i64);
    let others = territory.iter().filter(|place| counts.binary_search_by_key(*place, |&(named, _)| named).is_err());
    Formula::And(counts.iter().map(holds).chain(are_empty(others.copied().collect())).collect())
}

fn are_empty(places: Vec<PlaceId>) -> Option<Formula> {
    if places.is_empty() { None } else { Some(Formula::tokens(places, Relation::LessOrEqual, 0)) }
}
