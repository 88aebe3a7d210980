//! A Cholesky factor of the support's part of a Gram matrix, which is updated as the support
//! changes.
//!
//! This one uses faer and may be in single precision. The shared `Cholesky` rounds alike on every
//! CPU, but is several times slower, and cannot remove a column.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, Par};
use trustspa_lasso::internal::{Real, Term, count_nonzeros, vectorised};

use super::grid::Grid;

/// How much faster a multiplication is inside a blocked factorisation than in an epoch.
const BLOCKED_SPEED: f64 = 3.0;

/// LLᵀ = G + the penalty's ridge + shift · I, on the members. The small shift lets dependent
/// columns be members together.
pub struct Factor<T: Copy> {
    l: Grid<T>,
    /// The Gram position of each row. A member that left leaves a row of the identity.
    pub members: Vec<Option<usize>>,
    shift: f64,
    /// The time spent, in units of one multiplication of an epoch.
    pub cost: f64,
    pub multiplications: f64,
}

/// The cheaper way to bring the factor up to date.
pub struct UpdatePlan {
    /// In the units of [`Factor::cost`].
    pub cost: f64,
    starts_afresh: bool,
}

impl<T: Real> Factor<T> {
    pub fn expecting(size: usize) -> Self {
        Self {
            l: Grid::expecting(size, size),
            members: Vec::new(),
            shift: 16.0 * T::PRECISION,
            cost: 0.0,
            multiplications: 0.0,
        }
    }

    /// What [`Self::update`] would do.
    pub fn plan_update(&self, x: &[f64]) -> UpdatePlan {
        let size = self.members.len();
        let mut staying = 0;
        let mut removals = 0.0;
        for (row, member) in self.members.iter().enumerate() {
            match member {
                Some(i) if x[*i] != 0.0 => staying += 1,
                Some(_) => removals += removal_multiplications(size, row),
                None => {}
            }
        }
        let nonzeros = count_nonzeros(x);
        let afresh = append_cost(0, nonzeros);
        let updating = removals + append_cost(size, nonzeros - staying);
        let has_many_empty_rows = 4 * staying < 3 * size;
        let starts_afresh = afresh <= updating || has_many_empty_rows;
        UpdatePlan {
            cost: if starts_afresh { afresh } else { updating },
            starts_afresh,
        }
    }

    /// Makes the nonzeros of `x` the members. Returns false if no shift gives a factor.
    pub fn update(&mut self, gram: &Grid<T>, terms: &[Term], x: &[f64]) -> bool {
        if self.plan_update(x).starts_afresh {
            self.members.clear();
        }
        while self.shift < 1.0 {
            let mut is_member = vec![false; x.len()];
            for row in (0..self.members.len()).rev() {
                match self.members[row] {
                    Some(i) if x[i] == 0.0 => self.remove(row, None),
                    Some(i) => is_member[i] = true,
                    None => {}
                }
            }
            let mut joining: Vec<usize> = (0..x.len())
                .filter(|&i| x[i] != 0.0 && !is_member[i])
                .collect();
            // Small entries are the likeliest to leave, and the last rows the cheapest to remove.
            joining.sort_by(|&i, &j| x[j].abs().total_cmp(&x[i].abs()));
            if self.append(gram, terms, &joining) {
                return true;
            }
            self.members.clear();
            self.shift *= 16.0;
        }
        false
    }

    /// Follows the members to their new positions in the Gram matrix.
    pub fn renumber(&mut self, positions: &[Option<usize>]) {
        let do_all_stay = self
            .members
            .iter()
            .flatten()
            .all(|&i| positions[i].is_some());
        if !do_all_stay {
            self.members.clear();
        }
        for member in &mut self.members {
            *member = member.and_then(|i| positions[i]);
        }
    }

    /// One step of the block Cholesky algorithm. Returns false if the matrix is not positive
    /// definite.
    fn append(&mut self, gram: &Grid<T>, terms: &[Term], joining: &[usize]) -> bool {
        let old = self.members.len();
        let new = joining.len();
        if new == 0 {
            return true;
        }
        self.cost += append_cost(old, new);
        self.multiplications += BLOCKED_SPEED * append_cost(old, new);
        self.l.resize(old + new, old + new);
        let (l11, _, mut l21, mut l22) = self.l.view_mut().split_at_mut(old, old);

        // L₂₁ᵀ = L₁₁⁻¹ G₁₂.
        let g12 = |row: usize, k: usize| {
            self.members[row].map_or(T::default(), |i| gram[(i, joining[k])])
        };
        let mut l21_transposed = Mat::from_fn(old, new, g12);
        solve_lower_triangular_in_place(l11.rb(), l21_transposed.as_mut(), Par::Seq);
        l21.copy_from(l21_transposed.transpose());

        // L₂₂ is the factor of the Schur complement G₂₂ − L₂₁L₂₁ᵀ.
        for (k, &j) in joining.iter().enumerate() {
            let source = gram.column(j);
            for (entry, &i) in l22.rb_mut().col_mut(k).iter_mut().zip(joining).skip(k) {
                *entry = source[i];
            }
            l22[(k, k)] += T::narrow(terms[j].l2 + self.shift);
        }
        matmul(
            l22.rb_mut(),
            BlockStructure::TriangularLower,
            Accum::Add,
            l21_transposed.transpose(),
            BlockStructure::Rectangular,
            &l21_transposed,
            BlockStructure::Rectangular,
            T::narrow(-1.0),
            Par::Seq,
        );
        self.members.extend(joining.iter().copied().map(Some));
        factorise(l22)
    }

    /// Folds the column of the member that leaves into the columns after it, by Givens rotations.
    /// faer's rank-one update does the same, but took 1.6 to 2.7 times as long on factors of 50 to
    /// 700 rows.
    ///
    /// The same rotations keep any L⁻¹ times a vector `half_solved`, without that member's entry.
    pub fn remove(&mut self, row: usize, mut half_solved: Option<&mut [T]>) {
        let size = self.members.len();
        self.members[row] = None;
        let mut rest = self.l.column(row)[..size].to_vec();
        self.l.column_mut(row)[row..size].fill(T::default());
        self.l
            .view_mut()
            .row_mut(row)
            .subcols_mut(0, row)
            .fill(T::default());
        self.l.column_mut(row)[row] = T::narrow(1.0);
        for j in (row + 1..size).filter(|&j| self.members[j].is_some()) {
            let column = &mut self.l.column_mut(j)[j..size];
            let rest = &mut rest[j..];
            let pivot = column[0].widen();
            let other = rest[0].widen();
            let length = (pivot * pivot + other * other).sqrt();
            let cosine = T::narrow(pivot / length);
            let sine = T::narrow(other / length);
            let rotated = |a: T, b: T| (cosine * a + sine * b, cosine * b - sine * a);
            if let Some(vector) = &mut half_solved {
                (vector[j], vector[row]) = rotated(vector[j], vector[row]);
            }
            vectorised(
                #[inline(always)]
                || {
                    for (a, b) in column.iter_mut().zip(rest) {
                        (*a, *b) = rotated(*a, *b);
                    }
                },
            );
        }
        if let Some(vector) = half_solved {
            vector[row] = T::default();
        }
        self.spend(removal_multiplications(size, row));
    }

    /// Overwrites `vector`, which has one entry for each row, with L⁻¹ times it.
    pub fn solve_lower(&mut self, vector: &mut [T]) {
        let size = self.members.len();
        let column = MatMut::from_column_major_slice_mut(vector, size, 1);
        solve_lower_triangular_in_place(
            self.l.view().submatrix(0, 0, size, size),
            column,
            Par::Seq,
        );
        self.spend(0.5 * (size * size) as f64);
    }

    /// The same with Lᵀ.
    pub fn solve_upper(&mut self, vector: &mut [T]) {
        let size = self.members.len();
        let upper = self.l.view().submatrix(0, 0, size, size).transpose();
        let column = MatMut::from_column_major_slice_mut(vector, size, 1);
        solve_upper_triangular_in_place(upper, column, Par::Seq);
        self.spend(0.5 * (size * size) as f64);
    }

    fn spend(&mut self, multiplications: f64) {
        self.cost += 2.0 * multiplications;
        self.multiplications += multiplications;
    }
}

/// Overwrites the lower triangle with its Cholesky factor. Returns false if there is none.
pub fn factorise<T: Real>(matrix: MatMut<T>) -> bool {
    let scratch = cholesky_in_place_scratch::<T>(matrix.nrows(), Par::Seq, Default::default());
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    cholesky_in_place(
        matrix,
        Default::default(),
        Par::Seq,
        stack,
        Default::default(),
    )
    .is_ok()
}

fn removal_multiplications(size: usize, row: usize) -> f64 {
    2.0 * ((size - row) as f64).powi(2)
}

fn append_cost(old: usize, new: usize) -> f64 {
    let multiplications = |size: usize| (size as f64).powi(3) / 6.0;
    (multiplications(old + new) - multiplications(old)) / BLOCKED_SPEED
}

#[test]
fn a_half_solved_vector_follows_the_removal_of_members() {
    let mut gram = Grid::expecting(9, 9);
    gram.resize(9, 9);
    for j in 0..9 {
        for (i, entry) in gram.column_mut(j).iter_mut().enumerate() {
            *entry = 0.8f64.powi(i.abs_diff(j) as i32);
        }
    }
    let mut factor = Factor::expecting(9);
    assert!(factor.update(&gram, &[Term::absolute(1.0); 9], &[1.0; 9]));
    let right_side: Vec<f64> = (0..9).map(|k| libm::sin(f64::from(k * k))).collect();
    let mut x = right_side.clone();
    factor.solve_lower(&mut x);
    for row in [5, 0, 8] {
        factor.remove(row, Some(&mut x));
    }
    factor.solve_upper(&mut x);
    assert_eq!([x[0], x[5], x[8]], [0.0; 3]);
    for i in [1, 2, 3, 4, 6, 7] {
        let product = trustspa_lasso::internal::dot(gram.column(i), &x);
        assert!((product - right_side[i]).abs() < 1e-12);
    }
}
