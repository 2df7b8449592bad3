//! Joins the `final` statements of a file and of its instances into the proper ends of the whole net.
//!
//! The net is at a proper end if the file, and each instance, that declares ends is at one of its own. A final marking
//! speaks of the places that it names, and of the other places of its *territory*, which it wants empty. A place is in
//! the territory of the nearest instance around it that declares ends, or else in that of the file.

use petri_net::{Formula, Marking, PlaceId, Relation, Tokens};
use rustc_hash::FxHashMap;
use text_size::TextRange;

use crate::ends::{DeclaredEnd, End, is_room_for_final_marking, too_many_final_markings};
use crate::modules::InstanceId;
use crate::{SourceMap, SyntaxError};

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
pub(super) fn join(local: Vec<LocalEnd>, source: &SourceMap) -> Result<(Vec<DeclaredEnd>, Vec<Marking>), SyntaxError> {
    if local.iter().any(|end| end.instance.is_some()) {
        return Ok((
            vec![DeclaredEnd { range: TextRange::default(), end: End::When(all_parts_end(&local, source)?) }],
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

fn all_parts_end(local: &[LocalEnd], source: &SourceMap) -> Result<Formula, SyntaxError> {
    let mut territories: FxHashMap<_, Vec<PlaceId>> = local.iter().map(|end| (end.instance, Vec::new())).collect();
    for place in (0..source.place_symbols.len()).map(PlaceId::new) {
        let mut around = source.instance_of(place);
        while let Some(instance) = around
            && !territories.contains_key(&around)
        {
            around = source.modules.instance(instance).parent;
        }
        if let Some(territory) = territories.get_mut(&around) {
            territory.push(place);
        }
    }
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
    Ok(Formula::And(parts))
}

/// Holds where the places of `counts` have those tokens, and the rest of `territory` has none.
fn exactly(counts: &[(PlaceId, Tokens)], territory: &[PlaceId]) -> Formula {
    let holds = |&(place, tokens): &(PlaceId, Tokens)| Formula::tokens([place], Relation::Equal, tokens as i64);
    let others = territory.iter().filter(|place| counts.binary_search_by_key(*place, |&(named, _)| named).is_err());
    let are_empty = Formula::tokens(others.copied(), Relation::LessOrEqual, 0);
    Formula::And(counts.iter().map(holds).chain([are_empty]).collect())
}
