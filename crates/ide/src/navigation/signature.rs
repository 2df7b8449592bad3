//! Signature help for the indices of a coloured node or an instance, and for the arguments of a module.

use std::ops::Range;

use petri_syntax::modules::NameKind;
use petri_syntax::{Format, SymbolId, TextSize, language};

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
    let (source, expectation) = (snapshot.source(), language::expectation(snapshot.text(), offset));
    let (id, active, [open, close]) = match (expectation.context.index_of, expectation.argument_of) {
        (Some((name, active)), _) => (indexed(snapshot, &name, offset)?, active, ["[", "]"]),
        (None, Some((name, active))) => (source.lookup(NameKind::Module, &name, offset)?, active, ["(", ")"]),
        (None, None) => return None,
    };
    let symbol = source.symbol(id);
    let (mut label, mut parameters) = (Format::Petri.spell(&symbol.name)? + open, Vec::new());
    for parameter in &symbol.parameters {
        if !parameters.is_empty() {
            label += ", ";
        }
        parameters.push(label.len()..label.len() + parameter.len());
        label += parameter;
    }
    Some(Signature { label: label + close, parameters, active, doc: snapshot.doc(id) })
}

/// What `name[…]` is. It may stand after a dot, so a name that is not in sight will do if there is no other.
fn indexed(snapshot: &Snapshot, name: &str, offset: TextSize) -> Option<SymbolId> {
    let (source, is_in_sight) = (snapshot.source(), snapshot.source().sight_at(offset));
    let named = source.written_symbols().filter(|(_, symbol)| symbol.name == name && !symbol.parameters.is_empty());
    named.map(|(id, _)| id).filter(|&id| source.name_kind(id).is_member()).min_by_key(|&id| !is_in_sight(id))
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
