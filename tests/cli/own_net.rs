//! Verdicts are about the user's own net, whatever the reader makes of it.

use serde_json::json;

use super::Shell;

/// `merge` is called `join`, and takes from either branch.
const XOR_JOIN: &str = "<pnml><net id='n'>
    <place id='start'><initialMarking><text>1</text></initialMarking></place>
    <place id='accepted'/><place id='rejected'/><place id='done'/><transition id='accept'/><transition id='reject'/>
    <transition id='merge'><name><text>join</text></name><type><text>XOR</text></type></transition>
    <arc source='start' target='accept'/><arc source='accept' target='accepted'/>
    <arc source='start' target='reject'/><arc source='reject' target='rejected'/>
    <arc source='accepted' target='merge'/><arc source='rejected' target='merge'/><arc source='merge' target='done'/>
    </net></pnml>";

#[test]
fn an_xor_join_ends_a_choice() {
    let shell = Shell::with(&[("a.pnml", XOR_JOIN)]);
    shell.run(&["query", "a.pnml", "sound"]).exits(0).says("yes");
    assert_eq!(shell.run(&["check", "a.pnml"]).exits(0).stdout.matches("a.pnml:").count(), 0);
    for name in ["merge", "join", "merge[rejected]", "join[rejected]"] {
        shell.run(&["run", "a.pnml", "reject", name]).exits(0).says("done");
    }
    shell.run(&["run", "a.pnml", "reject", "merge[accepted]"]).exits(1);
    shell.run(&["convert", "a.pnml", "a.net"]).exits(0).says("one transition for each choice");
    shell.run(&["query", "a.net", "sound"]).exits(0).says("yes");
}

#[test]
fn an_or_join_gets_its_error_and_no_verdict() {
    let shell = Shell::with(&[("a.pnml", &XOR_JOIN.replace("XOR", "OR"))]);
    shell.run(&["query", "a.pnml", "sound"]).exits(2).says("a.pnml:4:");
    let check = shell.run(&["check", "a.pnml"]).says("an OR join is not supported");
    assert_eq!(check.stdout.matches("a.pnml:").count(), 1, "{}", check.stdout);
}

/// It deadlocks after `open[1,1]`. With `1..101` it has more than 10,000 bindings.
fn doors(colours: &str) -> String {
    format!(
        "color C = {colours}\nplace wait: C = 1 + 2\nplace key: C = 1\nplace done: C\n\
         transition open(i, j: C) where i != 2 or j != 1: wait[i] + key[j] -> done[i]\n"
    )
}

#[test]
fn pruning_changes_no_warning_and_no_verdict() {
    for colours in ["1..3", "1..101"] {
        let asserting = doors(colours) + "assert never enabled(\"open[3,3]\")\n";
        let shell = Shell::with(&[("a.petri", &asserting)]);
        let check = shell.run(&["check", "a.petri"]).says("the net can deadlock: after `open[1,1]`");
        assert_eq!(check.stdout.matches("a.petri:").count(), 1, "{}", check.stdout);
        for question in ["reachable enabled(\"open[3,3]\")", "live(\"open[3,3]\")", "live(open[3,3])", "workflow"] {
            shell.run(&["query", "a.petri", question]).exits(1);
        }
        shell.run(&["query", "a.petri", "live(\"open[0,3]\")"]).exits(2);
        shell.run(&["run", "a.petri", "open[3,3]"]).exits(1).says("`open[3,3]` is not enabled");
    }
}

#[test]
fn soundness_does_not_count_on_the_initial_marking() {
    // Nothing is marked, so every binding is dead; from a token on the source, each can fire.
    let text = "color C = 1..101\nplace start, end\ntransition step(i, j: C): start -> end\n";
    let shell = Shell::with(&[("a.petri", text)]);
    shell.run(&["query", "a.petri", "sound", "--timeout", "60"]).exits(0).says("yes");
    let report = shell.run(&["analyze", "a.petri", "--json", "--only", "sound"]).json();
    assert_ne!(report["sound"]["verdict"], json!("no"));
}

#[test]
fn the_contest_can_name_a_pruned_binding() {
    let variable = |id| format!("<variabledecl id='{id}' name='{id}'><usersort declaration='C'/></variabledecl>");
    let arc = |id| {
        let term = format!("<structure><variable refvariable='{id}'/></structure>");
        format!("<arc source='p' target='t'><hlinscription>{term}</hlinscription></arc>")
    };
    let range = "<finiteintrange start='1' end='101'/>";
    let model = format!(
        "<pnml><net id='n'><declaration><structure><declarations><namedsort id='C' name='C'>{range}</namedsort>{}{}\
         </declarations></structure></declaration><place id='p'><type><structure><usersort declaration='C'/></structure>\
         </type></place><transition id='t'/>{}{}</net></pnml>",
        variable("i"),
        variable("j"),
        arc("i"),
        arc("j")
    );
    let properties = "<property-set><property><id>f</id><formula><exists-path><finally><is-fireable>\
        <transition>t[3,3]</transition></is-fireable></finally></exists-path></formula></property></property-set>";
    let shell = Shell::with(&[("model.pnml", &model), ("ReachabilityFireability.xml", properties)]);
    shell.run(&["mcc", "ReachabilityFireability", "."]).exits(0).says("FORMULA f FALSE");
}

/// Each display name is the id of the next node of its kind.
const SHIFTED: &str = "<pnml><net id='n'>
    <place id='p0'><name><text>p1</text></name><initialMarking><text>1</text></initialMarking></place>
    <place id='p1'><name><text>p2</text></name></place>
    <transition id='t0'><name><text>t1</text></name></transition><transition id='t1'/>
    <arc source='p0' target='t0'/><arc source='t0' target='p1'/><arc source='p1' target='t1'/></net></pnml>";

#[test]
fn an_id_wins_over_a_display_name_with_one_warning() {
    let bounds = "<property-set><property><id>b</id><formula><place-bound><place>p1</place></place-bound></formula>\
                  </property></property-set>";
    let shell = Shell::with(&[("model.pnml", SHIFTED), ("UpperBounds.xml", bounds)]);
    let place = "warning: `p1` means the place with that id, whose display name is `p2`; \
                 for the place whose display name is `p1`, write `p0`\n";
    let query = shell.run(&["query", "model.pnml", "reachable p1 == 0 and p1 + p0 == 1 avoiding p1 > 0"]).exits(0);
    assert_eq!(query.stderr, place);
    assert_eq!(shell.run(&["query", "model.pnml", "always p0 + p2 <= 1"]).exits(0).stderr, "");
    shell.run(&["graph", "model.pnml", "--around", "p1"]).exits(0).says(place);
    shell.run(&["fold", "model.pnml", "--group", "p=p0,p1"]).exits(0).says(place);
    shell.run(&["mcc", "UpperBounds", "."]).exits(0).says(place);
    for command in ["run", "graph"] {
        shell.run(&[command, "model.pnml", "t1"]).exits(1).says("display name is `t1`, write `t0`");
    }
}
