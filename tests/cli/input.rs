//! Files as people save them, and files that are no nets.

use super::Shell;
use crate::HEALTHY;

/// Every command that needs a whole net, with `FILE` for it.
const READERS: [&[&str]; 6] = [
    &["analyze", "FILE"],
    &["query", "FILE", "safe"],
    &["run", "FILE"],
    &["graph", "FILE"],
    &["convert", "FILE", "out.pnml"],
    &["unfold", "FILE"],
];

fn with_file<'a>(args: &[&'a str], file: &'a str) -> Vec<&'a str> {
    args.iter().map(|&arg| if arg == "FILE" { file } else { arg }).collect()
}

#[test]
fn a_missing_binary_or_broken_file_gets_one_error_and_no_verdict() {
    let shell = Shell::with(&[("broken.net", "pl a (1)\ntr t a*( -> b\n")]);
    shell.write("picture.net", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0");
    for args in READERS {
        for (file, words) in
            [("absent.net", "absent.net"), ("picture.net", "picture.net"), ("broken.net", "broken.net:2:")]
        {
            let run = shell.run(&with_file(args, file)).exits(2).says(words);
            assert_eq!(
                (run.stdout.as_str(), run.stderr.matches("error:").count()),
                ("", 1),
                "{args:?}: {}",
                run.stderr
            );
        }
    }
}

#[test]
fn encodings_line_endings_and_odd_paths_change_nothing() {
    let text = HEALTHY.replace("key", "{clé}");
    let shell =
        Shell::with(&[("clean.net", &text), ("un été/A B.NET", &text.replace('\n', "\r")), ("wrong.pnml", &text)]);
    shell.write("bom.net", format!("\u{feff}{}", text.replace('\n', "\r\n")));
    shell.write("latin.net", text.chars().map(|c| c as u8).collect::<Vec<_>>());
    shell.write("wide.net", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let facts = |file| shell.run(&["analyze", file, "--json", "--only", "size,incidence,bounds"]).exits(0).json();
    assert_eq!(facts("clean.net")["bounds"]["clé"], 1);
    for file in ["un été/A B.NET", "wrong.pnml", "bom.net", "latin.net", "wide.net"] {
        assert_eq!(facts(file), facts("clean.net"), "{file}");
    }
}

#[test]
fn names_cannot_drive_the_terminal() {
    let shell = Shell::with(&[(
        "a.net",
        "pl p (1)\ntr {t\u{1b}[2J\u{9b}} p -> p {q\u{7}\u{202e}}\ntr u {q\u{7}\u{202e}} ->\n",
    )]);
    let commands: [&[&str]; 7] = [
        &["check", "a.net"],
        &["check", "a.net", "--format", "json"],
        &["analyze", "a.net"],
        &["analyze", "a.net", "--json"],
        &["query", "a.net", "bounded"],
        &["run", "a.net"],
        &["run", "a.net", "u"],
    ];
    for args in commands {
        let run = shell.run(args);
        let said = run.stdout + &run.stderr;
        assert!(!said.is_empty() && !said.contains(['\u{1b}', '\u{9b}', '\u{7}', '\u{202e}']), "{args:?}: {said:?}");
    }
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_as_it_is() {
    let shell = Shell::with(&[("a.net", crate::LOCKED)]);
    for (args, status) in
        [(&["check", "a.net"][..], 1), (&["analyze", "a.net"], 0), (&["graph", "a.net"], 0), (&["man"], 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        super::Run::from(shell.command(args).stdout(writer).output().unwrap()).exits(status);
    }
}
