//! The terms of inscriptions, markings and conditions.

use std::rc::Rc;

use petri_net::Relation;

use super::Reader;
use super::declarations::Declaration;
use crate::colour::{Arithmetic, Bag, Component, Expr, Meaning, SortId};
use crate::limits::MAX_NODES;
use crate::text::quoted;
use crate::xml::Element;
use crate::{SymbolId, SymbolKind};

pub(super) enum Term {
    Number(Expr),
    /// One colour, as a position in each of its sorts.
    Colour(Vec<(SortId, Expr)>),
    Bag(Vec<SortId>, Bag),
}

/// The arguments of a named operator, which are read where its parameters stand.
pub(super) struct Call<'c, 'd> {
    arguments: Vec<(SymbolId, Element<'d>)>,
    caller: Scope<'c, 'd>,
}

pub(super) type Scope<'c, 'd> = Option<&'c Call<'c, 'd>>;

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

impl<'d> Reader<'d> {
    fn term(&mut self, element: Element<'d>, scope: Scope<'_, 'd>) -> Option<Term> {
        self.deeper(element, |this| {
            let operands = operands(element);
            match (element.name(), &operands[..]) {
                ("variable", []) => this.variable(element, scope),
                ("useroperator", []) if this.is_undeclared_dot(element) => Some(Term::Colour(Vec::new())),
                ("useroperator", _) => this.operator(element, &operands, scope),
                ("tuple", _) => this.tuple(element, &operands, scope),
                ("numberof" | "scalarproduct" | "add" | "subtract", [_, ..]) | ("add" | "all" | "empty", []) => {
                    this.multiset(element, &operands, scope)
                }
                (_, []) => this.literal(element),
                ("successor" | "predecessor" | "partitionelementof", &[operand]) => {
                    this.mapped(element, operand, scope)
                }
                ("cardinality" | "cardinalityof", _) => this.cardinality(element, &operands, scope),
                (name, &[first, ref rest @ ..]) if let Some(operator) = arithmetic(name) => {
                    let first = this.number(first, scope)?;
                    rest.iter()
                        .try_fold(first, |all, &next| Some(all.then(operator, this.number(next, scope)?)))
                        .map(Term::Number)
                }
                _ => Some(Term::Colour(vec![(this.boolean, this.logic(element, &operands, scope)?)])),
            }
        })
    }

    /// TAPAAL writes the dot so.
    fn is_undeclared_dot(&self, operator: Element<'d>) -> bool {
        operator
            .attribute("declaration")
            .is_some_and(|id| id.text == "dot" && !self.declarations.contains_key(&(false, false, id.text)))
    }

    fn unknown<T>(&mut self, element: Element) -> Option<T> {
        let (name, count) = (quoted(element.name()), operands(element).len());
        self.fail(element, format!("symmetric nets have no operator {name} of arity {count}"))
    }

    fn literal(&mut self, element: Element<'d>) -> Option<Term> {
        match element.name() {
            "dotconstant" => Some(Term::Colour(Vec::new())),
            "numberconstant" => Some(Term::Number(Expr::Const(self.integer(element, "value")?))),
            "booleanconstant" => {
                let is_true = matches!(&self.attribute(element, "value")?.text[..], "true" | "1");
                Some(Term::Colour(vec![(self.boolean, Expr::Const(is_true.into()))]))
            }
            "finiteintrangeconstant" => {
                let value = self.integer(element, "value")?;
                let domain = self.inner(element).and_then(|range| self.sort(range, None))?;
                match domain.first().and_then(|&sort| Some((sort, self.colours().sorts[sort].position_of(value)?))) {
                    Some((sort, position)) => Some(Term::Colour(vec![(sort, Expr::Const(position.into()))])),
                    None => self.fail(element, format!("{value} lies outside its range")),
                }
            }
            _ => self.unknown(element),
        }
    }

    fn variable(&mut self, element: Element<'d>, scope: Scope<'_, 'd>) -> Option<Term> {
        let symbol = self.declaration(element, "refvariable", SymbolKind::Variable)?.symbol;
        if let Some(call) = scope
            && let Some(&(_, argument)) = call.arguments.iter().find(|(parameter, _)| *parameter == symbol)
        {
            return self.term(argument, call.caller);
        }
        match self.variables.iter().find(|variable| variable.0 == symbol) {
            Some((_, slot, domain)) => {
                Some(Term::Colour(domain.iter().copied().zip((*slot..).map(Expr::Variable)).collect()))
            }
            None => self.fail(element, "this variable has no value here"),
        }
    }

    fn operator(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: Scope<'_, 'd>) -> Option<Term> {
        let Declaration { symbol, element: declared, owner } =
            self.declaration(element, "declaration", SymbolKind::ColourValue)?;
        if let Some((sort_symbol, sort_element)) = owner {
            if !self.colours().meanings.contains_key(&symbol) {
                self.declared_sort(sort_symbol, sort_element)?;
            }
            let &Meaning::Value(sort, position) = self.colours().meanings.get(&symbol)? else { return None };
            return Some(Term::Colour(vec![(sort, Expr::Const(position.into()))]));
        }
        let parameters = declared.child("parameter").into_iter().flat_map(Element::children);
        let parameters: Option<Vec<SymbolId>> =
            parameters.map(|p| Some(self.declarations.get(&(false, true, p.attribute("id")?.text))?.symbol)).collect();
        let (parameters, body) = (parameters?, self.inner(declared.child("def").unwrap_or(declared))?);
        if parameters.len() != operands.len() {
            return self.fail(element, format!("this operator takes {} subterms", parameters.len()));
        }
        self.term(
            body,
            Some(&Call { arguments: parameters.into_iter().zip(operands.iter().copied()).collect(), caller: scope }),
        )
    }

    fn mapped(&mut self, element: Element<'d>, operand: Element<'d>, scope: Scope<'_, 'd>) -> Option<Term> {
        let (sort, position) = self.basic(operand, scope)?;
        let size = self.colours().sorts[sort].size();
        let colour = match element.name() {
            "successor" => (sort, position.shifted(Expr::Const(1), size)),
            "predecessor" => (sort, position.shifted(Expr::Const(-1), size)),
            _ => {
                let declaration = self.declaration(element, "refpartition", SymbolKind::Colour)?;
                let blocks = self.declared_sort(declaration.symbol, declaration.element)?.first().copied();
                let Some((blocks, partition)) = blocks.and_then(|s| Some((s, self.partitions.get(&s)?.clone()))) else {
                    return self.fail(element, "this refers to a sort that is no partition");
                };
                self.agree(operand, &[partition.base], &[sort])?;
                if partition.block_of.contains(&self.colours().sorts[blocks].size()) {
                    return self.fail(element, "this partition leaves out some values of its sort");
                }
                (blocks, Expr::Lookup(Box::new(position), partition.block_of))
            }
        };
        Some(Term::Colour(vec![colour]))
    }

    /// A tuple that holds a multiset is the product of its parts.
    fn tuple(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: Scope<'_, 'd>) -> Option<Term> {
        let (mut colour, mut factors) = (Vec::new(), Vec::new());
        for &operand in operands {
            match self.term(operand, scope).map(|term| self.spread(term))? {
                Term::Colour(parts) if factors.is_empty() => colour.extend(parts),
                other => factors.push(self.as_bag(other, operand)?),
            }
        }
        if factors.is_empty() {
            return Some(Term::Colour(colour));
        }
        factors.insert(0, self.as_bag(Term::Colour(colour), element)?);
        let domain: Vec<SortId> = factors.iter().flat_map(|(domain, _)| domain.iter().copied()).collect();
        self.size(&domain, element)?;
        let factors = factors.into_iter().map(|(domain, bag)| Some((bag, self.size(&domain, element)?)));
        Some(Term::Bag(domain, Bag::product(factors.collect::<Option<_>>()?)))
    }

    fn multiset(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: Scope<'_, 'd>) -> Option<Term> {
        let (count, operands) = match (element.name(), operands) {
            ("numberof" | "scalarproduct", [count, rest @ ..]) if !rest.is_empty() => {
                (Some(self.number(*count, scope)?), rest)
            }
            _ => (None, operands),
        };
        let Some((&first, rest)) = operands.split_first() else {
            let domain = self.inner(element).and_then(|sort| self.sort(sort, None))?;
            self.size(&domain, element)?;
            let every =
                domain.iter().map(|&sort| Component { size: self.colours().sorts[sort].size(), position: None });
            let bag = if element.name() == "all" { Bag::one(every.collect()) } else { Bag::EMPTY };
            return Some(Term::Bag(domain, bag));
        };
        let (domain, first) = self.any_bag(first, scope)?;
        let mut rest = rest.iter().map(|&next| self.bag(next, &domain, scope)).collect::<Option<Vec<_>>>()?;
        let bag = if element.name() == "subtract" || rest.is_empty() {
            first.without(rest)
        } else {
            rest.push(first);
            Bag::Sum(rest)
        };
        Some(Term::Bag(
            domain,
            match count {
                Some(Expr::Const(0)) => Bag::EMPTY,
                Some(count) => bag.times(Rc::new(count)),
                None => bag,
            },
        ))
    }

    fn cardinality(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: Scope<'_, 'd>) -> Option<Term> {
        let (domain, bag) = self.any_bag(operands[0], scope)?;
        let only = match (element.name(), operands) {
            ("cardinality", [_]) => None,
            ("cardinalityof", &[_, colour]) => Some(Box::new(self.bag(colour, &domain, scope)?)),
            _ => return self.unknown(element),
        };
        Some(Term::Number(Expr::Count(Box::new(bag), only)))
    }

    fn logic(&mut self, element: Element<'d>, operands: &[Element<'d>], scope: Scope<'_, 'd>) -> Option<Expr> {
        let mut conditions = || operands.iter().map(|&part| self.condition(part, scope)).collect::<Option<Vec<_>>>();
        match (element.name(), operands) {
            ("and", _) => conditions().map(Expr::And),
            ("or", _) => conditions().map(Expr::Or),
            ("not", &[inner]) => self.condition(inner, scope).map(Expr::negated),
            ("imply", &[a, b]) => Some(Expr::Or(vec![self.condition(a, scope)?.negated(), self.condition(b, scope)?])),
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

    fn comparison(&mut self, element: Element<'d>, left: Term, relation: Relation, right: Term) -> Option<Expr> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let same = match (left, right) {
            (Term::Colour(mut a), Term::Colour(mut b)) if a.len() == 1 && b.len() == 1 => {
                return self.basic_comparison(element, a.pop()?, relation, b.pop()?);
            }
            (Term::Colour(a), Term::Colour(b)) if is_equality && a.len() == b.len() => {
                let pairs = a.into_iter().zip(b).map(|(a, b)| self.basic_comparison(element, a, Relation::Equal, b));
                Expr::And(pairs.collect::<Option<_>>()?)
            }
            (Term::Bag(domain, a), Term::Bag(other, b)) if is_equality => {
                self.agree(element, &domain, &other)?;
                Expr::Same(Box::new(a), Box::new(b))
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
        a: (SortId, Expr),
        relation: Relation,
        b: (SortId, Expr),
    ) -> Option<Expr> {
        let blocks =
            |value: SortId, block| self.partitions.get(&block).filter(|p| p.base == value).map(|p| p.block_of.clone());
        let (left, right) = if let Some(table) = blocks(a.0, b.0) {
            (Expr::Lookup(Box::new(a.1), table), b.1)
        } else if let Some(table) = blocks(b.0, a.0) {
            (a.1, Expr::Lookup(Box::new(b.1), table))
        } else if let [Some(mine), Some(theirs)] = [a.0, b.0].map(|sort| self.colours().sorts[sort].first()) {
            (a.1, b.1.then(Arithmetic::Add, Expr::Const(theirs).then(Arithmetic::Subtract, Expr::Const(mine))))
        } else {
            self.agree(at, &[a.0], &[b.0])?;
            (a.1, b.1)
        };
        Some(left.compared(relation, right))
    }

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
            Some(size) if size <= MAX_NODES as u128 && domain.len() <= crate::colour::MAX_ARITY => Some(size as u32),
            _ => self.fail(element, format!("this multiset has too many colours: the limit is {MAX_NODES}")),
        }
    }

    /// The contest's models write a block of a partition for all its values, unless the partition serves as a sort.
    fn spread(&mut self, term: Term) -> Term {
        let Term::Colour(parts) = &term else { return term };
        let [(sort, Expr::Const(block))] = parts[..] else { return term };
        let Some(partition) = self.partitions.get(&sort).filter(|_| !self.sorts_in_use.contains(&sort)) else {
            return term;
        };
        let size = partition.block_of.len() as u32;
        self.terms_left = self.terms_left.saturating_sub(size as usize);
        let members = (0..).zip(partition.block_of.iter()).filter(|&(_, &of)| i64::from(of) == block);
        let tokens = members.map(|(at, _)| Bag::one(vec![Component { size, position: Some(Expr::Const(at)) }]));
        Term::Bag(vec![partition.base], Bag::Sum(tokens.collect()))
    }

    fn as_bag(&mut self, term: Term, element: Element) -> Option<(Vec<SortId>, Bag)> {
        match self.spread(term) {
            Term::Bag(domain, bag) => Some((domain, bag)),
            Term::Number(_) => self.fail(element, "expected a colour or a multiset, found a number"),
            Term::Colour(parts) => {
                let domain: Vec<SortId> = parts.iter().map(|(sort, _)| *sort).collect();
                self.size(&domain, element)?;
                let sorts = &self.colours().sorts;
                let colour =
                    parts.into_iter().map(|(sort, at)| Component { size: sorts[sort].size(), position: Some(at) });
                Some((domain, Bag::one(colour.collect())))
            }
        }
    }

    fn as_number(&mut self, term: Term, element: Element) -> Option<Expr> {
        match term {
            Term::Number(number) => Some(number),
            Term::Colour(ref parts)
                if let [(sort, position)] = &parts[..]
                    && let Some(first) = self.colours().sorts[*sort].first() =>
            {
                Some(position.clone().then(Arithmetic::Add, Expr::Const(first)))
            }
            _ => self.fail(element, "expected a number, or two terms of one sort"),
        }
    }

    fn any_bag(&mut self, element: Element<'d>, scope: Scope<'_, 'd>) -> Option<(Vec<SortId>, Bag)> {
        self.term(element, scope).and_then(|term| self.as_bag(term, element))
    }

    pub(super) fn bag(&mut self, element: Element<'d>, domain: &[SortId], scope: Scope<'_, 'd>) -> Option<Bag> {
        let (found, bag) = self.any_bag(element, scope)?;
        self.agree(element, domain, &found).map(|()| bag)
    }

    fn number(&mut self, element: Element<'d>, scope: Scope<'_, 'd>) -> Option<Expr> {
        self.term(element, scope).and_then(|term| self.as_number(term, element))
    }

    fn basic(&mut self, element: Element<'d>, scope: Scope<'_, 'd>) -> Option<(SortId, Expr)> {
        match self.term(element, scope)? {
            Term::Colour(mut parts) if parts.len() == 1 => parts.pop(),
            _ => self.fail(element, "expected one value of a basic sort"),
        }
    }

    pub(super) fn condition(&mut self, element: Element<'d>, scope: Scope<'_, 'd>) -> Option<Expr> {
        let (sort, truth) = self.basic(element, scope)?;
        self.agree(element, &[self.boolean], &[sort]).map(|()| truth)
    }

    pub(super) fn constant_of(&mut self, element: Element<'d>, sort: SortId) -> Option<i64> {
        let (found, position) = self.basic(element, None)?;
        self.agree(element, &[sort], &[found])?;
        position.constant().or_else(|| self.fail(element, "expected a constant"))
    }
}
