//! The syntax tree. Every part knows its range, and the text between the ranges is punctuation and comments.

use petri_net::{Question, Relation};
use text_size::TextRange;

pub(super) use crate::builder::Name;
use petri_colour::Arithmetic;

pub(super) struct Statement<'a> {
    pub(super) range: TextRange,
    /// A broken statement holds what came before its error.
    pub(super) is_broken: bool,
    pub(super) body: Body<'a>,
}

/// The rare kinds are boxed, as a large net has very many statements.
pub(super) enum Body<'a> {
    Net(Name<'a>),
    Constant(Name<'a>, Box<Expr<'a>>),
    Colour(Name<'a>, Box<ColourBody<'a>>),
    Places(Vec<PlaceGroup<'a>>),
    Transition(Box<Transition<'a>>),
    Assert(Box<Ask<'a>>),
    Final(Box<Final<'a>>),
    Missing,
}

/// A proper end.
pub(super) enum Final<'a> {
    Marking(Expr<'a>),
    When(Expr<'a>),
}

pub(super) enum ColourBody<'a> {
    Range(Expr<'a>, Expr<'a>),
    Values(Vec<Name<'a>>),
    Product(Domain<'a>),
}

/// `Seat` or `(Cargo, Bank)`.
pub(super) struct Domain<'a> {
    pub(super) range: TextRange,
    pub(super) colours: Vec<Name<'a>>,
}

/// Places that share a colour, an initial marking, a capacity and a label.
pub(super) struct PlaceGroup<'a> {
    pub(super) names: Vec<Name<'a>>,
    pub(super) domain: Option<Domain<'a>>,
    pub(super) tokens: Option<Expr<'a>>,
    pub(super) capacity: Option<Box<Limit<'a>>>,
    pub(super) label: Option<Name<'a>>,
}

pub(super) struct Limit<'a> {
    /// From `capacity` on.
    pub(super) range: TextRange,
    pub(super) tokens: Expr<'a>,
    pub(super) is_strict: bool,
}

pub(super) struct Transition<'a> {
    pub(super) name: Name<'a>,
    pub(super) parameters: Vec<Parameters<'a>>,
    pub(super) guard: Option<Expr<'a>>,
    pub(super) inputs: Expr<'a>,
    pub(super) outputs: Expr<'a>,
    pub(super) tests: Option<Clause<'a>>,
    pub(super) resets: Option<Clause<'a>>,
    pub(super) label: Option<Name<'a>>,
}

/// Parameters that share one colour, as in `i, j: Seat`.
pub(super) struct Parameters<'a> {
    pub(super) names: Vec<Name<'a>>,
    pub(super) domain: Domain<'a>,
}

/// What follows `when` or `reset`.
pub(super) struct Clause<'a> {
    /// With the keyword.
    pub(super) range: TextRange,
    pub(super) items: Vec<Expr<'a>>,
}

/// A question as it is written, before its names are resolved.
pub(super) enum Ask<'a> {
    Property(Question),
    Bounded(Vec<Expr<'a>>),
    Live(Vec<Expr<'a>>),
    Always(Expr<'a>),
    Never(Expr<'a>),
    Home(Expr<'a>),
    Reachable(Expr<'a>, Option<Expr<'a>>),
}

/// Numbers, colours, multisets, guards and formulas share one grammar; their position tells them apart.
pub(super) struct Expr<'a> {
    pub(super) range: TextRange,
    pub(super) shape: Shape<'a>,
}

/// The first operator is `Add` in a sum, and `Multiply` in a product.
pub(super) type Chain<'a> = [(Arithmetic, Expr<'a>)];

pub(super) enum Shape<'a> {
    /// Stands where an error has been reported.
    Missing,
    Number(i64),
    All,
    Name(Name<'a>),
    Indexed(Name<'a>, Vec<Expr<'a>>),
    Enabled(Vec<Expr<'a>>),
    /// Parentheses around any number of items.
    Tuple(Vec<Expr<'a>>),
    Negative(Box<Expr<'a>>),
    Sum(Vec<(Arithmetic, Expr<'a>)>),
    Product(Vec<(Arithmetic, Expr<'a>)>),
    Compare(Box<Expr<'a>>, Relation, Box<Expr<'a>>),
    Not(Box<Expr<'a>>),
    And(Vec<Expr<'a>>),
    Or(Vec<Expr<'a>>),
    /// `value if condition`.
    If(Box<Expr<'a>>, Box<Expr<'a>>),
}

impl<'a> Expr<'a> {
    /// Without the parentheses that only group.
    pub(super) fn bare(&self) -> &Expr<'a> {
        match &self.shape {
            Shape::Tuple(items) if items.len() == 1 => items[0].bare(),
            _ => self,
        }
    }

    /// `name` or `name[indices]`.
    pub(super) fn as_node(&self) -> Option<(&Name<'a>, Option<&[Expr<'a>]>)> {
        match &self.bare().shape {
            Shape::Name(name) => Some((name, None)),
            Shape::Indexed(name, indices) => Some((name, Some(indices))),
            _ => None,
        }
    }

    /// The names in an arithmetic expression.
    pub(super) fn collect_names<'b>(&'b self, names: &mut Vec<&'b Name<'a>>) {
        match &self.shape {
            Shape::Name(name) => names.push(name),
            Shape::Tuple(items) => {
                for item in items {
                    item.collect_names(names);
                }
            }
            Shape::Negative(inner) => inner.collect_names(names),
            Shape::Sum(chain) | Shape::Product(chain) => {
                for (_, item) in chain {
                    item.collect_names(names);
                }
            }
            _ => {}
        }
    }
}

pub(super) fn range_of(chain: &Chain) -> TextRange {
    chain[0].1.range.cover(chain[chain.len() - 1].1.range)
}
