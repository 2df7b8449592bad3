//! Counts what an edit runs again, and holds edited databases to fresh ones.

use std::sync::{Arc, Mutex, Weak};

use petri_syntax::Format;
use salsa::{Database as _, EventKind};

use crate::{Database, Queries};

/// The queries that are an analysis, of one component but for `classes`.
const OF_THE_ARCS: [&str; 6] = ["classes", "p_semiflows", "siphons", "structural_bounds", "t_semiflows", "traps"];
const OF_THE_MARKING: [&str; 5] = ["bounds", "conclusions", "redundant", "unguarded_siphon", "unmarked_siphon"];

const TWO_RINGS: &str = "pl a (1)\ntr ab a -> b\ntr ba b -> a\npl x (1)\ntr xy x -> y\ntr yz y -> z\ntr zx z -> x\n";

/// The queries that run when `before` becomes `after`, sorted, each as often as it runs.
fn reruns(before: &str, after: &str) -> Vec<String> {
    let log = Arc::new(Mutex::new(Vec::new()));
    let logged = log.clone();
    let storage = salsa::Storage::new(Some(Box::new(move |event: salsa::Event| {
        if let EventKind::WillExecute { database_key } = event.kind {
            logged.lock().unwrap().push(database_key.ingredient_index());
        }
    })));
    let mut database = Database::with_queries(Queries { storage }, Some(Format::Tina));
    for text in [before, after] {
        log.lock().unwrap().clear();
        database.set_text(text.into());
        assert_eq!(database.parsed().errors, []);
        database.facts();
        database.reader().structure().unwrap();
    }
    let log = log.lock().unwrap();
    let mut names: Vec<_> = log.iter().map(|&query| database.queries.ingredient_debug_name(query).into()).collect();
    names.sort();
    names
}

fn analyses(before: &str, after: &str) -> Vec<String> {
    let is_analysis = |name: &String| OF_THE_ARCS.iter().chain(&OF_THE_MARKING).any(|analysis| analysis == name);
    reruns(before, after).into_iter().filter(is_analysis).collect()
}

#[test]
fn a_comment_a_rename_or_a_coordinate_reruns_no_analysis() {
    let pnml = r#"<pnml><net id="n"><place id="p"><graphics><position x="1" y="2"/></graphics></place>
        <transition id="t"/><arc source="p" target="t"/></net></pnml>"#;
    for (before, after) in [
        (TWO_RINGS, format!("# Two rings.\n{TWO_RINGS}")),
        (TWO_RINGS, TWO_RINGS.replace('y', "middle")),
        (pnml, pnml.replace(r#"x="1""#, r#"x="150""#)),
    ] {
        assert_eq!(reruns(before, &after), ["marking", "net", "parse"]);
    }
}

#[test]
fn a_token_reruns_only_the_marked_facts_of_its_component() {
    assert_eq!(analyses(TWO_RINGS, &TWO_RINGS.replace("x (1)", "x (2)")), OF_THE_MARKING);
}

#[test]
fn an_arc_reruns_nothing_of_another_component() {
    let mut once = [&OF_THE_ARCS[..], &OF_THE_MARKING].concat();
    once.sort_unstable();
    // The new place also gives the other component's places new ids.
    assert_eq!(analyses(TWO_RINGS, &TWO_RINGS.replace("a -> b", "a -> b log")), once);
}

/// Adds, removes or replaces a line of a net that keeps joining and falling apart. Some lines are broken.
fn mutate(rng: &mut fastrand::Rng, lines: &mut Vec<String>) {
    let (group, pick) = (rng.usize(..3) * 3, |rng: &mut fastrand::Rng| rng.usize(..4));
    let (a, b, c) = (group + pick(rng), group + pick(rng), group + pick(rng));
    let line = match rng.usize(..10) {
        0..=1 => format!("pl p{a} ({})", rng.usize(..3)),
        2..=5 => format!("tr t{c} p{a} -> p{b}"),
        6 => format!("tr t{c} p{a}{} ->", ["*2", "?1", "?-1"][rng.usize(..3)]),
        7 => format!("tr t{c} -> p{a} p{b}"),
        8 => format!("# note {a}"),
        _ => format!("tr t{c} p{a}*("),
    };
    if rng.usize(..16) < lines.len() {
        lines.remove(rng.usize(..lines.len()));
    }
    if rng.usize(..4) > 0 {
        lines.insert(rng.usize(..=lines.len()), line);
    }
}

#[test]
fn after_any_edits_the_facts_are_those_of_a_fresh_database() {
    for seed in 0..3 {
        let (rng, mut lines) = (&mut fastrand::Rng::with_seed(seed), Vec::new());
        let mut edited = Database::new(Some(Format::Tina));
        for _ in 0..200 {
            mutate(rng, &mut lines);
            let text: Arc<str> = lines.join("\n").into();
            let mut fresh = Database::new(Some(Format::Tina));
            fresh.set_text(text.clone());
            edited.set_text(text.clone());
            assert_eq!(edited.facts(), fresh.facts(), "{text}");
            // As when the next key is typed before the deeper stage starts.
            if rng.bool() {
                assert_eq!(edited.reader().structure(), fresh.reader().structure(), "{text}");
            }
        }
    }
}

#[test]
fn ten_thousand_edits_leave_no_old_net_behind() {
    let mut database = Database::new(Some(Format::Tina));
    let mut nets = Vec::new();
    for weight in 1..=10_000 {
        database.set_text(format!("pl a (1)\ntr t a -> b*{weight}\ntr u c -> c\n").into());
        nets.push(Arc::downgrade(&database.facts().components[0].net));
        if weight % 100 == 0 {
            database.reader().structure().unwrap();
        }
    }
    let alive = nets.iter().filter_map(Weak::upgrade).count();
    assert!(alive <= 4, "{alive} nets are kept");
}

#[test]
fn many_components_share_a_part_and_keep_their_facts() {
    let mut database = Database::new(Some(Format::Tina));
    database.set_text((0..300).map(|i| format!("tr t{i} p{i} -> q{i}\n")).collect::<String>().into());
    let facts = database.facts();
    assert_eq!((facts.components.len(), facts.unmarked.roots.len(), facts.unmarked.dead.len()), (256, 300, 300));
}

#[test]
fn an_edit_cancels_a_reader() {
    let mut database = Database::new(Some(Format::Tina));
    database.set_text(TWO_RINGS.into());
    let reader = database.reader();
    std::thread::scope(|scope| {
        scope.spawn(|| database.set_text("pl p".into()));
        let is_cancelled = || {
            let poll = std::panic::AssertUnwindSafe(|| reader.queries.unwind_if_revision_cancelled());
            salsa::Cancelled::catch(poll).is_err()
        };
        while !is_cancelled() {
            std::thread::yield_now();
        }
        assert_eq!(reader.structure(), None);
    });
}
