//! One step towards the saddle point of θᵀ(y − Af) − ½‖θ‖² + τ pᵀDf, where p is nowhere longer
//! than 1. Under ‖f‖₁ there is no p, and the penalty stays with f. Where the squared error has a
//! proximal step in closed form, that stays with f instead, and there is no θ.

use trustspa_lasso::internal::{Products, dot, norm_max, vectorised};
use trustspa_lasso::{Penalty, Problem};

use crate::power_method::largest_eigenvalue;

/// Each point moves this far towards the next, and beyond it. Anything below 2 converges.
const RELAXATION: f64 = 1.9;
/// The steps must keep step · (σ_A‖A‖² + σ_D‖D‖²) below 1. Under the total variation, A gets this
/// share of that.
const SHARE_OF_A: f64 = 0.1;
/// The primal step is this share of the size of f over τ, and at least this share of 1 / ‖A‖². These
/// suit denoising, deblurring, inpainting and Fourier samples alike, to within a factor of 2.
const STEP_SHARE: f64 = 0.006;
const LEAST_STEP: f64 = 0.01;
/// The power method falls short of ‖A‖² by less than this factor.
const MARGIN: f64 = 1.1;
const POWER_STEPS: usize = 20;

#[derive(Clone)]
pub struct Point {
    pub f: Vec<f64>,
    /// It tends to y − Af. It is empty if the squared error stays with f.
    pub theta: Vec<f64>,
    /// p. It is empty under ‖f‖₁.
    pub field: Vec<f64>,
}

pub struct Iteration<'a> {
    pub problem: &'a Problem<'a>,
    pub penalty: &'a Penalty,
    /// The result of the last step, which meets all constraints.
    pub next: Point,
    pub has_advanced: bool,
    /// Where the next step starts.
    relaxed: Point,
    /// Working space as long as f.
    direction: Vec<f64>,
    /// Aᵀy, if the squared error stays with f.
    back_projection: Option<Vec<f64>>,
    squared_norm_of_a: f64,
    /// The user's multiple of the usual step.
    multiple: f64,
    /// The primal step.
    step: f64,
}

impl<'a> Iteration<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        penalty: &'a Penalty,
        multiple: f64,
        a: &mut Products,
    ) -> Self {
        let y = problem.measurements();
        let mut f = problem.start();
        penalty.make_allowed(&mut f);
        let mut image = vec![0.0; y.len()];

        // The best multiple of Aᵀy shows how large f will be.
        let mut direction = vec![0.0; f.len()];
        a.correlate(y, &mut direction);
        a.apply(&direction, &mut image);
        let curvature = dot(&image, &image) / dot(&direction, &direction);
        let size = norm_max(&direction) / curvature;

        let is_resolved = penalty.differences().is_some()
            && !penalty.is_positive()
            && a.operator().as_resolvent().is_some();
        // Exact steps converge whatever ‖A‖ is, so a rough value will do for them.
        let largest = if is_resolved {
            curvature
        } else {
            largest_eigenvalue(f.len(), POWER_STEPS, |vector| {
                let mut product = vec![0.0; vector.len()];
                a.apply(vector, &mut image);
                a.correlate(&image, &mut product);
                product
            })
        };

        let fields = if penalty.differences().is_some() {
            2
        } else {
            0
        };
        let start = Point {
            theta: vec![0.0; if is_resolved { 0 } else { y.len() }],
            field: vec![0.0; fields * f.len()],
            f,
        };
        let mut iteration = Self {
            problem,
            penalty,
            next: start.clone(),
            has_advanced: false,
            relaxed: start,
            back_projection: is_resolved.then(|| direction.clone()),
            direction,
            squared_norm_of_a: if largest > 0.0 { MARGIN * largest } else { 1.0 },
            multiple,
            step: 0.0,
        };
        iteration.set_step(size);
        iteration
    }

    /// Suits the step to the range of the present estimate.
    pub fn adjust_step(&mut self) {
        let least = self.next.f.iter().copied().fold(f64::INFINITY, f64::min);
        let most = self
            .next
            .f
            .iter()
            .copied()
            .fold(f64::NEG_INFINITY, f64::max);
        self.set_step(most - least);
    }

    /// The dual variables are of the size of τ, so the primal step is best in proportion to the
    /// `size` of f over τ.
    fn set_step(&mut self, size: f64) {
        let least = LEAST_STEP / self.squared_norm_of_a;
        self.step = self.multiple * (STEP_SHARE * size / self.problem.tau()).max(least);
    }

    pub fn advance(&mut self, a: &mut Products) {
        self.descend(a);
        self.climb(a);
        self.has_advanced = true;
    }

    /// The step in f.
    fn descend(&mut self, a: &mut Products) {
        let (tau, step) = (self.problem.tau(), self.step);
        let differences = self.penalty.differences();
        let (from, to, direction) = (&self.relaxed, &mut self.next, &mut self.direction);
        if let (Some(back_projection), Some(d)) = (&self.back_projection, differences) {
            for band in d.bands() {
                let (f, own) = (&from.f[band.clone()], &back_projection[band.clone()]);
                combine(&mut direction[band.clone()], f, own, |f, own| {
                    f + step * own
                });
                d.add_transposed_in(&band, direction, -step * tau, &from.field);
            }
            return a.resolve(step, direction, &mut to.f);
        }
        a.correlate(&from.theta, direction);
        if let Some(d) = differences {
            d.add_transposed(direction, -tau, &from.field);
        }
        combine(&mut to.f, &from.f, direction, |f, own| f + step * own);
        match differences {
            Some(_) => self.penalty.make_allowed(&mut to.f),
            None => self.penalty.proximal_all(&mut to.f, step * tau),
        }
    }

    /// The dual variables climb at the point as far beyond the new f as that is from the old. Each
    /// variable is relaxed as soon as its old value has been used, while it is in the cache.
    fn climb(&mut self, a: &mut Products) {
        let (tau, y) = (self.problem.tau(), self.problem.measurements());
        let differences = self.penalty.differences();
        let (from, to, reflected) = (&mut self.relaxed, &mut self.next, &mut self.direction);
        reflect_and_relax(reflected, &mut from.f, &to.f);
        let mut share_of_a = 0.0;
        if self.back_projection.is_none() {
            share_of_a = differences.map_or(1.0, |_| SHARE_OF_A);
            let sigma = share_of_a / (self.step * self.squared_norm_of_a);
            a.residual(reflected, y, &mut to.theta);
            move_towards(&mut to.theta, &from.theta, (1.0 + sigma).recip());
            move_towards(&mut from.theta, &to.theta, RELAXATION);
        }
        let Some(d) = differences else { return };
        let sigma = (1.0 - share_of_a) / (self.step * d.squared_norm());
        for band in d.bands() {
            let old = d.within(&band, &mut from.field);
            for (new, old) in d.within(&band, &mut to.field).into_iter().zip(&old) {
                new.copy_from_slice(old);
            }
            d.add_gradient_in(&band, &mut to.field, sigma / tau, reflected);
            d.clip_in(&band, &mut to.field);
            for (new, old) in d.within(&band, &mut to.field).into_iter().zip(old) {
                move_towards(old, new, RELAXATION);
            }
        }
    }
}

fn reflect_and_relax(reflected: &mut [f64], old: &mut [f64], new: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for ((reflected, old), new) in reflected.iter_mut().zip(old).zip(new) {
                let step = new - *old;
                *reflected = *old + 2.0 * step;
                *old += RELAXATION * step;
            }
        },
    );
}

/// Moves `values` this `share` of the way to the `goal`.
fn move_towards(values: &mut [f64], goal: &[f64], share: f64) {
    vectorised(
        #[inline(always)]
        || {
            for (value, goal) in values.iter_mut().zip(goal) {
                *value += share * (goal - *value);
            }
        },
    );
}

fn combine(out: &mut [f64], a: &[f64], b: &[f64], rule: impl Fn(f64, f64) -> f64) {
    vectorised(
        #[inline(always)]
        || {
            for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                *out = rule(a, b);
            }
        },
    );
}
