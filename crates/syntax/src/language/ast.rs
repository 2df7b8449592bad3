//! The syntax tree. Every part knows its range, and the text between the ranges is punctuation and comments.

use petri_net::{Question, Relation};
use text_size::TextRange;

pub(super) use crate::builder::Name;
use petri_colour::Arithmetic;

pub(super) struct Statement<'a> {
    pub(super) range: TextRange,
    /// A broken statement holds what came before its error.
    pub(super) is_broken: bool,
    /// Its words and marks, which tell how much work a copy of it is.
    pub(super) size: usize,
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
    Joint(Box<Joint<'a>>),
    Module(Box<Module<'a>>),
    Instance(Box<Instance<'a>>),
    /// The path of another file.
    Use(Name<'a>),
    Missing,
}

/// A module is broken if its header is, or if it lacks its closing brace. Its statements are broken on their own.
pub(super) struct Module<'a> {
    pub(super) name: Name<'a>,
    pub(super) parameters: Vec<ModuleParameters<'a>>,
    /// With the braces.
    pub(super) block: TextRange,
    pub(super) statements: Vec<Statement<'a>>,
}

/// Parameters of a module that share one kind, as in `a, b: place`.
pub(super) struct ModuleParameters<'a> {
    pub(super) names: Vec<Name<'a>>,
    pub(super) kind: ParameterKind<'a>,
    /// Of what follows the colon.
    pub(super) range: TextRange,
}

pub(super) enum ParameterKind<'a> {
    Place(Option<Domain<'a>>),
    Constant,
    Colour,
}

pub(super) struct Instance<'a> {
    pub(super) name: Name<'a>,
    pub(super) binder: Binder<'a>,
    pub(super) module: Option<Name<'a>>,
    pub(super) arguments: Vec<Expr<'a>>,
}

/// A transition that is made of others.
pub(super) struct Joint<'a> {
    pub(super) name: Name<'a>,
    pub(super) binder: Binder<'a>,
    pub(super) parts: Vec<Expr<'a>>,
    pub(super) label: Option<Name<'a>>,
}

/// Variables and their guard, as in `(i, j: Seat) where i != j`. Both may be absent.
pub(super) struct Binder<'a> {
    pub(super) parameters: Vec<Parameters<'a>>,
    pub(super) guard: Option<Expr<'a>>,
}

pub(super) struct Quantifier<'a> {
    /// `forall`, and not `exists`.
    pub(super) is_universal: bool,
    pub(super) binder: Binder<'a>,
    /// From the keyword to the end of the binder.
    pub(super) range: TextRange,
    /// What follows that.
    pub(super) scope: TextRange,
}

impl<'a> Statement<'a> {
    /// The statements of a module, and none for any other.
    pub(super) fn inner(&self) -> &[Statement<'a>] {
        if let Body::Module(module) = &self.body { &module.statements } else { &[] }
    }

    /// The name and the label of a transition or a joint step.
    pub(super) fn as_transition(&self) -> Option<(&Name<'a>, Option<&Name<'a>>)> {
        match &self.body {
            Body::Transition(transition) => Some((&transition.name, transition.label.as_ref())),
            Body::Joint(joint) => Some((&joint.name, joint.label.as_ref())),
            _ => None,
        }
    }

    /// Visits this statement, and then those inside it at any depth.
    pub(super) fn walk<'s>(&'s self, visit: &mut dyn FnMut(&'s Statement<'a>)) {
        visit(self);
        for inner in self.inner() {
            inner.walk(visit);
        }
    }
}

impl<'a> Module<'a> {
    /// The parameters one by one.
    pub(super) fn each_parameter(&self) -> impl Iterator<Item = (&Name<'a>, &ModuleParameters<'a>)> {
        self.parameters.iter().flat_map(|group| group.names.iter().map(move |name| (name, group)))
    }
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
    pub(super) binder: Binder<'a>,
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
    Quantified(Quantifier<'a>, Box<Ask<'a>>),
}

impl Ask<'_> {
    /// Whether a module that asks this speaks of the whole net, and not of its own nodes.
    pub(super) fn is_about_the_whole_net(&self) -> bool {
        matches!(
            self,
            Ask::Property(Question::DeadlockFree | Question::Reversible | Question::Sound | Question::Class(_))
        )
    }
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
    /// `x.y[i].node`: the instances, and then a name or an indexed name.
    Member(Vec<Step<'a>>, Box<Expr<'a>>),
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
    /// The last part holds if all the others do, as `implies` binds to the right.
    Implies(Vec<Expr<'a>>),
    Quantified(Box<Quantifier<'a>>, Box<Expr<'a>>),
    /// `value if condition`.
    If(Box<Expr<'a>>, Box<Expr<'a>>),
}

/// An instance on the way to one of its nodes.
pub(super) struct Step<'a> {
    pub(super) name: Name<'a>,
    pub(super) indices: Option<Vec<Expr<'a>>>,
}

/// How the text names a node: through any number of instances, and perhaps with indices.
#[derive(Clone, Copy)]
pub(super) struct Path<'e, 'a> {
    pub(super) steps: &'e [Step<'a>],
    pub(super) name: &'e Name<'a>,
    pub(super) indices: Option<&'e [Expr<'a>]>,
    pub(super) range: TextRange,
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

    /// Like [`as_node`](Self::as_node), and also for the node of an instance.
    pub(super) fn as_path(&self) -> Option<Path<'_, 'a>> {
        let (steps, node) = match &self.bare().shape {
            Shape::Member(steps, node) => (&steps[..], &**node),
            _ => (&[][..], self),
        };
        let (name, indices) = node.as_node()?;
        Some(Path { steps, name, indices, range: self.bare().range })
    }

    /// Whether this is a name, or a tuple of names at any depth. They are then added to `colours`.
    pub(super) fn as_product(&self, colours: &mut Vec<Name<'a>>) -> bool {
        match &self.shape {
            Shape::Name(name) => {
                colours.push(name.clone());
                true
            }
            Shape::Tuple(items) => !items.is_empty() && items.iter().all(|item| item.as_product(colours)),
            _ => false,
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
