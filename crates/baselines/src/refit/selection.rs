//! Chooses a support by the t-statistics of least squares.

use trustspa_lasso::Problem;
use trustspa_lasso::internal::{
    Fit, Products, divided, dot, fit_support, norm, orthogonalise, support_of,
};

const MAX_ROUNDS: usize = 20;
/// The noise is taken to be at least this share of y, so that rounding error is never significant.
const NOISE_FLOOR: f64 = 1e-9;
/// Missing entries inflate the noise estimate, so the bar to be tried is this share of the bar to
/// stay.
const TRIAL_SHARE: f64 = 0.75;
/// Chance lifts one column past the threshold in one problem of five, but hardly past this multiple
/// of it.
pub const BEYOND_CHANCE: f64 = 1.25;
/// Up to this many entries so near the threshold are put down to chance, if no other is within
/// twice that.
const MOST_BY_CHANCE: usize = 3;

pub struct Selection<'a> {
    pub a: Products<'a>,
    pub y: &'a [f64],
    pub column_norms: Vec<f64>,
    pub threshold: f64,
    max_support: usize,
}

/// Least squares on a support.
pub struct Candidate {
    pub support: Vec<usize>,
    pub fit: Fit,
}

impl<'a> Selection<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let mut a = Products::new(problem.operator());
        let y = problem.measurements();
        let column_norms: Vec<f64> = a
            .squared_column_norms()
            .into_iter()
            .map(f64::sqrt)
            .collect();
        let threshold = (2.0 * libm::log(column_norms.len().max(2) as f64)).sqrt();
        // All the columns must still leave a residual to judge the noise by, even if centring took
        // one row's worth.
        let max_support = if column_norms.len() + 1 < y.len() {
            column_norms.len()
        } else {
            y.len().div_ceil(2)
        };
        Self {
            a,
            y,
            column_norms,
            threshold,
            max_support,
        }
    }

    pub fn search(&mut self, estimate: &[f64]) -> Candidate {
        let mut support = support_of(estimate);
        let size = |j: usize| estimate[j].abs() * self.column_norms[j];
        support.sort_by(|&i, &j| size(j).total_cmp(&size(i)));
        support.truncate(self.max_support);

        let mut best = self.prune(support, self.threshold);
        for _ in 0..MAX_ROUNDS {
            let larger = self.extended(&best);
            if larger.len() == best.support.len() {
                break;
            }
            let candidate = self.prune(larger, self.threshold);
            if self.criterion(&candidate) >= self.criterion(&best) - 1e-6 {
                break;
            }
            best = candidate;
        }
        if self.has_entries_by_chance(&best) {
            self.prune(best.support, BEYOND_CHANCE * self.threshold)
        } else {
            best
        }
    }

    pub fn squared_error(&self, residual: &[f64]) -> f64 {
        dot(residual, residual).max(NOISE_FLOOR.powi(2) * dot(self.y, self.y))
    }

    fn noise(&self, Candidate { support, fit }: &Candidate) -> f64 {
        (self.squared_error(&fit.residual)
            / self.y.len().saturating_sub(support.len()).max(1) as f64)
            .sqrt()
    }

    /// |t| for each member of the support; zero for one that depends on the others.
    pub fn statistics(&self, candidate: &Candidate) -> Vec<f64> {
        let (noise, Candidate { support, fit }) = (self.noise(candidate), candidate);
        let statistic = |(&j, &variance): (&usize, &f64)| {
            if variance > 0.0 {
                fit.estimate[j].abs() / (noise * variance.sqrt())
            } else {
                0.0
            }
        };
        support.iter().zip(&fit.variances).map(statistic).collect()
    }

    /// |aⱼᵀr| / ‖aⱼ‖ in units of the noise, or zero within the support.
    fn pulls(&mut self, candidate: &Candidate) -> Vec<f64> {
        let mut pulls = vec![0.0; self.column_norms.len()];
        self.a.correlate(&candidate.fit.residual, &mut pulls);
        candidate.support.iter().for_each(|&j| pulls[j] = 0.0);
        let noise = self.noise(candidate);
        for (pull, &norm) in pulls.iter_mut().zip(&self.column_norms) {
            *pull = if norm > 0.0 {
                pull.abs() / (norm * noise)
            } else {
                0.0
            };
        }
        pulls
    }

    fn criterion(&self, Candidate { support, fit }: &Candidate) -> f64 {
        let misfit = self.y.len() as f64 * libm::log(self.squared_error(&fit.residual));
        misfit + self.threshold.powi(2) * support.len() as f64
    }

    fn has_entries_by_chance(&self, candidate: &Candidate) -> bool {
        let statistics = self.statistics(candidate);
        let below = |multiple: f64| count_below(&statistics, multiple * self.threshold);
        let weak = below(BEYOND_CHANCE);
        (1..=MOST_BY_CHANCE).contains(&weak)
            && below(2.0 * BEYOND_CHANCE) == weak
            && weak < statistics.len()
    }

    /// Drops the entries whose statistic is below `bar`, the weaker half at a time.
    fn prune(&mut self, mut support: Vec<usize>, bar: f64) -> Candidate {
        loop {
            let fit = fit_support(&mut self.a, self.y, &support);
            let candidate = Candidate { support, fit };
            let statistics = self.statistics(&candidate);
            let weak = count_below(&statistics, bar);
            if weak == 0 {
                return candidate;
            }
            let mut ranked: Vec<usize> = (0..statistics.len()).collect();
            ranked.sort_by(|&i, &j| statistics[i].total_cmp(&statistics[j]));
            let (leaving, staying) = ranked.split_at(weak.div_ceil(2));
            let needed = self.needed_without_the_others(&candidate, leaving, bar);
            support = staying
                .iter()
                .chain(&needed)
                .map(|&i| candidate.support[i])
                .collect();
        }
    }

    /// Columns that stand in for each other all look weak, until all but one are gone. So the
    /// members `leaving` go one by one, each judged without those that went before it. Returns
    /// those that then stay.
    fn needed_without_the_others(
        &mut self,
        candidate: &Candidate,
        leaving: &[usize],
        bar: f64,
    ) -> Vec<usize> {
        let (noise, Candidate { support, fit }) = (self.noise(candidate), candidate);
        // For each that went, an orthonormal direction and what the fit lost along it.
        let mut gone: Vec<Vec<f64>> = Vec::new();
        let mut losses = Vec::new();
        let mut needed = Vec::new();
        for &i in leaving.iter().filter(|&&i| fit.variances[i] > 0.0) {
            let Some(mut root) = fit.covariance_root(i) else {
                return needed;
            };
            let overlaps = orthogonalise(&mut root, &gone);
            let coefficient = fit.estimate[support[i]] - dot(&overlaps, &losses);
            let deviation = norm(&root);
            if gone.is_empty() || coefficient.abs() < bar * noise * deviation {
                gone.push(divided(&root, deviation));
                losses.push(coefficient / deviation);
            } else {
                needed.push(i);
            }
        }
        let stored = self
            .a
            .operator()
            .as_matrix()
            .map_or(1, |matrix| matrix.stored_entries().max(1));
        self.a
            .charge((2 * leaving.len() * gone.len() * support.len()) as f64 / stored as f64);
        needed
    }

    /// The support with the columns that the residual calls for most.
    fn extended(&mut self, candidate: &Candidate) -> Vec<usize> {
        let pulls = self.pulls(candidate);
        let mut joining: Vec<usize> = (0..pulls.len())
            .filter(|&j| pulls[j] > TRIAL_SHARE * self.threshold)
            .collect();
        joining.sort_by(|&i, &j| pulls[j].total_cmp(&pulls[i]));
        joining.truncate(self.max_support - candidate.support.len());
        [&candidate.support[..], &joining].concat()
    }
}

pub fn count_below(statistics: &[f64], bar: f64) -> usize {
    statistics
        .iter()
        .filter(|&&statistic| statistic < bar)
        .count()
}
