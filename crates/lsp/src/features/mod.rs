//! One file for each feature. Each turns the answer of `petri_ide` into the protocol's types.

pub(crate) mod actions;
pub(crate) mod completion;
pub(crate) mod diagnostics;
pub(crate) mod flow;
pub(crate) mod formatting;
pub(crate) mod hints;
pub(crate) mod hover;
pub(crate) mod lenses;
pub(crate) mod ranges;
pub(crate) mod references;
pub(crate) mod rename;
mod rule_pages;
pub(crate) mod semantic_tokens;
pub(crate) mod symbols;
mod users;
pub(crate) mod workspace_symbols;
