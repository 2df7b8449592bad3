//! Reads the contest's property files.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use petri_analysis::behaviour::Goal;
use petri_net::{Comparison, Formula, Names, PlaceId, Question, Relation, TransitionId};
use petri_syntax::xml::{Document, Element};
use petri_syntax::{ErrorKind, ParsedFile, SymbolKind, SyntaxError, TextRange, naming};

use crate::input::{self, InputFile};
use crate::names::NameCheck;

/// Formulas are read by recursion, so a limit on their depth keeps a file from overflowing the stack.
const MAX_DEPTH: usize = 200;

/// The id of each property, and what `formula` reads from its outermost element.
pub(super) fn read<'a, T>(
    path: &Path,
    parsed: &'a ParsedFile,
    formula: fn(&PropertyReader<'a>, Element) -> Result<T>,
) -> anyhow::Result<(Vec<String>, Vec<T>)> {
    let file = InputFile::read(path)?;
    let document = Document::parse(&file.text);
    let root = match document.root() {
        Some(root) if document.errors.is_empty() => root,
        _ => return Err(input::errors(&file.name, &file.text, &document.errors)),
    };
    let symbols =
        parsed.source.symbols.iter().map(|symbol| ((symbol.kind, symbol.name.as_str()), symbol.instances.clone()));
    let reader = PropertyReader { parsed, nodes: symbols.collect(), names: RefCell::new(NameCheck::of(parsed)) };
    let properties =
        root.children().filter(|child| child.name() == "property").map(|property| reader.property(property, formula));
    properties.collect::<Result<_>>().map_err(|error| input::errors(&file.name, &file.text, &[error]))
}

pub(super) type Result<T> = std::result::Result<T, SyntaxError>;

fn error(range: TextRange, message: String) -> SyntaxError {
    SyntaxError { kind: ErrorKind::Syntax, range, message }
}

pub(super) fn unexpected(element: Element, expected: &str) -> SyntaxError {
    error(element.name_range(), format!("expected {expected}, found `{}`", element.name()))
}

pub(super) fn operands<const N: usize>(element: Element) -> Result<[Element; N]> {
    let wrong = |found: Vec<_>| {
        error(
            element.name_range(),
            format!("`{}` takes {N} of its own elements, and has {}", element.name(), found.len()),
        )
    };
    element.children().collect::<Vec<_>>().try_into().map_err(wrong)
}

pub(super) fn check_depth(element: Element, depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(error(element.name_range(), format!("a formula may be nested {MAX_DEPTH} deep at most")));
    }
    Ok(())
}

pub(super) struct PropertyReader<'a> {
    parsed: &'a ParsedFile,
    nodes: HashMap<(SymbolKind, &'a str), Range<u32>>,
    names: RefCell<NameCheck<'a>>,
}

impl PropertyReader<'_> {
    fn property<T>(&self, property: Element, formula: fn(&Self, Element) -> Result<T>) -> Result<(String, T)> {
        let part = |name| {
            property.child(name).ok_or_else(|| error(property.name_range(), format!("this property has no `{name}`")))
        };
        let [top] = operands(part("formula")?)?;
        let read = formula(self, top)?;
        Ok((part("id")?.text().text.into_owned(), read))
    }

    pub(super) fn goal(&self, top: Element) -> Result<Goal> {
        let under = |operator: &str| match operands(top)? {
            [inner] if inner.name() == operator => self.formula(operands::<1>(inner)?[0], 0),
            [other] => Err(unexpected(other, &format!("`{operator}`"))),
        };
        Ok(match top.name() {
            "place-bound" => Goal::Bound(self.nodes(top, SymbolKind::Place, PlaceId)?),
            "exists-path" => Goal::Ask(Question::Reachable { goal: under("finally")?, avoiding: None }),
            "all-paths" => Goal::Ask(Question::Always(under("globally")?)),
            _ => return Err(unexpected(top, "`exists-path`, `all-paths` or `place-bound`")),
        })
    }

    pub(super) fn formula(&self, element: Element, depth: usize) -> Result<Formula> {
        check_depth(element, depth)?;
        let parts = || element.children().map(|child| self.formula(child, depth + 1)).collect::<Result<_>>();
        Ok(match element.name() {
            "conjunction" => Formula::And(parts()?),
            "disjunction" => Formula::Or(parts()?),
            "negation" => self.formula(operands::<1>(element)?[0], depth + 1)?.negated(),
            "is-fireable" => Formula::Enabled(self.nodes(element, SymbolKind::Transition, TransitionId)?),
            "deadlock" => Formula::Deadlock,
            "true" => Formula::And(Vec::new()),
            "false" => Formula::Or(Vec::new()),
            "integer-le" => {
                let [left, right] = operands(element)?;
                let ((less, low), (more, high)) = (self.number(left)?, self.number(right)?);
                let terms = less.into_iter().map(|place| (place, 1)).chain(more.into_iter().map(|place| (place, -1)));
                Formula::Compare(Comparison {
                    terms: terms.collect(),
                    relation: Relation::LessOrEqual,
                    constant: high - low,
                })
            }
            _ => return Err(unexpected(element, "a condition on a marking")),
        })
    }

    /// Some places, and a constant that is not negative.
    fn number(&self, element: Element) -> Result<(Vec<PlaceId>, i64)> {
        match element.name() {
            "tokens-count" => Ok((self.nodes(element, SymbolKind::Place, PlaceId)?, 0)),
            "integer-constant" => match element.text().text.parse() {
                Ok(constant @ 0..) => Ok((Vec::new(), constant)),
                _ => Err(error(element.text().range, format!("expected a number from 0 to {}", i64::MAX))),
            },
            _ => Err(unexpected(element, "`tokens-count` or `integer-constant`")),
        }
    }

    fn nodes<T>(&self, list: Element, kind: SymbolKind, node: fn(u32) -> T) -> Result<Vec<T>> {
        let mut nodes = Vec::new();
        for name in list.children().map(Element::text) {
            let noun = if kind == SymbolKind::Place { "place" } else { "transition" };
            let unknown = || error(name.range, format!("the net has no {noun} `{}`", name.text));
            self.names.borrow_mut().check(&[kind], &name.text);
            nodes.extend(self.instances(kind, &name.text).ok_or_else(unknown)?.map(node));
        }
        Ok(nodes)
    }

    /// All instances of a node, or the one of this name. A binding that the unfolding left out has none.
    fn instances(&self, kind: SymbolKind, name: &str) -> Option<Range<u32>> {
        if let Some(all) = self.nodes.get(&(kind, name)) {
            return Some(all.clone());
        }
        let Names { places, transitions } = &self.parsed.model.names;
        let names = if kind == SymbolKind::Place { places } else { transitions };
        match names.iter().position(|other| other == name) {
            Some(at) => Some(at as u32..at as u32 + 1),
            None if kind == SymbolKind::Transition && naming::is_omitted(self.parsed, name) => Some(0..0),
            None => None,
        }
    }
}
