//! Reads the arguments of a command.

use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

/// One that is missing is null. `what` completes "argument 2 must be".
pub(super) fn argument<T: DeserializeOwned>(arguments: &[Value], index: usize, what: &str) -> Result<T> {
    T::deserialize(arguments.get(index).unwrap_or(&Value::Null))
        .map_err(|_| Error::invalid_params(format!("argument {} must be {what}", index + 1)))
}
