//! Folds a plain net into a coloured one, along a partition of its nodes.
//!
//! Each class of the partition becomes one coloured node, and the indices of its members become the values of colours.
//! A guard admits exactly the bindings that are members, and `arcs` finds terms that give each binding exactly the arcs
//! of its member. So unfolding the result gives the net back, up to names.
//!
//! The net must have no errors and no colours. It need not be symmetric: what is irregular is written as conditions.

mod arcs;
mod partition;
#[cfg(test)]
mod tests;

use petri_net::{Node, PlaceId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::quote;
use super::rewrite::{Rewrite, require_no_errors};
use super::write;
use crate::content::Content;
use crate::steps::Pruning;
use crate::{Format, Model, ParsedFile, Refusal, Symbol, SymbolKind};

pub use partition::Group;

impl ParsedFile {
    /// Whether the net is plain and without errors, and some of its names differ only in an index.
    pub fn can_fold(&self) -> bool {
        self.errors.is_empty()
            && self.source.modules.is_empty()
            && !self.can_unfold()
            && !partition::by_index(&self.model).is_empty()
    }

    /// The `.petri` text of the folded net. Without `groups`, names that differ only in an index are folded.
    pub fn fold(&self, text: &str, groups: &[Group]) -> Result<String, Refusal> {
        if !self.source.modules.is_empty() {
            return Err(Refusal("the net has modules, joint steps or other files: unfold it first".into()));
        }
        let folding = Folding::of(self, groups)?;
        let rewrite = Rewrite {
            content: &folding.content,
            colours: folding.colours.iter().map(Colour::statement).collect(),
            is_changed: &|symbol| self.source.symbol(symbol).nodes().any(|node| folding.members.contains_key(&node)),
            statement: &|node| folding.statement(node),
            name: &|node| folding.name(node),
        };
        let folded = rewrite.apply(text, self);
        match ParsedFile::read_as(&folded, Format::Petri, Pruning::Never).errors.first() {
            Some(error) => Err(Refusal(format!("the folded net could not be read: {}", error.message))),
            None => Ok(folded),
        }
    }
}

struct Colour {
    name: String,
    /// As they are written.
    values: Vec<String>,
}

impl Colour {
    fn statement(&self) -> String {
        let numbers: Option<Vec<i64>> = self.values.iter().map(|value| value.parse().ok()).collect();
        let is_range = |numbers: &[i64]| numbers.is_sorted_by(|number, next| number.checked_add(1) == Some(*next));
        match numbers {
            Some(numbers) if is_range(&numbers) => {
                format!("color {} = {}..{}", self.name, numbers[0], numbers[numbers.len() - 1])
            }
            _ => format!("color {} = {{{}}}", self.name, self.values.join(", ")),
        }
    }
}

/// A class of the partition, with its indices turned into positions in colours.
struct ColouredClass {
    name: String,
    /// Indices of [`Folding::colours`].
    domain: Vec<usize>,
    /// Each with its position in each colour.
    members: Vec<(Node, Vec<usize>)>,
}

struct Folding<'a> {
    model: &'a Model,
    content: Content,
    colours: Vec<Colour>,
    classes: Vec<ColouredClass>,
    /// The class of each folded node, and its rank there.
    members: FxHashMap<Node, (usize, usize)>,
    variables: Vec<String>,
}

impl<'a> Folding<'a> {
    fn of(parsed: &'a ParsedFile, groups: &[Group]) -> Result<Self, Refusal> {
        require_no_errors(parsed)?;
        if parsed.can_unfold() {
            return Err(Refusal("the net has colours already: unfold it first".into()));
        }
        let model = &parsed.model;
        let classes = if groups.is_empty() { partition::by_index(model) } else { partition::as_given(model, groups)? };
        if classes.is_empty() {
            return Err(Refusal("there is nothing to fold: no two names differ only in an index".into()));
        }
        let mut folding = Folding {
            model,
            content: Content::of(parsed),
            colours: Vec::new(),
            classes: Vec::new(),
            members: FxHashMap::default(),
            variables: Vec::new(),
        };
        let mut known = FxHashMap::default();
        for class in classes {
            folding.add(class, &mut known);
        }
        folding.name_colours_and_variables(&parsed.source.symbols);
        Ok(folding)
    }

    /// The new names avoid the constants and colours among `symbols`, and the values of the new colours.
    fn name_colours_and_variables(&mut self, symbols: &[Symbol]) {
        let definitions =
            symbols.iter().filter(|symbol| !matches!(symbol.kind, SymbolKind::Place | SymbolKind::Transition));
        let mut taken: FxHashSet<String> = definitions.map(|symbol| symbol.name.clone()).collect();
        let names = (1..).map(|i| if i == 1 { "Index".to_owned() } else { format!("Index{i}") });
        for (colour, name) in self.colours.iter_mut().zip(names.filter(|name| !taken.contains(name))) {
            colour.name = name;
        }
        taken.extend(self.colours.iter().flat_map(|colour| colour.values.iter().cloned()));
        let names = ["i", "j", "k"].map(String::from).into_iter().chain((4..).map(|i| format!("i{i}")));
        self.variables = names.filter(|name| !taken.contains(name)).take(partition::MAX_INDICES).collect();
    }

    /// Indices that take the same values share a colour. `known` has the colour of each list of values so far.
    fn add(&mut self, class: partition::Class, known: &mut FxHashMap<Vec<String>, usize>) {
        let mut domain = Vec::new();
        let mut members: Vec<_> = class.members.iter().map(|&(node, _)| (node, Vec::new())).collect();
        for component in 0..class.members[0].1.len() {
            let values = class.values(component);
            let positions: FxHashMap<&str, usize> = values.iter().copied().zip(0..).collect();
            for ((_, tuple), (_, indices)) in members.iter_mut().zip(&class.members) {
                tuple.push(positions[&indices[component][..]]);
            }
            let values: Vec<String> = values.into_iter().map(write::value).collect();
            let colour = *known.entry(values.clone()).or_insert(self.colours.len());
            if colour == self.colours.len() {
                self.colours.push(Colour { name: String::new(), values });
            }
            domain.push(colour);
        }
        for (rank, &(node, _)) in members.iter().enumerate() {
            self.members.insert(node, (self.classes.len(), rank));
        }
        self.classes.push(ColouredClass { name: quote(&class.name).into_owned(), domain, members });
    }

    fn values(&self, domain: &[usize], tuple: &[usize]) -> Vec<String> {
        domain.iter().zip(tuple).map(|(&colour, &position)| self.colours[colour].values[position].clone()).collect()
    }

    fn name(&self, node: Node) -> String {
        let Some(&(class, rank)) = self.members.get(&node) else {
            return quote(self.model.names.of(node)).into_owned();
        };
        let class = &self.classes[class];
        format!("{}[{}]", class.name, self.values(&class.domain, &class.members[rank].1).join(", "))
    }

    /// A class stands where its first member stood.
    fn statement(&self, node: Node) -> Option<String> {
        match (node, self.members.get(&node)) {
            (Node::Place(_), None) => Some(write::statement(&self.content, node, &|node| self.name(node))),
            (Node::Place(first), Some(&(class, 0))) => Some(self.place(&self.classes[class], first)),
            (Node::Transition(_), None) => Some(self.transition(&ColouredClass {
                name: self.name(node),
                domain: Vec::new(),
                members: vec![(node, Vec::new())],
            })),
            (Node::Transition(_), Some(&(class, 0))) => Some(self.transition(&self.classes[class])),
            _ => None,
        }
    }

    fn place(&self, class: &ColouredClass, first: PlaceId) -> String {
        let colours: Vec<String> = class.domain.iter().map(|&colour| self.colours[colour].name.clone()).collect();
        let counts = class.members.iter().filter_map(|(node, tuple)| match *node {
            Node::Place(place) => Some((tuple, self.model.marking[place])),
            Node::Transition(_) => None,
        });
        let tokens = write::coloured_tokens(&counts.collect::<Vec<_>>(), |tuple| {
            write::tuple(&self.values(&class.domain, tuple))
        });
        let capacity = write::capacity(self.model.net.capacity(first));
        self.labelled(class, format!("place {}: {}{tokens}{capacity}", class.name, write::tuple(&colours)))
    }

    /// Gives the statement of a class the label that its members share. Labels that differ stay, as comments.
    fn labelled(&self, class: &ColouredClass, statement: String) -> String {
        let marks = |(node, tuple): &(Node, Vec<usize>)| {
            // An unfolding has put each instance's indices after its label.
            let indices = format!("[{}]", self.values(&class.domain, tuple).join(","));
            let label = self.content.label(*node).map(|label| label.strip_suffix(&indices).unwrap_or(label));
            (label, self.content.is_silent(*node))
        };
        let first = marks(&class.members[0]);
        if class.members.iter().all(|member| marks(member) == first) {
            return write::labelled(&statement, first.0, first.1);
        }
        let mut comments = String::new();
        for &(node, _) in &class.members {
            let silence = if self.content.is_silent(node) { Some("silent") } else { None };
            if let Some(label) = self.content.label(node).or(silence) {
                comments += &write::comment(&format!("{}: {label}", self.name(node)));
            }
        }
        comments + &statement
    }

    fn transition(&self, class: &ColouredClass) -> String {
        let variables = class.domain.iter().zip(&self.variables);
        let variables: Vec<String> =
            variables.map(|(&colour, name)| format!("{name}: {}", self.colours[colour].name)).collect();
        let variables = if variables.is_empty() { String::new() } else { format!("({})", variables.join(", ")) };
        let guard = self.guard(class).map(|guard| format!(" where {guard}")).unwrap_or_default();
        let body = write::body(&arcs::terms(self, class));
        self.labelled(class, format!("transition {}{variables}{guard}: {body}", class.name))
    }

    /// Admits the members of a class, where they are not the whole product. It lists them or the others, whichever are
    /// fewer.
    fn guard(&self, class: &ColouredClass) -> Option<String> {
        let present: Vec<&[usize]> = class.members.iter().map(|(_, tuple)| &tuple[..]).collect();
        let sizes: Vec<usize> = class.domain.iter().map(|&colour| self.colours[colour].values.len()).collect();
        if sizes.iter().fold(1, |count: usize, &size| count.saturating_mul(size)) > 2 * present.len() {
            return Some(self.one_of(class, &present, false));
        }
        let (all, present) = (product(sizes.iter().map(|&size| 0..size)), FxHashSet::from_iter(present));
        let absent: Vec<&[usize]> = all.iter().map(Vec::as_slice).filter(|tuple| !present.contains(tuple)).collect();
        if absent.is_empty() { None } else { Some(self.one_of(class, &absent, true)) }
    }

    /// A condition on the variables of `class` that holds for `tuples` alone, or else for all others.
    fn one_of(&self, class: &ColouredClass, tuples: &[&[usize]], is_negated: bool) -> String {
        let (relation, junction) = if is_negated { ("!=", " and ") } else { ("==", " or ") };
        let variables = write::tuple(&self.variables[..class.domain.len()]);
        let test =
            |tuple: &&[usize]| format!("{variables} {relation} {}", write::tuple(&self.values(&class.domain, tuple)));
        tuples.iter().map(test).collect::<Vec<_>>().join(junction)
    }
}

/// The Cartesian product, in lexicographic order.
fn product<T: Clone>(factors: impl Iterator<Item = impl Iterator<Item = T> + Clone>) -> Vec<Vec<T>> {
    let mut tuples: Vec<Vec<T>> = vec![Vec::new()];
    for factor in factors {
        let mut longer = Vec::new();
        for tuple in &tuples {
            for next in factor.clone() {
                longer.push([&tuple[..], &[next]].concat());
            }
        }
        tuples = longer;
    }
    tuples
}
