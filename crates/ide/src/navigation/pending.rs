#[derive(Default)]
pub(super) struct Context {
    pub(super) kinds: Vec<petri_syntax::SymbolKind>,
    pub(super) keywords: Vec<&'static str>,
    pub(super) statement_start: bool,
    pub(super) index_of: Option<(String, usize)>,
}
pub(super) fn context(_: &str, _: petri_syntax::TextSize) -> Context {
    Context::default()
}
