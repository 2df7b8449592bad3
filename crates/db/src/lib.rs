//! The incremental query engine of the petri language server.
