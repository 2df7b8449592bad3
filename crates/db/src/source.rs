//! The input, and the queries that read it. They part a file's meaning from its spans and names, step by step.
//!
//! Nearly every edit moves a span, so the results that hold spans are never compared with their last ones (`no_eq`).

use std::sync::Arc;

use parking_lot::Mutex;
use petri_net::{Marking, Net, PlaceId};
use petri_syntax::modules::Imports;
use petri_syntax::steps::{ColouredModel, Draft, Lowered, Pruning, Tree, UnfoldResult};
use petri_syntax::{Format, Model, ParsedFile};
use salsa::plumbing::AsId;

use crate::queries::Db;

#[salsa::input]
pub(crate) struct File {
    #[returns(ref)]
    pub(crate) text: Arc<str>,
    #[returns(copy)]
    pub(crate) hint: Option<Format>,
    /// What it needs of other files. A comment in one of those leaves this as it is.
    #[returns(ref)]
    pub(crate) imports: Arc<Imports>,
    /// A query cannot see its own last result, so [`tree`] keeps it here. That only saves time.
    #[returns(ref)]
    pub(crate) last_tree: Mutex<Option<Arc<Tree>>>,
}

/// The log shows what an edit has cost. The benchmark reads these lines.
pub(crate) fn log_run(query: &str, file: File) {
    tracing::debug!(query, input = file.as_id().index(), "a query runs");
}

#[salsa::tracked(returns(ref), no_eq)]
fn tree(db: &dyn Db, file: File) -> Arc<Tree> {
    // It is taken, so that a panic that it causes does not come again at each edit.
    let earlier = file.last_tree(db).lock().take();
    let tree = Tree::new(file.text(db).clone(), file.hint(db), earlier.as_deref(), &|| db.checkpoint());
    let tree = Arc::new(tree.with_imports(file.imports(db).clone()));
    *file.last_tree(db).lock() = Some(tree.clone());
    tree
}

#[salsa::tracked(returns(ref), no_eq)]
pub(crate) fn lowered(db: &dyn Db, file: File) -> Lowered {
    log_run("lowering", file);
    tree(db, file).lower(&|| db.checkpoint())
}

/// It is empty for a file that needs no unfolding.
#[salsa::tracked(returns(ref))]
fn coloured_model(db: &dyn Db, file: File) -> Arc<ColouredModel> {
    match lowered(db, file) {
        Lowered::Complete(_) => Arc::default(),
        Lowered::Draft(draft) => draft.coloured.clone(),
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn unfolding(db: &dyn Db, file: File) -> UnfoldResult {
    log_run("unfolding", file);
    coloured_model(db, file).unfold(Pruning::FOR_ANALYSIS, &|| db.checkpoint())
}

#[salsa::tracked(returns(ref), no_eq)]
pub(crate) fn parsed(db: &dyn Db, file: File) -> Arc<ParsedFile> {
    match lowered(db, file) {
        Lowered::Complete(parsed) => parsed.clone(),
        Lowered::Draft(draft) => Arc::new(tree(db, file).finish(Draft::clone(draft), unfolding(db, file))),
    }
}

/// A shared model that equals only its own clones. Comparing two large models would take as long as the queries that it
/// could save.
struct SharedModel(Arc<Model>);

impl PartialEq for SharedModel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[salsa::tracked(returns(ref))]
fn model(db: &dyn Db, file: File) -> SharedModel {
    SharedModel(parsed(db, file).model.clone())
}

#[salsa::tracked(returns(ref))]
pub(crate) fn net(db: &dyn Db, file: File) -> Arc<Net> {
    Arc::new(model(db, file).0.net.clone())
}

/// Whether the net is an unfolding that leaves bindings out.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_pruned(db: &dyn Db, file: File) -> bool {
    model(db, file).0.omitted.is_some()
}

#[salsa::tracked(returns(ref))]
pub(crate) fn marking(db: &dyn Db, file: File) -> Marking {
    model(db, file).0.marking.clone()
}

#[salsa::tracked(returns(ref))]
pub(crate) fn places_by_instance(db: &dyn Db, file: File) -> Vec<Vec<PlaceId>> {
    parsed(db, file).source.places_by_instance()
}

/// Makes the database let go of all that it knows of a file whose text is now empty.
pub(crate) fn forget(db: &dyn Db, file: File) {
    unfolding(db, file);
    crate::facts::facts(db, file);
    crate::structure::structure(db, file);
}
