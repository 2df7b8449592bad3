//! The net classes and their names. `petri-analysis` decides them.

/// A read arc counts as a self-loop. Inhibitor and reset arcs count only for `Connected`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NetClass {
    /// Every weight is 1.
    Ordinary,
    /// All consumers of a place need the same number of its tokens.
    Homogeneous,
    /// No place is both before and after a transition.
    LoopFree,
    /// Ordinary, and each transition has one input and one output.
    StateMachine,
    /// Ordinary, and each place has one producer and one consumer.
    MarkedGraph,
    /// A place with several consumers is the only input of each.
    FreeChoice,
    /// Transitions that share an input share all their inputs.
    ExtendedFreeChoice,
    /// Where two places share a consumer, the consumers of one are among those of the other.
    AsymmetricChoice,
    /// Any two nodes are joined by arcs, whatever their direction.
    Connected,
    /// A path leads from every node to every other.
    StronglyConnected,
    /// There is one source place and one sink place, and every node lies on a path between them.
    Workflow,
}

impl NetClass {
    pub const ALL: [NetClass; 11] = [
        NetClass::Ordinary,
        NetClass::Homogeneous,
        NetClass::LoopFree,
        NetClass::StateMachine,
        NetClass::MarkedGraph,
        NetClass::FreeChoice,
        NetClass::ExtendedFreeChoice,
        NetClass::AsymmetricChoice,
        NetClass::Connected,
        NetClass::StronglyConnected,
        NetClass::Workflow,
    ];

    pub fn name(self) -> &'static str {
        match self {
            NetClass::Ordinary => "ordinary",
            NetClass::Homogeneous => "homogeneous",
            NetClass::LoopFree => "loop-free",
            NetClass::StateMachine => "state-machine",
            NetClass::MarkedGraph => "marked-graph",
            NetClass::FreeChoice => "free-choice",
            NetClass::ExtendedFreeChoice => "extended-free-choice",
            NetClass::AsymmetricChoice => "asymmetric-choice",
            NetClass::Connected => "connected",
            NetClass::StronglyConnected => "strongly-connected",
            NetClass::Workflow => "workflow",
        }
    }
}
