//! Decodes any bytes, and reads them as Tina.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| petri_fuzz::read(bytes, petri_syntax::Format::Tina));
