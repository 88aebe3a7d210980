//! The errors of the folds along a path, and when that path is long enough.

use trustspa_lasso::internal::log_spaced;

/// A further decade of τ that lowers the error by less than this share shows that it has levelled
/// off.
const LEAST_GAIN: f64 = 1e-4;
/// An error below this share of the largest is that of an exact fit.
const EXACT: f64 = 1e-12;
const POINTS_PER_DECADE: usize = 15;

/// The held-out error at one τ.
#[derive(Clone, Copy)]
pub struct Point {
    pub tau: f64,
    pub error: f64,
    pub standard_error: f64,
    pub unconverged: usize,
}

impl Point {
    /// From each fold's mean squared error and weight, as glmnet has it.
    pub fn of(tau: f64, mut folds: Vec<(f64, f64)>, unconverged: usize) -> Self {
        // Sorted, so that the numbering of the folds cannot change the rounding.
        folds.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let total: f64 = folds.iter().map(|(_, weight)| weight).sum();
        let error: f64 = folds
            .iter()
            .map(|(own, weight)| own * (weight / total))
            .sum();
        let deviations = folds
            .iter()
            .map(|(own, weight)| (own - error) * (weight / total).sqrt());
        let standard_error = deviations.fold(0.0, libm::hypot) / ((folds.len() - 1) as f64).sqrt();
        Self {
            tau,
            error,
            standard_error,
            unconverged,
        }
    }
}

/// Points by falling τ.
pub struct Curve(pub Vec<Point>);

impl Curve {
    pub fn best(&self) -> usize {
        (0..self.0.len())
            .min_by(|&i, &j| self.0[i].error.total_cmp(&self.0[j].error))
            .unwrap_or(0)
    }

    pub fn within_one_standard_error(&self) -> usize {
        let (points, best) = (&self.0, self.best());
        let within = (0..points.len())
            .filter(|&i| points[i].error <= points[best].error + points[best].standard_error);
        within
            .max_by(|&i, &j| points[i].tau.total_cmp(&points[j].tau))
            .unwrap_or(best)
    }

    /// The decade beyond the end at which the best τ lies, as far as it is below `ceiling`. Empty
    /// if there is none to try.
    pub fn next_decade(&self, ceiling: f64) -> Vec<f64> {
        let (best, last) = (self.0[self.best()], self.0.len() - 1);
        let largest_error = self.0.iter().map(|point| point.error).fold(0.0, f64::max);
        let factor = match self.best() {
            _ if best.error <= EXACT * largest_error || best.unconverged > 0 => return Vec::new(),
            0 => 10.0,
            position if position == last => 0.1,
            _ => return Vec::new(),
        };
        let steps = (1..=POINTS_PER_DECADE)
            .map(|i| log_spaced(1.0, factor, i as f64 / POINTS_PER_DECADE as f64));
        let mut taus: Vec<f64> = steps
            .map(|step| best.tau * step)
            .filter(|tau| tau.is_normal() && *tau < ceiling)
            .collect();
        taus.sort_by(|a, b| b.total_cmp(a));
        taus
    }

    /// Whether they lowered the least error by enough to matter.
    pub fn extend(&mut self, points: Vec<Point>) -> bool {
        let before = self.0[self.best()].error;
        self.0.extend(points);
        self.0.sort_by(|a, b| b.tau.total_cmp(&a.tau));
        self.0[self.best()].error < (1.0 - LEAST_GAIN) * before
    }
}
