//! Finds the columns of a sparse matrix that are redundant, because a longer one is parallel to
//! them.
//!
//! Words that occur in one document are such, and pairs of words that always come together. Some
//! minimiser leaves them all at zero, and none can violate the optimality conditions unless the
//! longer one does. The certificate still checks them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use trustspa_lasso::{Column, Matrix, Operator};

/// Among columns with more entries than this, parallel ones are too rare to pay for the search.
const MOST_ENTRIES: usize = 4;

/// The longest of each family of parallel columns, among those examined so far.
pub struct ParallelColumns<'a> {
    matrix: &'a Matrix,
    /// By a hash of the rows and of the values' proportions.
    longest: HashMap<u64, usize>,
    verdicts: Vec<Verdict>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unexamined,
    Needed,
    Redundant,
}

impl<'a> ParallelColumns<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        Self {
            matrix,
            longest: HashMap::new(),
            verdicts: vec![Verdict::Unexamined; matrix.columns()],
        }
    }

    pub fn is_redundant(&self, j: usize) -> bool {
        self.verdicts[j] == Verdict::Redundant
    }

    /// Compares column `j` with those examined before.
    pub fn examine(&mut self, j: usize) {
        if self.verdicts[j] != Verdict::Unexamined {
            return;
        }
        self.verdicts[j] = Verdict::Needed;
        let column = self.matrix.column(j);
        if column.values().len() > MOST_ENTRIES {
            return;
        }
        let mut entry = match self.longest.entry(signature(column)) {
            Entry::Occupied(entry) => entry,
            Entry::Vacant(entry) => {
                entry.insert(j);
                return;
            }
        };
        let other = self.matrix.column(*entry.get());
        if are_parallel(column, other) {
            let is_longer = leading(column).abs() > leading(other).abs();
            let shorter = if is_longer { entry.insert(j) } else { j };
            self.verdicts[shorter] = Verdict::Redundant;
        }
    }
}

fn leading(column: Column) -> f64 {
    column.values().first().copied().unwrap_or(1.0)
}

/// A hash of the rows, and of the rough ratio of the last value to the first. Parallel columns
/// share it.
fn signature(column: Column) -> u64 {
    let proportion = (column.values().last().unwrap_or(&1.0) / leading(column)) as f32;
    let mix = |hash: u64, &row: &u32| {
        (hash.rotate_left(23) ^ u64::from(row)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    column
        .rows()
        .unwrap_or_default()
        .iter()
        .fold(u64::from(proportion.to_bits()) << 32, mix)
}

/// Whether they are parallel to within the rounding of their entries.
fn are_parallel(a: Column, b: Column) -> bool {
    let ratio = leading(a) / leading(b);
    let is_multiple = |a: f64, b: f64| (a - ratio * b).abs() <= 8.0 * f64::EPSILON * a.abs();
    let has_values_in_proportion = || {
        a.values()
            .iter()
            .zip(b.values())
            .all(|(&a, &b)| is_multiple(a, b))
    };
    a.rows() == b.rows() && is_multiple(a.offset(), b.offset()) && has_values_in_proportion()
}

#[test]
fn only_the_longest_of_parallel_columns_is_needed() {
    let columns: [&[(u32, f64)]; 7] = [
        &[(0, 1.0)],
        &[(0, -3.0)],
        &[(1, 0.5)],
        &[(0, 0.1), (2, 0.7)],
        &[(0, 0.3), (2, 2.1)],
        &[(0, 0.3), (2, 2.100_000_001)],
        &[(0, 3.0)],
    ];
    let entries = (0..)
        .zip(columns)
        .flat_map(|(j, column)| column.iter().map(move |&(i, value)| (i, j, value)));
    let matrix = Matrix::from_entries(5, 7, entries.collect()).unwrap();
    for matrix in [matrix.clone(), matrix.centred().0] {
        let mut parallels = ParallelColumns::new(&matrix);
        (0..7).for_each(|j| parallels.examine(j));
        let needed: Vec<usize> = (0..7).filter(|&j| !parallels.is_redundant(j)).collect();
        assert_eq!(needed, [1, 2, 4, 5]);
    }
}
