//! Makes up names that nothing else has.

use rustc_hash::FxHashMap;

/// The names in use, each with the last number that was tried after it.
#[derive(Default)]
pub(crate) struct Taken(FxHashMap<String, usize>);

impl Taken {
    pub(crate) fn of(names: impl IntoIterator<Item = String>) -> Self {
        Taken(names.into_iter().map(|name| (name, 1)).collect())
    }

    /// Takes `name`, and tells whether it was free.
    pub(crate) fn take(&mut self, name: &str) -> bool {
        if self.0.contains_key(name) {
            return false;
        }
        self.0.insert(name.to_owned(), 1);
        true
    }

    /// Takes the first of `base`, `base_2`, `base_3` and so on that is free.
    pub(crate) fn fresh(&mut self, base: &str) -> String {
        let mut name = base.to_owned();
        while !self.take(&name) {
            let number = self.0.entry(base.to_owned()).or_default();
            *number += 1;
            name = format!("{base}_{number}");
        }
        name
    }
}
