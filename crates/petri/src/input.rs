//! Reading a net from a path or from standard input.

use std::path::Path;

use petri_syntax::Parsed;

pub(crate) struct Input {
    pub(crate) parsed: Parsed,
}

impl Input {
    pub(crate) fn read(path: &Path) -> anyhow::Result<Input> {
        anyhow::bail!("this build has no reader for {}", path.display())
    }
}
