//! How long a user waits.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::client::{ENDLESS_SEARCH, position, range};
use super::families::{Family, Language};
use super::flows::analyze;
use super::{URI, heading, percentile, server, timed};

const SIZES: [usize; 3] = [2_000, 10_000, 100_000];
/// No two are alike, so that none looks like a slip for another.
const PROBES: [&str; 8] = ["alder", "birch", "cypress", "dogwood", "elm", "fig", "ginkgo", "hazel"];
/// Long enough for the analysis to be under way.
const PAUSE: Duration = Duration::from_millis(60);

pub(super) fn edits(petri: &Path, files: &[PathBuf]) -> Result<()> {
    heading(&["Nets", "Nodes and arcs", "Edits", "Edit to warning, p50", "p95", "Hover while busy, p50", "p95"]);
    for size in SIZES {
        for language in Language::ALL {
            let nets = Family::ALL.map(|family| probe(petri, language, &family.text(language, size), "p0"));
            row(
                &format!("generated, {}", language.id()),
                size,
                &nets.into_iter().collect::<Result<Vec<_>>>()?.concat(),
            );
        }
    }
    let mut samples = SIZES.map(|_| Vec::new());
    for file in files {
        match as_tina(petri, file) {
            Ok((size, text)) => {
                if let Some(class) = SIZES.iter().position(|&limit| size <= limit) {
                    samples[class].extend(probe(petri, Language::Tina, &text, first_place(&text))?);
                }
            }
            Err(error) => eprintln!("skipped {}: {error}", file.display()),
        }
    }
    for (size, all) in SIZES.into_iter().zip(samples) {
        if !all.is_empty() {
            row("folder", size, &all);
        }
    }
    Ok(())
}

fn row(nets: &str, size: usize, samples: &[[f64; 2]]) {
    let column =
        |index: usize| [50, 95].map(|percent| percentile(samples.iter().map(|it| it[index]), percent)).join(" | ");
    println!("| {nets} | to {size} | {} | {} | {} |", samples.len(), column(0), column(1));
}

/// Each edit adds a transition that is joined to `anchor` and needs a new, empty place, so no stored answer fits.
fn probe(petri: &Path, language: Language, text: &str, anchor: &str) -> Result<Vec<[f64; 2]>> {
    let mut client = server(petri, 2)?;
    client.open(URI, language.id(), text)?;
    client.diagnostics(URI, |_| true)?;
    let mut samples = Vec::new();
    for (line, word) in (text.lines().count()..).step_by(2).zip(PROBES) {
        let place = word.repeat(2);
        let transition =
            language.transition(&format!("needs_{word}"), &[place.clone(), anchor.into()], &[anchor.into()]);
        let edit = language.place(&place, 0) + &transition;
        let warns = |it: &Value| it["code"] == "unmarked-siphon" && it["message"].to_string().contains(&place);
        sleep(PAUSE);
        let warning = timed(|| {
            client.change(URI, range(position(line, 0), position(line, 0)), &edit)?;
            client.diagnostics(URI, |all| all.iter().any(warns))
        })?;
        sleep(PAUSE);
        let name = position(line + 1, transition.find("needs_").unwrap_or(0));
        samples.push([warning, timed(|| client.ask(URI, "hover", json!({"position": name})))?]);
    }
    Ok(samples)
}

/// The number of nodes and arcs, and the text.
fn as_tina(petri: &Path, file: &Path) -> Result<(usize, String)> {
    let size = &analyze(petri, file, "size", 10)?["size"];
    let size: u64 = ["places", "transitions", "arcs"].iter().filter_map(|key| size[key].as_u64()).sum();
    let folder = tempfile::tempdir()?;
    let tina = folder.path().join("net.net");
    ensure!(Command::new(petri).arg("convert").args([file, &tina]).output()?.status.success(), "it has no Tina text");
    Ok((size as usize, std::fs::read_to_string(tina)?))
}

fn first_place(tina: &str) -> &str {
    let rest = tina.lines().find_map(|line| line.strip_prefix("pl ")).unwrap_or("anchor");
    rest.split_inclusive(if rest.starts_with('{') { '}' } else { ' ' }).next().unwrap_or(rest)
}

/// Each request follows the keystroke that causes it, so its time includes reading the new text.
pub(super) fn completion(petri: &Path) -> Result<()> {
    heading(&["Format", "Keystroke to completions, p50", "p95"]);
    for language in Language::ALL {
        let start = if language == Language::Tina { "tr extra p0 -> " } else { "transition extra: p0 -> " };
        let text = Family::Chain.text(language, 20_000) + start;
        let line = text.lines().count() - 1;
        let mut client = server(petri, 2)?;
        client.open(URI, language.id(), &text)?;
        client.diagnostics(URI, |_| true)?;
        let mut samples = Vec::new();
        for length in (1..=4).cycle().take(40) {
            sleep(PAUSE);
            samples.push(timed(|| {
                client.change(URI, range(position(line, start.len()), position(line + 1, 0)), &"p123"[..length])?;
                let offers =
                    client.ask(URI, "completion", json!({"position": position(line, start.len() + length)}))?;
                ensure!(offers["items"][0].is_object(), "nothing was offered");
                Ok(())
            })?);
        }
        println!("| {} | {} | {} |", language.id(), percentile(samples.clone(), 50), percentile(samples, 95));
    }
    Ok(())
}

/// The edit empties the file, and the search is over when its progress report ends.
pub(super) fn cancellation(petri: &Path) -> Result<()> {
    heading(&["Nodes and arcs", "p50", "Longest"]);
    for size in SIZES {
        let mut client = server(petri, 60)?;
        client.open(URI, "tina", "")?;
        let mut samples = Vec::new();
        for round in 0..10 {
            client.change(URI, Value::Null, &(Family::Chain.text(Language::Tina, size) + ENDLESS_SEARCH))?;
            client.wait(|message| message["params"]["value"]["kind"] == "begin")?;
            sleep(PAUSE * 2 * round);
            samples.push(timed(|| {
                client.change(URI, Value::Null, "")?;
                client.wait(|message| message["params"]["value"]["kind"] == "end")
            })?);
        }
        println!("| {size} | {} | {} |", percentile(samples.clone(), 50), percentile(samples, 100));
    }
    Ok(())
}
