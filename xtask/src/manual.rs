//! Runs the examples in the README and in `docs/`, each page in a folder of its own that holds `examples/`.
//!
//! - A fence marked `file=NAME` writes that file, and a `diff` fence so marked changes it.
//! - In a `console` fence, each `$ ` line is run, and must print the lines below it. A line `...` stands for any lines.
//! - With `UPDATE_EXPECT=1`, an output that differs is written into the page.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use xshell::Shell;

use crate::workspace::{self, copy};

pub(crate) fn check(sh: &Shell, petri: &Path) -> Result<()> {
    let root = workspace::root();
    let mut pages = sh.read_dir(root.join("docs"))?;
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(root.join("README.md"));
    let mut failures = 0;
    for page in &pages {
        if let Err(error) = check_page(sh, petri, page) {
            eprintln!("{}: {error:#}\n", page.display());
            failures += 1;
        }
    }
    ensure!(failures == 0, "{failures} of {} pages are wrong; UPDATE_EXPECT=1 rewrites their outputs", pages.len());
    Ok(())
}

fn check_page(sh: &Shell, petri: &Path, page: &Path) -> Result<()> {
    let text = sh.read_file(page)?;
    let folder = sh.create_temp_dir()?;
    copy(sh, &workspace::root().join("examples"), &folder.path().join("examples"))?;
    let _folder = sh.push_dir(folder.path());
    let mut terminal = Terminal { sh, petri, status: 0 };

    let mut corrections = Vec::new();
    for Fence { info, body } in fences(&text) {
        let content = &text[body.clone()];
        let language = info.split_whitespace().next();
        match (language, info.split_whitespace().find_map(|word| word.strip_prefix("file="))) {
            (Some("diff"), Some(file)) => sh.write_file(file, patch(&sh.read_file(file)?, content)?)?,
            (_, Some(file)) => sh.write_file(file, content)?,
            (Some("console"), None) => corrections.push((body, terminal.transcribe(content)?)),
            _ => {}
        }
    }
    corrections.retain(|(body, actual)| text[body.clone()] != *actual);
    if sh.var_os("UPDATE_EXPECT").is_some() {
        let mut text = text.clone();
        // From the end, so that the earlier ranges stay true.
        for (body, actual) in corrections.into_iter().rev() {
            text.replace_range(body, &actual);
        }
        sh.write_file(page, text)?;
    } else if let Some((body, actual)) = corrections.first() {
        bail!("the page shows\n{}but that gives\n{actual}", &text[body.clone()]);
    }
    check_links(page, &text)
}

fn check_links(page: &Path, text: &str) -> Result<()> {
    for event in Parser::new(text) {
        if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event {
            let path = dest_url.split('#').next().unwrap_or_default();
            ensure!(
                path.is_empty() || path.contains(':') || page.with_file_name(path).exists(),
                "the link to {dest_url} is broken"
            );
        }
    }
    Ok(())
}

struct Fence {
    info: String,
    body: Range<usize>,
}

fn fences(text: &str) -> impl Iterator<Item = Fence> {
    Parser::new(text).into_offset_iter().filter_map(|(event, range)| {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { return None };
        let block = text[range.clone()].trim_end();
        let body = range.start + block.find('\n')? + 1..range.start + block.rfind('\n')? + 1;
        Some(Fence { info: info.to_string(), body })
    })
}

/// Applies a diff of one hunk. One that only adds lines appends them.
fn patch(text: &str, diff: &str) -> Result<String> {
    let side = |other: char| -> String {
        let lines = diff.lines().filter(|line| !line.starts_with(other));
        lines.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect()
    };
    let (old, new) = (side('+'), side('-'));
    if old.is_empty() {
        return Ok(format!("{text}{new}"));
    }
    ensure!(text.matches(&old).count() == 1, "this diff does not fit its file in exactly one place:\n{diff}");
    Ok(text.replace(&old, &new))
}

struct Terminal<'a> {
    sh: &'a Shell,
    petri: &'a Path,
    status: i32,
}

impl Terminal<'_> {
    /// The transcript, with each output that does not match replaced by the true one.
    fn transcribe(&mut self, transcript: &str) -> Result<String> {
        let lines: Vec<_> = transcript.lines().collect();
        let mut actual = String::new();
        for exchange in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let (prompt, expected) = (exchange[0], &exchange[1..]);
            let output = self.run(prompt).with_context(|| format!("cannot run `{prompt}`"))?;
            let output: Vec<_> = output.trim_end().lines().map(str::trim_end).collect();
            let shown = expected.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
            let output = if matches(&expected[..shown], &output) { expected } else { &output };
            actual.extend([prompt].iter().chain(output).map(|line| format!("{line}\n")));
        }
        Ok(actual)
    }

    fn run(&mut self, prompt: &str) -> Result<String> {
        let words = prompt.strip_prefix("$ ").and_then(shlex::split).context("this is no command line")?;
        match words.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
            ["petri", arguments @ ..] => self.petri(arguments),
            ["cat", file] => Ok(self.sh.read_file(file)?),
            ["echo", "$?"] => Ok(self.status.to_string()),
            _ => bail!("only `petri`, `cat FILE` and `echo $?` are run; use an `sh` fence"),
        }
    }

    /// Both streams go into one pipe, so that their lines come in a terminal's order.
    fn petri(&mut self, arguments: &[&str]) -> Result<String> {
        let (mut reader, writer) = io::pipe()?;
        let mut child = Command::new(self.petri)
            .args(arguments)
            .current_dir(self.sh.current_dir())
            .env("NO_COLOR", "1")
            .stdin(Stdio::null())
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .spawn()?;
        let mut output = String::new();
        reader.read_to_string(&mut output)?;
        self.status = child.wait()?.code().context("petri was killed")?;
        Ok(output)
    }
}

fn matches(pattern: &[&str], lines: &[&str]) -> bool {
    match pattern {
        [] => lines.is_empty(),
        [gap, rest @ ..] if gap.trim() == "..." => (0..=lines.len()).any(|skipped| matches(rest, &lines[skipped..])),
        [line, rest @ ..] => lines.first() == Some(line) && matches(rest, &lines[1..]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_stand_for_any_lines() {
        assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
        assert!(matches(&["a", "..."], &["a"]));
        assert!(!matches(&["a", "...", "c"], &["a", "b", "c", "d"]));
        assert!(!matches(&[], &["a"]));
    }

    #[test]
    fn a_diff_must_fit() {
        assert_eq!(patch("a\nb\nc\n", " a\n-b\n+x\n").unwrap(), "a\nx\nc\n");
        assert_eq!(patch("a\n", "+b\n").unwrap(), "a\nb\n");
        assert!(patch("a\n", "-b\n+x\n").is_err());
    }

    #[test]
    fn a_wrong_output_is_corrected() {
        let mut terminal = Terminal { sh: &Shell::new().unwrap(), petri: Path::new("petri"), status: 1 };
        assert_eq!(terminal.transcribe("$ echo $?\n0\n$ echo $?\n1\n").unwrap(), "$ echo $?\n1\n$ echo $?\n1\n");
    }
}
