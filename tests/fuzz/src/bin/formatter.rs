//! Formats any Tina or `.petri` text.

#![no_main]

use petri_syntax::{Format, testing};

libfuzzer_sys::fuzz_target!(|text: &str| testing::check_formatting(text, Format::Petri));
