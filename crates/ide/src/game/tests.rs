//! Plays the token game through its commands, also across edits of the text.

use std::sync::OnceLock;
use std::time::Duration;

use petri_syntax::apply_edits;
use serde_json::json;

use super::*;
use crate::host::{Scope, SingleFile};
use crate::{Limits, Settings};

const CHOICE: &str = "pl p (1)\npl r (1)\ntr a p -> q\ntr b p -> s\ntr c r -> u\ntr d q -> p\n";

fn open(text: &str) -> Snapshot {
    Snapshot::of_text(text.into(), None, Settings::default())
}

/// Searches only until a place is found to be unbounded.
fn with_pump(text: &str) -> Snapshot {
    let (host, found) = (SingleFile::new(None, Settings::default(), Default::default()), OnceLock::new());
    host.edit(1, text.into());
    host.analyze(Limits { time: Duration::from_secs(20), ..Settings::default().limits() }, Scope::Everything, &|_| {
        let snapshot = host.snapshot();
        if snapshot.findings().iter().any(|finding| finding.code == "unbounded-place") {
            found.get_or_init(|| snapshot);
            host.cancel();
        }
    });
    found.into_inner().unwrap()
}

fn fire(names: &str) -> Command {
    Command::Fire(names.split('+').map(String::from).collect())
}

fn played(snapshot: &Snapshot, commands: impl IntoIterator<Item = Command>) -> Game {
    let mut game = Game::default();
    for command in commands {
        assert_eq!(game.apply(snapshot, command), Ok(None));
    }
    game
}

fn marking(game: &Game, snapshot: &Snapshot) -> serde_json::Value {
    game.state(snapshot).marking.into()
}

fn titles(game: &Game, snapshot: &Snapshot) -> Vec<String> {
    game.lenses(snapshot).into_iter().map(|lens| lens.title).filter(|title| !title.starts_with("Replay")).collect()
}

#[test]
fn going_back_keeps_the_future_until_another_transition_fires() {
    let snapshot = open(CHOICE);
    let mut game = played(&snapshot, [fire("a"), fire("d"), fire("c"), Command::GoTo(1), Command::Back, fire("a")]);
    assert_eq!(game.state(&snapshot).summary, "Step 1 of 3, after `a`");
    assert!(!game.view(&snapshot).is_initial());
    game.apply(&snapshot, fire("c")).unwrap();
    assert_eq!(game.state(&snapshot).steps, [["a"], ["c"]]);
    game.apply(&snapshot, Command::Reset).unwrap();
    assert_eq!(game, Game::default());
}

#[test]
fn a_step_holds_concurrent_transitions_only() {
    let snapshot = open(CHOICE);
    let state = Game::default().state(&snapshot);
    assert_eq!(json!([state.conflicts, state.concurrent]), json!([[["a", "b"]], [["a", "c"], ["b", "c"]]]));
    assert_eq!(played(&snapshot, [Command::FireMaximal]), played(&snapshot, [fire("a+c")]));
    let refusal = |names| Game::default().apply(&snapshot, fire(names)).unwrap_err().to_string();
    assert_eq!(refusal("a+c+b"), "`b` is in conflict with `a` over `p`");
    assert_eq!(refusal("a+d"), "`d` is not enabled: `q` has 0 tokens (needs 1)");
    assert_eq!(refusal("z"), "there is no transition `z`");
}

#[test]
fn an_edit_keeps_what_can_still_fire() {
    let game = played(&open(CHOICE), [fire("a"), fire("c"), fire("d")]);
    let steps = |text: &str| game.state(&open(text)).steps.concat();
    assert_eq!(steps(&format!("tr first u -> r\n{CHOICE}")), ["a", "c", "d"]);
    assert_eq!(steps(&CHOICE.replace("tr a", "tr renamed")), ["renamed", "c", "d"]);
    assert_eq!(steps(&CHOICE.replace("tr a p -> q\n", "")), ["c"]);
    assert_eq!(steps(&CHOICE.replace("pl r (1)", "pl r")), ["a", "d"]);
    assert!(steps("").is_empty());
}

#[test]
fn a_finding_is_replayed_and_its_pump_repeated() {
    let snapshot = with_pump("pl idle (1)\ntr start idle -> busy\ntr work busy -> busy backlog\n");
    let replay = Game::default().lenses(&snapshot).into_iter().find(|lens| lens.title.contains("unbounded-place"));
    let mut game = played(&snapshot, [replay.unwrap().command]);
    assert_eq!(game.state(&snapshot).summary, "Initial marking, step 0 of 2");
    for backlog in 1..=3 {
        game.apply(&snapshot, Command::Pump).unwrap();
        assert_eq!(marking(&game, &snapshot), json!({"busy": 1, "backlog": backlog}));
    }
}

#[test]
fn the_first_pump_of_a_chain_feeds_the_second() {
    let snapshot = open("pl a (1)\ntr fill a -> a x\ntr switch a -> b\ntr move b x -> b y\n");
    let chain = Command::parse("petri.replay", &[json!([]), json!(["fill"]), json!(["switch"]), json!(["move"])]);
    let game = played(&snapshot, [chain.unwrap(), Command::Pump, Command::Pump, Command::Pump]);
    assert_eq!(marking(&game, &snapshot)["y"], 3);
}

#[test]
fn only_making_the_marking_initial_edits_the_text() {
    let snapshot = open(CHOICE);
    let mut game = played(&snapshot, [fire("a")]);
    let edits = game.apply(&snapshot, Command::MakeInitial).unwrap().unwrap();
    let edited = open(&apply_edits(CHOICE, &edits));
    assert_eq!(Game::default().state(&edited).marking, game.state(&snapshot).marking);
    assert!(Game::default().apply(&edited, Command::MakeInitial).is_err());
}

#[test]
fn lenses_follow_the_marking() {
    let snapshot = open(CHOICE);
    let start = titles(&Game::default(), &snapshot);
    assert_eq!(start[..2], ["Fire a maximal step of 2", "▶ Fire · in conflict with `b` · concurrent with `c`"]);
    let dead = titles(&played(&snapshot, [fire("b+c")]), &snapshot);
    assert_eq!(dead, ["◀ Back", "Reset", "Step 1, after `b` and `c`: nothing is enabled", "Make this marking initial"]);
}

#[test]
fn a_broken_transition_has_no_lens() {
    let snapshot = open("place p = 1\ntransition whole: p -> p\ntransition broken: p + ->\n");
    let moves: Vec<_> = Game::default().lenses(&snapshot).into_iter().map(|lens| lens.command).collect();
    assert_eq!(moves, [fire("whole")]);
}

#[test]
fn a_coloured_transition_fires_in_a_chosen_binding() {
    let snapshot = open("color C = 0..7\nplace p: C = all\ntransition t(i: C): p[i] -> ()\n");
    assert_eq!(titles(&Game::default(), &snapshot)[4..], ["▶ [3]", "▶ [4]", "3 more…"]);
    let mut game = played(&snapshot, [fire("t[0]+t[1]+t[2]+t[3]+t[4]+t[5]")]);
    assert_eq!(game.apply(&snapshot, fire("t")), Err(GameError::Choose(vec!["t[6]".into(), "t[7]".into()])));
    game.apply(&snapshot, fire("t[ 7 ]")).unwrap();
    game.apply(&snapshot, fire("t")).unwrap();
    assert_eq!(marking(&game, &snapshot), json!({}));
}

#[test]
fn every_command_survives_the_wire() {
    use Command::*;
    let replay = Replay(vec![vec![], vec!["a".into()]]);
    let all = [fire("a+b"), FireMaximal, Back, Forward, GoTo(3), Reset, replay, Pump, MakeInitial, State];
    assert_eq!(all.each_ref().map(Command::name), COMMANDS);
    for command in all {
        assert_eq!(Command::parse(command.name(), &command.arguments()), Ok(command));
    }
    assert!(COMMANDS.iter().filter(|name| Command::parse(name, &[json!(-1)]).is_err()).count() == 3);
}
