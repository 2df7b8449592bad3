//! The input, and the queries that part a file's meaning from its spans and names.

use std::sync::Arc;

use petri_net::{Marking, Net};
use petri_syntax::{Format, Parsed};
use salsa::Database;

#[salsa::input]
pub(crate) struct File {
    #[returns(ref)]
    pub(crate) text: Arc<str>,
    #[returns(copy)]
    pub(crate) hint: Option<Format>,
}

/// Nearly every edit moves a span, so comparing results would be wasted.
#[salsa::tracked(returns(ref), no_eq)]
pub(crate) fn parse(db: &dyn Database, file: File) -> Arc<Parsed> {
    Arc::new(petri_syntax::parse(file.text(db), file.hint(db)))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn net(db: &dyn Database, file: File) -> Arc<Net> {
    Arc::new(parse(db, file).model.net.clone())
}

#[salsa::tracked(returns(ref))]
pub(crate) fn marking(db: &dyn Database, file: File) -> Marking {
    parse(db, file).model.marking.clone()
}
