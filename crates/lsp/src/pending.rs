use petri_syntax::{Parsed, Refusal};
pub(crate) fn can_fold(_: &Parsed) -> bool {
    false
}
pub(crate) fn can_unfold(_: &Parsed) -> bool {
    false
}
pub(crate) fn fold(text: &str, _: &Parsed, _: &[Vec<String>]) -> Result<String, Refusal> {
    Ok(text.into())
}
pub(crate) fn unfold(text: &str, _: &Parsed) -> Result<String, Refusal> {
    Ok(text.into())
}
use petri_ide::Snapshot;
use petri_syntax::{TextRange, TextSize};
pub(crate) struct Hover {
    pub(crate) range: TextRange,
    pub(crate) markdown: String,
}
pub(crate) struct Summary {
    pub(crate) range: TextRange,
    pub(crate) title: String,
}
#[derive(PartialEq)]
pub(crate) enum HintKind {
    Bound,
}
pub(crate) struct InlayHint {
    pub(crate) offset: TextSize,
    pub(crate) label: String,
    pub(crate) tooltip: String,
    pub(crate) kind: HintKind,
}
pub(crate) fn hover(_: &Snapshot, _: TextSize) -> Option<Hover> {
    None
}
pub(crate) fn summary(_: &Snapshot) -> Option<Summary> {
    None
}
pub(crate) fn inlay_hints(_: &Snapshot, _: TextRange) -> Vec<InlayHint> {
    Vec::new()
}
