//! Coloured nets.

use crate::xml::Element;
use crate::{Format, Parsed};

pub(crate) fn read_symmetric(net: Element) -> Parsed {
    Parsed::refused(Format::Pnml, net.name_range(), "this build does not read symmetric nets")
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Colours;
