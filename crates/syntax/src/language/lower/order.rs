//! Orders things that may be written in any order, so that each comes after those that it uses.

pub(super) struct Order {
    /// Each item once. Apart from the cycles, each comes after all that it uses.
    pub(super) items: Vec<usize>,
    /// The uses that close a cycle, as the user and what it uses. Without them there is none.
    pub(super) cycles: Vec<(usize, usize)>,
}

/// The post-order of a depth-first search, on a stack of its own because chains may be long.
pub(super) fn topological(count: usize, uses: impl Fn(usize) -> Vec<usize>) -> Order {
    enum Visit {
        Enter { user: usize, item: usize },
        Leave(usize),
    }
    let (mut is_seen, mut is_open) = (vec![false; count], vec![false; count]);
    let mut stack: Vec<_> = (0..count).rev().map(|item| Visit::Enter { user: item, item }).collect();
    let mut order = Order { items: Vec::new(), cycles: Vec::new() };
    while let Some(visit) = stack.pop() {
        match visit {
            Visit::Leave(item) => {
                is_open[item] = false;
                order.items.push(item);
            }
            Visit::Enter { user, item } if is_open[item] => order.cycles.push((user, item)),
            Visit::Enter { item, .. } if is_seen[item] => {}
            Visit::Enter { item, .. } => {
                (is_seen[item], is_open[item]) = (true, true);
                stack.push(Visit::Leave(item));
                stack.extend(uses(item).into_iter().map(|used| Visit::Enter { user: item, item: used }));
            }
        }
    }
    order
}
