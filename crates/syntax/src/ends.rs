//! The markings that a file declares to be proper ends, and the edit that declares one more.
//!
//! `.petri` has `final` statements, and PNML and APT have lists of final markings. Tina and LoLA have neither, so there
//! a comment holds the statement: `# petri: final done + tool`.

use petri_net::{Formula, Marking};
use text_size::TextRange;

use crate::limits::MAX_ARCS;
use crate::patch::Patch;
use crate::{Format, ParsedFile, TextEdit, language};

/// What stands before the statement in such a comment.
pub(crate) const END_COMMENT: &str = "petri:";

/// A `final` statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DeclaredEnd {
    pub(crate) end: End,
    /// It is empty for the one end that joins those of a file and of its instances.
    pub(crate) range: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// An index of the model's final markings.
    Marking(usize),
    When(Formula),
}

/// Each final marking is stored with a count for every place.
pub(crate) fn is_room_for_final_marking(markings_so_far: usize, places: usize) -> bool {
    (markings_so_far + 1).saturating_mul(places) <= MAX_ARCS
}

pub(crate) fn too_many_final_markings() -> String {
    format!("there are too many final markings: the limit is {MAX_ARCS} counts in all")
}

impl ParsedFile {
    /// The formulas of the `final when` statements. The final markings are in the model.
    pub fn final_formulas(&self) -> Vec<Formula> {
        let mut formulas = Vec::new();
        for declared in &self.source.ends {
            if let End::When(formula) = &declared.end {
                formulas.push(formula.clone());
            }
        }
        formulas
    }

    /// Whether the file says where the net is meant to end.
    pub fn declares_an_end(&self) -> bool {
        !self.model.final_markings.is_empty() || !self.source.ends.is_empty()
    }

    /// The edits that make `markings` final too. `None` where the text cannot say that.
    pub fn declare_final(&self, text: &str, markings: &[Marking]) -> Option<Vec<TextEdit>> {
        let statements = markings.iter().map(|marking| language::final_marking(&self.source, marking));
        match self.format {
            Format::Petri => Some(language::add_final(text, self, &statements.collect::<Vec<_>>().join("\n"))),
            Format::Pnml => crate::pnml::declare_final(text, self, markings),
            Format::Apt => Some(crate::apt::declare_final(text, self, markings)),
            Format::Tina | Format::Lola => {
                let comments = statements.map(|statement| self.format.comment(&format!("{END_COMMENT} {statement}")));
                let mut patch = Patch::new(text, None);
                patch.append(&comments.collect::<Vec<_>>().join("\n"));
                Some(patch.finish())
            }
        }
    }
}
