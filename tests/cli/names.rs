//! People read labels, and programs read ids.

use super::*;

const LABELLED: &str = "pl i (1)\ntr t1 : {check in} i -> a\ntr t2 : pay a -> o\ntr t3 : pay a -> o\npl o : done\n";

#[test]
fn text_shows_labels_and_json_keeps_ids() {
    let shell = Shell::with(&[("a.net", LABELLED)]);
    shell.run(&["query", "a.net", "reachable done == 1"]).exits(0).says("trace: \"check in\" \"pay (t");
    assert_eq!(shell.run(&["query", "a.net", "reachable o == 1", "--json"]).json()["trace"][0], "t1");
    shell.run(&["run", "a.net", "check in"]).exits(0).says("pay (t2), pay (t3)");
    shell.run(&["analyze", "a.net", "--only", "bounds"]).exits(0).says("done");
    shell.run(&["graph", "a.net", "--to", "dot"]).exits(0).says("check in");
}

#[test]
fn a_label_of_several_nodes_lists_them() {
    let shell = Shell::with(&[("a.net", LABELLED)]);
    for args in
        [&["run", "a.net", "t1", "pay"][..], &["query", "a.net", "live(pay)"], &["graph", "a.net", "--around", "pay"]]
    {
        shell.run(args).exits(2).says("2 nodes are labelled `pay`: name one of `t2`, `t3`");
    }
}

#[test]
fn a_no_that_rests_on_the_shape_names_the_node() {
    for (net, question, reason) in [
        ("pl i (1)\npl spare\ntr a i -> o\n", "workflow", "`i` and `spare` are both source places"),
        ("pl i (1)\npl spare\ntr a i j -> o\n", "sound", "`i` and `j` are both source places"),
        ("pl i (1)\ntr a i -> o\ntr redo i -> i\n", "sound", "there is no source place: `redo` leads back to `i`"),
        ("tr a p q ->\ntr b p ->\n", "free-choice", "`b` and `a` share `p`, and `a` also needs `q`"),
    ] {
        let shell = Shell::with(&[("a.net", net)]);
        shell.run(&["query", "a.net", question]).exits(1).says(reason);
        assert_eq!(shell.run(&["query", "a.net", question, "--json"]).json()["reason"], reason);
    }
}

#[cfg(unix)]
#[test]
fn formatting_keeps_the_other_links_of_a_file() {
    let shell = Shell::with(&[("a.petri", "place     a\n")]);
    fs::hard_link(shell.0.path().join("a.petri"), shell.0.path().join("b.petri")).unwrap();
    shell.run(&["fmt", "a.petri"]).exits(0);
    assert_eq!(shell.read("b.petri"), b"place a\n");
    assert_eq!(shell.0.path().read_dir().unwrap().count(), 2);
}
