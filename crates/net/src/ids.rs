//! Typed indices of nodes.

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}{}", $prefix, self.0)
            }
        }
    };
}

index_type!(
    /// A place, counted from 0 in the order of creation.
    PlaceId,
    "p"
);
index_type!(
    /// A transition, counted from 0 in the order of creation.
    TransitionId,
    "t"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Place(PlaceId),
    Transition(TransitionId),
}

impl From<PlaceId> for Node {
    fn from(place: PlaceId) -> Self {
        Node::Place(place)
    }
}

impl From<TransitionId> for Node {
    fn from(transition: TransitionId) -> Self {
        Node::Transition(transition)
    }
}
