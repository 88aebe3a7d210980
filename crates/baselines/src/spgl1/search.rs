//! Spectral projected gradient on ½‖Af − y‖² within a ball.

use std::mem::swap;

use trustspa_lasso::internal::{axpy, count_nonzeros, dot, norm_max, squared_distance};

use super::ball::Ball;
use super::face;
use crate::history::History;
use crate::iterate::Iterate;
use crate::normalised::Normalised;
use crate::screening::Screening;

/// A step below this share of the estimate is rounding error.
pub const AT_REST: f64 = 1e-14;
/// The steps between two descents on a face: this many, or half as many as there are nonzeros.
const LEAST_PERIOD: usize = 20;
const SUFFICIENT: f64 = 1e-4;
const STEP_RANGE: f64 = 1e10;

pub struct Search {
    pub ball: Ball,
    pub at: Iterate,
    pub is_at_rest: bool,
    previous: Iterate,
    step_length: f64,
    steps_since_face: usize,
    history: History<10>,
    screening: Screening,
}

impl Search {
    pub fn at_zero(a: &mut Normalised) -> Self {
        let largest = norm_max(&a.scales).max(f64::MIN_POSITIVE);
        let ball = Ball::new(a.scales.iter().map(|scale| scale / largest).collect());
        let mut at = a.origin();
        let mut screening = Screening::reproducible(a, true);
        screening.correlate_for_largest(&mut at, |j| ball.norm.weight(j), &mut a.products);
        let history = History::starting_at(objective(&at));
        Self {
            ball,
            previous: at.clone(),
            at,
            is_at_rest: false,
            step_length: 1.0,
            steps_since_face: 0,
            history,
            screening,
        }
    }

    pub fn widen(&mut self, radius: f64) {
        self.ball.radius = radius;
        self.history = History::starting_at(objective(&self.at));
    }

    pub fn step(&mut self, a: &mut Normalised) {
        swap(&mut self.at, &mut self.previous);
        self.project_gradient_step(a);
        let (from, to) = (&self.previous, &mut self.at);
        a.residual(&to.f, &mut to.residual);

        let squared_step = squared_distance(&to.f, &from.f);
        let curvature = squared_distance(&to.residual, &from.residual);
        // The projection promises at least this slope, which is free of the cancellation in the
        // slope itself.
        let slope = squared_step / self.step_length;
        if objective(to) > self.history.ceiling() - SUFFICIENT * slope && slope < curvature {
            to.retreat(from, slope / curvature);
        }
        self.steps_since_face += 1;
        let nonzeros = count_nonzeros(&to.f);
        if self.steps_since_face >= LEAST_PERIOD.max(nonzeros / 2) {
            face::descend(to, self.ball.norm.weights(), a);
            self.steps_since_face = 0;
        }
        self.screening
            .correlate_for_largest(to, |j| self.ball.norm.weight(j), &mut a.products);
        self.history.push(objective(to));
        self.is_at_rest = squared_step <= AT_REST.powi(2) * dot(&to.f, &to.f);
        if !self.is_at_rest {
            self.step_length = (squared_step / curvature).clamp(STEP_RANGE.recip(), STEP_RANGE);
        }
    }

    /// Projects again for as long as an entry whose gradient was only estimated could have joined.
    fn project_gradient_step(&mut self, a: &mut Normalised) {
        let (from, length) = (&mut self.previous, self.step_length);
        self.screening
            .make_exact_where(|_, f, _| f != 0.0, from, &mut a.products);
        loop {
            self.at.f.clone_from(&from.f);
            axpy(&mut self.at.f, length, &from.correlation);
            let threshold = self.ball.project(&mut self.at.f);
            let may_join =
                |j, _, upper_bound| length * upper_bound > threshold * self.ball.norm.weight(j);
            if self
                .screening
                .make_exact_where(may_join, from, &mut a.products)
                == 0
            {
                return;
            }
        }
    }
}

fn objective(at: &Iterate) -> f64 {
    0.5 * dot(&at.residual, &at.residual)
}
