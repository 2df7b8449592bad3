//! Proposes to replace a likely typo by the name that was meant.
//!
//! The finding has already chosen that name, and lists it after the typo. The typo stands only once in the file, so one
//! edit merges the two nodes.

use super::{Fix, nearest_name};
use crate::rewrite::Proposal;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["likely-typo"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let meant = finding.nodes.iter().skip(1);
    meant.filter_map(|&node| nearest_name::replace(snapshot, finding, snapshot.model().names.of(node))).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn the_name_is_quoted_where_it_must_be() {
        let editor = Editor::check("pl {in-tray} (1)\ntr sort {in-tary} -> {in-tray}\n");
        assert_eq!(editor.apply("{in-tary", "Change").unwrap(), "pl {in-tray} (1)\ntr sort {in-tray} -> {in-tray}\n");
    }
}
