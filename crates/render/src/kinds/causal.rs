//! Draws occurrence nets: a run, and the prefix of the branching process.
//!
//! The analysis crate computes both. Here each event becomes a box and each condition a circle. An initial condition
//! that no event takes is called *idle*. Many of them would crowd out the rest, so they are then left out.

use petri_analysis::Budget;
use petri_analysis::runs::{self, Condition, Extent, Gap, Origin, PlainNet, Prefix, PrefixLimits, Run};
use petri_net::TransitionId;

use super::{PictureInput, Refusal};
use crate::picture::{Figure, Shape, Tone};
use crate::{Picture, text};

/// Up to this many tokens with one history are drawn one by one.
const MAX_COPIES: u64 = 3;
/// Past this many, the initial conditions that no event takes are left out.
const MAX_IDLE: usize = 24;
/// The conditions that a prefix may have beyond those that can be drawn, since idle ones are left out.
const SPARE_CONDITIONS: usize = 5000;
/// The budget for a prefix. A larger value completes larger prefixes, and keeps the reader waiting longer.
const PREFIX_WORK: u64 = 20_000_000;
/// The most notes on causes that a run may lack.
const MAX_GAP_NOTES: usize = 3;

pub(super) fn run(input: &PictureInput<'_>) -> Result<Picture, Refusal> {
    let (subject, plain) = (input.subject, plain_net(input)?);
    let shown = events_that_fit(input);
    let run = Run::new(&plain, &subject.model.marking, &subject.trace[..shown])
        .map_err(|error| subject.blocked(error.step))?;
    let mut picture = Picture::default();
    for &transition in run.events() {
        picture.add(event(input, transition, Tone::Plain));
    }
    let is_idle = |condition: &Condition| condition.producer.is_none() && condition.consumer.is_none();
    let idle = run.conditions().iter().filter(|condition| is_idle(condition)).count();
    note_hidden_idle(&mut picture, idle);
    for tokens in run.conditions() {
        if idle > MAX_IDLE && is_idle(tokens) {
            continue;
        }
        let Condition { origin, count, producer, consumer } = *tokens;
        let (copies, each) = if count <= MAX_COPIES { (count, 1) } else { (1, count) };
        for _ in 0..copies {
            let figure = condition(input, origin, each, producer.is_none());
            let index = picture.add(Figure { tokens: u64::from(consumer.is_none()), ..figure });
            if let Some(event) = producer {
                picture.arrow(event, index);
            }
            if let Some(event) = consumer {
                picture.arrow(index, event);
            }
        }
    }
    picture.explain(&[(Tone::Initial, "outset")]);
    explain_complements(&mut picture, run.conditions().iter().map(|condition| condition.origin));
    if shown < subject.trace.len() {
        picture.cut = Some(format!("Cut at the first {shown} of {} events.", subject.trace.len()));
    } else if run.is_complete(&subject.model.marking) {
        picture.notes.push("The run is complete: its end enables no transition.".into());
    }
    let gaps = run.gaps().into_iter().take(MAX_GAP_NOTES);
    picture.notes.extend(gaps.map(|gap| format!("Some causes may be missing: {}.", describe(input, gap))));
    Ok(picture)
}

/// How many steps of the trace stay within the limits on events and on links.
fn events_that_fit(input: &PictureInput<'_>) -> usize {
    let (mut events, mut links) = (0, 0);
    for &transition in input.subject.trace.iter().take(input.limit) {
        links += input.subject.model.net.arcs_of(transition).count();
        if links > 2 * input.link_limit() {
            break;
        }
        events += 1;
    }
    events
}

pub(super) fn prefix(input: &PictureInput<'_>, depth: Option<usize>) -> Result<Picture, Refusal> {
    let (model, plain) = (input.subject.model, plain_net(input)?);
    let initial = usize::try_from(model.marking.total()).unwrap_or(usize::MAX).min(SPARE_CONDITIONS);
    let limits = PrefixLimits { events: input.limit, conditions: initial.saturating_add(input.link_limit()), depth };
    let prefix =
        Prefix::new(&plain, &model.marking, limits, &Budget::work(PREFIX_WORK)).map_err(|refusal| match refusal {
            runs::Refusal::Unbounded(place) => Refusal::Unbounded(input.subject.label(place)),
            runs::Refusal::Gap(gap) => {
                Refusal::Other(format!("the net has no branching process: {}", describe(input, gap)))
            }
            runs::Refusal::TooManyTokens => Refusal::Other(format!(
                "a prefix has a condition for each token and each free slot of a capacity, and at most {} of them",
                limits.conditions
            )),
        })?;
    let mut picture = draw_prefix(input, &prefix);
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

fn draw_prefix(input: &PictureInput<'_>, prefix: &Prefix) -> Picture {
    let mut picture = Picture::default();
    let mut consumers = vec![Vec::new(); prefix.conditions.len()];
    for prefix_event in &prefix.events {
        let tone = if prefix_event.cutoff.is_some() { Tone::Repeated } else { Tone::Plain };
        let index = picture.add(event(input, prefix_event.transition, tone));
        for &condition in &prefix_event.preset {
            consumers[condition].push(index);
        }
    }
    let is_idle = |index: usize| prefix.conditions[index].producer.is_none() && consumers[index].is_empty();
    let idle = (0..consumers.len()).filter(|&index| is_idle(index)).count();
    note_hidden_idle(&mut picture, idle);
    for (at, token) in prefix.conditions.iter().enumerate() {
        if idle > MAX_IDLE && is_idle(at) {
            continue;
        }
        let index = picture.add(condition(input, token.origin, 1, token.producer.is_none()));
        if let Some(event) = token.producer {
            picture.arrow(event, index);
        }
        for &event in &consumers[at] {
            picture.arrow(index, event);
        }
    }
    picture
}

fn plain_net<'a>(input: &PictureInput<'a>) -> Result<PlainNet<'a>, Refusal> {
    PlainNet::new(&input.subject.model.net, input.subject.bound).map_err(|overflow| {
        Refusal::Other(format!("the arcs of `{}` weigh too much", input.subject.label(overflow.place)))
    })
}

fn event(input: &PictureInput<'_>, transition: TransitionId, tone: Tone) -> Figure {
    let name = (input.subject.name)(transition.into());
    let (inside, tooltip) = (text::name_lines(name), text::printable(name));
    Figure { shape: Shape::Transition, inside, tooltip, tone, node: Some(transition.into()), ..Figure::default() }
}

fn condition(input: &PictureInput<'_>, origin: Origin, count: u64, is_initial: bool) -> Figure {
    let (place, sign) = match origin {
        Origin::Place(place) => (place, ""),
        Origin::Complement(place) => (place, "¬"),
    };
    let count = if count == 1 { String::new() } else { format!("{count}·") };
    let name = format!("{count}{sign}{}", (input.subject.name)(place.into()));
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

fn note_hidden_idle(picture: &mut Picture, idle: usize) {
    if idle > MAX_IDLE {
        picture.notes.push(format!("{idle} initial conditions that no event takes are left out."));
    }
}

fn explain_complements(picture: &mut Picture, mut origins: impl Iterator<Item = Origin>) {
    if origins.any(|origin| matches!(origin, Origin::Complement(_))) {
        picture.notes.push("¬p is room for a token on p.".into());
    }
}

fn describe(input: &PictureInput<'_>, gap: Gap) -> String {
    format!("`{}` {}", input.subject.label(gap.place()), gap.reason())
}
