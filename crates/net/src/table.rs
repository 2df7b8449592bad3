//! Rows of varying length in one allocation (compressed sparse rows).

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table<T> {
    /// The index in `items` at which each row starts, and then the end of the last.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Table<T> {
    #[doc(hidden)]
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Table { starts, items: Vec::with_capacity(items) }
    }

    pub(crate) fn with_empty_rows(rows: usize) -> Self {
        Table { starts: vec![0; rows + 1], items: Vec::new() }
    }

    pub fn push_row(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
    }

    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all rows, in order.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T: Copy + Default> Table<T> {
    /// Sorts `(row, item)` pairs into `rows` rows, keeping their order within each row.
    pub fn grouped(rows: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; rows + 1];
        // The entries mostly come from `flat_map`, which `for_each` drives faster than a `for` loop does.
        entries.clone().for_each(|(row, _)| starts[row + 1] += 1);
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        let mut items = vec![T::default(); starts[rows] as usize];
        let mut next = starts.clone();
        entries.for_each(|(row, item)| {
            items[next[row] as usize] = item;
            next[row] += 1;
        });
        Table { starts, items }
    }
}

impl<T> std::ops::Index<usize> for Table<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}
