//! The grammar of modules and their instances.

use super::Parser;
use crate::language::ast::{Instance, Module, ModuleParameters, ParameterKind};
use crate::language::lexer::Kind;
use crate::text::quoted;

impl<'a> Parser<'a> {
    /// What follows the word `module`. The statements are read even if the header is broken.
    pub(super) fn module(&mut self) -> Option<Module<'a>> {
        let name = self.name("a name for the module");
        let mut parameters = Vec::new();
        if self.eat(Kind::OpenParen) && !self.eat(Kind::CloseParen) {
            parameters = self.separated(Self::module_parameters);
            self.expect(Kind::CloseParen, "`,` or `)`");
        }
        if self.peek() != Kind::OpenBrace {
            self.expected("`{`");
        }
        while self.token.kind != Kind::OpenBrace && !self.at_next_statement() {
            self.bump();
        }
        let (start, mut end, mut statements) = (self.start(), None, Vec::new());
        // A header that is too deep is broken here, and gets no statements.
        if self.token.kind == Kind::OpenBrace && self.nested(|parser| !parser.is_too_deep()) {
            let is_header_broken = std::mem::take(&mut self.is_broken);
            self.reclassified.push((start, Kind::BeginModule));
            self.bump();
            self.open_modules += 1;
            while !matches!(self.token.kind, Kind::End | Kind::CloseBrace) {
                statements.push(self.nested(Self::statement));
            }
            self.open_modules -= 1;
            self.is_broken = is_header_broken;
            if self.token.kind == Kind::CloseBrace {
                self.reclassified.push((self.start(), Kind::EndModule));
                self.bump();
            } else if let Some(name) = &name {
                // What is typed next, after any blanks, is in the module.
                end = Some(self.token.range.end());
                self.fail(name.range, format!("the module {} lacks its closing `}}`", quoted(&name.text)));
            }
            self.open_braces = 0;
        }
        let block = end.map_or(self.since(start), |end| self.since(start).cover_offset(end));
        Some(Module { name: name?, parameters, block, statements })
    }

    fn module_parameters(&mut self) -> Option<ModuleParameters<'a>> {
        const KINDS: &str = "`place`, `const` or `color`";
        let names = self.separated(|parser| parser.name("a name for the parameter"));
        self.expect(Kind::Colon, &format!("`:` and {KINDS}"));
        let (start, keyword) = (self.start(), self.peek());
        if !matches!(keyword, Kind::Place | Kind::Const | Kind::Color) {
            self.expected(KINDS);
            return None;
        }
        self.reclassified.push((start, Kind::Word));
        self.bump();
        let has_colour = self.peek().is_name() || self.peek() == Kind::OpenParen;
        let kind = match keyword {
            Kind::Const => ParameterKind::Constant,
            Kind::Color => ParameterKind::Colour,
            _ if has_colour => ParameterKind::Place(Some(self.domain())),
            _ => ParameterKind::Place(None),
        };
        Some(ModuleParameters { names, kind, range: self.since(start) })
    }

    /// What follows the word `instance`.
    pub(super) fn instance(&mut self) -> Option<Instance<'a>> {
        let name = self.name("a name for the instance")?;
        let binder = self.binder();
        self.expect(Kind::Assign, "`=`");
        let module = self.name("a module");
        let mut arguments = Vec::new();
        if self.eat(Kind::OpenParen) && !self.eat(Kind::CloseParen) {
            arguments = self.separated(|parser| Some(parser.sum("a place, a number or a colour")));
            self.expect(Kind::CloseParen, "`,` or `)`");
        }
        Some(Instance { name, binder, module, arguments })
    }
}
