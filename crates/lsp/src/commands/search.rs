//! Searches longer for what is still unknown.

use std::time::Duration;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::arguments::argument;
use crate::document::Document;

pub(crate) const SEARCH_LONGER: &str = "petri.searchLonger";

/// Without a number of seconds, a search takes this many times the last one, and at least [`MIN_TIME`].
const GROWTH: u32 = 4;
const MIN_TIME: Duration = Duration::from_secs(30);

/// Returns at once, and the results stream in.
pub(super) async fn longer(document: &Document, arguments: &[Value]) -> Result<Value> {
    const SECONDS: &str = "a number of seconds";
    let asked = argument::<Option<f64>>(arguments, 1, SECONDS)?.map(Duration::try_from_secs_f64).transpose();
    let asked = asked.map_err(|_| Error::invalid_params(format!("argument 2 must be {SECONDS}")))?;
    // The follower has then asked for the search after the newest edit, and does not replace this one with it.
    document.newest_view().await?;
    let time = {
        let mut last = document.search_time.lock();
        *last = asked.unwrap_or(last.saturating_mul(GROWTH).max(MIN_TIME));
        *last
    };
    document.order(|orders| orders.search_for = Some(time));
    Ok(time.as_secs_f64().into())
}
