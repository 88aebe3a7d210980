//! The rounds for an operator, whose columns cost a product each.
//!
//! Gradient steps are the faster on a well-conditioned operator, and the working set's columns on any
//! other. So FISTA runs until it has spent as many products as those columns would cost, and from
//! then on they are written out. That takes at most about twice the products of the better way.

use std::collections::HashMap;
use std::time::Instant;

use trustspa_lasso::internal::{Monitor, Products};
use trustspa_lasso::{
    Cancellation, Error, Matrix, Observer, Outcome, Penalty, Problem, Progress, Score, Status,
    Stopping,
};

use super::rounds::Rounds;
use super::schedule::DENSE;
use super::selection::Selector;
use super::stall::StallDetector;
use crate::fista::Fista;
use crate::iterate::Iterate;

/// The numbers in the columns that are written out: 128 MB.
const MOST_ENTRIES: usize = 1 << 24;
/// The iterations of FISTA in a round of continuation, and in the first round after those.
const LEAST_STEPS: usize = 25;
/// Each later round has twice as many, up to this.
const MOST_STEPS: usize = 3200;
/// A round aims at this share of the tolerance.
const MARGIN: f64 = 0.7;

struct MatrixFreeRounds<'a> {
    problem: &'a Problem<'a>,
    penalty: &'a Penalty,
    at: Iterate,
    a: Products<'a>,
    selector: Selector<'a>,
    /// The columns that have been written out, by their numbers.
    written: HashMap<usize, Vec<f64>>,
    /// The products that FISTA has spent.
    spent_on_steps: f64,
}

pub fn solve(
    stopping: Stopping,
    problem: &Problem,
    penalty: &Penalty,
    observer: &mut Observer,
) -> Result<Outcome, Error> {
    let (monitor, started) = (Monitor::start(stopping)?, Instant::now());
    let mut rounds = MatrixFreeRounds {
        problem,
        penalty,
        at: Iterate::unevaluated(problem),
        a: Products::new(problem.operator()),
        selector: Selector::new(None, penalty, DENSE.bold()),
        written: HashMap::new(),
        spent_on_steps: 0.0,
    };
    penalty.make_allowed(&mut rounds.at.f);
    let mut score = rounds.refresh();
    let mut stall = StallDetector::new(score);
    let (mut round_tau, mut steps, mut k) = (f64::INFINITY, LEAST_STEPS, 0);
    let status = loop {
        if score.relative_gap <= stopping.tolerance {
            break Status::Converged;
        } else if let Some(status) = monitor.limit(k, score.objective) {
            break status;
        } else if stall.has_stalled() {
            break Status::Stalled;
        }
        round_tau = DENSE
            .next_tau(penalty, &rounds.at, round_tau)
            .max(problem.tau());
        let is_continuation = round_tau > problem.tau();
        let mut inner = Stopping::gap(MARGIN * stopping.tolerance);
        inner.time_limit = (stopping.time_limit).map(|all| all.saturating_sub(started.elapsed()));
        if is_continuation {
            inner.tolerance = DENSE.loose_tolerance(score.relative_gap, false);
        }
        let set = rounds.pick(round_tau);
        if rounds.can_afford(&set) {
            rounds.solve_on(&set, round_tau, inner)?;
        } else {
            inner.max_iterations = steps;
            rounds.take_steps(round_tau, inner)?;
            steps = if is_continuation {
                steps
            } else {
                MOST_STEPS.min(2 * steps)
            };
        }
        score = rounds.refresh();
        stall.record(score, is_continuation, false);
        k += 1;
        observer(&Progress::new(k, rounds.a.count(), &rounds.at.f));
    };
    Ok(Outcome::new(rounds.at.f, status, k, rounds.a.count()))
}

impl MatrixFreeRounds<'_> {
    fn refresh(&mut self) -> Score {
        let (at, a) = (&mut self.at, &mut self.a);
        at.refresh(self.problem, a);
        (self.penalty).certify(self.problem, a, &at.f, &at.residual, &at.correlation)
    }

    /// The entries of the working set.
    fn pick(&mut self, tau: f64) -> Vec<usize> {
        let Some(groups) = self.penalty.groups() else {
            return self.selector.pick(&self.at, tau).set;
        };
        let chosen = self.selector.pick_groups(groups, 1, &self.at, tau).set;
        let members = chosen.iter().flat_map(|&group| groups.members(group));
        members.copied().collect()
    }

    fn can_afford(&self, set: &[usize]) -> bool {
        let missing = set.iter().filter(|j| !self.written.contains_key(j)).count();
        let fits = set.len() * self.at.residual.len() <= MOST_ENTRIES;
        let is_paid_for = !self.written.is_empty() || missing as f64 <= self.spent_on_steps;
        fits && is_paid_for && !set.is_empty()
    }

    fn take_steps(&mut self, tau: f64, stopping: Stopping) -> Result<(), Error> {
        let fista = Fista {
            stopping,
            ..Fista::default()
        };
        let problem = self.problem.with_tau(tau)?.starting_at(&self.at.f)?;
        let outcome = fista.minimise(&problem, self.penalty, &mut |_| {})?;
        self.a.charge(outcome.products);
        self.spent_on_steps += outcome.products;
        self.at.f = outcome.estimate;
        Ok(())
    }

    fn solve_on(&mut self, set: &[usize], tau: f64, stopping: Stopping) -> Result<(), Error> {
        let matrix = self.write_out(set)?;
        let start: Vec<f64> = set.iter().map(|&j| self.at.f[j]).collect();
        let problem =
            Problem::new(&matrix, self.problem.measurements(), tau)?.starting_at(&start)?;
        let penalty = self.penalty.on_entries(set);
        let outcome =
            Rounds::new(stopping, &problem, &penalty, 1)?.solve(&problem, None, &mut |_| {})?;
        for (&j, value) in set.iter().zip(outcome.estimate) {
            self.at.f[j] = value;
        }
        Ok(())
    }

    fn write_out(&mut self, set: &[usize]) -> Result<Matrix, Error> {
        let rows = self.at.residual.len();
        if (self.written.len() + set.len()) * rows > 2 * MOST_ENTRIES {
            let needed = set.iter().filter_map(|j| self.written.remove_entry(j));
            self.written = needed.collect();
        }
        let cancellation = Cancellation::current();
        let mut unit_vector = vec![0.0; self.at.f.len()];
        let mut values = Vec::with_capacity(rows * set.len());
        for &j in set {
            // A cancelled solve ends before it uses these columns.
            if cancellation.is_cancelled() {
                break;
            }
            let column = self.written.entry(j).or_insert_with(|| {
                let mut column = vec![0.0; rows];
                unit_vector[j] = 1.0;
                self.a.apply(&unit_vector, &mut column);
                unit_vector[j] = 0.0;
                column
            });
            values.extend_from_slice(column);
        }
        values.resize(rows * set.len(), 0.0);
        Matrix::from_columns(rows, set.len(), values)
    }
}
