//! `petri explain`: what a finding means.

use anyhow::bail;
use petri_ide::wording::quoted;
use petri_ide::{rule, rules};

use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A finding's code, such as unbounded-place; without one, all are listed
    code: Option<String>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let text = match &args.code {
        Some(code) => page(code)?,
        None => {
            rules().map(|rule| format!("{:20} {:12} {}\n", rule.code, rule.severity.name(), rule.summary)).collect()
        }
    };
    output::print(text)?;
    Ok(Status::Done)
}

fn page(code: &str) -> anyhow::Result<String> {
    let Some(rule) = rule(&code.to_lowercase().replace('_', "-")) else {
        let codes: Vec<_> = rules().map(|rule| rule.code).collect();
        bail!("no finding has the code {}\nThe codes are {}.", quoted(code), codes.join(", "))
    };
    Ok(rule.page())
}
