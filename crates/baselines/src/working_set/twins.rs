//! Columns of a sparse matrix that a parallel, longer one makes needless.
//!
//! Words that occur in one document are such, and pairs of words that always come together. Some minimiser leaves them
//! all at zero, and none can violate the optimality conditions unless its twin does. The certificate still checks them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use trustspa_lasso::{Column, Matrix, Operator};

/// Among longer columns, twins are too rare to pay for the search.
const LONGEST_TWIN: usize = 4;

/// The longest of each family of parallel columns, among those seen so far.
pub struct Twins<'a> {
    matrix: &'a Matrix,
    /// By a hash of the rows and of the values' proportions.
    longest: HashMap<u64, usize>,
    standings: Vec<Standing>,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Unseen,
    Needed,
    Needless,
}

impl<'a> Twins<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        Self { matrix, longest: HashMap::new(), standings: vec![Standing::Unseen; matrix.columns()] }
    }

    pub fn is_needless(&self, j: usize) -> bool {
        self.standings[j] == Standing::Needless
    }

    /// Compares column `j` with those seen before.
    pub fn see(&mut self, j: usize) {
        if self.standings[j] != Standing::Unseen {
            return;
        }
        self.standings[j] = Standing::Needed;
        let column = self.matrix.column(j);
        if column.values().len() > LONGEST_TWIN {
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
            self.standings[if is_longer { entry.insert(j) } else { j }] = Standing::Needless;
        }
    }
}

fn leading(column: Column) -> f64 {
    column.values().first().copied().unwrap_or(1.0)
}

/// Of the rows, and roughly of the last value against the first.
fn signature(column: Column) -> u64 {
    let proportion = (column.values().last().unwrap_or(&1.0) / leading(column)) as f32;
    let mix = |hash: u64, &row: &u32| (hash.rotate_left(23) ^ u64::from(row)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    column.rows().unwrap_or_default().iter().fold(u64::from(proportion.to_bits()) << 32, mix)
}

/// To within the rounding of their entries.
fn are_parallel(a: Column, b: Column) -> bool {
    let ratio = leading(a) / leading(b);
    let is_multiple = |a: f64, b: f64| (a - ratio * b).abs() <= 8.0 * f64::EPSILON * a.abs();
    let has_values_in_proportion = || a.values().iter().zip(b.values()).all(|(&a, &b)| is_multiple(a, b));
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
    let entries = (0..).zip(columns).flat_map(|(j, column)| column.iter().map(move |&(i, value)| (i, j, value)));
    let matrix = Matrix::from_entries(5, 7, entries.collect()).unwrap();
    for matrix in [matrix.clone(), matrix.centred().0] {
        let mut twins = Twins::new(&matrix);
        (0..7).for_each(|j| twins.see(j));
        let needed: Vec<usize> = (0..7).filter(|&j| !twins.is_needless(j)).collect();
        assert_eq!(needed, [1, 2, 4, 5]);
    }
}
