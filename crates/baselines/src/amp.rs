use trustspa_lasso::internal::{
    Monitor, count_nonzeros, norm, require, shrink, sparsity_limit, watch_problem,
};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver, Status, Stopping};

use crate::normalised::Normalised;

/// The residual has diverged once it is this many times its least.
const DIVERGED: f64 = 1e3;
/// The best threshold goes to zero as m/n goes to 1, so beyond this it stays as it is.
const MOST_UNDERSAMPLING: f64 = 0.9;
/// One entry that joins or leaves moves the estimate by up to about this over m, times the
/// residual.
const FLICKER: f64 = 8.0;
/// The factor by which the default threshold rises whenever it leaves more nonzeros than
/// measurements.
const RISE: f64 = 1.02;
/// A run on its way to the truth may do that so many times.
const GRACE: usize = 30;
/// A held count is let go once the residual is down to this share of what it was, since it is then
/// still converging.
const RELEASE: f64 = 0.95;

/// Approximate message passing with soft thresholding. It has no τ: the threshold follows the
/// residual.
///
/// From Donoho, Maleki and Montanari, *Message-passing algorithms for compressed sensing* (2009).
/// The theory needs independent entries in A. Far from that the method may end with
/// [`Status::Diverged`].
///
/// The Onsager term counts the nonzeros, so at a finite size one entry can flicker for ever. Once
/// the steps are that small, the count is held, for as long as the residual does not fall.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Amp {
    /// A step of 1e-6 of the estimate's length, within 2,000 iterations. The rule is not used.
    pub stopping: Stopping,
    /// The threshold, in standard deviations of the residual. By default, the one that recovers the
    /// most nonzeros at this m/n. That default rises while the nonzeros outnumber the measurements,
    /// where the iteration has no stable point, as happens with noise and orthonormal rows.
    pub threshold: Option<f64>,
    /// Work on columns of norm 1; true.
    pub normalize: bool,
}

impl Default for Amp {
    fn default() -> Self {
        let mut stopping = Stopping::relative_change(1e-6);
        stopping.max_iterations = 2000;
        Self {
            stopping,
            threshold: None,
            normalize: true,
        }
    }
}

impl Amp {
    /// The default of [`Self::threshold`] at m/n = `undersampling`.
    pub fn minimax_threshold(undersampling: f64) -> f64 {
        let delta = undersampling.min(MOST_UNDERSAMPLING);
        let candidates = (1..=600).map(|step| f64::from(step) * 0.01);
        let best = candidates
            .map(|z| (sparsity_limit(delta, z), z))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(1.0, |(_, z)| z)
    }
}

impl Solver for Amp {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        watch_problem(problem, |problem| self.iterate(problem, observer))
    }
}

impl Amp {
    fn iterate(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        require(
            self.threshold.is_none_or(|z| z > 0.0),
            "the threshold must be positive",
        )?;
        let monitor = Monitor::start(self.stopping)?;
        let mut a = Normalised::new(problem, self.normalize)?;
        let m = a.rows() as f64;
        let mut deviations = self
            .threshold
            .unwrap_or_else(|| Self::minimax_threshold(m / a.columns() as f64));
        let mut state = State::new(&a);
        let (mut best, mut least, mut k, mut overfull) = (state.f.clone(), norm(&a.y), 0, 0);
        let status = loop {
            if let Some(status) = monitor.limit(k, least) {
                break status;
            }
            let size = norm(&state.z);
            a.correlate(&state.z, &mut state.correlation);
            let step = state.denoise(deviations * size / m.sqrt());
            let flickers =
                state.onsager < 1.0 && step * m < FLICKER * size && step < 0.01 * norm(&state.f);
            state.held_at = state
                .held_at
                .filter(|held| size >= RELEASE * held)
                .or(flickers.then_some(size));
            state.update_residual(&mut a);
            if state.onsager > 1.0 && self.threshold.is_none() {
                overfull += 1;
                deviations *= if overfull > GRACE { RISE } else { 1.0 };
            }
            k += 1;
            a.report(k, &state.f, observer);

            let misfit = norm(&state.residual);
            if step <= self.stopping.tolerance * norm(&state.f) {
                return Ok(a.outcome(&state.f, Status::Converged, k));
            } else if misfit < least {
                best.clone_from(&state.f);
                least = misfit;
            } else if misfit.is_nan() || misfit > DIVERGED * least {
                break Status::Diverged;
            }
        };
        Ok(a.outcome(&best, status, k))
    }
}

struct State {
    f: Vec<f64>,
    /// y − Af.
    residual: Vec<f64>,
    /// The residual with the Onsager term, and Aᵀ times it.
    z: Vec<f64>,
    correlation: Vec<f64>,
    /// The nonzeros over m.
    onsager: f64,
    /// ‖z‖ when that count was last held, if it still is.
    held_at: Option<f64>,
}

impl State {
    fn new(a: &Normalised) -> Self {
        let zeros = vec![0.0; a.columns()];
        Self {
            f: zeros.clone(),
            residual: a.y.clone(),
            z: a.y.clone(),
            correlation: zeros,
            onsager: 0.0,
            held_at: None,
        }
    }

    /// f = η(f + Aᵀz). Returns the length of the step.
    fn denoise(&mut self, threshold: f64) -> f64 {
        let mut squared_step = 0.0;
        for (f, correlation) in self.f.iter_mut().zip(&self.correlation) {
            let next = shrink(*f + correlation, threshold);
            squared_step += (next - *f).powi(2);
            *f = next;
        }
        squared_step.sqrt()
    }

    /// z = y − Af + (‖f‖₀ / m) z.
    fn update_residual(&mut self, a: &mut Normalised) {
        if self.held_at.is_none() {
            self.onsager = count_nonzeros(&self.f) as f64 / a.rows() as f64;
        }
        a.residual(&self.f, &mut self.residual);
        for (z, residual) in self.z.iter_mut().zip(&self.residual) {
            *z = residual + self.onsager * *z;
        }
    }
}
