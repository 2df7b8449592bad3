//! Drives the host step by step, on one thread.

use std::time::Duration;

use parking_lot::Mutex;
use petri_analysis::behaviour::{Outcome, Verdict};
use petri_net::testing::Shape;

use super::*;
use crate::Snapshot;
use crate::testing::{Editor, random_text};
use crate::topics::Topic;

const RING: &str = "pl idle (1)\ntr work idle -> busy\ntr rest busy -> idle\n";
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

fn limits(seconds: u64) -> Limits {
    Limits { time: Duration::from_secs(seconds), ..Settings::default().limits() }
}

/// Runs a job, and keeps its reports from the host.
fn reports(job: Job) -> Vec<Report> {
    let reports = Mutex::new(Vec::new());
    job.run(&|report| reports.lock().push(report));
    reports.into_inner()
}

impl Job {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl AnalysisHost {
    fn finish(&mut self, job: Job) {
        for report in reports(job) {
            self.apply(report);
        }
    }

    fn read(&mut self, file: FileId, text: &str) {
        self.set_text(file, 0, text.into());
        let job = self.next_read().unwrap();
        self.finish(job);
    }

    /// Opens a file, and takes it to where its search has been handed out.
    fn searching(&mut self, text: &str) -> (FileId, Job) {
        let file = self.open(None, Settings::default());
        self.read(file, text);
        self.analyze(file, limits(60), Scope::Everything);
        let structure = self.next_analysis().unwrap();
        self.finish(structure);
        (file, self.next_analysis().unwrap())
    }

    fn snapshot(&self, file: FileId) -> Snapshot {
        self.state(file).unwrap().snapshot
    }
}

#[test]
fn a_text_is_read_then_gets_its_structure_and_then_its_search() {
    let mut host = AnalysisHost::default();
    let file = host.open(None, Settings::default());
    let revision = host.set_text(file, 7, LEAK.into());
    host.analyze(file, limits(60), Scope::Everything);
    assert!(host.next_analysis().is_none());
    let mut steps = Vec::new();
    while let Some(job) = host.next_read().or_else(|| host.next_analysis()) {
        assert!(host.next_read().is_none() && host.next_analysis().is_none());
        let kind = job.kind();
        host.finish(job);
        steps.push((kind, host.snapshot(file).stage(), host.is_analyzing(file)));
    }
    let expected = [
        (JobKind::Read, Stage::Cheap, true),
        (JobKind::Structure, Stage::Structure, true),
        (JobKind::Search, Stage::Done, false),
    ];
    assert_eq!(steps, expected);
    let state = host.state(file).unwrap();
    assert_eq!(
        (state.revision, state.snapshot.version(), codes(&state.snapshot)),
        (revision, 7, vec!["unbounded-place"])
    );
}

#[test]
fn a_changed_net_cancels_its_search_before_the_new_text_is_analysed() {
    let seats = "color C = 0..3\nplace p: C = all\ntransition t(i: C): p[i] -> p[i+1]\n";
    for (text, changed) in [(RING, LEAK.to_owned()), (seats, seats.replace("0..3", "0..4"))] {
        let mut host = AnalysisHost::default();
        let (file, search) = host.searching(text);
        host.set_text(file, 2, changed.into());
        let first = reports(host.next_read().unwrap()).remove(0);
        assert!(!search.is_cancelled());
        host.apply(first);
        assert!(search.is_cancelled());
        assert_eq!(host.snapshot(file).text(), text);
    }
}

#[test]
fn a_search_survives_a_comment_and_a_rename_and_answers_for_the_new_text() {
    let seats = "color C = 0..3\nplace idle: C = all\ntransition t(i: C): idle[i] -> idle[i]\n";
    for text in [RING, seats] {
        let mut host = AnalysisHost::default();
        let (file, search) = host.searching(text);
        host.read(file, &format!("# New.\n{}", text.replace("idle", "free")));
        host.analyze(file, limits(2), Scope::Everything);
        assert!(host.next_analysis().is_none() && !search.is_cancelled());
        host.finish(search);
        let snapshot = host.snapshot(file);
        assert_eq!((snapshot.stage(), snapshot.verdict(Topic::Live)), (Stage::Done, Verdict::Yes));
        assert!(snapshot.text().starts_with("# New.") && !host.is_analyzing(file));
    }
}

#[test]
fn late_answers_about_an_old_net_are_dropped() {
    let mut host = AnalysisHost::default();
    let (file, search) = host.searching(RING);
    let late = reports(search);
    host.read(file, &RING.replace("-> idle", "-> idle idle"));
    for report in late {
        host.apply(report);
    }
    assert_eq!((host.snapshot(file).stage(), host.snapshot(file).progress().0), (Stage::Cheap, 0));
    assert!(!host.is_analyzing(file));
}

#[test]
fn a_new_text_waits_only_until_the_jobs_that_read_the_database_have_ended() {
    let mut host = AnalysisHost::default();
    let (other, edited) = (host.open(None, Settings::default()), host.open(None, Settings::default()));
    host.read(other, RING);
    host.analyze(other, limits(60), Scope::Everything);
    let structure = host.next_analysis().unwrap();
    host.set_text(edited, 1, "pl skipped".into());
    host.set_text(edited, 2, LEAK.into());
    assert!(structure.is_cancelled() && host.next_read().is_none());
    host.finish(structure);
    assert!(host.next_analysis().is_none());
    let read = host.next_read().unwrap();
    host.finish(read);
    assert_eq!(host.snapshot(edited).text(), LEAK);
    let again = host.next_analysis().unwrap();
    assert_eq!((again.file(), again.kind()), (other, JobKind::Structure));
}

#[test]
fn the_oldest_search_makes_room_for_a_new_request_and_starts_again_later() {
    let mut host = AnalysisHost::default();
    let ((first, oldest), (_, second)) = (host.searching(RING), host.searching(RING));
    let third = host.open(None, Settings::default());
    host.read(third, LEAK);
    host.analyze(third, limits(60), Scope::Everything);
    assert!(oldest.is_cancelled() && !second.is_cancelled() && host.next_analysis().is_none());
    host.finish(oldest);
    let mut order = Vec::new();
    while let Some(job) = host.next_analysis() {
        assert!(host.next_analysis().is_none() && !second.is_cancelled());
        order.push(job.file());
        host.finish(job);
    }
    assert_eq!((order, host.snapshot(first).stage()), (vec![third, third, first], Stage::Done));
}

#[test]
fn closing_a_file_cancels_its_jobs_and_frees_its_net() {
    let mut host = AnalysisHost::default();
    let (file, search) = host.searching(RING);
    let model = Arc::downgrade(&host.snapshot(file).file().model);
    host.close(file);
    assert!(search.is_cancelled());
    host.finish(search);
    assert!(host.next_read().is_none() && host.state(file).is_none() && model.upgrade().is_none());
}

#[test]
fn a_thread_that_waits_for_a_closed_file_to_be_removed_is_woken() {
    let mut host = AnalysisHost::default();
    let (kept, closed) = (host.open(None, Settings::default()), host.open(None, Settings::default()));
    host.read(kept, RING);
    host.analyze(kept, limits(60), Scope::Everything);
    host.close(closed);
    let (shared, (tell, told)) = (Arc::new(SharedHost::new(host)), std::sync::mpsc::channel());
    let (analysing, reading) = (shared.clone(), shared.clone());
    std::thread::spawn(move || {
        analysing.wait_for(|host| {
            let kind = host.next_analysis().map(|job| job.kind());
            tell.send(kind).unwrap();
            kind
        })
    });
    assert_eq!(told.recv(), Ok(None));
    // It removes the file, finds nothing to read, and waits on.
    std::thread::spawn(move || reading.wait_for(AnalysisHost::next_read).kind());
    assert_eq!(told.recv_timeout(Duration::from_secs(60)), Ok(Some(JobKind::Structure)));
}

#[test]
fn a_reading_that_panics_fails_only_its_own_text() {
    let mut host = AnalysisHost::default();
    let file = host.open(None, Settings::default());
    let revision = host.set_text(file, 1, RING.into());
    let (job, last) = (host.next_read().unwrap(), Mutex::new(None));
    let report = |report: Report| {
        assert!(!matches!(report.news, News::NetChanged), "this is the panic");
        *last.lock() = Some(report);
    };
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job.run(&report))).is_err());
    host.apply(last.into_inner().unwrap());
    let state = host.state(file).unwrap();
    assert!(state.has_failed && state.revision == revision && host.next_read().is_none());
    host.read(file, LEAK);
    assert!(!host.state(file).unwrap().has_failed);
}

/// Jobs start and report at random moments between the edits of three files.
#[test]
fn in_any_order_of_events_no_snapshot_has_a_wrong_verdict_and_all_end_up_searched() {
    let texts = [RING, LEAK, "# Same.\npl a (1)\ntr x a -> b\ntr y b -> a\n", "pl a (1)\ntr x a -> b\ntr y b ->\n"];
    let expected = texts.map(|text| Editor::open(text).snapshot());
    for seed in 0..40 {
        let (rng, mut host) = (&mut fastrand::Rng::with_seed(seed), AnalysisHost::default());
        let files = [(); 3].map(|()| host.open(None, Settings::default()));
        let (mut jobs, mut unreported) = (Vec::new(), Vec::<Vec<Report>>::new());
        for step in 0.. {
            let file = files[step % 3];
            if step < 3 || step < 90 && rng.usize(..6) == 0 {
                let text = rng.usize(..texts.len());
                host.set_text(file, text as i32, texts[text].into());
                host.analyze(file, limits(60), Scope::Everything);
            }
            jobs.extend(host.next_read().into_iter().chain(host.next_analysis()));
            if step >= 90 && jobs.is_empty() && unreported.is_empty() {
                break;
            }
            if !jobs.is_empty() && rng.bool() {
                unreported.push(reports(jobs.swap_remove(rng.usize(..jobs.len()))));
            }
            if !unreported.is_empty() {
                let at = rng.usize(..unreported.len());
                let count = rng.usize(1..=unreported[at].len());
                for report in unreported[at].drain(..count) {
                    host.apply(report);
                }
                unreported.retain(|reports| !reports.is_empty());
            }
            let snapshot = host.snapshot(file);
            for topic in snapshot.document().topics.iter().filter(|&topic| snapshot.verdict(topic) != Verdict::Unknown)
            {
                assert_eq!(
                    snapshot.verdict(topic),
                    expected[snapshot.version() as usize].verdict(topic),
                    "seed {seed}"
                );
            }
        }
        for snapshot in files.map(|file| host.snapshot(file)) {
            let expected = &expected[snapshot.version() as usize];
            assert_eq!((snapshot.stage(), snapshot.progress()), (Stage::Done, expected.progress()), "seed {seed}");
        }
    }
}

#[test]
fn a_comment_or_a_rename_keeps_every_answer() {
    let editor = Editor::open(RING);
    let after = editor.host.edit(2, "# New.\npl free (1)\ntr work free -> busy\ntr rest busy -> free\n".into());
    assert_eq!((after.version(), after.stage(), after.progress()), (2, Stage::Done, (10, 10)));
    editor.host.analyze(limits(2), Scope::Everything, &|_| panic!("nothing is left to learn"));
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
    assert_eq!(after.assertion(0).map(|answer| answer.verdict()), Some(Verdict::Yes));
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
        for topic in fresh.document().topics.iter() {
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
fn a_longer_search_decides_what_a_short_one_left() {
    let host = SingleFile::new(Some(Format::Tina), Settings::default(), Scrutiny::default());
    host.edit(1, LEAK.into());
    assert!(!host.check(limits(0)));
    assert!(host.check(limits(60)));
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
    let host = SingleFile::new(Some(Format::Tina), Settings::default(), Scrutiny::default());
    host.edit(1, "pl a (1)\ntr t a -> a\n".into());
    assert_eq!(host.stop(Reason::Cancelled).deadlock_answer(), Some(&Outcome::Unknown(Reason::Cancelled)));
    host.analyze(limits(60), Scope::Everything, &|_| ());
    assert!(host.snapshot().structure().is_some());
    assert_eq!(host.snapshot().verdict(Topic::Stuck), Verdict::No);
}

#[test]
fn a_cancelled_check_leaves_its_assertions_undecided() {
    let host = SingleFile::new(Some(Format::Petri), Settings::default(), Scrutiny::default());
    let tina = petri_syntax::ParsedFile::read(&counter(), Format::Tina);
    let net = tina.convert("", Format::Petri, Default::default()).unwrap().text;
    host.edit(1, format!("{net}assert reversible\n").into());
    std::thread::scope(|scope| {
        let check = scope.spawn(|| host.check(limits(600)));
        while !check.is_finished() {
            host.cancel();
        }
    });
    let snapshot = host.snapshot();
    let undecided = snapshot.findings().iter().find(|finding| finding.code == "assertion-undecided");
    assert_eq!(undecided.unwrap().message, "this is undecided: the search was cancelled");
}
