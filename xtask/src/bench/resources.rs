//! Measures the server's memory and CPU time, over many edits and on very large nets.

use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Value, json};

use super::client::{Client, position, range};
use super::families::{Family, Language};
use super::{URI, heading, server, timed};

/// How long an idle server is watched. Longer shows a smaller use of the CPU, whose time is told in steps of 10 ms.
const IDLE: Duration = Duration::from_secs(5);

/// Each edit gives a new net, with a new name in it.
pub(super) fn endurance(petri: &Path) -> Result<()> {
    heading(&["Edits of a net of 2,000 nodes and arcs", "Resident memory"]);
    let mut client = server(petri, 2)?;
    client.open(URI, "tina", &format!("\n{}", Family::Philosophers.text(Language::Tina, 2_000)))?;
    for edit in 1..=10_000 {
        let line = format!("tr extra{edit} p{}*{edit} -> p{}\n", edit % 400, edit % 397);
        client.change(URI, range(position(0, 0), position(1, 0)), &line)?;
        client.diagnostics(URI, |_| true)?;
        client.unread.clear();
        if edit % 2_000 == 0 || edit == 100 {
            println!("| {edit} | {} |", megabytes(&client, "VmRSS"));
        }
    }
    settle(&mut client)?;
    let before = client.cpu_time();
    sleep(IDLE);
    let used = match (before, client.cpu_time()) {
        (Some(before), Some(after)) => format!("{:?}", after - before),
        _ => "unknown".into(),
    };
    println!("\nCPU time in {IDLE:?} of idling: {used}");
    Ok(())
}

/// No search runs, so these are the costs of reading and of the structural facts.
pub(super) fn growth(petri: &Path) -> Result<()> {
    heading(&["Net", "Nodes and arcs", "Open to first findings", "To all structural facts", "Peak memory"]);
    for family in Family::ALL {
        for language in Language::ALL {
            for size in [100_000, 1_000_000] {
                let (mut client, text) = (server(petri, 0)?, family.text(language, size));
                let first = timed(|| {
                    client.open(URI, language.id(), &text)?;
                    client.diagnostics(URI, |_| true)
                })?;
                let all = first + timed(|| settle(&mut client))?;
                let memory = megabytes(&client, "VmHWM");
                println!("| {family:?}, {} | {size} | {first:.0} ms | {all:.0} ms | {memory} |", language.id());
            }
        }
    }
    Ok(())
}

/// A client that cannot be told to refresh gets its pulled diagnostics when the analysis has ended.
fn settle(client: &mut Client) -> Result<Value> {
    client.ask(URI, "diagnostic", json!({}))
}

fn megabytes(client: &Client, figure: &str) -> String {
    client.memory(figure).map_or_else(|| "unknown".into(), |mb| format!("{mb:.0} MB"))
}
