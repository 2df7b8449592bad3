//! The page that a finding links to. It is written to the user's cache, so the link works offline.

use std::collections::HashMap;
use std::fs;
use std::sync::LazyLock;

use tower_lsp::lsp_types::Url;

static PAGES: LazyLock<HashMap<&str, Url>> = LazyLock::new(|| write_pages().unwrap_or_default());

pub(super) fn link(code: &str) -> Option<Url> {
    PAGES.get(code).cloned()
}

fn write_pages() -> Option<HashMap<&'static str, Url>> {
    let folder = dirs::cache_dir()?.join("petri").join(env!("CARGO_PKG_VERSION")).join("findings");
    fs::create_dir_all(&folder).ok()?;
    let mut pages = HashMap::new();
    for rule in petri_ide::rules() {
        let (path, page) = (folder.join(format!("{}.md", rule.code)), rule.page());
        if !fs::read_to_string(&path).is_ok_and(|old| old == page) {
            fs::write(&path, page).ok()?;
        }
        pages.insert(rule.code, Url::from_file_path(path).ok()?);
    }
    Some(pages)
}
