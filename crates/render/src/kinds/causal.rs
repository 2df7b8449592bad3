//! Occurrence nets: a run, and the prefix of the branching process.

use petri_analysis::Budget;
use petri_analysis::runs::{self, Condition, Extent, Gap, Origin, PlainNet, Prefix, PrefixLimits, Run};
use petri_net::TransitionId;

use super::{Refusal, Source};
use crate::picture::{Figure, Shape, Tone};
use crate::{Picture, text};

/// Up to this many tokens with one history are drawn one by one.
const MOST_TWINS: u64 = 3;
/// Past this many, the initial conditions that no event takes are left out.
const MOST_IDLE: usize = 24;
/// The conditions that a prefix may have beyond those that can be drawn, since idle ones are left out.
const SPARE_CONDITIONS: usize = 5000;
const PREFIX_WORK: u64 = 20_000_000;

pub(super) fn run(source: &Source<'_>) -> Result<Picture, Refusal> {
    let (subject, plain) = (source.subject, plain_net(source)?);
    let mut links = 0;
    let fits = |&&transition: &&TransitionId| {
        links += subject.model.net.arcs_of(transition).count();
        links <= 2 * source.link_limit()
    };
    let shown = subject.trace.iter().take(source.limit).take_while(fits).count();
    let run = Run::new(&plain, &subject.model.marking, &subject.trace[..shown]).map_err(|e| subject.blocked(e.step))?;
    let mut picture = Picture::default();
    for &transition in run.events() {
        picture.add(event(source, transition, Tone::Plain));
    }
    let is_idle = |condition: &Condition| condition.producer.is_none() && condition.consumer.is_none();
    let hides_idle = hides_idle(&mut picture, run.conditions().iter().filter(|c| is_idle(c)).count());
    for &Condition { origin, count, producer, consumer } in
        run.conditions().iter().filter(|c| !(hides_idle && is_idle(c)))
    {
        let (copies, each) = if count <= MOST_TWINS { (count, 1) } else { (1, count) };
        for _ in 0..copies {
            let figure = condition(source, origin, each, producer.is_none());
            let index = picture.add(Figure { tokens: u64::from(consumer.is_none()), ..figure });
            producer.into_iter().for_each(|event| picture.arrow(event, index));
            consumer.into_iter().for_each(|event| picture.arrow(index, event));
        }
    }
    picture.explain(&[(Tone::Initial, "outset")]);
    explain_complements(&mut picture, run.conditions().iter().map(|condition| condition.origin));
    if shown < subject.trace.len() {
        picture.cut = Some(format!("Cut at the first {shown} of {} events.", subject.trace.len()));
    } else if run.is_complete(&subject.model.marking) {
        picture.notes.push("The run is complete: its end enables no transition.".into());
    }
    let gaps = run.gaps().into_iter().take(3);
    picture.notes.extend(gaps.map(|gap| format!("Some causes may be missing: {}.", describe(source, gap))));
    Ok(picture)
}

pub(super) fn prefix(source: &Source<'_>, depth: Option<usize>) -> Result<Picture, Refusal> {
    let (model, plain) = (source.subject.model, plain_net(source)?);
    let initial = usize::try_from(model.marking.total()).unwrap_or(usize::MAX).min(SPARE_CONDITIONS);
    let limits = PrefixLimits { events: source.limit, conditions: initial.saturating_add(source.link_limit()), depth };
    let prefix =
        Prefix::new(&plain, &model.marking, limits, &Budget::work(PREFIX_WORK)).map_err(|refusal| match refusal {
            runs::Refusal::Unbounded(place) => Refusal::Unbounded(source.subject.label(place)),
            runs::Refusal::Gap(gap) => {
                Refusal::Other(format!("the net has no branching process: {}", describe(source, gap)))
            }
            runs::Refusal::TooManyTokens => Refusal::Other(format!(
                "a prefix has a condition for each token and each free slot of a capacity, and at most {} of them",
                limits.conditions
            )),
        })?;
    let mut picture = draw_prefix(source, &prefix);
    picture.explain(&[(Tone::Initial, "initial marking"), (Tone::Repeated, "cut-off event")]);
    explain_complements(&mut picture, prefix.conditions.iter().map(|condition| condition.origin));
    match (prefix.extent, depth) {
        (Extent::Complete, _) => {}
        (Extent::Depth, Some(depth)) => {
            picture.cut = Some(format!("Cut at depth {depth}: the prefix is not complete."))
        }
        _ => picture.cut = Some(format!("Cut at {} events: the prefix is not complete.", prefix.events.len())),
    }
    Ok(picture)
}

fn draw_prefix(source: &Source<'_>, prefix: &Prefix) -> Picture {
    let mut picture = Picture::default();
    let mut consumers = vec![Vec::new(); prefix.conditions.len()];
    for prefix_event in &prefix.events {
        let tone = if prefix_event.cutoff.is_some() { Tone::Repeated } else { Tone::Plain };
        let index = picture.add(event(source, prefix_event.transition, tone));
        prefix_event.preset.iter().for_each(|&condition| consumers[condition].push(index));
    }
    let is_idle = |index: usize| prefix.conditions[index].producer.is_none() && consumers[index].is_empty();
    let hides_idle = hides_idle(&mut picture, (0..consumers.len()).filter(|&index| is_idle(index)).count());
    for (at, token) in prefix.conditions.iter().enumerate().filter(|&(at, _)| !(hides_idle && is_idle(at))) {
        let index = picture.add(condition(source, token.origin, 1, token.producer.is_none()));
        token.producer.into_iter().for_each(|event| picture.arrow(event, index));
        consumers[at].iter().for_each(|&event| picture.arrow(index, event));
    }
    picture
}

fn plain_net<'a>(source: &Source<'a>) -> Result<PlainNet<'a>, Refusal> {
    PlainNet::new(&source.subject.model.net, source.subject.bound).map_err(|overflow| {
        Refusal::Other(format!("the arcs of `{}` weigh too much", source.subject.label(overflow.place)))
    })
}

fn event(source: &Source<'_>, transition: TransitionId, tone: Tone) -> Figure {
    let name = (source.subject.name)(transition.into());
    let (inside, tooltip) = (text::name_lines(name), text::printable(name));
    Figure { shape: Shape::Transition, inside, tooltip, tone, node: Some(transition.into()), ..Figure::default() }
}

fn condition(source: &Source<'_>, origin: Origin, count: u64, is_initial: bool) -> Figure {
    let (place, sign) = match origin {
        Origin::Place(place) => (place, ""),
        Origin::Complement(place) => (place, "¬"),
    };
    let count = if count == 1 { String::new() } else { format!("{count}·") };
    let name = format!("{count}{sign}{}", (source.subject.name)(place.into()));
    Figure {
        shape: Shape::Condition,
        beside: text::name_lines(&name),
        tooltip: text::printable(&name),
        tone: if is_initial { Tone::Initial } else { Tone::Plain },
        root: is_initial,
        node: Some(place.into()),
        ..Figure::default()
    }
}

fn hides_idle(picture: &mut Picture, idle: usize) -> bool {
    picture
        .notes
        .extend((idle > MOST_IDLE).then(|| format!("{idle} initial conditions that no event takes are left out.")));
    idle > MOST_IDLE
}

fn explain_complements(picture: &mut Picture, mut origins: impl Iterator<Item = Origin>) {
    if origins.any(|origin| matches!(origin, Origin::Complement(_))) {
        picture.notes.push("¬p is room for a token on p.".into());
    }
}

fn describe(source: &Source<'_>, gap: Gap) -> String {
    format!("`{}` {}", source.subject.label(gap.place()), gap.reason())
}
