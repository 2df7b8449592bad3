//! `petri convert` and `petri fmt`.

use super::Shell;

#[test]
fn a_proved_bound_replaces_an_inhibitor_arc() {
    let shell = Shell::with(&[("a.net", "pl idle (2)\ntr start idle busy?-1 -> busy\ntr stop busy -> idle\n")]);
    shell.run(&["convert", "a.net", "a.lola"]).exits(0).says("`busy_free`");
    let states = |file| shell.run(&["analyze", file, "--json", "--only", "states"]).json();
    assert_eq!(states("a.lola"), states("a.net"));
}

#[test]
fn instances_from_another_file_become_pages() {
    let module = "module Lamp(power: place) {\n    place on\n    transition light: power -> on\n}\n";
    let net = "use \"lamp.petri\"\nplace mains = 2\ninstance hall = Lamp(mains)\ninstance porch = Lamp(mains)\n";
    let shell = Shell::with(&[("lamp.petri", module), ("a.petri", net)]);
    shell.run(&["convert", "a.petri", "a.pnml"]).exits(0);
    let pnml = String::from_utf8(shell.read("a.pnml")).unwrap();
    assert_eq!([pnml.matches("<page ").count(), pnml.matches("<referencePlace ").count()], [3, 2]);
    let states = |file| shell.run(&["analyze", file, "--json", "--only", "states"]).exits(0).json();
    assert_eq!(states("a.pnml"), states("a.petri"));
}

#[test]
fn a_refusal_leaves_the_output_as_it_was() {
    let shell = Shell::with(&[("a.net", "tr fill -> p\ntr test p?-1 ->\n"), ("a.apt", "old")]);
    shell.run(&["convert", "a.net", "a.apt"]).exits(2).says("--force");
    assert_eq!(shell.read("a.apt"), b"old");
    shell.run(&["convert", "a.net", "a.apt", "--force"]).exits(0).says("the behaviour changes");
}

#[test]
fn a_pipe_needs_its_format_named() {
    let shell = Shell::with(&[]);
    shell.run(&["convert", "-", "-"]).exits(2).says("--to");
    shell.pipe("tr t [1,2] a -> b", &["convert", "-", "-", "--to", "apt"]).exits(0).says("t: {a} -> {b}").says("time");
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_endings() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let shell = Shell::with(&[]);
    shell.write("a.net", b"pl  {caf\xe9}(1)\rtr t");
    shell.write("b.net", utf16("\u{feff}tr t a->b\r\n"));
    shell.run(&["fmt", "a.net", "b.net"]).exits(0);
    assert_eq!(shell.read("a.net"), b"pl {caf\xe9} (1)\rtr t\r");
    assert_eq!(shell.read("b.net"), utf16("\u{feff}tr t a -> b\r\n"));
}

#[test]
fn fmt_passes_over_other_files_in_a_folder_and_leaves_broken_ones_alone() {
    let board = "(export (version \"E\"))\n";
    let shell = Shell::with(&[
        ("in/a.net", "pl  a\n"),
        ("in/b.net", board),
        ("in/c.lola", "PLACE a; MARKING;"),
        ("d.net", "pl  (\n"),
    ]);
    shell.run(&["fmt", "in"]).exits(0);
    assert_eq!([shell.read("in/a.net"), shell.read("in/b.net")], [b"pl a\n", board.as_bytes()]);
    shell.run(&["fmt", "in/c.lola"]).exits(2).says("LoLA");
    shell.run(&["fmt", "d.net"]).exits(2).says("d.net:1:5");
    assert_eq!(shell.read("d.net"), b"pl  (\n");
}
