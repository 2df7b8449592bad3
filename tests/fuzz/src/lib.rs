//! What the fuzz targets share.

use std::hash::{DefaultHasher, Hash, Hasher};

use petri_syntax::{Format, decode, testing};

pub fn read(bytes: &[u8], hint: Format) {
    if let Ok(decoded) = decode(bytes) {
        testing::check_reading(&decoded.text, hint);
    }
}

/// A seed that follows from the text, so that plain net files serve as inputs.
pub fn seed_of(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}
