//! Reads the declarations of sorts, constants, partitions, variables and operators.
//!
//! They may stand anywhere and in any order. So all ids are recorded first, and a sort is read when it is first needed.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{IdSpace, SymmetricReader};
use crate::builder::Name;
use crate::limits::MAX_NODES;
use crate::meaning::{Meaning, add_symbol};
use crate::text::quoted;
use crate::xml::Element;
use crate::{ErrorKind, Role, SymbolId, SymbolKind, SyntaxError};
use petri_colour::{MAX_ARITY, Sort, SortId, Values};

#[derive(Clone, Copy)]
pub(super) struct Declared<'d> {
    pub(super) symbol: SymbolId,
    pub(super) element: Element<'d>,
    /// The named sort or partition of a constant or a partition element.
    pub(super) owner: Option<(SymbolId, Element<'d>)>,
}

/// A partition is a sort, whose values are blocks of another.
#[derive(Clone)]
pub(super) struct Partition {
    pub(super) base: SortId,
    /// For each position of `base`. Where no block has it, the number of blocks.
    pub(super) block_of: Arc<[u32]>,
}

/// The attribute `name` of each element, if all have it and no two agree.
fn distinct_attributes(elements: &[Element], name: &str) -> Option<Vec<String>> {
    let mut values = Vec::with_capacity(elements.len());
    for element in elements {
        values.push(element.attribute(name)?.text.into_owned());
    }
    if values.iter().collect::<FxHashSet<_>>().len() == values.len() { Some(values) } else { None }
}

impl<'d> SymmetricReader<'d> {
    pub(super) fn declare(&mut self, elements: &[Element<'d>]) {
        let mut sorts = Vec::new();
        for &element in elements {
            let kind = match element.name() {
                "namedsort" | "partition" => SymbolKind::Colour,
                "variabledecl" => SymbolKind::Variable,
                "namedoperator" => SymbolKind::Constant,
                _ => continue,
            };
            let Some(symbol) = self.add_declaration(kind, element, None) else { continue };
            for inner in element.descendants() {
                match inner.name() {
                    "feconstant" | "partitionelement" => {
                        self.add_declaration(SymbolKind::ColourValue, inner, Some((symbol, element)));
                    }
                    "variabledecl" => _ = self.add_declaration(SymbolKind::Variable, inner, None),
                    _ => {}
                }
            }
            if kind == SymbolKind::Colour {
                sorts.push((symbol, element));
            }
        }
        // Ranges go first, to get their declared names.
        sorts.sort_by_key(|(_, element)| element.child("finiteintrange").is_none());
        for (symbol, element) in sorts {
            self.declared_sort(symbol, element);
        }
    }

    fn add_declaration(
        &mut self,
        kind: SymbolKind,
        element: Element<'d>,
        owner: Option<(SymbolId, Element<'d>)>,
    ) -> Option<SymbolId> {
        let id = self.attribute(element, "id")?;
        let key = (IdSpace::of(kind), id.text.clone());
        if let Some(first) = self.declarations.get(&key) {
            self.duplicate(&id, first.symbol);
            return None;
        }
        let symbol = add_symbol(&mut self.builder.source, kind, &id, element.range());
        self.builder.mention(symbol, id.range, Role::Declaration);
        self.declarations.insert(key, Declared { symbol, element, owner });
        Some(symbol)
    }

    /// What an attribute refers to. Sorts, variables and operators have a name space each.
    pub(super) fn declaration(
        &mut self,
        element: Element<'d>,
        attribute: &str,
        kind: SymbolKind,
    ) -> Option<Declared<'d>> {
        let Name { text, range } = self.attribute(element, attribute)?;
        let key = (IdSpace::of(kind), text);
        let Some(&declaration) = self.declarations.get(&key) else {
            let (_, id) = key;
            let message = format!("nothing declares {}", quoted(&id));
            let kind = ErrorKind::UnknownName { name: id.into_owned(), expected: kind };
            self.builder.report(SyntaxError { kind, range, message });
            return None;
        };
        self.builder.mention(declaration.symbol, range, Role::Reference);
        Some(declaration)
    }

    pub(super) fn declared_sort(&mut self, symbol: SymbolId, element: Element<'d>) -> Option<Vec<SortId>> {
        if self.open_sorts.contains(&symbol) {
            return self.fail(element, "this sort is defined in terms of itself");
        }
        if !self.colours().meanings.contains_key(&symbol) {
            let name = self.builder.source.symbol(symbol).name.clone();
            self.open_sorts.push(symbol);
            let domain = match element.name() {
                "partition" => self.partition(element, name).map(|sort| vec![sort]),
                _ => self.inner_sort(element, Some(name)),
            };
            self.open_sorts.pop();
            self.colours().meanings.insert(symbol, domain.map_or(Meaning::Broken, Meaning::Domain));
        }
        self.colours().domain(symbol).map(<[_]>::to_vec)
    }

    /// The sort that `element` wraps.
    pub(super) fn inner_sort(&mut self, element: Element<'d>, name: Option<String>) -> Option<Vec<SortId>> {
        let inner = self.inner(element)?;
        self.sort(inner, name)
    }

    /// A sort as a flat product of basic sorts. The dot is the empty product.
    pub(super) fn sort(&mut self, element: Element<'d>, name: Option<String>) -> Option<Vec<SortId>> {
        self.deeper(element, |this| match element.name() {
            "dot" => Some(Vec::new()),
            "bool" => Some(vec![this.boolean]),
            "finiteintrange" => Some(vec![this.range(element, name)?]),
            "finiteenumeration" | "cyclicenumeration" => match name {
                Some(name) => Some(vec![this.enumeration(element, "feconstant", name)?]),
                None => this.fail(element, "an enumeration must be declared as a `<namedsort>`"),
            },
            "multisetsort" => this.inner_sort(element, name),
            "usersort" => {
                let declaration = this.declaration(element, "declaration", SymbolKind::Colour)?;
                this.declared_sort(declaration.symbol, declaration.element)
            }
            "productsort" => this.product(element, name),
            other => {
                this.fail(element, format!("{} is no sort of a symmetric net, whose sorts are finite", quoted(other)))
            }
        })
    }

    fn product(&mut self, element: Element<'d>, name: Option<String>) -> Option<Vec<SortId>> {
        let mut domain = Vec::new();
        for part in element.children() {
            domain.extend(self.sort(part, name.clone())?);
            if domain.len() > MAX_ARITY {
                return self.fail(element, format!("this product has too many sorts: the limit is {MAX_ARITY}"));
            }
        }
        Some(domain)
    }

    /// Ranges with the same ends are one sort, as their constants do not name theirs.
    fn range(&mut self, element: Element<'d>, name: Option<String>) -> Option<SortId> {
        let (first, last) = (self.integer(element, "start")?, self.integer(element, "end")?);
        if let Some(&sort) = self.ranges.get(&(first, last)) {
            return Some(sort);
        }
        let values = match Values::range(first, last) {
            Ok(values) => values,
            Err(fault) => return self.fail(element, format!("this range {fault}")),
        };
        let sort = self.colours().sorts.add(Sort { name: name.unwrap_or_else(|| format!("{first}..{last}")), values });
        self.ranges.insert((first, last), sort);
        Some(sort)
    }

    /// The values go by their names where those tell them apart, and else by their ids.
    fn enumeration(&mut self, element: Element<'d>, tag: &str, name: String) -> Option<SortId> {
        let members: Vec<Element> = element.children().filter(|child| child.name() == tag).collect();
        let ids = distinct_attributes(&members, "id")?;
        if ids.is_empty() {
            return self.fail(element, "this sort has no values");
        }
        let values = Values::Named(distinct_attributes(&members, "name").unwrap_or_else(|| ids.clone()));
        let sort = self.colours().sorts.add(Sort { name, values });
        for (id, position) in ids.into_iter().zip(0..) {
            let symbol = self.declarations.get(&(IdSpace::Operator, id.into()))?.symbol;
            self.colours().meanings.insert(symbol, Meaning::Value(sort, position));
        }
        Some(sort)
    }

    fn partition(&mut self, element: Element<'d>, name: String) -> Option<SortId> {
        let base = match self.inner_sort(element, None)?[..] {
            [base] if self.colours().sorts[base].size() as usize <= MAX_NODES => base,
            _ => return self.fail(element, format!("a partition divides one basic sort of up to {MAX_NODES} values")),
        };
        let sort = self.enumeration(element, "partitionelement", name)?;
        let outside = self.colours().sorts[sort].size();
        let mut block_of = vec![outside; self.colours().sorts[base].size() as usize];
        for (block, position) in element.children().filter(|child| child.name() == "partitionelement").zip(0..) {
            for member in block.children() {
                let at = self.constant_of(member, base)? as usize;
                if block_of[at] != outside {
                    return self.fail(member, "this value is in the partition already");
                }
                block_of[at] = position;
            }
        }
        self.partitions.insert(sort, Partition { base, block_of: block_of.into() });
        Some(sort)
    }
}
