//! Measures how fast `petri analyze` finds flow bases and minimal semiflows. The times include starting the process and
//! reading the net.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::families::{Family, Language};
use super::{heading, percentile, timed};

pub(super) fn measure(petri: &Path, files: &[PathBuf]) -> Result<()> {
    heading(&["Nets", "Count", "Both bases whole", "Median time", "P-semiflows whole in 1 s", "T-semiflows"]);
    let folder = tempfile::tempdir()?;
    let mut generated = Vec::new();
    for (family, size) in Family::ALL.into_iter().flat_map(|family| [(family, 2_000), (family, 10_000)]) {
        let path = folder.path().join(format!("{family:?}-{size}.net"));
        std::fs::write(&path, family.text(Language::Tina, size))?;
        generated.push(path);
    }
    row(petri, "generated", &generated)?;
    if files.is_empty() { Ok(()) } else { row(petri, "folder", files) }
}

fn row(petri: &Path, nets: &str, files: &[PathBuf]) -> Result<()> {
    let is_whole = |file, keys: &str, seconds| {
        analyze(petri, file, keys, seconds).is_ok_and(|facts| keys.split(',').all(|key| facts[key]["complete"] == true))
    };
    let whole = |keys, seconds| files.iter().filter(|file| is_whole(file, keys, seconds)).count();
    let bases = "p-flows,t-flows";
    let times = files.iter().filter_map(|file| timed(|| run(petri, file, bases, 10)).ok());
    let (median, bases) = (percentile(times, 50), whole(bases, 10));
    println!(
        "| {nets} | {} | {bases} | {median} | {} | {} |",
        files.len(),
        whole("p-semiflows", 1),
        whole("t-semiflows", 1)
    );
    Ok(())
}

pub(super) fn analyze(petri: &Path, file: &Path, keys: &str, seconds: u32) -> Result<Value> {
    Ok(serde_json::from_slice(&run(petri, file, keys, seconds)?)?)
}

fn run(petri: &Path, file: &Path, keys: &str, seconds: u32) -> Result<Vec<u8>> {
    let limit = seconds.to_string();
    let run =
        Command::new(petri).arg("analyze").arg(file).args(["--json", "--only", keys, "--timeout", &limit]).output()?;
    ensure!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr).lines().next().unwrap_or_default());
    Ok(run.stdout)
}
