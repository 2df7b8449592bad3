//! File access: reading a net and the files that it uses, finding the nets of a folder, and finding the `petri.toml`
//! that applies to a net.
//!
//! The analysis takes texts and never paths, so only the command line, the library and the server use this crate. It is
//! not an API boundary, and any release may change it.

#![doc(hidden)]

mod folders;
mod settings;
mod uses;

use std::io::{self, Read};

use petri_syntax::Decoded;
use petri_syntax::limits::MAX_FILE_BYTES;

pub use folders::nets_in;
pub use settings::{SETTINGS_FILE_NAME, SettingsFile};
pub use uses::{Home, is_petri, read_used_file, real_path};

/// Reads a text in any of the encodings that tools write. One that cannot be decoded is `InvalidData`.
pub fn read(source: impl Read) -> io::Result<Decoded> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough for the decoder to refuse, even if the input has no end.
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    petri_syntax::decode(&bytes).map_err(|refusal| io::Error::new(io::ErrorKind::InvalidData, refusal))
}
