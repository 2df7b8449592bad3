//! Writes a question as text that reads back with the same meaning.

use petri_net::{Comparison, Formula, Node, Question, Relation};
use rustc_hash::FxHashSet;

use super::PROPERTIES;
use crate::language::write::{self, instance};
use crate::{ParsedFile, SymbolId};

/// Gives the names that together stand for a list of nodes.
type Spelling<'a> = &'a dyn Fn(&[Node]) -> Vec<String>;

impl ParsedFile {
    /// All instances of a coloured node, side by side, are written as its name alone.
    pub fn print_question(&self, question: &Question) -> String {
        let source = &self.source;
        print_with(question, &|nodes| {
            let mut names = Vec::new();
            for run in nodes.chunk_by(|&node, &next| source.symbol_of(node) == source.symbol_of(next)) {
                let id: SymbolId = source.symbol_of(run[0]);
                let symbol = source.symbol(id);
                if run.len() == symbol.instances.len() && run.iter().collect::<FxHashSet<_>>().len() == run.len() {
                    names.push(write::name(source, id));
                } else {
                    names.extend(run.iter().map(|&node| instance(source, node)));
                }
            }
            names
        })
    }
}

pub(in crate::language) fn print_with(question: &Question, spell: Spelling) -> String {
    let formula = |formula| formula_with(formula, spell);
    match question {
        // An empty list cannot be written, so each of these is replaced by a question with the same answer.
        Question::PlacesBounded(places) if places.is_empty() => "always 0 == 0".to_owned(),
        Question::TransitionLive(transitions) if transitions.is_empty() => "never 0 == 0".to_owned(),
        Question::PlacesBounded(places) => format!("bounded({})", list(places, spell)),
        Question::TransitionLive(transitions) => format!("live({})", list(transitions, spell)),
        Question::Always(inner) => format!("always {}", formula(inner)),
        Question::Never(inner) => format!("never {}", formula(inner)),
        Question::Home(inner) => format!("home {}", formula(inner)),
        Question::Reachable { goal, avoiding: None } => format!("reachable {}", formula(goal)),
        Question::Reachable { goal, avoiding: Some(bad) } => {
            format!("reachable {} avoiding {}", formula(goal), formula(bad))
        }
        _ => PROPERTIES.iter().filter(|(_, known)| known == question).map(|(word, _)| word.as_str()).collect(),
    }
}

pub(in crate::language) fn formula_with(formula: &Formula, spell: Spelling) -> String {
    print_formula(formula, Precedence::Outermost, spell)
}

fn list<Id: Copy + Into<Node>>(nodes: &[Id], spell: Spelling) -> String {
    spell(&nodes.iter().map(|&node| node.into()).collect::<Vec<_>>()).join(", ")
}

/// How tightly an operator binds, from the weakest on.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Outermost,
    Or,
    And,
    Not,
}

/// `around` is the precedence of the operator whose operand `formula` is.
fn print_formula(formula: &Formula, around: Precedence, spell: Spelling) -> String {
    let junction = |parts: &[Formula], word, strength| {
        let text = parts.iter().map(|part| print_formula(part, strength, spell)).collect::<Vec<_>>().join(word);
        if strength <= around { format!("({text})") } else { text }
    };
    match formula {
        Formula::Compare(comparison) => print_comparison(comparison, spell),
        Formula::Deadlock => "deadlock".to_owned(),
        Formula::Not(inner) => format!("not {}", print_formula(inner, Precedence::Not, spell)),
        Formula::Enabled(transitions) if !transitions.is_empty() => format!("enabled({})", list(transitions, spell)),
        Formula::And(parts) if parts.is_empty() => "0 == 0".to_owned(),
        Formula::And(parts) => junction(parts, " and ", Precedence::And),
        Formula::Or(parts) if !parts.is_empty() => junction(parts, " or ", Precedence::Or),
        Formula::Or(_) | Formula::Enabled(_) => "0 == 1".to_owned(),
    }
}

fn print_comparison(comparison: &Comparison, spell: Spelling) -> String {
    let mut sum = String::new();
    for run in comparison.terms.chunk_by(|(_, weight), (_, next)| weight == next) {
        let (weight, places) = (run[0].1, run.iter().map(|&(place, _)| place.into()).collect::<Vec<_>>());
        for name in spell(&places) {
            sum += match (sum.is_empty(), weight < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            sum += &if weight.unsigned_abs() == 1 { name } else { format!("{}*{name}", weight.unsigned_abs()) };
        }
    }
    let relation = match comparison.relation {
        Relation::Equal => "==",
        Relation::NotEqual => "!=",
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Greater => ">",
        Relation::GreaterOrEqual => ">=",
    };
    format!("{} {relation} {}", if sum.is_empty() { "0" } else { &sum }, comparison.constant)
}
