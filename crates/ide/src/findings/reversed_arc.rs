//! Reports a PNML inhibitor arc that leads from its transition to its place.
//!
//! The reader takes it for an inhibitor arc all the same, which is what Yasper means by it. In any other tool's file the
//! author may have meant something else.

use super::{Finding, ReportBuilder, Rule, Severity};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "reversed-arc",
    severity: Severity::Warning,
    summary: "An inhibitor arc leads from a transition to a place.",
    explanation: "\
An inhibitor arc leads from the place that it tests. This one is read as if it did, so its transition needs the place to
be empty, and puts no token there. Other tools may refuse the arc or take it for an output. Swap its `source` and its
`target`, or remove its type. Yasper draws all its inhibitor arcs this way, so its files get no finding.",
    example: "
<pnml><net id='n'><page id='g'>
<place id='idle'><initialMarking><text>1</text></initialMarking></place>
<place id='alarm'/><transition id='work'/>
<arc id='a' source='idle' target='work'/><arc id='b' source='work' target='idle'/>
<arc id='c' source='work' target='alarm'><type value='inhibitor'/></arc>
#^^^ reversed-arc: this inhibitor arc leads from a transition to a place, and is read as if it led the other way
</page></net></pnml>
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    const MESSAGE: &str =
        "this inhibitor arc leads from a transition to a place, and is read as if it led the other way";
    for range in report.nearest(snapshot.source().reversed_inhibitors().to_vec(), |&range| range) {
        report.add(Finding::at(&RULE, range, MESSAGE));
    }
}
