//! Looks for a short lasso: builds the [`Product`] breadth first, and searches it whenever it has doubled in size.
//!
//! It also finds the violations near the start that a depth-first search runs past. It keeps every arc, so it leaves
//! large products to that search.

use petri_kernel::Lasso;

use super::product::{Arc, Product, Status};
use super::{Engine, SharedDiagram};
use crate::Budget;
use crate::behaviour::evidence::{Technique, Trusted};
use crate::behaviour::temporal::task::{Finding, Task};
use crate::diagrams::Stop;

/// It gives up at so many arcs. A larger value finds deeper lassos, and takes time from the other engines.
const MOST_ARCS: usize = 300_000;

struct BreadthFirst<'a> {
    product: Product<'a>,
    /// The nodes before this index have been expanded.
    next: u32,
    /// The number of arcs at the last search for a lasso.
    examined: usize,
}

pub(super) fn start<'a>(task: &'a Task, _: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
    Some(Box::new(BreadthFirst { product: Product::new(task, false)?, next: 0, examined: 0 }))
}

impl Engine for BreadthFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Result<Finding, Stop> {
        let product = &mut self.product;
        let model = &product.task.model;
        loop {
            let next = product.nodes.get(self.next as usize).copied();
            if next.is_none() || product.arcs.len() > 2 * self.examined {
                if let Some(lasso) = model.unsliced(|unsliced| product.lasso(0, unsliced))? {
                    return Ok(Finding::Run(lasso, Technique::Search));
                }
                self.examined = product.arcs.len();
            }
            let Some(node) = next else { return Ok(Finding::value(product.task.root, false, Trusted::Search)) };
            if let Some(cycle) = product.ending(node) {
                let trace = model.unsliced(|unsliced| product.trace_to(self.next, unsliced))?;
                return Ok(Finding::Run(Lasso { trace, cycle }, Technique::Search));
            }
            if product.arcs.len() > MOST_ARCS {
                return Err(Stop::Overflow);
            }

            let mut moves = product.moves(node)?;
            while let Some(found) = product.next_move(&mut moves)? {
                let to = match product.status(found.target) {
                    Status::Stored(to) => to,
                    Status::New | Status::Discarded => product.store(found.target),
                };
                product.arcs.push(Arc { from: self.next, to, step: found.step, marks: found.marks });
                if product.graph.exceeds(product.own_memory(), memory) {
                    return Err(Stop::OutOfMemory);
                }
                // A node is expanded as a whole, so the budget is only charged here.
                _ = budget.spend(product.take_work() + 60);
            }
            self.next += 1;
            budget.spend(product.take_work())?;
        }
    }

    fn memory(&self) -> usize {
        self.product.graph.memory() + self.product.own_memory()
    }
}
