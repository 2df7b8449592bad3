//! Converts a text of any format, and reads the result.

#![no_main]

use petri_syntax::{Format, testing};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let to = Format::ALL[petri_fuzz::seed_of(text) as usize % Format::ALL.len()];
    testing::check_conversion(text, Format::Petri, to);
});
