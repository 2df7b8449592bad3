//! Reads the terms of inscriptions, markings and conditions, and checks their sorts.
//!
//! A term is a number, one colour or a multiset, and is converted where its position asks for another of these. A named
//! operator is expanded like a macro: its body is read at each call, and an argument wherever its parameter stands.

use std::sync::Arc;

use petri_net::Relation;

use super::declarations::Declared;
use super::{IdSpace, SymmetricReader};
use crate::limits::MAX_NODES;
use crate::meaning::Meaning;
use crate::text::quoted;
use crate::xml::Element;
use crate::{SymbolId, SymbolKind};
use petri_colour::{Arithmetic, Bag, Component, Expr, SortId};

pub(super) enum TypedTerm {
    Number(Expr),
    /// One colour, as a position in each of its sorts.
    Colour(Vec<(SortId, Expr)>),
    Bag(Vec<SortId>, Bag),
}

/// The arguments of a named operator, which are read where its parameters stand.
pub(super) struct Call<'c, 'd> {
    arguments: Vec<(SymbolId, Element<'d>)>,
    caller: CallStack<'c, 'd>,
}

/// The innermost call whose body is being read, if any.
pub(super) type CallStack<'c, 'd> = Option<&'c Call<'c, 'd>>;

fn operands(element: Element<'_>) -> Vec<Element<'_>> {
    element.children().filter(|child| child.name() == "subterm").flat_map(Element::children).collect()
}

fn relation(operator: &str) -> Option<Relation> {
    Some(match operator {
        "equality" => Relation::Equal,
        "inequality" => Relation::NotEqual,
        "lessthan" | "lt" | "ltp" => Relation::Less,
        "lessthanorequal" | "leq" => Relation::LessOrEqual,
        "greaterthan" | "gt" | "gtp" => Relation::Greater,
        "greaterthanorequal" | "geq" => Relation::GreaterOrEqual,
        _ => return None,
    })
}

fn arithmetic(operator: &str) -> Option<Arithmetic> {
    Some(match operator {
        "addition" => Arithmetic::Add,
        "subtraction" => Arithmetic::Subtract,
        "mult" => Arithmetic::Multiply,
        "div" => Arithmetic::Divide,
        "mod" => Arithmetic::Remainder,
        _ => return None,
    })
}

impl<'d> SymmetricReader<'d> {
    fn term(&mut self, element: Element<'d>, scope: CallStack<'_, 'd>) -> Option<TypedTerm> {
        self.deeper(element, |this| this.application(element, &operands(element), scope))
    }

    /// The operator that `element` names, applied to its operands.
    fn application(
        &mut self,
        element: Element<'d>,
        operands: &[Element<'d>],
        scope: CallStack<'_, 'd>,
    ) -> Option<TypedTerm> {
        match (element.name(), operands) {
            ("variable", []) => self.variable(element, scope),
            ("useroperator", []) if self.is_undeclared_dot(element) => Some(TypedTerm::Colour(Vec::new())),
            ("useroperator", _) => self.operator(element, operands, scope),
            ("tuple", _) => self.tuple(element, operands, scope),
            ("numberof" | "scalarproduct" | "add" | "subtract", [_, ..]) | ("add" | "all" | "empty", []) => {
                self.multiset(element, operands, scope)
            }
            (_, []) => self.literal(element),
            ("successor" | "predecessor" | "partitionelementof", &[operand]) => self.mapped(element, operand, scope),
            ("cardinality" | "cardinalityof", _) => self.cardinality(element, operands, scope),
            (name, &[first, ref rest @ ..]) if let Some(operator) = arithmetic(name) => {
                let mut result = self.number(first, scope)?;
                for &operand in rest {
                    result = result.then(operator, self.number(operand, scope)?);
                }
                Some(TypedTerm::Number(result))
            }
            _ => Some(TypedTerm::Colour(vec![(self.boolean, self.logic(element, operands, scope)?)])),
        }
    }

    /// TAPAAL writes the dot as an operator that nothing declares.
    fn is_undeclared_dot(&self, operator: Element<'d>) -> bool {
        operator
            .attribute("declaration")
            .is_some_and(|id| id.text == "dot" && !self.declarations.contains_key(&(IdSpace::Operator, id.text)))
    }

    fn unknown<T>(&mut self, element: Element) -> Option<T> {
        let (name, count) = (quoted(element.name()), operands(element).len());
        self.fail(element, format!("symmetric nets have no operator {name} of arity {count}"))
    }

    fn literal(&mut self, element: Element<'d>) -> Option<TypedTerm> {
        match element.name() {
            "dotconstant" => Some(TypedTerm::Colour(Vec::new())),
            "numberconstant" => Some(TypedTerm::Number(Expr::Const(self.integer(element, "value")?))),
            "booleanconstant" => {
                let is_true = matches!(&self.attribute(element, "value")?.text[..], "true" | "1");
                Some(TypedTerm::Colour(vec![(self.boolean, Expr::Const(is_true.into()))]))
            }
            "finiteintrangeconstant" => {
                let value = self.integer(element, "value")?;
                let domain = self.inner_sort(element, None)?;
                if let Some(&sort) = domain.first()
                    && let Some(position) = self.colours().sorts[sort].position_of(value)
                {
                    return Some(TypedTerm::Colour(vec![(sort, Expr::Const(position.into()))]));
                }
                self.fail(element, format!("{value} lies outside its range"))
            }
            _ => self.unknown(element),
        }
    }

    fn variable(&mut self, element: Element<'d>, scope: CallStack<'_, 'd>) -> Option<TypedTerm> {
        let symbol = self.declaration(element, "refvariable", SymbolKind::Variable)?.symbol;
        if let Some(call) = scope
            && let Some(&(_, argument)) = call.arguments.iter().find(|(parameter, _)| *parameter == symbol)
        {
            return self.term(argument, call.caller);
        }
        match self.variables.iter().find(|variable| variable.0 == symbol) {
            Some((_, slot, domain)) => {
                Some(TypedTerm::Colour(domain.iter().copied().zip((*slot..).map(Expr::Variable)).collect()))
            }
            None => self.fail(element, "this variable has no value here"),
        }
    }

    fn operator(
        &mut self,
        element: Element<'d>,
        operands: &[Element<'d>],
        scope: CallStack<'_, 'd>,
    ) -> Option<TypedTerm> {
        let Declared { symbol, element: declared, owner } =
            self.declaration(element, "declaration", SymbolKind::ColourValue)?;
        if let Some((sort_symbol, sort_element)) = owner {
            if !self.colours().meanings.contains_key(&symbol) {
                self.declared_sort(sort_symbol, sort_element)?;
            }
            let &Meaning::Value(sort, position) = self.colours().meanings.get(&symbol)? else { return None };
            return Some(TypedTerm::Colour(vec![(sort, Expr::Const(position.into()))]));
        }

        let mut parameters = Vec::new();
        for parameter in declared.child("parameter").into_iter().flat_map(Element::children) {
            let id = parameter.attribute("id")?.text;
            parameters.push(self.declarations.get(&(IdSpace::Variable, id))?.symbol);
        }
        let body = self.inner(declared.child("def").unwrap_or(declared))?;
        if parameters.len() != operands.len() {
            return self.fail(element, format!("this operator takes {} subterms", parameters.len()));
        }
        let arguments = parameters.into_iter().zip(operands.iter().copied()).collect();
        self.term(body, Some(&Call { arguments, caller: scope }))
    }

    /// The successor of a value, its predecessor, or the block of a partition that holds it.
    fn mapped(&mut self, element: Element<'d>, operand: Element<'d>, scope: CallStack<'_, 'd>) -> Option<TypedTerm> {
        let (sort, position) = self.basic(operand, scope)?;
        let size = self.colours().sorts[sort].size();
        let colour = match element.name() {
            "successor" => (sort, position.shifted(Expr::Const(1), size)),
            "predecessor" => (sort, position.shifted(Expr::Const(-1), size)),
            _ => {
                let declaration = self.declaration(element, "refpartition", SymbolKind::Colour)?;
                let domain = self.declared_sort(declaration.symbol, declaration.element)?;
                let found = domain.first().and_then(|blocks| self.partitions.get_key_value(blocks));
                let Some((&blocks, partition)) = found else {
                    return self.fail(element, "this refers to a sort that is no partition");
                };
                let partition = partition.clone();
                self.agree(operand, &[partition.base], &[sort])?;
                if partition.block_of.contains(&self.colours().sorts[blocks].size()) {
                    return self.fail(element, "this partition leaves out some values of its sort");
                }
                (blocks, Expr::Lookup(Box::new(position), partition.block_of))
            }
        };
        Some(TypedTerm::Colour(vec![colour]))
    }

    /// A tuple that holds a multiset is the product of its parts.
    fn tuple(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: CallStack<'_, 'd>) -> Option<TypedTerm> {
        let (mut colour, mut factors) = (Vec::new(), Vec::new());
        for &operand in operands {
            let term = self.term(operand, scope)?;
            match self.expand_block(term) {
                TypedTerm::Colour(parts) if factors.is_empty() => colour.extend(parts),
                other => factors.push(self.as_bag(other, operand)?),
            }
        }
        if factors.is_empty() {
            return Some(TypedTerm::Colour(colour));
        }
        factors.insert(0, self.as_bag(TypedTerm::Colour(colour), element)?);
        let domain: Vec<SortId> = factors.iter().flat_map(|(domain, _)| domain.iter().copied()).collect();
        self.size(&domain, element)?;
        let mut sized = Vec::with_capacity(factors.len());
        for (domain, bag) in factors {
            sized.push((bag, self.size(&domain, element)?));
        }
        Some(TypedTerm::Bag(domain, Bag::product(sized)))
    }

    fn multiset(
        &mut self,
        element: Element<'d>,
        operands: &[Element<'d>],
        scope: CallStack<'_, 'd>,
    ) -> Option<TypedTerm> {
        let (count, operands) = match (element.name(), operands) {
            ("numberof" | "scalarproduct", [count, rest @ ..]) if !rest.is_empty() => {
                (Some(self.number(*count, scope)?), rest)
            }
            _ => (None, operands),
        };
        let Some((&first, rest)) = operands.split_first() else {
            let domain = self.inner_sort(element, None)?;
            self.size(&domain, element)?;
            let every =
                domain.iter().map(|&sort| Component { size: self.colours().sorts[sort].size(), position: None });
            let bag = if element.name() == "all" { Bag::one(every.collect()) } else { Bag::EMPTY };
            return Some(TypedTerm::Bag(domain, bag));
        };
        let (domain, first) = self.any_bag(first, scope)?;
        let mut others = Vec::new();
        for &operand in rest {
            others.push(self.bag(operand, &domain, scope)?);
        }
        let bag = if element.name() == "subtract" || others.is_empty() {
            first.without(others)
        } else {
            others.push(first);
            Bag::Sum(others)
        };
        let bag = match count {
            Some(Expr::Const(0)) => Bag::EMPTY,
            Some(count) => bag.times(Arc::new(count)),
            None => bag,
        };
        Some(TypedTerm::Bag(domain, bag))
    }

    fn cardinality(
        &mut self,
        element: Element<'d>,
        operands: &[Element<'d>],
        scope: CallStack<'_, 'd>,
    ) -> Option<TypedTerm> {
        let (domain, bag) = self.any_bag(operands[0], scope)?;
        let only = match (element.name(), operands) {
            ("cardinality", [_]) => None,
            ("cardinalityof", &[_, colour]) => Some(Box::new(self.bag(colour, &domain, scope)?)),
            _ => return self.unknown(element),
        };
        Some(TypedTerm::Number(Expr::Count(Box::new(bag), only)))
    }

    fn logic(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: CallStack<'_, 'd>) -> Option<Expr> {
        let mut conditions = || operands.iter().map(|&part| self.condition(part, scope)).collect::<Option<Vec<_>>>();
        match (element.name(), operands) {
            ("and", _) => conditions().map(Expr::And),
            ("or", _) => conditions().map(Expr::Or),
            ("not", &[inner]) => self.condition(inner, scope).map(Expr::negated),
            ("imply", &[premise, conclusion]) => {
                Some(Expr::Or(vec![self.condition(premise, scope)?.negated(), self.condition(conclusion, scope)?]))
            }
            ("contains", &[whole, part]) => {
                let (domain, whole) = self.any_bag(whole, scope)?;
                let beyond = self.bag(part, &domain, scope)?.without(vec![whole]);
                Some(Expr::Count(Box::new(beyond), None).compared(Relation::Equal, Expr::Const(0)))
            }
            (name, &[left, right]) if let Some(relation) = relation(name) => {
                let (left, right) = (self.term(left, scope)?, self.term(right, scope)?);
                self.comparison(element, left, relation, right)
            }
            _ => self.unknown(element),
        }
    }

    fn comparison(
        &mut self,
        element: Element<'d>,
        left: TypedTerm,
        relation: Relation,
        right: TypedTerm,
    ) -> Option<Expr> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let same = match (left, right) {
            (TypedTerm::Colour(mut left), TypedTerm::Colour(mut right)) if left.len() == 1 && right.len() == 1 => {
                return self.basic_comparison(element, left.pop()?, relation, right.pop()?);
            }
            (TypedTerm::Colour(left), TypedTerm::Colour(right)) if is_equality && left.len() == right.len() => {
                let mut equalities = Vec::new();
                for (left, right) in left.into_iter().zip(right) {
                    equalities.push(self.basic_comparison(element, left, Relation::Equal, right)?);
                }
                Expr::And(equalities)
            }
            (TypedTerm::Bag(domain, left), TypedTerm::Bag(other, right)) if is_equality => {
                self.agree(element, &domain, &other)?;
                Expr::Same(Box::new(left), Box::new(right))
            }
            (left, right) => {
                return Some(self.as_number(left, element)?.compared(relation, self.as_number(right, element)?));
            }
        };
        Some(if relation == Relation::Equal { same } else { same.negated() })
    }

    /// A value equals a block of a partition if it lies in it.
    fn basic_comparison(
        &mut self,
        at: Element<'d>,
        (left_sort, left): (SortId, Expr),
        relation: Relation,
        (right_sort, right): (SortId, Expr),
    ) -> Option<Expr> {
        let (left, right) = if let Some(table) = self.block_table(left_sort, right_sort) {
            (Expr::Lookup(Box::new(left), table), right)
        } else if let Some(table) = self.block_table(right_sort, left_sort) {
            (left, Expr::Lookup(Box::new(right), table))
        } else if let Some(left_first) = self.colours().sorts[left_sort].first()
            && let Some(right_first) = self.colours().sorts[right_sort].first()
        {
            // Two ranges are compared by their numbers, and not by their positions.
            let offset = Expr::Const(right_first).then(Arithmetic::Subtract, Expr::Const(left_first));
            (left, right.then(Arithmetic::Add, offset))
        } else {
            self.agree(at, &[left_sort], &[right_sort])?;
            (left, right)
        };
        Some(left.compared(relation, right))
    }

    /// The block of each value of `base`, if `blocks` is a partition of it.
    fn block_table(&self, base: SortId, blocks: SortId) -> Option<Arc<[u32]>> {
        let partition = self.partitions.get(&blocks)?;
        if partition.base == base { Some(partition.block_of.clone()) } else { None }
    }

    /// Fails unless the two sorts are the same.
    fn agree(&mut self, element: Element, expected: &[SortId], found: &[SortId]) -> Option<()> {
        if expected == found {
            return Some(());
        }
        let describe = |domain: &[SortId]| match domain {
            [] => "`dot`".to_owned(),
            _ => quoted(&self.builder.source.colours.sorts.describe(domain)),
        };
        self.fail(
            element,
            format!("expected a term of sort {}, found one of sort {}", describe(expected), describe(found)),
        )
    }

    fn size(&mut self, domain: &[SortId], element: Element) -> Option<u32> {
        match self.colours().sorts.count(domain) {
            Some(size) if size <= MAX_NODES as u128 && domain.len() <= petri_colour::MAX_ARITY => Some(size as u32),
            _ => self.fail(element, format!("this multiset has too many colours: the limit is {MAX_NODES}")),
        }
    }

    /// The contest's models write a block of a partition for all its values, unless the partition serves as a sort.
    fn expand_block(&mut self, term: TypedTerm) -> TypedTerm {
        let TypedTerm::Colour(parts) = &term else { return term };
        let [(sort, Expr::Const(block))] = parts[..] else { return term };
        let Some(partition) = self.partitions.get(&sort) else { return term };
        if self.sorts_in_use.contains(&sort) {
            return term;
        }
        let size = partition.block_of.len() as u32;
        self.terms_left = self.terms_left.saturating_sub(size as usize);
        let members = (0..).zip(partition.block_of.iter()).filter(|&(_, &of)| i64::from(of) == block);
        let tokens = members.map(|(at, _)| Bag::one(vec![Component { size, position: Some(Expr::Const(at)) }]));
        TypedTerm::Bag(vec![partition.base], Bag::Sum(tokens.collect()))
    }

    fn as_bag(&mut self, term: TypedTerm, element: Element) -> Option<(Vec<SortId>, Bag)> {
        match self.expand_block(term) {
            TypedTerm::Bag(domain, bag) => Some((domain, bag)),
            TypedTerm::Number(_) => self.fail(element, "expected a colour or a multiset, found a number"),
            TypedTerm::Colour(parts) => {
                let domain: Vec<SortId> = parts.iter().map(|(sort, _)| *sort).collect();
                self.size(&domain, element)?;
                let sorts = &self.colours().sorts;
                let colour =
                    parts.into_iter().map(|(sort, at)| Component { size: sorts[sort].size(), position: Some(at) });
                Some((domain, Bag::one(colour.collect())))
            }
        }
    }

    fn as_number(&mut self, term: TypedTerm, element: Element) -> Option<Expr> {
        match term {
            TypedTerm::Number(number) => Some(number),
            TypedTerm::Colour(ref parts)
                if let [(sort, position)] = &parts[..]
                    && let Some(first) = self.colours().sorts[*sort].first() =>
            {
                Some(position.clone().then(Arithmetic::Add, Expr::Const(first)))
            }
            _ => self.fail(element, "expected a number, or two terms of one sort"),
        }
    }

    fn any_bag(&mut self, element: Element<'d>, scope: CallStack<'_, 'd>) -> Option<(Vec<SortId>, Bag)> {
        let term = self.term(element, scope)?;
        self.as_bag(term, element)
    }

    pub(super) fn bag(&mut self, element: Element<'d>, domain: &[SortId], scope: CallStack<'_, 'd>) -> Option<Bag> {
        let (found, bag) = self.any_bag(element, scope)?;
        self.agree(element, domain, &found)?;
        Some(bag)
    }

    fn number(&mut self, element: Element<'d>, scope: CallStack<'_, 'd>) -> Option<Expr> {
        let term = self.term(element, scope)?;
        self.as_number(term, element)
    }

    fn basic(&mut self, element: Element<'d>, scope: CallStack<'_, 'd>) -> Option<(SortId, Expr)> {
        match self.term(element, scope)? {
            TypedTerm::Colour(mut parts) if parts.len() == 1 => parts.pop(),
            _ => self.fail(element, "expected one value of a basic sort"),
        }
    }

    pub(super) fn condition(&mut self, element: Element<'d>, scope: CallStack<'_, 'd>) -> Option<Expr> {
        let (sort, truth) = self.basic(element, scope)?;
        self.agree(element, &[self.boolean], &[sort])?;
        Some(truth)
    }

    pub(super) fn constant_of(&mut self, element: Element<'d>, sort: SortId) -> Option<i64> {
        let (found, position) = self.basic(element, None)?;
        self.agree(element, &[sort], &[found])?;
        match position.constant() {
            Some(constant) => Some(constant),
            None => self.fail(element, "expected a constant"),
        }
    }
}
