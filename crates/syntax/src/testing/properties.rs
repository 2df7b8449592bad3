//! The checks, on the samples as they are, mutated, and saved in other ways.

use fastrand::Rng;

use super::{check_conversion, check_edits, check_formatting, check_modules, check_reading};
use crate::{ConvertOptions, Format, ParsedFile};

const SAMPLES: [(Format, &str); 6] = [
    (Format::Tina, include_str!("../../samples/kiosk.net")),
    (Format::Lola, include_str!("../../samples/kiosk.lola")),
    (Format::Apt, include_str!("../../samples/kiosk.apt")),
    (Format::Pnml, include_str!("../../samples/pages.pnml")),
    (Format::Pnml, include_str!("../../samples/pipe.pnml")),
    (Format::Pnml, include_str!("../../samples/tapaal.pnml")),
];

/// The samples, and the richest one in `.petri`.
fn samples() -> Vec<(Format, String)> {
    let (format, text) = SAMPLES[3];
    let petri =
        ParsedFile::read(text, format).convert(text, Format::Petri, ConvertOptions::default()).expect("it holds all");
    SAMPLES.iter().map(|&(format, text)| (format, text.to_owned())).chain([(Format::Petri, petri.text)]).collect()
}

fn mutated(rng: &mut Rng, text: &str) -> String {
    let marks = ["\n", "\r", " ", "\u{a0}", "é", "{", "}", "<", ">", "\"", "*", ";", ",", "&", "99999999999999999999"];
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..=3) {
        let mut piece = || {
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            start..text.floor_char_boundary(start + [0, 1, 2, 8, 40][rng.usize(..5)])
        };
        let (old, other) = (piece(), piece());
        let new = [marks[rng.usize(..marks.len())], "", &text[other]][rng.usize(..3)].to_owned();
        text.replace_range(old, &new);
    }
    text
}

#[test]
fn mutated_files_are_read_formatted_edited_and_converted_without_fault() {
    let samples = samples();
    for seed in 0..2000 {
        let (format, text) = &samples[seed % samples.len()];
        let text = &mutated(&mut Rng::with_seed(seed as u64), text);
        check_reading(text, *format);
        check_formatting(text, *format);
        check_edits(text, *format, seed as u64);
        check_conversion(text, *format, Format::ALL[seed % 5]);
    }
}

#[test]
fn mutated_modules_are_read_flattened_formatted_and_refactored_without_fault() {
    let whole = include_str!("../../samples/parts.petri");
    let (library, net) = whole.split_at(whole.find("place fork").expect("the net follows the module"));
    let in_two_files = format!("use \"parts.petri\"\n{net}\n--- parts.petri\n{library}");
    for seed in 0..1000 {
        let text = &mutated(&mut Rng::with_seed(seed), if seed % 2 == 0 { whole } else { &in_two_files });
        check_modules(text, seed);
        check_formatting(text, Format::Petri);
        check_edits(text, Format::Petri, seed);
    }
}

#[test]
fn edits_give_the_intended_net() {
    for (format, text) in SAMPLES {
        for text in [text.to_owned(), text.trim_end().replace('\n', "\r\n")] {
            let taken = (0..150).filter(|&seed| check_edits(&text, format, seed)).count();
            assert!(taken > 75, "{format:?} took only {taken} edits");
        }
    }
}

#[test]
fn line_endings_and_blanks_do_not_change_the_net() {
    for (format, text) in samples() {
        let clean = ParsedFile::read(&text, format);
        assert_eq!(clean.errors, []);
        let indented = text.replace('\n', " \n\t\u{a0}");
        for variant in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\u{feff}{text}"), indented] {
            let parsed = ParsedFile::read(&variant, None);
            assert_eq!((parsed.errors, &parsed.model), (vec![], &clean.model), "{variant:?}");
        }
    }
}
