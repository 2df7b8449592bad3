//! Decides which instances of modules a picture opens, and so what stands for each node of the net.

use petri_net::Node;
use petri_syntax::modules::{Instance, InstanceId};
use petri_syntax::{Model, SourceMap};
use rustc_hash::FxHashSet;
use serde::Deserialize;

/// Unless asked, a level of instances is opened only if the picture then has no more figures than this. More do not
/// fit on a screen at a size that can be read.
const MAX_FIGURES_UNASKED: usize = 120;

/// Which instances to open and to close. A name is that of one instance, such as `guest[2]`, or that of its statement,
/// such as `guest`. The first kind wins over the second, and closing wins over opening.
#[doc(hidden)]
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Opening {
    /// How many levels are open where no name says otherwise. `None` opens as many as can be read.
    pub levels: Option<usize>,
    /// Opening an instance opens those around it too.
    pub open: Vec<String>,
    pub close: Vec<String>,
}

/// The instances of a net, each open or closed.
#[doc(hidden)]
pub struct Instances<'a> {
    source: &'a SourceMap,
    /// For each instance, the outermost closed one among itself and those around it.
    boxes: Vec<Option<InstanceId>>,
    figure_count: usize,
}

/// What one figure stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unit {
    Node(Node),
    Closed(InstanceId),
}

impl<'a> Instances<'a> {
    pub fn new(model: &Model, source: &'a SourceMap, opening: &Opening) -> Self {
        let all = source.modules().instances();
        let mut depths: Vec<usize> = Vec::with_capacity(all.len());
        for instance in all {
            depths.push(instance.parent.map_or(0, |parent| depths[parent.index()] + 1));
        }
        let census = Census::of(model, source);
        let levels = opening.levels.unwrap_or_else(|| census.readable_levels(&depths));
        let wishes = wishes(source, opening);
        let (mut boxes, mut figure_count) = (Vec::<Option<InstanceId>>::new(), census.outside);
        for (index, instance) in all.iter().enumerate() {
            let mut closed = instance.parent.and_then(|parent| boxes[parent.index()]);
            if closed.is_none() && wishes[index].unwrap_or(depths[index] < levels) {
                figure_count += census.own[index];
            } else if closed.is_none() {
                closed = Some(InstanceId(index as u32));
                figure_count += usize::from(census.has_nodes[index]);
            }
            boxes.push(closed);
        }
        Instances { source, boxes, figure_count }
    }

    /// The figures of the whole net: its closed instances, and the nodes outside them.
    pub fn figure_count(&self) -> usize {
        self.figure_count
    }

    /// The first instance that `name` means in an [`Opening`].
    pub fn named(&self, name: &str) -> Option<InstanceId> {
        let mut all = self.source.modules().instances().iter();
        let index = all.position(|instance| names_of(self.source, instance).contains(&name))?;
        Some(InstanceId(index as u32))
    }

    /// A node in `instance`, at any depth, around which a picture can be cut.
    pub fn node_in(&self, instance: InstanceId) -> Option<Node> {
        self.source.modules().copies_within(instance).find_map(|copy| self.source.symbol(copy).nodes().next())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.boxes.is_empty()
    }

    pub(crate) fn unit_of(&self, node: impl Into<Node>) -> Unit {
        let node = node.into();
        let closed = self.source.instance_of(node).and_then(|instance| self.boxes[instance.index()]);
        closed.map_or(Unit::Node(node), Unit::Closed)
    }

    /// The open instance that `unit` lies directly in.
    pub(crate) fn around(&self, unit: Unit) -> Option<InstanceId> {
        match unit {
            Unit::Node(node) => self.source.instance_of(node),
            Unit::Closed(instance) => self.get(instance).parent,
        }
    }

    pub(crate) fn get(&self, instance: InstanceId) -> &'a Instance {
        self.source.modules().instance(instance)
    }

    pub(crate) fn module_name(&self, instance: InstanceId) -> &'a str {
        &self.source.symbol(self.source.modules().module_of(instance)).name
    }

    /// `name` without the prefix that the instance `within` gives to all that it holds.
    pub(crate) fn local_name<'n>(&self, name: &'n str, within: Option<InstanceId>) -> &'n str {
        let local = within.and_then(|instance| name.strip_prefix(&self.get(instance).name)?.strip_prefix('.'));
        local.unwrap_or(name)
    }
}

/// Its own name, and that of its statement.
fn names_of<'a>(source: &'a SourceMap, instance: &'a Instance) -> [&'a str; 2] {
    [&instance.name, &source.symbol(instance.statement).name]
}

/// For each instance, whether the names in `opening` want it open.
fn wishes(source: &SourceMap, opening: &Opening) -> Vec<Option<bool>> {
    let all = source.modules().instances();
    let open: FxHashSet<_> = opening.open.iter().map(String::as_str).collect();
    let close: FxHashSet<_> = opening.close.iter().map(String::as_str).collect();
    let wish = |name| if close.contains(name) { Some(false) } else { open.contains(name).then_some(true) };
    let mut wishes: Vec<_> = all.iter().map(|it| names_of(source, it).into_iter().find_map(wish)).collect();
    for (index, instance) in all.iter().enumerate().rev() {
        if let (Some(true), Some(parent)) = (wishes[index], instance.parent) {
            wishes[parent.index()].get_or_insert(true);
        }
    }
    wishes
}

/// How the nodes are spread over the instances.
struct Census {
    /// The nodes that are in no instance.
    outside: usize,
    /// For each instance, the nodes that it declares itself.
    own: Vec<usize>,
    /// For each instance, whether it holds a node at any depth. One that does not is not drawn.
    has_nodes: Vec<bool>,
}

impl Census {
    fn of(model: &Model, source: &SourceMap) -> Census {
        let all = source.modules().instances();
        let mut own = vec![0; all.len()];
        if !all.is_empty() {
            for instance in model.net.nodes().filter_map(|node| source.instance_of(node)) {
                own[instance.index()] += 1;
            }
        }
        let mut has_nodes: Vec<_> = own.iter().map(|&count| count > 0).collect();
        for (index, instance) in all.iter().enumerate().rev() {
            if let Some(parent) = instance.parent {
                has_nodes[parent.index()] |= has_nodes[index];
            }
        }
        let outside = model.net.place_count() + model.net.transition_count() - own.iter().sum::<usize>();
        Census { outside, own, has_nodes }
    }

    /// Opens level after level while the picture stays small. An instance that is alone on its level is always opened,
    /// since its box would hide nearly all there is to see.
    fn readable_levels(&self, depths: &[usize]) -> usize {
        let count = depths.iter().max().map_or(0, |deepest| deepest + 1);
        let (mut nodes, mut boxes) = (vec![0; count], vec![0; count + 1]);
        for (index, &depth) in depths.iter().enumerate() {
            nodes[depth] += self.own[index];
            boxes[depth] += usize::from(self.has_nodes[index]);
        }
        let mut shown = self.outside;
        for level in 0..count {
            shown += nodes[level];
            if boxes[level] > 1 && shown + boxes[level + 1] > MAX_FIGURES_UNASKED {
                return level;
            }
        }
        count
    }
}
