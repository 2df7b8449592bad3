//! Signature help for the index of a coloured node.

use std::ops::Range;

use petri_syntax::{Format, TextSize, language};

use super::is_node;
use crate::Snapshot;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Such as `cargo[Cargo, Bank]`.
    pub label: String,
    /// Where each parameter stands in the label.
    pub parameters: Vec<Range<usize>>,
    /// The parameter at the cursor.
    pub active: usize,
    pub doc: Option<String>,
}

pub fn signature(snapshot: &Snapshot, offset: TextSize) -> Option<Signature> {
    if snapshot.format() != Format::Petri {
        return None;
    }
    let context = language::context(snapshot.text(), offset);
    let (name, active) = context.index_of?;
    let mut nodes = snapshot.source().symbols.iter().filter(|symbol| is_node(symbol));
    let symbol = nodes.find(|symbol| symbol.name == name && !symbol.parameters.is_empty())?;
    let (mut label, mut parameters) = (Format::Petri.spell(&name)?, Vec::new());
    for parameter in &symbol.parameters {
        label += if parameters.is_empty() { "[" } else { ", " };
        parameters.push(label.len()..label.len() + parameter.len());
        label += parameter;
    }
    Some(Signature { label: label + "]", parameters, active, doc: symbol.doc.clone() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::navigation::testing::cursor;

    #[test]
    fn shows_the_colour_that_the_index_needs() {
        let after = |line: &str| {
            let (snapshot, at) =
                cursor(Format::Petri, &format!("color A = 0..1\ncolor B = {{x}}\nplace p: (A, B)\n{line}"));
            signature(&snapshot, at).map(|it| (it.label[it.parameters[it.active].clone()].to_owned(), it.label))
        };
        assert_eq!(after("transition t: p[0, |"), Some(("B".into(), "p[A, B]".into())));
        assert_eq!(after("transition t: p[0, x] -> |"), None);
    }
}
