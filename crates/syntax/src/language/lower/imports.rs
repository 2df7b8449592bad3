//! Follows the `use` statements, and declares the constants, colours and modules of every file.
//!
//! Each file is a scope. A file is lowered after those that it uses, so the net's own file comes last. Whatever is
//! wrong in another file gets one error, at the `use` statement that leads there.

use std::collections::VecDeque;

use text_size::TextRange;

use super::{Lowering, order};
use crate::SyntaxError;
use crate::language::ast::{Body, Name, Statement};
use crate::language::check::Site;
use crate::modules::{FileIndex, Imports, Scope, ScopeId};
use crate::text::quoted;

/// A file's statements. For a used file they are those of its digest, with their errors.
pub(super) struct File<'a> {
    pub(super) statements: &'a [Statement<'a>],
    pub(super) errors: &'a [SyntaxError],
}

/// A `use` statement, and the index of the file that it names or the reason why there is none.
struct Use<'a> {
    path: &'a Name<'a>,
    file: Result<usize, String>,
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_files(&mut self, files: &[File<'a>], imports: &Imports) {
        let mut uses: Vec<_> = (0..).zip(files).map(|(at, file)| uses_of(file, FileIndex(at), imports)).collect();
        let used_by =
            |uses: &[Vec<Use>], user: usize| uses[user].iter().filter_map(|it| it.file.clone().ok()).collect();
        let order = order::topological(files.len(), |user| used_by(&uses, user));
        for &(user, used) in &order.cycles {
            for closing in uses[user].iter_mut().filter(|it| it.file == Ok(used)) {
                let path = quoted(&closing.path.text);
                closing.file = Err(format!("{path} leads back to this file: files cannot use each other in a cycle"));
            }
        }
        self.checker.anchors = anchors(&uses);
        let found = uses[0].iter().filter_map(|it| Some((it.path.range, FileIndex(*it.file.as_ref().ok()? as u32))));
        self.checker.modules.to_mut().uses = found.collect();
        for at in 0..files.len() {
            let imports = reachable(&uses, at);
            let is_faulty = |at: usize| uses[at].iter().any(|it| it.file.is_err());
            let is_broken = is_faulty(at)
                || imports.iter().any(|(scope, _)| is_faulty(scope.index()) || !files[scope.index()].errors.is_empty());
            self.add_scope(Scope { imports, is_broken, ..Scope::of_file(FileIndex(at as u32)) });
        }
        self.choose_overridden(files, imports);
        for at in order.items {
            // A comment may look like a `use` statement, and then its file is loaded and not used.
            if at != 0 && self.checker.anchors[at].is_empty() {
                continue;
            }
            self.checker.enter(Site::of(ScopeId(at as u32)));
            for error in files[at].errors {
                self.checker.report(error.clone());
            }
            for Use { path, file } in &uses[at] {
                if let Err(message) = file {
                    self.checker.fail::<()>(path.range, message.clone());
                }
            }
            self.declare_modules(files[at].statements);
            self.define(files[at].statements);
            self.declare_templates(files[at].statements);
        }
        self.checker.enter(Site::TOP);
    }

    /// A constant that the user sets is the one that its name means in the net's own file.
    fn choose_overridden(&mut self, files: &[File<'a>], imports: &Imports) {
        let used = self.checker.modules.scopes[0].imports.iter().map(|&(scope, _)| scope);
        let nearest_first: Vec<_> = std::iter::once(ScopeId::OWN_FILE).chain(used).collect();
        for (name, value) in &imports.constants {
            let declares =
                |statement: &Statement| matches!(&statement.body, Body::Constant(own, _) if own.text == *name);
            if let Some(&scope) =
                nearest_first.iter().find(|scope| files[scope.index()].statements.iter().any(declares))
            {
                self.overridden.insert((scope, name.clone()), *value);
            }
        }
    }
}

fn uses_of<'a>(file: &File<'a>, index: FileIndex, imports: &Imports) -> Vec<Use<'a>> {
    let mut uses = Vec::new();
    for statement in file.statements {
        let Body::Use(path) = &statement.body else { continue };
        let file = match imports.find(index, &path.text) {
            Some(found) => found.clone().map(|file| file.0 as usize),
            None => Err(format!("cannot read {}: this text is read without the files around it", quoted(&path.text))),
        };
        uses.push(Use { path, file });
    }
    uses
}

/// The files that `from` uses, directly or not, in breadth-first order and each with its distance.
fn reachable(uses: &[Vec<Use>], from: usize) -> Vec<(ScopeId, u32)> {
    let (mut is_seen, mut found) = (vec![false; uses.len()], Vec::new());
    let mut queue = VecDeque::from([(from, 0)]);
    while let Some((user, distance)) = queue.pop_front() {
        for &used in uses[user].iter().filter_map(|it| it.file.as_ref().ok()) {
            if !std::mem::replace(&mut is_seen[used], true) {
                found.push((ScopeId(used as u32), distance + 1));
                queue.push_back((used, distance + 1));
            }
        }
    }
    found
}

/// For each file, the path in a `use` statement of the net's own file from which it is nearest.
fn anchors(uses: &[Vec<Use>]) -> Vec<TextRange> {
    let mut anchors = vec![TextRange::default(); uses.len()];
    let used = reachable(uses, 0).into_iter().map(|(scope, _)| scope.index());
    for user in std::iter::once(0).chain(used) {
        for Use { path, file } in &uses[user] {
            if let Ok(used) = *file
                && anchors[used].is_empty()
            {
                anchors[used] = if user == 0 { path.range } else { anchors[user] };
            }
        }
    }
    anchors
}
