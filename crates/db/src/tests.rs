//! Counts what an edit runs again, and holds edited databases to fresh ones.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use petri_syntax::{Format, ParsedFile};
use salsa::{Database as _, EventKind, IngredientIndex};

use crate::{FileReader, StoredFile, Workspace};

/// The queries that are an analysis, of one component but for `classes`.
const OF_THE_ARCS: [&str; 6] = ["classes", "p_semiflows", "siphons", "structural_bounds", "t_semiflows", "traps"];
const OF_THE_MARKING: [&str; 5] = ["bounds", "conclusions", "redundant", "unguarded_siphon", "unmarked_siphon"];

const TWO_RINGS: &str = "pl a (1)\ntr ab a -> b\ntr ba b -> a\npl x (1)\ntr xy x -> y\ntr yz y -> z\ntr zx z -> x\n";
const SEATS: &str = "color Seat = 0..4\nplace idle: Seat = all\nplace busy: Seat\n\
                     transition sit(i: Seat): idle[i] -> busy[i]\nassert safe\n";

fn with_text(text: &str, hint: Format) -> (Workspace, StoredFile) {
    let mut workspace = Workspace::default();
    let file = workspace.add(Some(hint));
    workspace.set_text(file, text.into());
    (workspace, file)
}

fn reader(workspace: &Workspace, file: StoredFile) -> FileReader {
    workspace.reader(file, Arc::default())
}

/// A workspace that calls `hook` with each query that starts to run.
fn observed(hook: impl Fn(IngredientIndex) + Send + Sync + 'static) -> Workspace {
    let mut workspace = Workspace::default();
    workspace.queries.storage = salsa::Storage::new(Some(Box::new(move |event: salsa::Event| {
        if let EventKind::WillExecute { database_key } = event.kind {
            hook(database_key.ingredient_index());
        }
    })));
    workspace
}

/// The queries that run when `before` becomes `after`, sorted, each as often as it runs. Another file is open too.
fn reruns(before: &str, after: &str) -> Vec<String> {
    let log = Arc::new(Mutex::new(Vec::new()));
    let logged = log.clone();
    let mut workspace = observed(move |query| logged.lock().push(query));
    let (edited, other) = (workspace.add(Some(Format::Tina)), workspace.add(None));
    workspace.set_text(other, SEATS.into());
    for text in [before, after] {
        log.lock().clear();
        workspace.set_text(edited, text.into());
        for file in [edited, other] {
            let reader = reader(&workspace, file);
            assert_eq!(reader.parsed().unwrap().errors, []);
            reader.facts().unwrap();
            reader.structure().unwrap();
        }
    }
    let log = log.lock();
    let mut names: Vec<_> = log.iter().map(|&query| workspace.queries.ingredient_debug_name(query).into()).collect();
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
        assert_eq!(reruns(before, &after), ["is_pruned", "lowered", "marking", "model", "net", "parsed", "tree"]);
    }
}

#[test]
fn a_comment_layout_or_an_assertion_reruns_no_unfolding() {
    let pnml = r#"<pnml><net id="n"><place id="p"><graphics><position x="1" y="2"/></graphics>
        <initialMarking><text>Red,1,Blue,2</text></initialMarking></place></net></pnml>"#;
    for (before, after) in [
        (SEATS, format!("# Seats.\n{SEATS}")),
        (SEATS, SEATS.replace(" -> ", "\n  -> ")),
        (SEATS, SEATS.replace("safe", "never busy[2] > 1")),
        (pnml, pnml.replace(r#"x="1""#, r#"x="150""#)),
    ] {
        assert_eq!(reruns(before, &after), ["coloured_model", "lowered", "model", "parsed", "tree"]);
    }
}

#[test]
fn a_coloured_rename_reruns_the_unfolding_and_no_analysis() {
    let renamed = SEATS.replace("busy", "seated");
    assert!(reruns(SEATS, &renamed).contains(&"unfolding".to_owned()));
    assert_eq!(analyses(SEATS, &renamed), [""; 0]);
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

/// A line of a net that keeps joining and falling apart. Some lines are broken.
fn random_line(rng: &mut fastrand::Rng, format: Format) -> String {
    let (group, pick) = (rng.usize(..3) * 3, |rng: &mut fastrand::Rng| rng.usize(..4));
    let (a, b, c) = (group + pick(rng), group + pick(rng), group + pick(rng));
    match (format, rng.usize(..10)) {
        (_, 0) => format!("# note {a}"),
        (Format::Tina, 1 | 2) => format!("pl p{a} ({})", rng.usize(..3)),
        (Format::Tina, 3..=6) => format!("tr t{c} p{a} -> p{b}"),
        (Format::Tina, 7) => format!("tr t{c} p{a}{} ->", ["*2", "?1", "?-1"][rng.usize(..3)]),
        (Format::Tina, 8) => format!("tr t{c} -> p{a} p{b}"),
        (Format::Tina, _) => format!("tr t{c} p{a}*("),
        (_, 1) => format!("color C = 0..{a}\nplace c: C = all"),
        (_, 2 | 3) => format!("place p{group}, p{}, p{} = {}", group + 1, group + 2, rng.usize(..3)),
        (_, 4..=6) => format!("transition t{c}: p{a} -> p{b}"),
        (_, 7) => format!("transition u{c}(i: C): c[i] -> c[i+1] + p{a}"),
        (_, 8) => format!("assert always c[{b}] <= p{a}"),
        _ => format!("transition t{c}: p{a} +"),
    }
}

#[test]
fn after_any_edits_the_results_are_those_of_a_fresh_database() {
    let (rng, mut edited) = (&mut fastrand::Rng::with_seed(1), Workspace::default());
    let mut files = [Format::Tina, Format::Petri].map(|format| (format, edited.add(Some(format)), Vec::new()));
    for _ in 0..1500 {
        let (format, file, lines) = &mut files[rng.usize(..2)];
        if rng.usize(..16) < lines.len() {
            lines.remove(rng.usize(..lines.len()));
        }
        if rng.usize(..4) > 0 {
            lines.insert(rng.usize(..=lines.len()), random_line(rng, *format));
        }
        if rng.usize(..100) == 0 {
            edited.remove(*file);
            *file = edited.add(Some(*format));
        }
        let text = lines.join("\n");
        edited.set_text(*file, text.as_str().into());
        let (fresh, fresh_file) = with_text(&text, *format);
        let (edited, fresh) = (reader(&edited, *file), reader(&fresh, fresh_file));
        // The next key may be typed before any of the steps has started.
        let steps = rng.usize(..6);
        if steps > 0 {
            assert_eq!(*edited.parsed().unwrap(), ParsedFile::read(&text, *format), "{text}");
        }
        if steps > 1 {
            assert_eq!(edited.facts().unwrap(), fresh.facts().unwrap(), "{text}");
        }
        if steps > 3 {
            assert_eq!(edited.structure().unwrap(), fresh.structure().unwrap(), "{text}");
        }
    }
}

#[test]
fn ten_thousand_edits_leave_no_old_net_behind() {
    let (mut workspace, file) = with_text("", Format::Tina);
    let mut nets = Vec::new();
    for weight in 1..=10_000 {
        workspace.set_text(file, format!("pl a (1)\ntr t a -> b*{weight}\ntr u c -> c\n").into());
        nets.push(Arc::downgrade(&reader(&workspace, file).facts().unwrap().components[0].net));
        if weight % 100 == 0 {
            reader(&workspace, file).structure().unwrap();
        }
    }
    let alive = nets.iter().filter_map(Weak::upgrade).count();
    assert!(alive <= 4, "{alive} nets are kept");
}

#[test]
fn a_removed_file_leaves_nothing_behind() {
    let (mut workspace, file) = with_text(SEATS, Format::Petri);
    let model = Arc::downgrade(&reader(&workspace, file).parsed().unwrap().model);
    let net = Arc::downgrade(&reader(&workspace, file).facts().unwrap().components[0].net);
    let structure = Arc::downgrade(&reader(&workspace, file).structure().unwrap());
    let other = workspace.add(None);
    workspace.remove(file);
    assert_eq!([model.strong_count(), structure.strong_count()], [0, 0]);
    workspace.remove(other);
    assert_eq!(net.strong_count(), 0);
}

#[test]
fn many_components_share_a_part_and_keep_their_facts() {
    let text: String = (0..300).map(|i| format!("tr t{i} p{i} -> q{i}\n")).collect();
    let (workspace, file) = with_text(&text, Format::Tina);
    let facts = reader(&workspace, file).facts().unwrap();
    assert_eq!((facts.components.len(), facts.unmarked.roots.len(), facts.unmarked.dead.len()), (256, 300, 300));
}

#[test]
fn each_long_query_can_be_cancelled_while_it_runs_and_be_run_again() {
    let (lola, apt) = ("PLACE a;\nMARKING a;\n", ".type PN\n.places\na\n");
    let pnml = r#"<pnml><net id="n"><place id="p"/></net></pnml>"#;
    let cases = [("tree", TWO_RINGS), ("tree", SEATS), ("unfolding", SEATS), ("siphons", TWO_RINGS)];
    for (query, text) in cases.into_iter().chain([TWO_RINGS, SEATS, lola, apt, pnml].map(|text| ("lowered", text))) {
        // The first run tells how many queries start before this one, and the second is cancelled as it starts.
        let run = |cancel_at: Option<usize>| {
            let (log, cancelled) = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicBool::new(false)));
            let (logged, flag) = (log.clone(), cancelled.clone());
            let mut workspace = observed(move |query| {
                let mut log = logged.lock();
                flag.fetch_or(cancel_at == Some(log.len()), Ordering::Relaxed);
                log.push(query);
            });
            let file = workspace.add(None);
            workspace.set_text(file, text.into());
            let first = workspace.reader(file, cancelled).structure();
            let name = |&query: &IngredientIndex| workspace.queries.ingredient_debug_name(query).into_owned();
            let started: Vec<_> = log.lock().iter().map(name).collect();
            (first, started, reader(&workspace, file).structure())
        };
        let (whole, started, _) = run(None);
        let (cancelled, started, again) = run(started.iter().position(|name| name == query));
        assert_eq!((cancelled, again), (None, whole), "{query} of {text}");
        assert!(started.iter().skip_while(|name| *name != query).count() <= 2, "{query} ran on: {started:?}");
    }
}

#[test]
fn a_write_cancels_a_reader() {
    let (mut workspace, file) = with_text(TWO_RINGS, Format::Tina);
    let reader = reader(&workspace, file);
    std::thread::scope(|scope| {
        scope.spawn(|| workspace.set_text(file, "pl p".into()));
        while reader.parsed().is_some() {
            std::thread::yield_now();
        }
        assert_eq!(reader.structure(), None);
        drop(reader);
    });
}

#[test]
fn a_place_that_holds_back_only_omitted_bindings_is_not_redundant() {
    // The one binding that is kept needs both `first` and `second`, and most others need `second` alone.
    let text = "color C = 1..101\nplace first, second, busy\nplace idle = 1\nplace spare = 2\n\
                transition t(i, j: C): (first if i == 1) + second -> ()\n\
                transition start: idle + spare -> busy\ntransition stop: busy -> idle + spare\n";
    let (workspace, file) = with_text(text, Format::Petri);
    let reader = reader(&workspace, file);
    let (parsed, structure) = (reader.parsed().unwrap(), reader.structure().unwrap());
    let names: Vec<_> = structure.redundant.items.iter().map(|item| parsed.model.names.of(item.place)).collect();
    assert_eq!(names, ["spare"]);
}

/// Many instances of a module in a ring, which are more than the analyses of the whole net can finish.
fn ring_of_parts(count: usize) -> String {
    format!(
        "use \"lib\"\ncolor Seat = 1..{count}\nplace fork: Seat = all\n\
         instance guest(i: Seat) = Guest(fork[i], fork[i+1], i % 2 + 1)\ntransition slip: guest[1].idle -> guest[2].idle\n\
         --- lib\nmodule Guest(left, right: place, N: const) {{\nplace idle = N\nplace waiting, eating\n\
         transition a: idle + left -> waiting\ntransition b: waiting + right -> eating\n\
         transition c: eating -> idle + left + right\n}}"
    )
}

fn set_files(workspace: &mut Workspace, file: StoredFile, files: &str) {
    let (text, surroundings) = petri_syntax::testing::split_files(files);
    workspace.set_text(file, text.into());
    workspace.set_imports(file, surroundings.imports());
}

#[test]
fn a_comment_in_a_used_file_reruns_nothing_and_one_in_the_net_no_unfolding() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let logged = log.clone();
    let mut workspace = observed(move |query| logged.lock().push(query));
    let file = workspace.add(Some(Format::Petri));
    let mut reruns = |files: &str| {
        set_files(&mut workspace, file, files);
        assert_eq!(reader(&workspace, file).parsed().unwrap().errors, []);
        reader(&workspace, file).structure().unwrap();
        let names = std::mem::take(&mut *log.lock()).into_iter().map(|it| workspace.queries.ingredient_debug_name(it));
        names.map(String::from).collect::<Vec<_>>()
    };
    let files = "use \"lib\"\ninstance a = M\ninstance b = M\n--- lib\nmodule M { place p = 1 transition t: p -> p }";
    reruns(files);
    assert_eq!(reruns(&files.replace("module", "# Why.\nmodule")), [""; 0]);
    assert_eq!(reruns(&format!("# Why.\n{files}")), ["tree", "lowered", "parsed", "coloured_model", "model"]);
    assert!(reruns(&files.replace("p = 1", "p = 2")).contains(&"unfolding".to_owned()));
}

#[test]
fn the_facts_of_a_module_reach_each_instance_whose_surroundings_leave_them_true() {
    let (mut workspace, count) = (Workspace::default(), 3000);
    let file = workspace.add(Some(Format::Petri));
    set_files(&mut workspace, file, &ring_of_parts(count));
    let (parsed, structure) =
        (reader(&workspace, file).parsed().unwrap(), reader(&workspace, file).structure().unwrap());
    let (net, places) = (&parsed.model.net, parsed.source.places_by_instance());
    assert!(!structure.siphons.complete && !structure.traps.complete);
    for (at, own) in places.iter().enumerate() {
        let flow: Vec<_> = own.iter().map(|&place| (place, 1)).collect();
        // `slip` moves a token from the first guest to the second.
        assert_eq!(structure.p_semiflows.items.iter().filter(|&other| *other == flow).count(), usize::from(at > 1));
        assert_eq!(structure.siphons.items.iter().filter(|&other| other == own).count(), usize::from(at != 1));
        assert_eq!(structure.traps.items.iter().filter(|&other| other == own).count(), usize::from(at != 0));
        assert!(at == 1 || structure.bounds[own[0].index()].unwrap().limit >= parsed.model.marking[own[0]]);
    }
    for invariant in &structure.invariants {
        let mut gains = std::collections::BTreeMap::<_, i64>::new();
        for &(place, weight) in &invariant.weights {
            for &(transition, change) in net.changes(place) {
                *gains.entry(transition).or_default() += weight * change;
            }
        }
        assert!(gains.values().all(|&gain| gain == 0 || gain < 0 && !invariant.exact));
    }
}
