use petri_net::testing::Shape;

use super::*;
use crate::testing::{Editor, random_text};

const LEAK: &str = "pl idle (1)\ntr work idle -> idle backlog\n";

/// A binary counter of 60 digits: no search gets to its end.
fn counter() -> String {
    let step = |i| {
        let lower = |bit: &str| (0..i).map(|j| format!(" {bit}{j}")).collect::<String>();
        format!("pl zero{i} (1)\ntr step{i} zero{i}{} -> one{i}{}\n", lower("one"), lower("zero"))
    };
    (0..60).map(step).chain(["tr tick zero0 -> one0 log\ntr wipe log** ->\n".to_owned()]).collect()
}

fn codes(snapshot: &Snapshot) -> Vec<&'static str> {
    snapshot.findings().iter().map(|finding| finding.code).collect()
}

#[test]
fn a_comment_or_a_rename_keeps_every_answer() {
    let editor = Editor::open("pl idle (1)\ntr work idle -> busy\ntr rest busy -> idle\n");
    let after = editor.host.edit(2, "# New.\npl free (1)\ntr work free -> busy\ntr rest busy -> free\n".into());
    assert_eq!((after.version(), after.stage(), after.progress()), (2, Stage::Done, (10, 10)));
    editor.host.analyze(Settings::default().limits(), &|_| panic!("nothing is left to learn"));
}

#[test]
fn a_witness_that_still_replays_is_shown_in_the_first_stage() {
    let editor = Editor::check(LEAK);
    let after = editor.host.edit(2, format!("tr rest idle -> idle\n{LEAK}").into());
    assert_eq!((after.stage(), codes(&after)), (Stage::Cheap, vec!["unbounded-place"]));
    assert!(after.findings()[0].message.contains("`work`"));
}

#[test]
fn a_witness_that_no_longer_proves_anything_is_dropped_at_once() {
    let editor = Editor::check(LEAK);
    assert_eq!(
        codes(&editor.host.edit(2, format!("{LEAK}tr work backlog?-2 ->\ntr ship backlog ->\n").into())),
        [""; 0]
    );
}

#[test]
fn a_verdict_without_a_witness_survives_an_edit_in_another_component() {
    let text = "pl a (1)\ntr tick a -> a\ntr leap a*2 -> a\n";
    let after = Editor::open(text).host.edit(2, format!("pl x (1)\ntr other x -> x\n{text}").into());
    assert_eq!(
        after.findings()[0].message,
        "`leap` can never fire: it needs 2 tokens on `a`, which never holds more than 1"
    );
}

#[test]
fn an_answer_is_not_given_to_the_assertion_that_takes_its_place() {
    let net = "place a = 2\ntransition tick: a -> a\n";
    let after = Editor::open(&format!("{net}assert safe\n")).host.edit(2, format!("{net}assert live\n").into());
    assert_eq!(after.assertion(0).map(|answer| answer.verdict), Some(Verdict::Yes));
}

#[test]
fn what_is_carried_over_an_edit_is_what_a_fresh_search_finds() {
    let mut compared = 0;
    for seed in 0..60 {
        let Some(text) = random_text(seed, Shape::of(seed), Format::Tina) else { continue };
        let extra = ["pl p0 (1)", "tr t0 p1 ->", "tr t1 -> p0", "tr new p0 -> p1", "tr far x -> x"][seed as usize % 5];
        let edited = format!("{extra}\n{text}");
        let settled = |text| Editor::settled(text, Format::Tina);
        let Some((before, fresh)) = settled(&text).zip(settled(&edited)) else { continue };
        let (carried, fresh) = (before.host.edit(2, edited.as_str().into()), fresh.snapshot());
        for topic in fresh.document().agenda.topics() {
            let (carried, fresh) = (carried.verdict(topic), fresh.verdict(topic));
            if carried != Verdict::Unknown && fresh != Verdict::Unknown {
                assert_eq!(carried, fresh, "{topic:?} of\n{edited}");
                compared += 1;
            }
        }
    }
    assert!(compared > 50);
}

#[test]
fn a_search_survives_a_comment_and_ends_with_its_net() {
    let host = Host::new(Some(Format::Tina), Settings::default());
    let limits = Limits { time: Duration::from_secs(600), ..Settings::default().limits() };
    host.edit(1, counter().into());
    let start = Instant::now();
    std::thread::scope(|scope| {
        scope.spawn(|| host.analyze(limits, &|_| ()));
        while host.snapshot().stage() < Stage::Searching {
            std::thread::sleep(Duration::from_millis(1));
        }
        assert_eq!(host.edit(2, format!("# New.\n{}", counter()).into()).stage(), Stage::Searching);
        host.edit(3, LEAK.into());
    });
    assert!(start.elapsed() < limits.time / 2);
    assert_eq!((host.snapshot().stage(), host.snapshot().progress().0), (Stage::Cheap, 0));
}

#[test]
fn a_longer_search_decides_what_a_short_one_left() {
    let host = Host::new(Some(Format::Tina), Settings::default());
    host.edit(1, LEAK.into());
    assert!(!host.check(Limits { time: Duration::ZERO, ..Settings::default().limits() }));
    assert!(host.check(Limits { time: Duration::from_secs(60), ..Settings::default().limits() }));
    assert_eq!(codes(&host.snapshot()), ["unbounded-place"]);
}

#[test]
fn new_settings_apply_without_a_new_search() {
    let (editor, mut settings) = (Editor::check(LEAK), Settings::default());
    settings.read_toml("findings.unbounded-place = 'error'");
    assert_eq!(editor.host.configure(settings.clone()).findings()[0].severity, crate::Severity::Error);
    settings.read_toml("findings.unbounded-place = 'off'");
    assert_eq!(editor.host.configure(settings).findings(), []);
}

#[test]
fn a_stopped_search_says_so_and_can_be_taken_up_again() {
    let host = Host::new(Some(Format::Tina), Settings::default());
    host.edit(1, "pl a (1)\ntr t a -> a\n".into());
    assert_eq!(host.stop().stuck().map(|answer| answer.method), Some(Method::Cancelled));
    host.analyze(Limits { time: Duration::from_secs(60), ..Settings::default().limits() }, &|_| ());
    assert!(host.snapshot().structure().is_some());
    assert_eq!(host.snapshot().verdict(Topic::Stuck), Verdict::No);
}

#[test]
fn no_warning_flickers_while_its_own_component_is_edited() {
    for (text, line) in [
        ("pl a (1)\ntr tick a -> a\ntr leap a*2 -> a\n", "tr tock a -> a\n"),
        ("pl i (1)\ntr s i -> a b\ntr x a -> m\ntr y b -> m\ntr f m -> o\n", "tr g m -> o\n"),
        ("pl cold (2)\ntr warm cold -> hot\ntr cool hot*2 -> hot cold\n", "tr idle hot -> hot\n"),
    ] {
        let editor = Editor::open(text);
        let before = editor.codes();
        assert_eq!((before.len(), codes(&editor.host.edit(2, format!("{text}{line}").into()))), (1, before));
    }
}
