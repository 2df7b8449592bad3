//! `petri run` and `petri graph`.

use serde_json::json;

use super::*;

const TWO_JOBS: &str = "pl a (1)\npl b (1)\ntr left a -> c\ntr right b -> d\ntr join c d -> e\n";

fn shell() -> Shell {
    Shell::with(&[("a.net", TWO_JOBS)])
}

#[test]
fn a_run_has_its_marking_parikh_vector_and_causal_order() {
    let run = shell().run(&["run", "a.net", "left+right", "join", "--json", "--process"]).exits(0).json();
    assert_eq!(run["marking"], json!({"e": 1}));
    assert_eq!(run["parikh"], json!({"left": 1, "right": 1, "join": 1}));
    assert_eq!(run["causality"], json!([[0, 2], [1, 2]]));
    assert_eq!(run["complete"], true);
    assert_eq!(run["process"]["concurrent"], json!({"complete": true, "items": [[0, 1]]}));
    assert_eq!(shell().run(&["run", "a.net", "--maximal", "9", "--json"]).exits(0).json()["steps"], run["steps"]);
}

#[test]
fn a_blocked_step_is_a_no_and_an_unknown_name_is_an_error() {
    let blocked = shell().run(&["run", "a.net", "left", "join", "--json"]).exits(1).says("`d` has 0 tokens").json();
    assert_eq!((&blocked["blocked"]["step"], &blocked["marking"]), (&json!(1), &json!({"b": 1, "c": 1})));
    shell().run(&["run", "a.net", "lefy"]).exits(2).says("did you mean `left`?");
}

#[test]
fn an_inhibitor_arc_is_a_cause_where_its_place_is_bounded() {
    let bounded = "pl p (1)\npl go (1)\ntr empty p ->\ntr test go p?-1 ->\n";
    let run = |text: &str| shell().pipe(text, &["run", "-", "empty", "test", "--json"]).exits(0).json();
    let (exact, partial) = (run(bounded), run(&format!("{bounded}tr fill -> p\n")));
    assert_eq!(json!([exact["causality"], exact["gaps"]]), json!([[[0, 1]], []]));
    assert_eq!(json!([partial["causality"], partial["gaps"]]), json!([[], ["p"]]));
}

#[test]
fn every_kind_is_drawn_in_both_formats() {
    for kind in ["net", "reachability", "coverability", "coverability-tree", "run", "prefix"] {
        shell().run(&["graph", "a.net", "left", "--kind", kind]).exits(0).says(">left</text>");
        shell().run(&["graph", "a.net", "left", "--kind", kind, "--to", "dot"]).exits(0).says("label=\"left\"");
    }
}

#[test]
fn a_cut_is_reported_and_the_net_is_never_overwritten() {
    let cut = shell().run(&["graph", "a.net", "--limit", "2", "--around", "e"]).exits(0);
    assert!(cut.stderr.contains("2 of 8 nodes nearest to e") && !cut.stdout.contains("left"));
    shell().run(&["graph", "a.net", "-o", "./a.net"]).exits(2).says("overwrite");
    shell().pipe("tr t -> p\n", &["graph", "-", "--kind", "prefix"]).exits(2).says("`p` is unbounded");
}

#[test]
fn flags_open_and_close_instances() {
    let net = "color C = 0..1\nmodule M() { place inner }\ninstance x(i: C) = M()\n";
    let graph = |flags: &[&str]| shell().pipe(net, &[&["graph", "-", "--to", "dot"], flags].concat());
    let frames = |flags: &[&str]| graph(flags).exits(0).stdout.matches("subgraph cluster").count();
    assert_eq!([frames(&[]), frames(&["--close", "x[0]"]), frames(&["--close", "x"])], [2, 1, 0]);
    assert_eq!([frames(&["--levels", "0"]), frames(&["--levels", "0", "--open", "x[1]"])], [0, 1]);
    graph(&["--limit", "1", "--around", "x[1]"]).exits(0).says("label=\"x[1]: M\"");
    graph(&["--open", "y"]).exits(2).says("there is no instance `y`");
}
