//! Declares a name that a `.petri` text uses and lacks. Colours are taken from the indices around it.

use text_size::TextRange;

use super::PetriEditor;
use crate::language::ast::{Body, Transition};
use crate::language::lexer::{Kind, Lexer, quote};
use crate::language::{context, write};
use crate::meaning::Meaning;
use crate::modules::NameKind;
use crate::{ErrorKind, Format, ParsedFile, SymbolKind, SyntaxError, TextEdit};

impl ParsedFile {
    /// The edits that declare the name of an unknown-name `error`. A constant or a colour gets a value to start from.
    pub fn declare(&self, text: &str, error: &SyntaxError) -> Option<Vec<TextEdit>> {
        let (Format::Petri, ErrorKind::UnknownName { expected, .. }) = (self.format, &error.kind) else { return None };
        let (mut editor, range) = (PetriEditor::new(text, self), error.range);
        let name = &text[range];
        if NameKind::from(*expected).is_member() {
            let modules = &self.source.modules;
            editor.block = modules.scope_at(range.start()).map(|scope| modules.scopes[scope.index()].block);
        }
        match expected {
            SymbolKind::Place => {
                editor.add_statement(Kind::Place, &format!("place {name}{}", editor.domain_of(range)?))
            }
            SymbolKind::Transition => editor.add_statement(Kind::Transition, &format!("transition {name}: () -> ()")),
            SymbolKind::Colour => editor.add_statement(Kind::Color, &format!("color {name} = 0..1")),
            SymbolKind::ColourValue => editor.add_variable(range)?,
            SymbolKind::Constant | SymbolKind::Variable => {
                if editor.add_variable(range).is_none() {
                    editor.add_statement(Kind::Const, &format!("const {name} = 1"));
                }
            }
        }
        Some(editor.patch.finish())
    }
}

impl PetriEditor<'_> {
    /// `: Seat` for `fork[i+1]`, and nothing for a name without indices.
    fn domain_of(&self, name: TextRange) -> Option<String> {
        let mut tokens = Lexer::new(self.text, name.end());
        if tokens.token().kind != Kind::OpenBracket {
            return Some(String::new());
        }
        let mut colours = vec![None];
        for token in tokens.take_while(|token| token.kind != Kind::CloseBracket) {
            if token.kind == Kind::Comma {
                colours.push(None);
            } else if let Some(colour @ None) = colours.last_mut() {
                *colour = self.colour_at(token.range);
            }
        }
        Some(format!(": {}", write::tuple(&colours.into_iter().collect::<Option<Vec<_>>>()?)))
    }

    /// The colour of the variable or value at `name`, as it is written.
    fn colour_at(&self, name: TextRange) -> Option<String> {
        let (source, id) = (&self.parsed.source, self.parsed.source.symbol_at(name)?);
        if let Some(&Meaning::Value(sort, _)) = source.colours.meanings.get(&id) {
            return Some(quote(&source.colours.sorts[sort].name).into_owned());
        }
        let declares = |name: &crate::builder::Name| name.range == source.symbol(id).range;
        let group =
            self.transition_at(name)?.binder.parameters.into_iter().find(|group| group.names.iter().any(declares))?;
        Some(self.text[group.domain.range].to_owned())
    }

    fn transition_at(&self, inside: TextRange) -> Option<Box<Transition<'_>>> {
        let statement = self.parsed.source.statements.iter().rfind(|statement| statement.contains_range(inside))?;
        if let Body::Transition(transition) = self.statement(statement.start())?.body { Some(transition) } else { None }
    }

    /// A name that starts an index becomes a variable of that index's colour.
    fn add_variable(&mut self, name: TextRange) -> Option<()> {
        let (node, at) = context(self.text, name.end()).index_of?;
        let place = self.written.symbol(self.written.lookup(NameKind::PLACE, &node, name.start())?);
        let parameter = format!("{}: {}", &self.text[name], quote(place.parameters.get(at)?));
        if !self.text[..name.start().into()].trim_end().ends_with(['[', ',']) {
            return None;
        }
        let transition = self.transition_at(name)?;
        let (at, text) = match transition.binder.parameters.last() {
            Some(last) => (last.domain.range.end(), format!(", {parameter}")),
            None => (transition.name.range.end(), format!("({parameter})")),
        };
        self.patch.insert(at, text);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::apply_edits;
    use crate::language::tests::read;

    #[test]
    fn a_model_grows_from_its_transitions() {
        let mut text = "net demo\n\n# Takes.\ntransition take(i: Seat): fork[i+1] + K*coin -> held[i, left]\n\
                        transition drop: held[j, side] -> ()\n\ncolor Side = {left, right}\n"
            .to_owned();
        while let parsed = read(&text)
            && let Some(edits) = parsed.errors.iter().find_map(|error| parsed.declare(&text, error))
        {
            text = apply_edits(&text, &edits);
            assert!(text.len() < 1000, "{text}");
        }
        assert_eq!(read(&text).errors, []);
        expect![[r#"
            net demo

            const K = 1

            place fork: Seat
            place coin
            place held: (Seat, Side)

            # Takes.
            transition take(i: Seat): fork[i+1] + K*coin -> held[i, left]
            transition drop(j: Seat, side: Side): held[j, side] -> ()

            color Side = {left, right}
            color Seat = 0..1
        "#]]
        .assert_eq(&text);
    }

    #[test]
    fn a_colour_is_never_guessed() {
        let text = "transition t: p[0] -> ()";
        let parsed = read(text);
        assert_eq!(parsed.declare(text, &parsed.errors[0]), None);
    }
}
