//! Reads any text as a question about a coloured net.

#![no_main]

use std::sync::LazyLock;

use petri_syntax::{Format, ParsedFile};

static NET: LazyLock<ParsedFile> = LazyLock::new(|| {
    let net = "const N = 2\ncolor C = 0..N\ncolor E = {x, y}\nplace a = 1\nplace \"b c\"\nplace p: (C, E) = all\n\
               transition t: a -> \"b c\"\ntransition u(i: C): p[i, x] -> p[i + 1, y]\n";
    let parsed = ParsedFile::read(net, Format::Petri);
    assert_eq!(parsed.errors, []);
    parsed
});

libfuzzer_sys::fuzz_target!(|text: &str| match NET.parse_question(text) {
    Ok(question) => _ = NET.print_question(&question),
    Err(error) => assert!(text.get(error.range.start().into()..error.range.end().into()).is_some()),
});
