//! The names of the net classes.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NetClass {
    Ordinary,
    Homogeneous,
    LoopFree,
    StateMachine,
    MarkedGraph,
    FreeChoice,
    ExtendedFreeChoice,
    AsymmetricChoice,
    Connected,
    StronglyConnected,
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
