//! Holds the crates to the table in `docs/architecture.md`.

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
        for used in dependencies.filter_map(|line| line.strip_prefix("petri-")?.split(['.', ' ']).next()) {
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
