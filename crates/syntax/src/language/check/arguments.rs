//! Checks the arguments of an `instance` statement against the parameters of its module.

use petri_colour::SortId;

use super::Checker;
use crate::language::ast::{Domain, Expr, Name};
use crate::modules::{Argument, NameKind};
use crate::text::quoted;
use crate::{Role, SymbolId};

impl Checker<'_> {
    /// A colour, or a product of colours.
    pub(in crate::language) fn colour_argument(&mut self, argument: &Expr, parameter: &Name) -> Option<Vec<SortId>> {
        let mut colours = Vec::new();
        if !argument.as_product(&mut colours) {
            return self.expected(&format!("a colour for {}", quoted(&parameter.text)), argument.range);
        }
        self.domain(&Domain { range: argument.range, colours })
    }

    /// The place that `argument` gives to `parameter`, whose name is `name`. Where the variables have no values yet,
    /// the result only tells that the argument is sound.
    pub(in crate::language) fn place_argument(
        &mut self,
        argument: &Expr,
        name: &Name,
        parameter: SymbolId,
    ) -> Option<Argument> {
        let (name, written) = (quoted(&name.text), self.excerpt(argument.range));
        let Some(path) = argument.as_path() else {
            return self.expected(&format!("a place for {name}"), argument.range);
        };
        let targets = self.targets(path, NameKind::PLACE, Role::Reference, false)?.found;
        let several = format!("{name} is one place, and `{written}` names several");
        let place = match &targets[..] {
            [only] => only.symbol,
            [first, ..] if !self.is_bound() => first.symbol,
            [] if !self.is_bound() => return Some(Argument { place: parameter, colour: Vec::new() }),
            _ => return self.fail(argument.range, several),
        };
        let domain = self.colours.domain(place).map(<[_]>::to_vec);
        let colour = match path.indices {
            Some(indices) => self.indices(path.name, indices, domain.as_deref())?,
            None => Vec::new(),
        };
        let (domain, wanted) = (domain?, self.colours.domain(parameter)?);
        let given = if colour.is_empty() { &domain[..] } else { &[] };
        let may_fit =
            !given.is_empty() && !wanted.is_empty() && (self.has_open_sort(given) || self.has_open_sort(wanted));
        if given != wanted && !may_fit {
            let [given, wanted] = [given, wanted].map(|domain| match domain {
                [] => "a place without a colour".to_owned(),
                _ => format!("a whole place of colour `{}`", self.colours.sorts.describe(domain)),
            });
            return self.fail(argument.range, format!("{name} takes {wanted}, and `{written}` is {given}"));
        }
        let (place, colour) = self.behind_parameter(place, colour);
        let mut positions = Vec::new();
        for component in colour {
            match component.position {
                Some(position) if self.is_bound() => positions.push(self.evaluate(&position, argument.range)? as u32),
                Some(_) => {}
                None => return self.fail(argument.range, several),
            }
        }
        Some(Argument { place, colour: positions })
    }
}
