//! Makes random net edits in a text of any format.

#![no_main]

use petri_syntax::{Format, testing};

libfuzzer_sys::fuzz_target!(|text: &str| {
    testing::check_edits(text, Format::Petri, petri_fuzz::seed_of(text));
});
