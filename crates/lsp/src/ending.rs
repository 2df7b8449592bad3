//! How a session with an editor ends.

/// Why the server stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for it, with `shutdown`.
    Orderly,
    /// The editor left or died without `shutdown`.
    Abrupt,
}
