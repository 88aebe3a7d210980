use std::mem::swap;

use trustspa_lasso::internal::{
    Monitor, Products, dot, refusal_of, solve_penalized_in_ordinary_units, squared_distance,
};
use trustspa_lasso::{
    Error, Layout, Observer, Outcome, Penalty, Problem, Progress, Solver, Status, Stopping,
};

use crate::certifier::Certifier;
use crate::iterate::Iterate;
use crate::preconditioner::Preconditioner;

/// The factor by which a step that proves too long is shortened.
const BACKTRACK: f64 = 1.5;
/// The factor by which each iteration tries a longer step: curvature along sparse directions is
/// far below ‖A‖².
const ADVANCE: f64 = 1.02;

/// Accelerated proximal gradient with backtracking and adaptive restart.
///
/// From Beck and Teboulle (2009), with the gradient restart of O'Donoghue and Candès (2015). It
/// takes weights, positivity, groups and every [`Layout`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fista {
    /// A relative gap of 1e-6, within 100,000 iterations.
    pub stopping: Stopping,
    /// Drop the momentum when it points uphill; true.
    pub restart: bool,
    /// Work on columns of norm 1, with the penalty weighted to match; false.
    pub normalize: bool,
}

impl Default for Fista {
    fn default() -> Self {
        Self {
            stopping: Stopping::gap(1e-6),
            restart: true,
            normalize: false,
        }
    }
}

impl Solver for Fista {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        self.solve_penalized(problem, &Penalty::default(), observer)
    }

    fn takes(&self, penalty: &Penalty) -> bool {
        penalty.is_sum_of_norms()
    }

    fn takes_layout(&self, _: Layout) -> bool {
        true
    }

    fn solve_penalized(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        if !self.takes(penalty) {
            return Err(refusal_of(penalty));
        }
        solve_penalized_in_ordinary_units(
            problem,
            penalty,
            observer,
            |problem, penalty, observer| self.minimise(problem, penalty, observer),
        )
    }
}

impl Fista {
    /// It takes a ridge too.
    pub(crate) fn minimise(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        let (tau, y) = (problem.tau(), problem.measurements());
        let mut a = Products::new(problem.operator());
        let mut at = Iterate::unevaluated(problem);
        penalty.make_allowed(&mut at.f);
        at.refresh(problem, &mut a);
        let (mut previous, mut ahead) = (at.clone(), at.clone());
        let preconditioner = Preconditioner::under(penalty, &mut a, self.normalize)?;
        let mut lipschitz = preconditioner.curvature_guess(&at);
        let mut certifier = Certifier::new(penalty);
        let mut score = at.score_under(penalty, tau, y);
        let (mut t, mut k, mut before) = (1.0_f64, 0, f64::NAN);
        let status = loop {
            let is_at_rest = k > 0 && ahead.f == at.f && at.f == previous.f;
            let certify = || penalty.score_as_given(problem, &mut a, &at.f);
            if certifier.has_small_gap(&monitor, (k, is_at_rest), score, certify)?
                || monitor.change_is_small(before, score.objective)
            {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, score.objective) {
                break status;
            }
            if is_at_rest {
                break Status::Stalled;
            }
            let next_t = 0.5 + (0.25 + t * t).sqrt();
            ahead.extrapolate(&at, &previous, (t - 1.0) / next_t);
            swap(&mut at, &mut previous);
            lipschitz = proximal_step(
                &mut at,
                &ahead,
                lipschitz / ADVANCE,
                &preconditioner,
                (problem, penalty),
                &mut a,
            );

            let uphill = preconditioner.dot_of_moves(&ahead.f, &at.f, &previous.f) > 0.0;
            t = if self.restart && uphill { 1.0 } else { next_t };

            before = score.objective;
            score = at.score_under(penalty, tau, y);
            k += 1;
            observer(&Progress::new(k, a.count(), &at.f));
        };
        Ok(Outcome::new(at.f, status, k, a.count()))
    }
}

/// Steps from `from` to `to`, raising `lipschitz` until it bounds the curvature along the step.
fn proximal_step(
    to: &mut Iterate,
    from: &Iterate,
    mut lipschitz: f64,
    preconditioner: &Preconditioner,
    (problem, penalty): (&Problem, &Penalty),
    a: &mut Products,
) -> f64 {
    let y = problem.measurements();
    let rounding = 1e-29 * dot(y, y);
    loop {
        let length = lipschitz.recip();
        preconditioner.proximal_step(&mut to.f, from, length, (penalty, problem.tau()));
        a.residual(&to.f, y, &mut to.residual);
        let squared_step = preconditioner.squared_distance(&from.f, &to.f);
        let too_long =
            squared_distance(&to.residual, &from.residual) - rounding > lipschitz * squared_step;
        if !too_long {
            a.correlate(&to.residual, &mut to.correlation);
            return lipschitz;
        }
        lipschitz *= BACKTRACK;
    }
}
