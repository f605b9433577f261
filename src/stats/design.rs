//! A sparse design matrix. One factor, usually the largest, is kept apart: each row has just one of its levels,
//! so its block of the normal equations is diagonal and costs nothing however many levels it has.

/// Columns `0..absorbed` are that factor's levels, and `dense` more follow.
#[derive(Debug, Clone)]
pub(crate) struct Design {
    pub(crate) absorbed: usize,
    pub(crate) dense: usize,
    /// Each row's level of the absorbed factor.
    pub(super) level: Vec<u32>,
    /// The rows, level by level, and where each level's begin.
    pub(super) by_level: Vec<u32>,
    pub(super) level_starts: Vec<usize>,
    /// Each row's other entries, in rising order of column, counted from the first dense one.
    row_starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl Design {
    /// `fill` adds a row's (dense column, value) pairs in rising order of column.
    pub(crate) fn new(
        level: Vec<u32>,
        absorbed: usize,
        dense: usize,
        mut fill: impl FnMut(usize, &mut Vec<(u32, f64)>),
    ) -> Self {
        let mut level_starts = vec![0; absorbed + 1];
        level.iter().for_each(|&level| level_starts[level as usize + 1] += 1);
        (0..absorbed).for_each(|level| level_starts[level + 1] += level_starts[level]);
        let (mut next, mut by_level) = (level_starts.clone(), vec![0; level.len()]);
        for (row, &level) in level.iter().enumerate() {
            by_level[next[level as usize]] = row as u32;
            next[level as usize] += 1;
        }
        // Entries are stored in the order in which they are summed.
        let (mut row_starts, mut entries) = (vec![0], Vec::with_capacity(4 * level.len()));
        for &row in &by_level {
            fill(row as usize, &mut entries);
            row_starts.push(entries.len());
        }
        Self { absorbed, dense, level, by_level, level_starts, row_starts, entries }
    }

    pub(crate) fn rows(&self) -> usize {
        self.level.len()
    }

    pub(crate) fn columns(&self) -> usize {
        self.absorbed + self.dense
    }

    /// The dense entries of the row at this position of `by_level`.
    pub(super) fn entries(&self, position: usize) -> &[(u32, f64)] {
        &self.entries[self.row_starts[position]..self.row_starts[position + 1]]
    }

    /// Xβ.
    pub(crate) fn times(&self, coefficients: &[f64]) -> Vec<f64> {
        let (mut product, dense) = (vec![0.0; self.rows()], &coefficients[self.absorbed..]);
        for (position, &row) in self.by_level.iter().enumerate() {
            let rest: f64 = self.entries(position).iter().map(|&(column, value)| dense[column as usize] * value).sum();
            product[row as usize] = coefficients[self.level[row as usize] as usize] + rest;
        }
        product
    }
}
