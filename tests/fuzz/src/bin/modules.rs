//! Reads, flattens and refactors a net of several `.petri` files.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| petri_syntax::testing::check_modules(text, petri_fuzz::seed_of(text)));
