//! Holds the crates to the table in `docs/architecture.md`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

struct Row {
    name: String,
    may_use: Vec<String>,
    must_not_know: Vec<String>,
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn code_spans(cell: &str) -> Vec<String> {
    cell.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

fn rows() -> Vec<Row> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Crate |")).skip(2);
    let row = |line: &str| {
        let cells: Vec<_> = line.split('|').map(code_spans).collect();
        Row { name: cells[1][0].clone(), may_use: cells[3].clone(), must_not_know: cells[4].clone() }
    };
    table.take_while(|line| line.starts_with('|')).map(row).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The code of a folder's Rust files, without comments and tests.
fn product_code(folder: &Path) -> Vec<(PathBuf, String)> {
    let code = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.split("mod tests {").next().unwrap().lines();
        vec![(path, lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))]
    };
    let paths = entries(folder).into_iter().filter(|path| path.file_stem().is_some_and(|stem| stem != "tests"));
    paths.flat_map(|path| if path.is_dir() { product_code(&path) } else { code(path) }).collect()
}

/// The folder of the crate that a line of a manifest depends on, if that is one of ours.
fn crate_of(line: &str) -> Option<&str> {
    match line.split(['.', ' ']).next()? {
        "petri" => Some("library"),
        package => package.strip_prefix("petri-"),
    }
}

#[test]
fn the_page_lists_every_crate() {
    let mut crates: Vec<_> =
        entries(&root().join("crates")).iter().map(|path| path.file_name().unwrap().to_owned()).collect();
    let mut listed: Vec<std::ffi::OsString> = rows().into_iter().map(|row| row.name.into()).collect();
    crates.sort();
    listed.sort();
    assert_eq!(listed, crates);
}

#[test]
fn imports_run_one_way() {
    let rows = rows();
    for (index, row) in rows.iter().enumerate() {
        let manifest = fs::read_to_string(root().join("crates").join(&row.name).join("Cargo.toml")).unwrap();
        let dependencies = manifest.split("[dev-dependencies]").next().unwrap().lines();
        for used in dependencies.filter_map(crate_of) {
            assert!(row.may_use.iter().any(|allowed| allowed == used), "`{}` may not use `{used}`", row.name);
            assert!(rows[..index].iter().any(|earlier| earlier.name == used), "`{used}` comes after `{}`", row.name);
        }
    }
}

#[test]
fn no_crate_knows_what_it_must_not() {
    for row in rows() {
        for (path, code) in product_code(&root().join("crates").join(&row.name).join("src")) {
            for name in &row.must_not_know {
                let is_used = code.contains(&format!("{name}::")) || code.contains(&format!("use {name};"));
                assert!(!is_used, "{} uses `{name}`", path.display());
            }
        }
    }
}

/// The table at the top of `behaviour/mod.rs` gives the order.
#[test]
fn the_folders_of_behaviour_import_one_way() {
    let behaviour = root().join("crates/analysis/src/behaviour");
    let header = fs::read_to_string(behaviour.join("mod.rs")).unwrap();
    let rows = header.lines().filter(|line| line.starts_with("//! | `"));
    let order: Vec<_> = rows.map(|row| code_spans(row).remove(0)).collect();
    let folders = entries(&behaviour).into_iter().filter(|path| path.is_dir() && !path.ends_with("tests"));
    assert_eq!(folders.count(), order.len());
    for (index, folder) in order.iter().enumerate() {
        let allowed = &order[..=index];
        for (path, code) in product_code(&behaviour.join(folder)) {
            // In a folder's `mod.rs`, `super` is `behaviour` itself.
            let is_top = path == behaviour.join(folder).join("mod.rs");
            let prefixes = ["behaviour::", if is_top { "super::" } else { "super::super::" }];
            for rest in prefixes.iter().flat_map(|prefix| code.split(prefix).skip(1)) {
                let used: String =
                    rest.chars().take_while(|&letter| letter.is_alphanumeric() || letter == '_').collect();
                assert!(allowed.contains(&used), "{} uses `behaviour::{used}`", path.display());
            }
        }
    }
}

#[test]
fn the_host_has_no_clock_and_no_test_changes_a_limit() {
    for (path, code) in product_code(&root().join("crates/ide/src/host")) {
        assert!(!code.contains("Instant") && !code.contains("petri_files"), "{}", path.display());
    }
    for row in rows() {
        for (path, code) in product_code(&root().join("crates").join(&row.name).join("src")) {
            assert!(!code.contains("cfg!(test)"), "{}", path.display());
        }
    }
}

/// The files that `code` names in a path that starts with `crate::`, `super::` or `self::`, each as its module path.
fn imports(module: &str, code: &str, modules: &[String]) -> Vec<String> {
    let parent = module.rsplit_once("::").map_or("crate", |(parent, _)| parent);
    let mut found = Vec::new();
    for (prefix, base) in [("crate::", "crate"), ("super::", parent), ("self::", module)] {
        for rest in code.split(prefix).skip(1) {
            let names = match rest.strip_prefix('{') {
                Some(group) => group.split('}').next().unwrap().split(',').map(str::trim).collect(),
                None => vec![rest],
            };
            for name in names {
                let path = format!("{base}::{name}");
                let leads_there = |module: &&String| {
                    let after = path.strip_prefix(module.as_str());
                    after.is_some_and(|after| !after.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
                };
                found.extend(modules.iter().filter(leads_there).max_by_key(|module| module.len()).cloned());
            }
        }
    }
    found.retain(|imported| imported != module);
    found
}

#[test]
fn the_files_of_the_server_import_one_way() {
    let source = root().join("crates/lsp/src");
    let module_of = |path: &Path| {
        let path = path.strip_prefix(&source).unwrap().with_extension("");
        let parts = path.iter().map(|part| part.to_str().unwrap()).filter(|part| !["mod", "lib"].contains(part));
        ["crate"].into_iter().chain(parts).collect::<Vec<_>>().join("::")
    };
    let files = product_code(&source);
    let modules: Vec<_> = files.iter().map(|(path, _)| module_of(path)).collect();
    let mut left = BTreeMap::new();
    for (module, (_, code)) in modules.iter().zip(&files) {
        left.insert(module.clone(), imports(module, code, &modules));
    }
    assert!(left["crate::follower"].contains(&"crate::session".to_owned()));
    // Takes away one file after another that imports none of those left. Only a circle can remain.
    while let Some(leaf) = left.keys().find(|&module| left[module].iter().all(|used| !left.contains_key(used))).cloned()
    {
        left.remove(&leaf);
    }
    assert!(left.is_empty(), "there is a circle among {:?}", left.keys());
}
