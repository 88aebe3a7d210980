//! A Cholesky factor of part of a Gram matrix, which follows the support as it changes.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, Par};
use trustspa_lasso::internal::{Real, vectorised};

use super::grid::Grid;

/// How much faster a multiplication is inside a blocked factorisation than in an epoch.
const BLOCKED_SPEED: f64 = 3.0;

/// LLᵀ = G + ridge · I on the members. The ridge lets dependent columns be members together.
pub struct Factor<T: Copy> {
    l: Grid<T>,
    /// The Gram position of each row. A member that left leaves a row of the identity.
    pub members: Vec<Option<usize>>,
    ridge: f64,
    /// Time spent, in an epoch's multiplications, and the multiplications themselves.
    pub cost: f64,
    pub multiplications: f64,
}

impl<T: Real> Factor<T> {
    pub fn expecting(size: usize) -> Self {
        Self {
            l: Grid::expecting(size, size),
            members: Vec::new(),
            ridge: 16.0 * T::PRECISION,
            cost: 0.0,
            multiplications: 0.0,
        }
    }

    /// What [`Self::follow`] would cost, and whether it would start afresh.
    pub fn price(&self, x: &[f64]) -> (f64, bool) {
        let (size, nonzeros) = (self.members.len(), x.iter().filter(|&&x| x != 0.0).count());
        let (mut staying, mut removals) = (0, 0.0);
        for (row, member) in self.members.iter().enumerate() {
            match member {
                Some(i) if x[*i] != 0.0 => staying += 1,
                Some(_) => removals += 2.0 * ((size - row) as f64).powi(2),
                None => {}
            }
        }
        let (afresh, update) = (append_cost(0, nonzeros), removals + append_cost(size, nonzeros - staying));
        if afresh <= update || 4 * staying < 3 * size { (afresh, true) } else { (update, false) }
    }

    /// Makes the nonzeros of `x` the members. Returns false if no ridge gives a factor.
    pub fn follow(&mut self, gram: &Grid<T>, x: &[f64]) -> bool {
        if self.price(x).1 {
            self.members.clear();
        }
        while self.ridge < 1.0 {
            let mut is_member = vec![false; x.len()];
            for row in (0..self.members.len()).rev() {
                match self.members[row] {
                    Some(i) if x[i] == 0.0 => self.remove(row),
                    Some(i) => is_member[i] = true,
                    None => {}
                }
            }
            let mut joining: Vec<usize> = (0..x.len()).filter(|&i| x[i] != 0.0 && !is_member[i]).collect();
            // Small entries are the likeliest to leave, and the last rows the cheapest to remove.
            joining.sort_by(|&i, &j| x[j].abs().total_cmp(&x[i].abs()));
            if self.append(gram, &joining) {
                return true;
            }
            self.members.clear();
            self.ridge *= 16.0;
        }
        false
    }

    /// Follows the members to their new positions in the Gram matrix.
    pub fn renumber(&mut self, positions: &[Option<usize>]) {
        if self.members.iter().flatten().all(|&i| positions[i].is_some()) {
            self.members.iter_mut().for_each(|member| *member = member.and_then(|i| positions[i]));
        } else {
            self.members.clear();
        }
    }

    fn append(&mut self, gram: &Grid<T>, joining: &[usize]) -> bool {
        let (old, new) = (self.members.len(), joining.len());
        if new == 0 {
            return true;
        }
        self.cost += append_cost(old, new);
        self.multiplications += BLOCKED_SPEED * append_cost(old, new);
        self.l.resize(old + new, old + new);
        let entry = |row: usize, k: usize| self.members[row].map_or(T::default(), |i| gram[(i, joining[k])]);
        let mut coupling = Mat::from_fn(old, new, entry);
        let (kept, _, mut below, mut corner) = self.l.view_mut().split_at_mut(old, old);
        solve_lower_triangular_in_place(kept.rb(), coupling.as_mut(), Par::Seq);
        below.copy_from(coupling.transpose());
        for (k, &j) in joining.iter().enumerate() {
            let (source, target) = (gram.column(j), corner.rb_mut().col_mut(k));
            target.iter_mut().zip(joining).skip(k).for_each(|(target, &i)| *target = source[i]);
            corner[(k, k)] += T::narrow(self.ridge);
        }
        let (lower, full, minus) = (BlockStructure::TriangularLower, BlockStructure::Rectangular, T::narrow(-1.0));
        matmul(corner.rb_mut(), lower, Accum::Add, coupling.transpose(), full, &coupling, full, minus, Par::Seq);
        self.members.extend(joining.iter().copied().map(Some));
        let mut buffer = MemBuffer::new(cholesky_in_place_scratch::<T>(new, Par::Seq, Default::default()));
        cholesky_in_place(corner, Default::default(), Par::Seq, MemStack::new(&mut buffer), Default::default()).is_ok()
    }

    /// Rotates the column of the member that leaves into the columns after it. faer's rank-one
    /// update does the same, but took 1.6 to 2.7 times as long on factors of 50 to 700 rows.
    pub fn remove(&mut self, row: usize) {
        let size = self.members.len();
        self.members[row] = None;
        let mut rest = self.l.column(row)[..size].to_vec();
        self.l.column_mut(row)[row..size].fill(T::default());
        self.l.view_mut().row_mut(row).subcols_mut(0, row).fill(T::default());
        self.l.column_mut(row)[row] = T::narrow(1.0);
        for j in (row + 1..size).filter(|&j| self.members[j].is_some()) {
            let (column, rest) = (&mut self.l.column_mut(j)[j..size], &mut rest[j..]);
            let (pivot, other) = (column[0].widen(), rest[0].widen());
            let length = (pivot * pivot + other * other).sqrt();
            let (cosine, sine) = (T::narrow(pivot / length), T::narrow(other / length));
            vectorised(
                #[inline(always)]
                || {
                    for (a, b) in column.iter_mut().zip(rest) {
                        (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
                    }
                },
            );
        }
        self.spend(2.0 * ((size - row) as f64).powi(2));
    }

    /// Overwrites `vector`, which has one entry for each row, with (LLᵀ)⁻¹ times it.
    pub fn solve(&mut self, vector: &mut [T]) {
        let size = self.members.len();
        let l = self.l.view().submatrix(0, 0, size, size);
        let mut column = MatMut::from_column_major_slice_mut(vector, size, 1);
        solve_lower_triangular_in_place(l, column.rb_mut(), Par::Seq);
        solve_upper_triangular_in_place(l.transpose(), column, Par::Seq);
        self.spend((size * size) as f64);
    }

    fn spend(&mut self, multiplications: f64) {
        self.cost += 2.0 * multiplications;
        self.multiplications += multiplications;
    }
}

fn append_cost(old: usize, new: usize) -> f64 {
    (((old + new) as f64).powi(3) - (old as f64).powi(3)) / 6.0 / BLOCKED_SPEED
}
