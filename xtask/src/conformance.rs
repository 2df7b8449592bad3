//! `cargo xtask conformance`: scores `petri mcc` against the agreed answers of the Model Checking Contest.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::workspace::{Profile, build_petri, shell};

const SCORED: &str =
    "ReachabilityDeadlock,OneSafe,QuasiLiveness,Liveness,UpperBounds,ReachabilityCardinality,ReachabilityFireability";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Holds one folder for each instance, with model.pnml, its property files and expected.txt
    folder: PathBuf,
    /// Only the instances whose name holds this, such as -COL-
    #[arg(long = "match", default_value = "-PT-", allow_hyphen_values = true)]
    pattern: String,
    #[arg(long, value_delimiter = ',', default_value = SCORED)]
    only: Vec<String>,
    /// The wall time of one examination, on one thread, reading included
    #[arg(long, default_value_t = 2.0)]
    seconds: f64,
    /// Look for certificates, and give the share of the answers that the kernel has checked
    #[arg(long)]
    certify: bool,
}

#[derive(Default)]
struct Tally {
    asked: usize,
    right: usize,
    /// Among the right ones.
    checked: usize,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let listed = fs::read_dir(&args.folder).with_context(|| format!("cannot read {}", args.folder.display()))?;
    let mut instances: Vec<PathBuf> = listed.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    instances.retain(|path| path.is_dir() && name(path).contains(&args.pattern));
    instances.sort();
    ensure!(!instances.is_empty(), "no instance in {} matches {}", args.folder.display(), args.pattern);
    let (petri, time) = (build_petri(&shell()?, Profile::Release)?, Duration::try_from_secs_f64(args.seconds)?);
    let (mut tallies, mut wrong) = (BTreeMap::<&str, Tally>::new(), 0);
    for instance in &instances {
        let expected = fs::read_to_string(instance.join("expected.txt")).with_context(|| name(instance))?;
        for examination in &args.only {
            let agreed = agreed(&expected, examination);
            if agreed.is_empty() {
                continue;
            }
            let given = examine(&petri, examination, instance, time, args.certify)?;
            let (mut right, mut checked) = (0, 0);
            for (id, answer) in &agreed {
                match given.get(id) {
                    Some((said, is_checked)) if said == answer => {
                        right += 1;
                        checked += usize::from(*is_checked);
                    }
                    Some((said, _)) => {
                        println!("WRONG {} {id}: said {said}, is {answer}", name(instance));
                        wrong += 1;
                    }
                    None => {}
                }
            }
            if right < agreed.len() {
                println!("open  {} {examination}: {right}/{}", name(instance), agreed.len());
            }
            let tally = tallies.entry(examination).or_default();
            tally.asked += agreed.len();
            tally.right += right;
            tally.checked += checked;
        }
    }
    print_scores(&tallies, &args);
    ensure!(wrong == 0, "{wrong} answers are wrong");
    Ok(())
}

/// The score is the mean of the examinations' shares, so each counts the same, however many formulas it has.
fn print_scores(tallies: &BTreeMap<&str, Tally>, args: &Args) {
    let share = |tally: &Tally| 100.0 * tally.right as f64 / tally.asked as f64;
    for (examination, tally) in tallies {
        print!("{examination:26}{:6}/{:<6}{:6.1}%", tally.right, tally.asked, share(tally));
        if args.certify {
            print!("{:8} checked{:6.1}%", tally.checked, 100.0 * tally.checked as f64 / tally.right as f64);
        }
        println!();
    }
    println!("score {:.1}% in {} s", tallies.values().map(share).sum::<f64>() / tallies.len() as f64, args.seconds);
}

fn name(instance: &Path) -> String {
    instance.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The id and the value on a line of the contest's output.
fn answer(line: &str) -> Option<(String, String)> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["FORMULA" | "STATE_SPACE", id, value, "TECHNIQUES", ..] => Some((id.to_owned(), value.to_owned())),
        _ => None,
    }
}

/// A section starts with `INSTANCE EXAMINATION`. Answers that the contest left open or gave rounded are left out.
fn agreed(expected: &str, examination: &str) -> BTreeMap<String, String> {
    let heading = |line: &str| line.split_whitespace().count() == 2;
    let mut lines =
        expected.lines().skip_while(|line| !heading(line) || line.split_whitespace().last() != Some(examination));
    lines.next();
    lines
        .take_while(|line| !heading(line))
        .filter_map(answer)
        .filter(|(_, value)| value != "?" && !value.contains("E+"))
        .collect()
}

/// The answers that are printed in time, each with whether it is checked.
fn examine(
    petri: &Path,
    examination: &str,
    instance: &Path,
    time: Duration,
    certify: bool,
) -> Result<HashMap<String, (String, bool)>> {
    let start = Instant::now();
    let mut command = Command::new(petri);
    command.args(["mcc", examination]).arg(instance).args([
        "--threads",
        "1",
        "--timeout",
        &time.as_secs_f64().to_string(),
    ]);
    if certify {
        command.arg("--certify");
    }
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut answers = HashMap::new();
    for line in BufReader::new(child.stdout.take().context("no output")?).lines().map_while(Result::ok) {
        // An answer that has waited in vain for a certificate was found in time, and is printed at the limit.
        if let Some((id, value)) = answer(&line)
            && (certify || start.elapsed() <= time)
        {
            answers.insert(id, (value, line.ends_with(" CHECKED")));
        }
    }
    ensure!(matches!(child.wait()?.code(), Some(0 | 2)), "petri crashed on {} {examination}", name(instance));
    Ok(answers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_agreed_answers_of_one_examination_count() {
        let expected = "N A\nFORMULA a TRUE TECHNIQUES X\nN B\nFORMULA b ? TECHNIQUES X\nFORMULA c 3 TECHNIQUES X\nN C\nFORMULA d 1 TECHNIQUES X\n";
        assert_eq!(agreed(expected, "B"), BTreeMap::from([("c".to_owned(), "3".to_owned())]));
        assert!(agreed(expected, "D").is_empty());
    }
}
