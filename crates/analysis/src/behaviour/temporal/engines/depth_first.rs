//! Decides on the fly whether the [`Product`] has an accepted run, by its strongly connected components (Couvreur).
//!
//! A depth-first search keeps a stack of the *roots* of the components that it has not left yet, each with the marks
//! seen inside it. An arc back into one of them merges all that lie above it. As soon as a component has all marks it
//! has an accepted cycle, and the search stops. A component that is left without that is discarded.
//!
//! Under fairness, a component with all marks is handed to [`Product::lasso`]. That is done whenever it has doubled in
//! size, so that an infinite one is looked at too, and once more when it is left.

use petri_kernel::Lasso;

use super::product::{Arc, Moves, Product, Status};
use super::{Engine, SharedDiagram};
use crate::Budget;
use crate::behaviour::evidence::Trusted;
use crate::behaviour::temporal::logic::Marks;
use crate::behaviour::temporal::task::{Finding, Task};
use crate::diagrams::Stop;

struct Root {
    node: u32,
    /// The arcs from this index on lie in the component or above it. The one before enters it.
    first_arc: usize,
    marks: Marks,
    /// The number of arcs with which it was last found to be unfair.
    examined: usize,
}

struct DepthFirst<'a> {
    product: Product<'a>,
    /// The nodes of the path, each with its moves. The last of the product's nodes may still have to join it.
    path: Vec<(u32, Moves)>,
    has_new_node: bool,
    roots: Vec<Root>,
}

pub(super) fn start<'a>(task: &'a Task, _: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
    Some(Box::new(DepthFirst::new(Product::new(task, false)?)))
}

pub(super) fn start_stubborn<'a>(task: &'a Task, _: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
    let mut states = task.automaton.as_ref()?.states.iter().filter(|state| !state.is_final());
    if !states.any(|state| !state.edges.is_empty() && task.formulas.traits(state.formula).ignores_stuttering()) {
        return None;
    }
    Some(Box::new(DepthFirst::new(Product::new(task, true)?)))
}

impl<'a> DepthFirst<'a> {
    fn new(product: Product<'a>) -> Self {
        DepthFirst { product, path: Vec::new(), has_new_node: true, roots: Vec::new() }
    }

    fn own_memory(&self) -> usize {
        self.product.own_memory() + size_of_val(&self.path[..]) + size_of_val(&self.roots[..])
    }

    fn enter(&mut self) -> Result<Option<Lasso>, Stop> {
        let product = &mut self.product;
        let index = product.nodes.len() as u32 - 1;
        let node = product.nodes[index as usize];
        if let Some(cycle) = product.ending(node) {
            let trace = product.task.model.unsliced(|budget| product.trace_to(index, budget))?;
            return Ok(Some(Lasso { trace, cycle }));
        }
        self.path.push((index, product.moves(node)?));
        self.roots.push(Root { node: index, first_arc: product.arcs.len(), marks: 0, examined: 0 });
        self.has_new_node = false;
        Ok(None)
    }

    /// Follows the next arc of the last node of the path, or else leaves that node.
    fn advance(&mut self) -> Result<Option<Lasso>, Stop> {
        let Some((from, moves)) = self.path.last_mut() else { return Ok(None) };
        let from = *from;
        let Some(next) = self.product.next_move(moves)? else { return self.leave(from) };
        let (to, is_new) = match self.product.status(next.target) {
            Status::Discarded => return Ok(None),
            Status::New => (self.product.store(next.target), true),
            Status::Stored(to) => (to, false),
        };
        self.product.arcs.push(Arc { from, to, step: next.step, marks: next.marks });
        self.has_new_node = is_new;
        if is_new {
            return Ok(None);
        }

        let mut marks = next.marks;
        while let Some(root) = self.roots.pop_if(|root| root.node > to) {
            marks |= root.marks | self.product.arcs[root.first_arc - 1].marks;
        }
        if let Some(root) = self.roots.last_mut() {
            root.marks |= marks;
        }
        self.examine(2)
    }

    fn leave(&mut self, node: u32) -> Result<Option<Lasso>, Stop> {
        if self.roots.last().is_some_and(|root| root.node == node) {
            if let Some(lasso) = self.examine(1)? {
                return Ok(Some(lasso));
            }
            let first_arc = self.roots.pop().map_or(0, |root| root.first_arc);
            self.product.arcs.truncate(first_arc.saturating_sub(1));
            self.product.discard_from(node);
        }
        self.path.pop();
        Ok(None)
    }

    /// Looks for a lasso in the top component, if it has all marks and has grown by more than this factor.
    fn examine(&mut self, growth: usize) -> Result<Option<Lasso>, Stop> {
        let product = &mut self.product;
        let Some(root) = self.roots.last_mut() else { return Ok(None) };
        let size = product.arcs.len() - root.first_arc;
        if root.marks != product.automaton.all_marks || size <= growth * root.examined {
            return Ok(None);
        }
        let lasso = product.task.model.unsliced(|budget| product.lasso(root.first_arc, budget))?;
        root.examined = size;
        Ok(lasso)
    }
}

impl Engine for DepthFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Result<Finding, Stop> {
        let trusted = if self.product.is_reduced() { Trusted::StubbornSearch } else { Trusted::Search };
        while self.has_new_node || !self.path.is_empty() {
            if self.has_new_node && self.product.graph.exceeds(self.own_memory(), memory) {
                return Err(Stop::OutOfMemory);
            }
            let found = if self.has_new_node { self.enter()? } else { self.advance()? };
            if let Some(lasso) = found {
                return Ok(Finding::Run(lasso, trusted.technique()));
            }
            budget.spend(self.product.take_work())?;
        }
        Ok(Finding::value(self.product.task.root, false, trusted))
    }

    fn memory(&self) -> usize {
        self.product.graph.memory() + self.own_memory()
    }
}
