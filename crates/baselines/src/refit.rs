//! Least squares on a support chosen from the estimate and the residual alone.

use trustspa_lasso::internal::{Fit, Products, dot, fit_support, support_of};
use trustspa_lasso::{Outcome, Problem, Status};

const MAX_ROUNDS: usize = 20;
/// The noise is taken to be at least this share of y, so that rounding error is never significant.
const NOISE_FLOOR: f64 = 1e-9;

/// Replaces a solver's estimate with least squares on its significant entries.
///
/// The support starts as the largest entries, at most half as many as there are measurements.
/// Entries whose t-statistic is below √(2 ln n) leave; columns whose correlation with the residual
/// is above it join; this repeats while m ln ‖r‖² + 2 ln n · |support| falls. The noise level
/// comes from the residual, and nothing depends on units. An estimate of zero stays zero.
///
/// ```
/// use trustspa_baselines::{Matrix, Problem, Solver, WorkingSet, refit};
///
/// let a = Matrix::from_rows(4, 2, &[1.0, 1.0, 1.0, -1.0, 1.0, 1.0, 1.0, -1.0])?;
/// let y = [3.1, 3.1, 2.9, 2.9];
/// let problem = Problem::new(&a, &y, 2.0)?;
/// let shrunk = WorkingSet::default().solve(&problem)?;
/// assert!((shrunk.estimate[0] - 2.5).abs() < 1e-2);
/// assert!((refit(&problem, shrunk).estimate[0] - 3.0).abs() < 1e-9);
/// # Ok::<(), trustspa_baselines::Error>(())
/// ```
pub fn refit(problem: &Problem, mut outcome: Outcome) -> Outcome {
    let mut support = support_of(&outcome.estimate);
    if support.is_empty() || outcome.status == Status::Overflow {
        return outcome;
    }
    let mut selection = Selection::new(problem);
    let size = |j: usize| outcome.estimate[j].abs() * selection.column_norms[j];
    support.sort_by(|&i, &j| size(j).total_cmp(&size(i)));
    support.truncate(selection.max_support);

    let mut fit = selection.prune(&mut support);
    for _ in 0..MAX_ROUNDS {
        let mut larger = selection.extended(&support, &fit);
        if larger.len() == support.len() {
            break;
        }
        let candidate = selection.prune(&mut larger);
        if selection.criterion(&candidate) >= selection.criterion(&fit) - 1e-6 {
            break;
        }
        (support, fit) = (larger, candidate);
    }
    outcome.estimate = fit.estimate;
    outcome.products += selection.a.count();
    outcome
}

struct Selection<'a> {
    a: Products<'a>,
    y: &'a [f64],
    column_norms: Vec<f64>,
    threshold: f64,
    max_support: usize,
}

impl<'a> Selection<'a> {
    fn new(problem: &Problem<'a>) -> Self {
        let mut a = Products::new(problem.operator());
        let y = problem.measurements();
        let column_norms: Vec<f64> = a.squared_column_norms().into_iter().map(f64::sqrt).collect();
        let threshold = (2.0 * libm::log(column_norms.len().max(2) as f64)).sqrt();
        // With fewer columns than rows, all of them still leave a residual to judge the noise by.
        let max_support = if column_norms.len() < y.len() { column_norms.len() } else { y.len().div_ceil(2) };
        Self { a, y, column_norms, threshold, max_support }
    }

    fn squared_error(&self, fit: &Fit) -> f64 {
        dot(&fit.residual, &fit.residual).max(NOISE_FLOOR.powi(2) * dot(self.y, self.y))
    }

    fn noise(&self, fit: &Fit) -> f64 {
        (self.squared_error(fit) / self.y.len().saturating_sub(fit.variances.len()).max(1) as f64).sqrt()
    }

    fn criterion(&self, fit: &Fit) -> f64 {
        self.y.len() as f64 * libm::log(self.squared_error(fit)) + self.threshold.powi(2) * fit.variances.len() as f64
    }

    /// Drops insignificant entries, the weaker half at a time, since two correlated columns can
    /// both look weak while one of them is needed.
    fn prune(&mut self, support: &mut Vec<usize>) -> Fit {
        loop {
            let fit = fit_support(&mut self.a, self.y, support);
            let noise = self.noise(&fit);
            let statistic = |j: usize, variance: f64| {
                if variance > 0.0 { fit.estimate[j].abs() / (noise * variance.sqrt()) } else { 0.0 }
            };
            let mut ranked: Vec<(f64, usize)> =
                support.iter().zip(&fit.variances).map(|(&j, &variance)| (statistic(j, variance), j)).collect();
            let weak = ranked.iter().filter(|entry| entry.0 < self.threshold).count();
            if weak == 0 {
                return fit;
            }
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            *support = ranked[weak.div_ceil(2)..].iter().map(|entry| entry.1).collect();
        }
    }

    /// The support with the columns that the residual calls for most.
    fn extended(&mut self, support: &[usize], fit: &Fit) -> Vec<usize> {
        let mut correlation = vec![0.0; self.column_norms.len()];
        self.a.correlate(&fit.residual, &mut correlation);
        support.iter().for_each(|&j| correlation[j] = 0.0);
        // Missing entries inflate the noise estimate, so the bar to be tried is lower than the bar to stay.
        let bar = 0.75 * self.threshold * self.noise(fit);
        let size = |j: usize| correlation[j].abs() / self.column_norms[j];
        let mut joining: Vec<usize> = (0..correlation.len()).filter(|&j| size(j) > bar).collect();
        joining.sort_by(|&i, &j| size(j).total_cmp(&size(i)));
        joining.truncate(self.max_support - support.len());
        [support, &joining].concat()
    }
}
