//! The editor's features on nets made of parts.

use expect_test::expect;
use petri_syntax::modules::FileIndex;
use petri_syntax::{TextRange, TextSize, apply_edits};

use crate::game::Game;
use crate::testing::{Editor, check};
use crate::{Snapshot, insight, navigation};

/// A producer whose buffer grows while `open` has a token.
const LEAKY: &str = "\
# Fills its buffer.
module Producer(open: place) {
    # What waits.
    place buffer
    transition put: open -> open + buffer
    transition get: buffer -> ()
}
";

fn at(snapshot: &Snapshot, word: &str) -> TextSize {
    TextSize::new(snapshot.text().find(word).unwrap() as u32)
}

#[test]
fn a_fault_in_all_instances_is_one_warning_on_the_line_of_the_module() {
    check(
        "
module Producer(open: place) {
    place buffer
#         ^^^^^^ unbounded-place: `p[1].buffer` is unbounded: each firing of `p[1].put` adds 1 token (in all 601 instances of `Producer`)
    transition put: open -> open + buffer
}
color Many = 1..600
place open = 1
instance p(i: Many) = Producer(open)
instance q = Producer(open)
",
    );
}

#[test]
fn a_fault_in_some_instances_names_them_at_an_instance_line() {
    let snapshot = check(
        "
module Machine(Need: const) {
    place coins = 2
    transition idle: coins -> coins
    transition sell: Need*coins -> Need*coins
    assert reachable enabled(sell)
}
instance cheap = Machine(1)
instance dear = Machine(3)
#        ^^^^ assertion-failed: in `dear`, this fails: no run gets there, by …
#        ^^^^ dead-transition: `dear.sell` can never fire: it needs 3 tokens on `dear.coins`, which never holds more than 2 (also in `dearer`)
instance dearer = Machine(4)
",
    );
    let dead = &snapshot.findings()[1];
    let related: Vec<_> = dead.related.iter().map(|related| &snapshot.text()[related.range]).collect();
    assert_eq!((related, dead.faded), (vec!["sell", "coins", "dearer"], false));
}

#[test]
fn a_cause_in_another_file_shows_at_the_instance_and_points_there() {
    let snapshot = check(&format!(
        "
use \"lib\"
place open = 1
instance a = Producer(open)
#        ^ unbounded-place: `a.buffer` is unbounded: each firing of `a.put` adds 1 token (in all 2 instances of `Producer`)
instance b = Producer(open)
--- lib
{LEAKY}"
    ));
    let cause = snapshot.findings()[0].elsewhere(&snapshot).next().unwrap();
    assert_eq!((cause.name, cause.range.start()), ("lib", TextSize::new(LEAKY.find("buffer\n    tr").unwrap() as u32)));
}

#[test]
fn a_comment_silences_all_instances_in_the_module_and_one_at_its_line() {
    let net =
        "place open = 1\n# petri: allow(unbounded-place)\ninstance a = Producer(open)\ninstance b = Producer(open)\n";
    let findings = Editor::check(&format!("{net}{LEAKY}")).snapshot().findings().to_vec();
    assert!(
        matches!(&findings[..], [only] if only.message.starts_with("`b.buffer`") && only.message.ends_with("token"))
    );
    let allowed = LEAKY.replace("# What waits.", "# petri: allow(unbounded-place)");
    assert_eq!(Editor::check(&format!("use \"lib\"\n{net}--- lib\n{allowed}")).codes(), [""; 0]);
}

#[test]
fn a_file_of_modules_gets_its_errors_and_no_verdict() {
    let module = "module M(a: place) {\n    place never, spare\n    transition t: never -> a\n    assert live\n}\n";
    assert_eq!(Editor::open(module).codes(), [""; 0]);
    assert_eq!(Editor::open(&module.replace("-> a", "-> b")).codes(), ["unknown-name"]);
}

#[test]
fn the_end_of_an_instance_excuses_no_deadlock_elsewhere_and_may_name_a_parameter() {
    let deadlocks = |end: &str, rest: &str| {
        let job = format!(
            "module Job(lock: place) {{\nplace todo = 1\nplace done\ntransition t: todo + lock -> lock + done\n{end}\n}}"
        );
        Editor::check(&format!("place lock = 1\ninstance job = Job(lock)\n{rest}\n{job}")).codes().contains(&"deadlock")
    };
    let (finishes, sticks) = (
        "place s = 1\ntransition go: s -> ()",
        "place s = 1\nplace half\ntransition go: s -> half\ntransition on: 2*half -> ()",
    );
    assert!(!deadlocks("final done", finishes) && deadlocks("final done", sticks));
    assert!(!deadlocks("final done", &format!("{sticks}\nfinal half + lock")));
    for end in ["final done + lock", "final when done + lock == 2"] {
        assert!(!deadlocks(end, &format!("{finishes}\nfinal ()")) && deadlocks(end, &format!("{sticks}\nfinal ()")));
    }
    assert!(deadlocks("final done + 2*lock", finishes));
}

#[test]
fn a_quantified_assertion_names_the_binding_that_fails() {
    let snapshot = check(
        "
color C = 0..2
place p: C = all + 1
transition t(i: C): p[i] -> p[i]
  assert forall (i: C) always p[i] == 1
# ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ assertion-failed: for `i = 1`, this fails at the start, where `p[1]` holds 2 tokens
  assert exists (i: C) always p[i] == 2
  assert exists (i: C) always p[i] == 3
# ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ assertion-failed: this fails for every binding
  assert exists (i: C) where i > 2 live
# ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ assertion-failed: this fails: no binding meets the condition
",
    );
    let hints = insight::inlay_hints(&snapshot, TextRange::new(at(&snapshot, "assert"), TextSize::of(snapshot.text())));
    assert_eq!(hints.iter().map(|hint| &hint.label).collect::<Vec<_>>(), ["✗ fails", "✓ holds", "✗ fails", "✗ fails"]);
}

#[test]
fn a_fix_in_a_module_says_that_it_changes_every_instance() {
    let net = "place open = 1\ninstance a = Producer(open)\ninstance b = Producer(open)\n";
    let editor = Editor::check(&format!("{LEAKY}{net}"));
    expect![[r#"
        [
            "Bound `buffer` to 1 token with the complement place `buffer_free` in every instance of `Producer` (preferred)",
            "Give `buffer` a capacity of 1 in every instance of `Producer`",
            "Allow `unbounded-place` here",
        ]
    "#]].assert_debug_eq(&editor.titles("buffer\n    tr"));
    let bounded = editor.apply("buffer\n    tr", "Bound").unwrap();
    expect![[r#"
        # Fills its buffer.
        module Producer(open: place) {
            # What waits.
            place buffer
            place buffer_free = 1
            transition put: open + buffer_free -> open + buffer
            transition get: buffer -> buffer_free
        }
        place open = 1
        instance a = Producer(open)
        instance b = Producer(open)
    "#]]
    .assert_eq(&bounded);

    let snapshot = Editor::check(&format!("use \"lib\"\n{net}--- lib\n{LEAKY}")).snapshot();
    let actions = snapshot.workspace_actions(snapshot.findings()[0].range);
    let fix = actions.iter().find(|it| it.action.title.starts_with("Give")).unwrap();
    assert_eq!(fix.action.title, "Give `buffer` a capacity of 1 in every instance of `Producer`, by editing `lib`");
    assert!(fix.file != FileIndex::OWN && !fix.action.preferred);
    assert_eq!(apply_edits(LEAKY, &fix.action.edits), LEAKY.replace("place buffer", "place buffer capacity 1"));
    assert!(snapshot.actions(snapshot.findings()[0].range).iter().all(|action| !action.title.contains("by editing")));
}

#[test]
fn a_transition_is_removed_from_a_module_only_if_it_is_dead_in_every_instance() {
    let module =
        "module M(N: const) {\n    place p = N\n    transition stay: p -> p\n    transition leap: 2*p -> 2*p\n}\n";
    let all = Editor::check(&format!("{module}instance a = M(1)\ninstance b = M(1)\n"));
    assert!(!all.apply("leap", "Remove `leap` in every instance of `M`").unwrap().contains("leap"));
    let one = Editor::check(&format!("{module}instance a = M(1)\ninstance b = M(2)\n"));
    assert_eq!(one.titles("a = M"), ["Allow `dead-transition` here"]);
}

#[test]
fn an_unknown_name_is_declared_in_its_module_or_changed_to_one_in_sight() {
    let editor = Editor::check(
        "place stock\nmodule M {\n    place store\n    transition t: store -> stoke\n}\ninstance m = N\n",
    );
    assert_eq!(editor.titles("stoke").iter().filter(|title| title.contains("stock")).count(), 0);
    assert!(editor.apply("stoke", "Declare").unwrap().contains("    place store\n    place stoke\n    transition"));
}

#[test]
fn hovers() {
    let text = format!(
        "use \"lib\"\nplace open = 1\nplace shut\ninstance a = Producer(open)\ninstance b = Producer(shut)\n\
         transition both = a.get + b.get\nassert always b.buffer == 0\n--- lib\n{LEAKY}"
    );
    let user = Editor::open(&text).snapshot();
    let local = Editor::open(&format!(
        "{LEAKY}place open = 1\nplace shut\ninstance a = Producer(open)\ninstance b = Producer(shut)"
    ))
    .snapshot();
    let cases = [
        (&user, "Producer"),
        (&user, "a = "),
        (&user, "get +"),
        (&user, "buffer"),
        (&local, "open:"),
        (&local, "put"),
        (&local, "buffer\n    tr"),
    ];
    let first_lines = |(snapshot, word): (&Snapshot, &str)| {
        let markdown = insight::hover(snapshot, at(snapshot, word)).unwrap().markdown;
        markdown.lines().filter(|line| !line.is_empty()).take(6).collect::<Vec<_>>().join("\n")
    };
    expect![[r#"
        module `Producer(open: place)` in `lib`
        Fills its buffer.
        - Places: `buffer`
        - Transitions: `put` and `get`
        **2 instances** in this net: `a` and `b`

        instance `a`
        `instance a = Producer(open)`
        **Tokens** at the initial marking
        - In `a`: none

        transition `a.get` of the module `Producer` in `lib`
        `transition get: buffer -> ()`
        **Fires only in joint steps**, at the initial marking
        - `both` is **dead**: `a.buffer` has 0, and needs 1

        place `b.buffer` of the module `Producer` in `lib`
        **0 tokens** at the initial marking
        What waits.
        **At most 0 tokens**: it lies in an unmarked siphon.
        **Arcs**
        - Producers: `b.put`

        place `open` of the module `Producer`
        `open: place`
        **In 2 instances**, at the initial marking
        - `a.open` is `open`
        - `b.open` is `shut`

        transition `put` of the module `Producer`
        `transition put: open -> open + buffer`
        **In 2 instances**, at the initial marking
        - `a.put` is **enabled**
        - `b.put` is **dead**: `shut` has 0, and needs 1

        place `buffer` of the module `Producer`
        `place buffer`
        What waits.
        **In 2 instances**, at the initial marking
        - `a.buffer` has 0 tokens; unbounded
        - `b.buffer` has 0 tokens; at most 0 tokens"#]]
    .assert_eq(&cases.map(first_lines).join("\n\n"));
}

#[test]
fn completion_and_signatures_know_what_is_in_sight() {
    let snapshot = |line: &str| {
        let net = "use \"lib\"\ncolor C = 0..1\nconst K = 1\nplace door\ninstance pool(i: C) = Producer(door)\n\
                   module Box(N: const, D: color) { place own instance in = Producer(own) }\ninstance box = Box(1, C)\n";
        let snapshot = Editor::typed(&format!("{net}{line}\n--- lib\n{LEAKY}"), petri_syntax::Format::Petri).snapshot();
        let end = TextSize::of(snapshot.text());
        (snapshot, end)
    };
    let offered = |line: &str| {
        let (snapshot, end) = snapshot(line);
        let items = navigation::completions(&snapshot, end).items.into_iter();
        format!(
            "{line}| {}\n",
            items
                .filter(|it| it.kind != navigation::CompletionKind::Snippet)
                .map(|it| it.text)
                .collect::<Vec<_>>()
                .join(" ")
        )
    };
    let lines = [
        "instance x = ",
        "instance x = Producer(",
        "instance x = Box(",
        "instance x = Box(1, ",
        "transition t: ",
        "transition t: pool[K].",
        "transition t: box.",
        "transition t = box.in.",
        "assert forall (c: ",
        "assert forall (c: C) always pool[c].b",
        "module N(p: ",
        "module N(p: place) {\n    transition t: ",
    ];
    expect![[r#"
        instance x = | Producer Box
        instance x = Producer(| door pool box x
        instance x = Box(| K
        instance x = Box(1, | C
        transition t: | K door pool box
        transition t: pool[K].| buffer
        transition t: box.| own in
        transition t = box.in.| put get
        assert forall (c: | C
        assert forall (c: C) always pool[c].b| buffer
        module N(p: | place const color
        module N(p: place) {
            transition t: | K p
    "#]]
    .assert_eq(&lines.map(offered).concat());
    let signature = |line| {
        let (snapshot, end) = snapshot(line);
        let found = navigation::signature(&snapshot, end).unwrap();
        (found.label, found.active, found.doc)
    };
    assert_eq!(signature("instance x = Box(1, "), ("Box(N: const, D: color)".into(), 1, None));
    assert_eq!(signature("instance x = Producer(").2.unwrap(), "Fills its buffer.");
    assert_eq!(signature("instance x = Producer(pool[").0, "pool[i: C]");
}

#[test]
fn the_outline_nests_and_the_highlighting_and_lenses_follow_each_instance() {
    let text = format!(
        "{LEAKY}color C = 0..7\nplace open = 1\nplace shut\ninstance a(i: C) = Producer(open)\ninstance b = Producer(shut)\nassert live(a[1].put, b.put)\n"
    );
    let snapshot = Editor::open(&text).snapshot();
    let outline = navigation::outline(&snapshot);
    let shown: Vec<_> = outline.iter().map(|it| (&*it.name, &*it.detail, it.children.len())).collect();
    assert_eq!(shown[..1], [("Producer", "open: place", 4)]);
    assert_eq!(shown[4..], [("a", "i: C, Producer", 0), ("b", "Producer", 0)]);

    let tokens = navigation::tokens(&snapshot, TextRange::up_to(TextSize::of(&text)));
    let puts = tokens.iter().filter(|token| &text[token.range] == "put");
    assert_eq!(
        puts.map(|token| (token.enabled, token.dead)).collect::<Vec<_>>(),
        [(true, false), (true, false), (false, true)]
    );

    let lenses = Game::default().lenses(&snapshot).into_iter().filter(|lens| &text[lens.range] == "a");
    let titles: Vec<_> = lenses.map(|lens| lens.title).filter(|title| !title.starts_with("Replay")).collect();
    assert_eq!((&*titles[0], &*titles[5]), ("▶ [0].put", "3 more…"));
}
