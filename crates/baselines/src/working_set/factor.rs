//! A Cholesky factor of the support's part of a Gram matrix, which is updated as the support
//! changes.
//!
//! This one uses faer and may be in single precision. The shared `Cholesky` rounds alike on every
//! CPU, but is several times slower, and cannot remove a column.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, Par};
use trustspa_lasso::internal::{Real, Term, count_nonzeros, vectorised};

use super::gram::Gram;
use super::grid::Grid;
use super::kernels::Precision;
use super::substitution::{solve_lower, solve_upper};

/// How much faster a multiplication is inside a blocked factorisation than in an epoch.
const BLOCKED_SPEED: f64 = 3.0;
/// The columns of so many joining members stay in the cache.
const MOST_AT_ONCE: usize = 63;
/// Closing the gaps in the factor costs about as much as a step. So one row in so many may be empty.
const ROWS_FOR_AN_EMPTY_ONE: usize = 25;

/// LLᵀ = G + the penalty's ridge + shift · I, on the members. The small shift lets dependent
/// columns be members together.
pub struct Factor<T: Copy> {
    l: Grid<T>,
    /// Room for the rows that are being added, as columns.
    border: Grid<T>,
    /// The Gram position of each row. A member that leaves becomes a row of the identity.
    pub members: Vec<Option<usize>>,
    /// What was added to each row's diagonal entry of G.
    pub added: Vec<f64>,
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

impl<T: Precision> Factor<T> {
    pub fn expecting(size: usize) -> Self {
        Self {
            l: Grid::expecting(size, size),
            border: Grid::expecting(size, MOST_AT_ONCE + 1),
            members: Vec::new(),
            added: Vec::new(),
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

    /// Makes the nonzeros of `x` the members, and returns L⁻¹ times their entries of `right_side`.
    /// `None` if no shift gives a factor.
    pub fn update(
        &mut self,
        gram: &Grid<T>,
        terms: &[Term],
        x: &[f64],
        right_side: &[T],
    ) -> Option<Vec<T>> {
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
            self.close_gaps();
            let mut joining: Vec<usize> = (0..x.len())
                .filter(|&i| x[i] != 0.0 && !is_member[i])
                .collect();
            // Small entries are the likeliest to leave, and the last rows the cheapest to remove.
            joining.sort_by(|&i, &j| x[j].abs().total_cmp(&x[i].abs()));
            if let Some(half_solved) = self.append(gram, terms, &joining, right_side) {
                return Some(half_solved);
            }
            self.members.clear();
            self.shift *= 16.0;
        }
        None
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

    /// Drops the rows of members that have left, once they are many.
    fn close_gaps(&mut self) {
        let size = self.members.len();
        let empty = self.members.iter().filter(|own| own.is_none()).count();
        if empty <= size / ROWS_FOR_AN_EMPTY_ONE {
            return;
        }
        let kept: Vec<usize> = (0..size)
            .filter(|&row| self.members[row].is_some())
            .collect();
        self.l.retain_in_lower_triangle(&kept);
        self.members.retain(Option::is_some);
        self.added = kept.iter().map(|&row| self.added[row]).collect();
    }

    /// Adds the `joining` members, and returns L⁻¹ times the members' entries of `right_side`.
    /// `None` if the matrix is not positive definite.
    fn append(
        &mut self,
        gram: &Grid<T>,
        terms: &[Term],
        mut joining: &[usize],
        right_side: &[T],
    ) -> Option<Vec<T>> {
        while let Some((first, rest @ [_, ..])) = joining.split_at_checked(MOST_AT_ONCE) {
            self.append_few(gram, terms, first, right_side)?;
            joining = rest;
        }
        self.append_few(gram, terms, joining, right_side)
    }

    /// One step of the block Cholesky algorithm. The `right_side` goes along, so that L is read
    /// only once.
    fn append_few(
        &mut self,
        gram: &Grid<T>,
        terms: &[Term],
        joining: &[usize],
        right_side: &[T],
    ) -> Option<Vec<T>> {
        let (old, new) = (self.members.len(), joining.len());
        self.cost += append_cost(old, new);
        self.multiplications += BLOCKED_SPEED * append_cost(old, new);
        self.spend(0.5 * (old * old) as f64);

        // L₂₁ᵀ = L₁₁⁻¹ G₁₂.
        self.l.resize(old, old);
        self.border.resize(old, new + 1);
        let sources = joining.iter().map(|&j| gram.column(j)).chain([right_side]);
        let places: Vec<usize> = self.members.iter().map(|own| own.unwrap_or(0)).collect();
        let empty_rows: Vec<usize> = (0..old).filter(|&i| self.members[i].is_none()).collect();
        for (k, source) in sources.enumerate() {
            let column = self.border.column_mut(k);
            for (entry, &place) in column.iter_mut().zip(&places) {
                *entry = source[place];
            }
            for &row in &empty_rows {
                column[row] = T::default();
            }
        }
        solve_lower(&self.l, &mut self.border);
        self.l.resize(old + new, old + new);
        let (_, _, mut l21, mut l22) = self.l.view_mut().split_at_mut(old, old);
        l21.copy_from(self.border.view().subcols(0, new).transpose());

        // L₂₂ is the factor of the Schur complement G₂₂ − L₂₁L₂₁ᵀ.
        let mut products = Gram::expecting(new + 1);
        products.extend(&self.border);
        let mut half_solved = Vec::with_capacity(old + new);
        half_solved.extend(self.border.column(new));
        self.added.truncate(old);
        for (k, &j) in joining.iter().enumerate() {
            let (source, taken) = (gram.column(j), products.entries.column(k));
            for (row, &i) in joining.iter().enumerate().skip(k) {
                l22[(row, k)] = source[i] - taken[row];
            }
            let added = terms[j].l2 + self.shift;
            l22[(k, k)] += T::narrow(added);
            self.added.push(added);
            self.members.push(Some(j));
            half_solved.push(right_side[j] - taken[new]);
        }
        if !factorise(l22.rb_mut()) {
            return None;
        }
        let last = MatMut::from_column_major_slice_mut(&mut half_solved[old..], new, 1);
        solve_lower_triangular_in_place(l22.rb(), last, Par::Seq);
        Some(half_solved)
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

    /// As [`solve_upper`] does.
    pub fn solve_upper(&mut self, vector: &mut [T]) {
        solve_upper(&self.l, vector);
        self.spend(0.5 * vector.len().pow(2) as f64);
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
fn the_factor_solves_for_its_members_as_they_join_and_leave() {
    const SIZE: usize = 150;
    let mut gram = Grid::expecting(SIZE, SIZE);
    gram.resize(SIZE, SIZE);
    for j in 0..SIZE {
        for (i, entry) in gram.column_mut(j).iter_mut().enumerate() {
            *entry = 0.8f64.powi(i.abs_diff(j) as i32);
        }
    }
    let mut terms = [Term::absolute(1.0); SIZE];
    (0..SIZE).for_each(|i| terms[i].l2 = 0.01 * i as f64);
    let right_side: Vec<f64> = (0..SIZE).map(|k| libm::sin((k * k) as f64)).collect();
    let mut factor = Factor::expecting(SIZE);
    let mut has_closed_gaps = false;
    for count in [5, 9, 140, 141, 138, 143, 139, 150, 150, 150] {
        let x: Vec<f64> = (0..SIZE).map(|i| f64::from(i < count)).collect();
        let (before, is_kept) = (factor.members.len(), !factor.plan_update(&x).starts_afresh);
        let mut solution = factor.update(&gram, &terms, &x, &right_side).unwrap();
        has_closed_gaps |= is_kept && factor.members.len() < before;
        assert_eq!(factor.members.iter().flatten().count(), count);
        for row in [count - 1, count / 2, 0] {
            if factor.members[row].is_some() {
                factor.remove(row, Some(&mut solution));
            }
        }
        let mut last_rows = solution[2..].to_vec();
        factor.solve_upper(&mut last_rows);
        factor.solve_upper(&mut solution);
        assert!(
            last_rows
                .iter()
                .zip(&solution[2..])
                .all(|(a, b)| (a - b).abs() < 1e-12)
        );

        let mut step = [0.0; SIZE];
        for (member, &entry) in factor.members.iter().zip(&solution) {
            match *member {
                Some(i) => step[i] = entry,
                None => assert_eq!(entry, 0.0),
            }
        }
        for (member, added) in factor.members.iter().zip(&factor.added) {
            let Some(i) = *member else { continue };
            let product = trustspa_lasso::internal::dot(gram.column(i), &step);
            assert!((product + terms[i].l2 * step[i] - right_side[i]).abs() < 1e-11);
            assert!((added - terms[i].l2).abs() < 1e-14);
        }
    }
    assert!(has_closed_gaps);
}
