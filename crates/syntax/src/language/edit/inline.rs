//! Inlines an instance: the statements of its module take the place of the `instance` statement.
//!
//! The module's text is copied with its comments. Each parameter is replaced by its argument, and each name that the
//! module declares gets the instance's name before it, so `x.idle` becomes `x_idle`. An indexed instance gives one
//! copy of the text for each binding.

use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use super::in_module::ModuleText;
use super::{Refactoring, replace_statement};
use crate::language::ast::{self, Ask, Body, Shape};
use crate::language::lexer::quote;
use crate::language::{parser, write};
use crate::meaning::Meaning;
use crate::modules::{InstanceId, Location, NameKind, Surroundings};
use crate::names::Taken;
use crate::patch::Patch;
use crate::text::{is_blank, is_line_break, is_space};
use crate::{ParsedFile, SourceMap, SymbolId, SymbolKind, apply_edits};

/// The most copies that one statement is inlined to. A larger value would bury the rest of the file.
const MAX_COPIES: usize = 64;

impl ParsedFile {
    /// `None` unless `offset` is in an `instance` statement outside any module, and the net stays the same. It does not
    /// if the module declares ends, or if the text chooses among the copies by a variable.
    pub fn inline_instance(&self, text: &str, surroundings: &Surroundings, offset: TextSize) -> Option<Refactoring> {
        let source = &self.source;
        if source.modules.instances.is_empty() || !self.can_be_refactored() {
            return None;
        }
        let range = source.outer_statements().into_iter().find(|statement| statement.contains_inclusive(offset))?;
        let Body::Instance(statement) = parser::statement_at(text, range.start()).body else { return None };
        let symbol = source.symbol_at(statement.name.range)?;
        let Meaning::Instances(family) = source.colours.meanings.get(&symbol)? else { return None };
        let instances = family.instances.as_deref().filter(|all| all.len() <= MAX_COPIES)?;
        let mut inliner = Inliner {
            parsed: self,
            text,
            surroundings,
            statement: &statement,
            module: ModuleText::of(self, text, surroundings, *instances.first()?)?,
            taken: Taken::of(source.written_symbols().map(|(_, symbol)| symbol.name.clone())),
            new_names: FxHashMap::default(),
        };
        for &instance in instances {
            inliner.choose_names(instance)?;
        }
        let bodies = instances.iter().map(|&instance| inliner.body(instance)).collect::<Option<Vec<_>>>()?;
        let mut patch = Patch::new(text, Some("#"));
        replace_statement(&mut patch, text, source, range, &bodies.join("\n\n"));
        inliner.rename_paths(symbol, range, &mut patch)?;
        let (edits, subject) = (patch.finish(), statement.name.text.to_string());
        let rename = |copy| {
            let (member, new) = inliner.renamed_member(copy)?;
            Some(format!("{new}{}", &source.symbol(copy).name[source.symbol(member).name.len()..]))
        };
        if self.is_kept_by(text, &edits, &rename) { Some(Refactoring { subject, edits }) } else { None }
    }
}

struct Inliner<'a> {
    parsed: &'a ParsedFile,
    text: &'a str,
    surroundings: &'a Surroundings,
    statement: &'a ast::Instance<'a>,
    module: ModuleText<'a>,
    taken: Taken,
    /// For the copies in the instances that are inlined.
    new_names: FxHashMap<SymbolId, String>,
}

impl Inliner<'_> {
    /// What goes before each name that `instance` declares.
    fn prefix(&self, instance: InstanceId) -> String {
        let words = self.parsed.source.modules.instance(instance).name.split(|c: char| "[,]".contains(c));
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
    }

    /// Each symbol of the module with its copy in `instance`. The parameters come first, in their order.
    fn copies(&self, instance: InstanceId) -> Option<Vec<(SymbolId, SymbolId)>> {
        let mut copies: Vec<_> =
            self.module.copies(&self.parsed.source, self.surroundings, instance)?.into_iter().collect();
        copies.sort_unstable();
        Some(copies)
    }

    /// This comes before any text is written, since an argument may be a place of another copy.
    fn choose_names(&mut self, instance: InstanceId) -> Option<()> {
        let (source, prefix) = (&self.parsed.source, self.prefix(instance));
        for (member, copy) in self.copies(instance)? {
            if !source.modules.is_parameter(copy) && source.name_kind(copy) != SymbolKind::ColourValue.into() {
                let name = self.taken.fresh(&format!("{prefix}_{}", self.module.source.symbol(member).name));
                self.new_names.insert(copy, name);
            }
        }
        Some(())
    }

    /// The statements of the module, as they are in `instance`.
    fn body(&mut self, instance: InstanceId) -> Option<String> {
        let (prefix, ModuleText { text, source: written, block }) = (self.prefix(instance), &self.module);
        let mut replacements = FxHashMap::default();
        for (rank, (member, copy)) in self.copies(instance)?.into_iter().enumerate() {
            if self.parsed.source.modules.is_parameter(copy) {
                replacements.insert(member, self.argument(rank, copy)?);
            } else if let Some(name) = self.new_names.get(&copy) {
                replacements.insert(member, quote(name).into_owned());
            }
        }
        let mut patch = Patch::new(text, Some("#"));
        let module = written.modules.module_at(block.start() + TextSize::of('{'));
        for occurrence in written.occurrences.iter().filter(|occurrence| block.contains_range(occurrence.range)) {
            let symbol = occurrence.symbol;
            if written.name_kind(symbol) == NameKind::Module && written.modules.owner(symbol) == module {
                let name = || self.taken.fresh(&format!("{prefix}_{}", written.symbol(symbol).name));
                replacements.entry(symbol).or_insert_with(name);
            }
            if let Some(replacement) = replacements.get(&symbol) {
                patch.replace(occurrence.range, replacement);
            }
        }
        self.spell_out_assertions(instance, &mut patch);
        let edited = apply_edits(&text[TextRange::up_to(block.end() - TextSize::of('}'))], &patch.finish());
        Some(dedented(&edited[usize::from(block.start()) + 1..]))
    }

    /// What stands for the parameter with this rank, whose copy is `copy`. An argument is taken as it is written, unless
    /// it may depend on the indices or gets a new name.
    fn argument(&self, rank: usize, copy: SymbolId) -> Option<String> {
        let (source, argument) = (&self.parsed.source, self.statement.arguments.get(rank)?);
        let (written, is_indexed) = (&self.text[argument.range], !self.statement.binder.parameters.is_empty());
        if let Some(given) = source.modules.arguments.get(&copy)
            && (is_indexed || self.renamed_member(given.place).is_some())
        {
            let domain = source.colours.domain(given.place).unwrap_or_default();
            let values = write::values(source, domain, &given.colour);
            return Some(write::indexed(&self.spelled(source, given.place), &values));
        }
        Some(match source.value_of(copy) {
            Some(value @ 0..) if is_indexed => value.to_string(),
            Some(value) if is_indexed => format!("({value})"),
            Some(_) if matches!(argument.shape, Shape::Sum(_) | Shape::Product(_) | Shape::Negative(_)) => {
                format!("({written})")
            }
            _ => written.to_owned(),
        })
    }

    /// In a module `assert live` is about the instance's own transitions, and outside it would be about all.
    fn spell_out_assertions(&self, instance: InstanceId, patch: &mut Patch) {
        let (source, file) =
            (&self.parsed.source, self.parsed.source.modules.file_of(self.parsed.source.modules.module_of(instance)));
        let name =
            |node| write::indexed(&self.spelled(source, source.symbol_of(node)), &write::values_of(source, node));
        for statement in source.assert_statements.iter().filter(|statement| statement.location.file == file) {
            let range = self.surroundings.locate(Location { file, range: statement.location.range });
            if let Some((_, cases)) = statement.checks.iter().find(|(own, _)| *own == Some(instance))
                && let Body::Assert(ask) = parser::statement_at(self.module.text, range.start()).body
                && let Ask::Property(_) = *ask
            {
                let each =
                    cases.questions().into_iter().map(|&at| write::assertion(&self.parsed.assertions[at], &name));
                let indent = crate::text::indentation(self.module.text, range.start()).unwrap_or_default();
                patch.replace(range, each.collect::<Vec<_>>().join(&format!("\n{indent}")));
            }
        }
    }

    /// A symbol as the new text writes it.
    fn spelled(&self, source: &SourceMap, symbol: SymbolId) -> String {
        let old = write::name(source, symbol);
        match self.renamed_member(symbol) {
            Some((member, new)) => format!("{}{}", quote(new), &old[write::name(source, member).len()..]),
            None => old,
        }
    }

    /// The copy that is `symbol` or holds it, and gets a new name.
    fn renamed_member(&self, symbol: SymbolId) -> Option<(SymbolId, &str)> {
        let modules = &self.parsed.source.modules;
        let mut outwards =
            std::iter::successors(Some(symbol), |&it| Some(modules.instance(modules.as_copy(it)?.1).statement));
        outwards.find_map(|member| Some((member, self.new_names.get(&member)?.as_str())))
    }

    /// Replaces each `x.name` and `x[2].name` in the net's own text, outside `statement`.
    fn rename_paths(&self, instance: SymbolId, statement: TextRange, patch: &mut Patch) -> Option<()> {
        let source = &self.parsed.source;
        for (at, head) in source.occurrences.iter().enumerate() {
            if head.symbol != instance || statement.contains_range(head.range) {
                continue;
            }
            let member = source.occurrences[at + 1..].iter().find(|it| source.modules.owner(it.symbol).is_some())?;
            let [copy] = source.copies_named(self.text, member)[..] else { return None };
            patch.replace(head.range.cover(member.range), quote(self.new_names.get(&copy)?));
        }
        Some(())
    }
}

/// The lines of `text` without the indentation that they share, and without empty lines at either end.
fn dedented(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    let mut lines = text.trim_end_matches(is_blank).split(is_line_break);
    // This is what follows the brace on its line.
    let first = lines.next().unwrap_or_default().trim_start_matches(is_space);
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.clone().filter(|line| !line.chars().all(is_blank)).map(indent).min().unwrap_or(0);
    let rest = lines.map(|line| &line[shared.min(indent(line))..]);
    std::iter::once(first).chain(rest).collect::<Vec<_>>().join("\n").trim_start_matches('\n').to_owned()
}
