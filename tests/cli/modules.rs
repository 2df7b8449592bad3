//! Nets of several files, and `-D`.

use super::Shell;

const QUEUE: &str = "\
const Room = 2
module Queue(Arrivals: const) {
    place waiting
    transition arrive: () -> waiting when waiting < Arrivals
    transition leave: waiting -> ()
    assert always waiting <= Room
}
";
const SHOP: &str = "use \"lib/queue.petri\"\nconst N = 2\ninstance till = Queue(N)\n";

fn shop() -> Shell {
    Shell::with(&[("nets/shop.petri", SHOP), ("nets/lib/queue.petri", QUEUE)])
}

#[test]
fn every_command_that_reads_a_net_follows_its_uses_and_sets_its_constants() {
    let (shell, net) = (shop(), "nets/shop.petri");
    shell.run(&["check", "nets"]).exits(0).says("No findings in 2 files");
    shell.run(&["check", "nets", "-D", "N=3"]).exits(1).says("nets/lib/queue.petri:6:5: this is the assertion");
    shell.run(&["check", net, "-D", "N=3", "-D", "Room=3"]).exits(0);
    shell.run(&["query", net, "reachable till.waiting == 7", "-DN=7"]).exits(0).says("yes");
    assert_eq!(shell.run(&["analyze", net, "--json", "--only", "states", "-D", "N=7"]).json()["states"]["markings"], 8);
    shell.run(&["run", net, "till.arrive", "till.arrive", "-D", "N=1"]).exits(1);
    shell.run(&["graph", net, "till.arrive", "-D", "N=0"]).exits(1);
    shell.run(&["convert", net, "-", "--to", "tina", "-D", "N=7"]).says("?-7");
    shell.run(&["unfold", net, "-D", "N=7"]).says("\"till.waiting\" < 7");
    shell.run(&["fmt", "--check", "nets/shop.petri"]).exits(0);
    for command in ["check", "analyze", "unfold", "graph"] {
        shell.run(&[command, net, "-D", "M=1"]).exits(2).says("-D sets `M`");
    }
    shell.run(&["check", net, "-D", "N=many"]).exits(2).says("whole number");
    shell.run(&["query", "nets/lib/queue.petri", "live"]).exits(2).says("holds only modules");
}

#[test]
fn a_related_location_names_its_file_in_json_and_sarif() {
    let run = |format| shop().run(&["check", "nets/shop.petri", "-D", "N=3", "--format", format]).json();
    let related = &run("json")[0]["related"][0];
    assert_eq!(
        (related["file"].as_str(), related["range"]["start"]["line"].as_u64()),
        (Some("nets/lib/queue.petri"), Some(5))
    );
    let location = &run("sarif")["runs"][0]["results"][0]["relatedLocations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "nets/lib/queue.petri");
}

#[test]
fn a_quantified_question_gives_the_binding_that_settles_it_or_all() {
    let shell = Shell::with(&[("n.petri", "color C = 0..2\nplace p: C = all + 1\ntransition t(i: C): p[i] -> p[i]\n")]);
    let ask = |question| shell.run(&["query", "n.petri", question, "--json"]).json();
    let (no, yes) = (ask("forall (i: C) always p[i] == 1"), ask("forall (i: C) live(t[i])"));
    assert_eq!((no["verdict"].as_str(), no["binding"].as_str()), (Some("no"), Some("i = 1")));
    assert_eq!((yes["verdict"].as_str(), yes["cases"][2]["binding"].as_str()), (Some("yes"), Some("i = 2")));
    shell.run(&["query", "n.petri", "exists (i: C) always p[i] == 3"]).exits(1).says("for i = 2: no");
}

#[test]
fn a_part_with_an_index_fires_its_step() {
    let net = "color C = 0..1\nplace p: C\ntransition put(c: C): () -> p[c]\ntransition step(c: C) = put[c+1]\n";
    Shell::with(&[("n.petri", net)]).run(&["run", "n.petri", "put[0]"]).exits(0).says("step[1]");
}

#[test]
fn standard_input_says_what_its_paths_are_relative_to() {
    shop().pipe(&SHOP.replace("lib/", "nets/lib/"), &["check", "-"]).exits(0);
    shop().pipe(SHOP, &["check", "-"]).exits(1).says("the paths in standard input are relative to `").says("1 error");
}

#[test]
fn a_used_file_may_be_saved_in_another_encoding() {
    let shell = shop();
    let utf16 = format!("\u{feff}{}", QUEUE.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    shell.write("nets/lib/queue.petri", utf16);
    shell.run(&["check", "nets/shop.petri", "-D", "N=3"]).exits(1).says("queue.petri:6:5");
}

#[cfg(unix)]
#[test]
fn use_reads_only_regular_petri_files_and_quotes_no_other() {
    let shell = Shell::with(&[
        ("notes.txt", "place secret secret\n"),
        ("prose.petri", "secret words\n"),
        ("folder.petri/x", ""),
    ]);
    std::os::unix::fs::symlink("notes.txt", shell.0.path().join("link.petri")).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(shell.0.path().join("pipe.petri")).status().unwrap().success());
    for (path, reason) in [
        ("notes.txt", "is not a .petri file"),
        ("link.petri", "is not a .petri file"),
        ("prose.petri", "is not written in the .petri language"),
        ("folder.petri", "not a regular file"),
        ("pipe.petri", "not a regular file"),
        ("./net.petri", "cannot use each other in a cycle"),
    ] {
        shell.write("net.petri", format!("use \"{path}\"\ninstance x = M()\n"));
        let run = shell.run(&["check", "net.petri"]).exits(1).says(reason).says("1 error");
        assert!(!run.stdout.contains("secret"), "{}", run.stdout);
    }
}
