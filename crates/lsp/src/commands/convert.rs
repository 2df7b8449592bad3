//! Conversion to another format.

use serde_json::Value;
use tower_lsp::jsonrpc::Result;

use crate::document::Document;
use crate::session::{Session, failure};

pub(super) const CONVERT: &str = "petri.convert";

pub(super) async fn convert(_: &Session, _: &Document, _: &[Value]) -> Result<Value> {
    Err(failure("this build does not convert"))
}
