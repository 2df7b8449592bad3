//! The error of a request that cannot be met.

use std::borrow::Cow;

use tower_lsp::jsonrpc::{Error, ErrorCode};

/// The protocol's `RequestFailed`, which tower-lsp has no name for.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

/// The request was understood, and the message tells the user why it cannot be met.
pub(crate) fn failure(message: impl Into<Cow<'static, str>>) -> Error {
    Error { code: REQUEST_FAILED, message: message.into(), data: None }
}
