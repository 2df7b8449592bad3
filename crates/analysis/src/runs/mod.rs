//! Concurrent semantics: steps, process nets and prefixes of the branching process.
