//! A Newton step on a Gram matrix, towards the minimiser with given signs.
//!
//! An entry that reaches zero on the way stays there, and the others go on without it. So the
//! objective never rises, as in the active-set method of Lawson and Hanson.

use trustspa_lasso::internal::dot;

use super::factor::Factor;
use super::gram_iterate::GramIterate;
use super::kernels::Precision;

/// The signs are those of x, and of the violators that are to join its support.
pub fn step<T: Precision>(iterate: &mut GramIterate<T>, factor: &mut Factor<T>) {
    let guess = iterate.with_violators();
    let (x, terms) = (&iterate.scaled.x, &iterate.scaled.terms);
    let derivative = |i: usize| terms[i].derivative(x[i].copysign(guess[i]));
    let derivatives: Vec<f64> = (0..x.len()).map(derivative).collect();
    let descent = |i: usize| T::narrow(iterate.correlations[i] - derivatives[i]);
    let descents: Vec<T> = (0..x.len()).map(descent).collect();
    let Some(half_solved) = factor.update(iterate.gram, terms, &guess, &descents) else {
        return;
    };
    let sign = |i: usize| {
        if terms[i].is_smooth() {
            0.0
        } else {
            guess[i].signum()
        }
    };
    let mut walk = Walk {
        position: x.clone(),
        signs: (0..x.len()).map(sign).collect(),
        factor,
        half_solved,
    };
    walk.turn_away_wrong_signs();
    walk.go_to_the_minimiser();
    let target = walk.position;
    move_to(iterate, target, &derivatives, factor);
}

struct Walk<'a, T: Copy> {
    position: Vec<f64>,
    /// The sign that each entry must keep; 0 if it is free.
    signs: Vec<f64>,
    factor: &'a mut Factor<T>,
    /// L⁻¹ times the steepest descent, with one entry for each row of the factor.
    half_solved: Vec<T>,
}

/// An entry that reaches zero along a Newton direction.
struct Crossing {
    step_length: f64,
    /// Its row in the factor.
    row: usize,
    /// Its position in the Gram matrix.
    member: usize,
}

impl<T: Precision> Walk<'_, T> {
    /// Removes the members that are still zero, and would set off to the wrong side. They have only
    /// just joined, so the last rows of the factor are enough to find them.
    fn turn_away_wrong_signs(&mut self) {
        let is_zero = |member: &Option<usize>| member.is_some_and(|i| self.position[i] == 0.0);
        let Some(first_row) = self.factor.members.iter().position(is_zero) else {
            return;
        };
        loop {
            let direction = self.direction_from(first_row);
            let mut crossings = self.crossings(first_row, &direction);
            crossings.retain(|own| self.position[own.member] == 0.0);
            if crossings.is_empty() {
                return;
            }
            for crossing in crossings.iter().rev() {
                self.factor
                    .remove(crossing.row, Some(&mut self.half_solved));
            }
        }
    }

    fn go_to_the_minimiser(&mut self) {
        loop {
            let direction = self.direction_from(0);
            let crossings = self.crossings(0, &direction).into_iter();
            let first = crossings.min_by(|a, b| a.step_length.total_cmp(&b.step_length));
            let step_length = first.as_ref().map_or(1.0, |first| first.step_length);
            for (member, entry) in self.factor.members.iter().zip(&direction) {
                if let Some(i) = *member {
                    self.position[i] += step_length * entry.widen();
                }
            }
            let Some(first) = first else { return };
            self.position[first.member] = 0.0;
            self.factor.remove(first.row, Some(&mut self.half_solved));
            // On the way, the gradient of the remaining entries has kept its direction, and shrunk.
            for entry in &mut self.half_solved {
                *entry = T::narrow(1.0 - step_length) * *entry;
            }
        }
    }

    /// The Newton direction, for the rows of the factor from this one on.
    fn direction_from(&mut self, first_row: usize) -> Vec<T> {
        let mut direction = self.half_solved[first_row..].to_vec();
        self.factor.solve_upper(&mut direction);
        direction
    }

    /// Those within a full step in such a `direction`.
    fn crossings(&self, first_row: usize, direction: &[T]) -> Vec<Crossing> {
        let mut crossings = Vec::new();
        for (row, entry) in (first_row..).zip(direction) {
            let Some(member) = self.factor.members[row] else {
                continue;
            };
            let (from, change) = (self.position[member], entry.widen());
            if (change * self.signs[member] < 0.0) & (change.abs() >= from.abs()) {
                crossings.push(Crossing {
                    step_length: (from / change).abs(),
                    row,
                    member,
                });
            }
        }
        crossings
    }
}

/// The step Δ has solved (G + D)Δ = correlation − derivative on the members, where the factor adds
/// D to the diagonal. That gives their new correlations without reading G.
fn move_to<T: Precision>(
    iterate: &mut GramIterate<T>,
    target: Vec<f64>,
    derivatives: &[f64],
    factor: &mut Factor<T>,
) {
    let (size, members) = (target.len(), factor.members.iter().flatten().count());
    factor.multiplications += (size * members.min(size - members)) as f64;
    if 2 * members < size {
        return iterate.move_to(&target);
    }
    let x = &iterate.scaled.x;
    let mut is_member = vec![false; x.len()];
    for (member, added) in factor.members.iter().zip(&factor.added) {
        if let Some(i) = *member {
            iterate.correlations[i] = derivatives[i] + added * (target[i] - x[i]);
            is_member[i] = true;
        }
    }
    let change = |(to, from): (&f64, &f64)| T::narrow(to - from);
    let step: Vec<T> = target.iter().zip(x).map(change).collect();
    for i in (0..x.len()).filter(|&i| !is_member[i]) {
        iterate.correlations[i] -= dot(iterate.gram.column(i), &step).widen();
    }
    iterate.scaled.x = target;
}

#[test]
fn each_step_lowers_the_objective_and_knows_the_correlations_until_they_are_optimal() {
    use trustspa_lasso::{Matrix, Operator, Penalty};

    use super::gram::Gram;
    use super::scaled::ScaledSubproblem;
    use super::subproblem::Subproblem;
    use crate::iterate::Iterate;

    let wave = |i: usize| libm::sin((i * i) as f64 + 1.0);
    let (rows, size) = (60, 40);
    // The shared part makes many columns join with the wrong sign.
    let entry = |i: usize| wave(i) + wave(i % rows + 7000);
    let a = Matrix::from_columns(rows, size, (0..rows * size).map(entry).collect()).unwrap();
    let column = |j: usize| a.column(j).values();
    let with_all = |v: &[f64]| (0..size).map(|j| dot(column(j), v)).collect::<Vec<_>>();
    let products: Vec<Vec<f64>> = (0..size).map(|j| with_all(column(j))).collect();
    let (gram, members) = Gram::<f64>::normalising(size, |j| &products[j][..]);
    let y: Vec<f64> = (9000..9000 + rows).map(wave).collect();
    let at = Iterate {
        f: vec![0.0; a.columns()],
        correlation: with_all(&y),
        residual: y,
    };
    for (tau, l1_ratio) in [(4.0, 1.0), (0.3, 1.0), (1.0, 0.4)] {
        let penalty = &Penalty::default().with_l1_ratio(l1_ratio).unwrap();
        let subproblem = Subproblem {
            penalty,
            tau,
            tolerance: 0.0,
        };
        let scaled = ScaledSubproblem::new(&members, subproblem, &at);
        let mut iterate = GramIterate::new(&gram.entries, scaled);
        let (mut factor, mut last_objective) = (Factor::expecting(size), 0.0);
        for _ in 0..12 {
            step(&mut iterate, &mut factor);
            let ScaledSubproblem {
                x, terms, start, ..
            } = &iterate.scaled;
            let mut objective = 0.0;
            for i in 0..size {
                let correlation = start.correlations[i] - dot(gram.entries.column(i), x);
                assert!((iterate.correlations[i] - correlation).abs() < 1e-12);
                objective +=
                    terms[i].value(x[i]) - 0.5 * x[i] * (start.correlations[i] + correlation);
            }
            assert!(objective < last_objective + 1e-14);
            last_objective = objective;
        }
        assert!(last_objective < 0.0 && iterate.relative_gap() < 1e-12);
    }
}
