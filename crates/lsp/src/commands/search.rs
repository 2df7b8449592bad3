//! Searches longer for what is still unknown.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use petri_ide::Limits;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::argument;
use crate::document::Document;
use crate::session::Session;

pub(crate) const SEARCH_LONGER: &str = "petri.searchLonger";

const AT_LEAST: Duration = Duration::from_secs(30);

/// Returns at once, and the results stream in. Without a number of seconds, each call takes four times the last.
pub(super) async fn longer(session: &Arc<Session>, document: Arc<Document>, arguments: &[Value]) -> Result<Value> {
    const SECONDS: &str = "a number of seconds";
    let asked = argument::<Option<f64>>(arguments, 1, SECONDS)?.map(Duration::try_from_secs_f64).transpose();
    let asked = asked.map_err(|_| Error::invalid_params(format!("argument 2 must be {SECONDS}")))?;
    let limits = document.newest_view().await?.snapshot.settings().limits();
    let last = Duration::from_millis(document.search_time.load(Ordering::Relaxed));
    let time = asked.unwrap_or_else(|| last.saturating_mul(4).max(AT_LEAST));
    session.scheduler.analyze(session, document, Limits { time, ..limits });
    Ok(time.as_secs_f64().into())
}
