//! A lower bound on ½‖Af − y‖² + τ TV(f).
//!
//! Its dual is θᵀy − ½‖θ‖², as in `gap`. A θ is feasible if Aᵀθ = τDᵀp for a field p that is nowhere
//! longer than 1. A solver has such a pair only roughly. So p is corrected until that equation holds
//! to rounding, and then both are scaled down until p is short enough.

use crate::differences::Differences;
use crate::error::Error;
use crate::kernels::{are_finite, axpy, dot, extrapolate, norm};
use crate::layout::Layout;
use crate::poisson::Poisson;
use crate::problem::Problem;
use crate::products::Products;

/// A constant whose image is below this share of the usual is one that A does not see.
const UNSEEN: f64 = 1e-12;

/// What stays the same from one bound to the next.
pub struct VariationBound {
    d: Differences,
    is_positive: bool,
    poisson: Poisson,
    /// For each channel, A times the picture that is 1 there.
    constants: Vec<Vec<f64>>,
}

impl VariationBound {
    /// `is_positive` says whether f ≥ 0 is required too.
    pub fn new(d: Differences, is_positive: bool, a: &mut Products) -> Result<Self, Error> {
        let mut constants = Vec::new();
        for channel in 0..d.channels {
            let mut pixel = vec![0.0; d.channels];
            pixel[channel] = 1.0;
            let constant = pixel.repeat(d.height * d.width);
            let mut image = vec![0.0; a.operator().rows()];
            a.apply(&constant, &mut image);
            constants.push(image);
        }
        Ok(Self {
            d,
            is_positive,
            poisson: Poisson::new(d)?,
            constants,
        })
    }

    /// The bound from `theta`, which is about y − Af, and from the field `p`. Each of the `rounds`
    /// solves Poisson's equation, and shortens the longest parts of p.
    pub fn lower_bound(
        &self,
        problem: &Problem,
        a: &mut Products,
        f: &[f64],
        (mut theta, mut p): (Vec<f64>, Vec<f64>),
        rounds: usize,
    ) -> f64 {
        let target = self.feasible_target(problem.tau(), a, f, &mut theta, &p);
        let mut longest = f64::INFINITY;
        let mut previous = p.clone();
        // Projections onto the equation and onto the short fields alternate, with momentum.
        for round in 0..rounds {
            self.correct(&mut p, &target);
            let length = self.d.longest(&p);
            longest = longest.min(length);
            let is_last = round + 1 == rounds || self.d.height.min(self.d.width) == 1;
            if longest <= 1.0 || is_last {
                break;
            }
            self.d.clip(&mut p);
            let momentum = round as f64 / (round + 3) as f64;
            extrapolate(&mut p, &mut previous, momentum);
        }
        if are_finite(&target) {
            best_scaled_dual(&theta, problem.measurements(), longest)
        } else {
            0.0
        }
    }

    /// What Dᵀp must equal. Dᵀp sums to zero, so `theta` is moved until that does too.
    ///
    /// It is Aᵀθ / τ. Under the constraint, any amount may be added to each entry, which costs
    /// nothing where f is zero.
    fn feasible_target(
        &self,
        tau: f64,
        a: &mut Products,
        f: &[f64],
        theta: &mut [f64],
        p: &[f64],
    ) -> Vec<f64> {
        let mut correlation = vec![0.0; f.len()];
        a.correlate(theta, &mut correlation);
        let usual_gain = norm(&correlation) / norm(theta);
        let least_image = UNSEEN * usual_gain * (f.len() as f64).sqrt();
        let is_seen = self.constants.iter().all(|own| norm(own) > least_image);

        let mut slack = vec![0.0; f.len()];
        if self.is_positive && is_seen {
            self.d.add_transposed(&mut slack, tau, p);
            for ((slack, correlation), &f) in slack.iter_mut().zip(&correlation).zip(f) {
                *slack = if f == 0.0 {
                    (*slack - correlation).max(0.0)
                } else {
                    0.0
                };
            }
        }
        if is_seen {
            // The images of the channels' constants are orthogonal, so each is settled alone.
            for (channel, constant) in self.constants.iter().enumerate() {
                let total: f64 = self.layout().lane(&slack, channel).iter().sum();
                let excess = dot(constant, theta) + total;
                axpy(theta, -excess / dot(constant, constant), constant);
            }
            a.correlate(theta, &mut correlation);
        }
        let entries = correlation.iter().zip(&slack);
        entries.map(|(own, slack)| (own + slack) / tau).collect()
    }

    /// The least change of `p` after which Dᵀp is the `target`.
    fn correct(&self, p: &mut [f64], target: &[f64]) {
        let mut missing = target.to_vec();
        self.d.add_transposed(&mut missing, -1.0, p);
        self.poisson.solve(&mut missing);
        self.d.add_gradient(p, 1.0, &missing);
    }

    /// Each channel is a lane.
    fn layout(&self) -> Layout {
        Layout::new(false, self.d.channels)
    }
}

/// The bound from the field `p` where A is the identity. There θ = τDᵀp is feasible as it stands.
/// Under f ≥ 0 so is any smaller θ, and the best is nowhere above y.
pub fn denoising_bound(problem: &Problem, d: Differences, is_positive: bool, p: &[f64]) -> f64 {
    let y = problem.measurements();
    let mut theta = vec![0.0; y.len()];
    d.add_transposed(&mut theta, problem.tau(), p);
    if is_positive {
        for (theta, y) in theta.iter_mut().zip(y) {
            *theta = theta.min(*y);
        }
    }
    best_scaled_dual(&theta, y, d.longest(p))
}

/// The dual at the best multiple of `theta` that brings its field, which is at most so long, within 1.
fn best_scaled_dual(theta: &[f64], y: &[f64], longest: f64) -> f64 {
    let (linear, squared) = (dot(theta, y), dot(theta, theta));
    let scale = (linear / squared).min(longest.recip());
    if scale > 0.0 && scale.is_finite() {
        scale * (linear - 0.5 * scale * squared)
    } else {
        0.0
    }
}
