use trustspa_lasso::internal::{Products, dot, vectorised};
use trustspa_lasso::{Penalty, Problem, Score};

/// An estimate f with r = y − Af and Aᵀr.
#[derive(Clone)]
pub struct Iterate {
    pub f: Vec<f64>,
    pub residual: Vec<f64>,
    pub correlation: Vec<f64>,
}

impl Iterate {
    /// The problem's start, with r and Aᵀr still to be filled in.
    pub fn unevaluated(problem: &Problem) -> Self {
        let f = problem.start();
        Self {
            residual: vec![0.0; problem.operator().rows()],
            correlation: vec![0.0; f.len()],
            f,
        }
    }

    pub fn at_start(problem: &Problem, a: &mut Products) -> Self {
        let mut iterate = Self::unevaluated(problem);
        iterate.refresh(problem, a);
        iterate
    }

    /// Recomputes r and Aᵀr from f.
    pub fn refresh(&mut self, problem: &Problem, a: &mut Products) {
        a.residual(&self.f, problem.measurements(), &mut self.residual);
        a.correlate(&self.residual, &mut self.correlation);
    }

    /// Becomes `at + momentum · (at − previous)`. r and Aᵀr are affine in f, so this costs no
    /// product.
    pub fn extrapolate(&mut self, at: &Self, previous: &Self, momentum: f64) {
        let extend = |out: &mut [f64], now: &[f64], before: &[f64]| {
            vectorised(
                #[inline(always)]
                || {
                    for ((out, now), before) in out.iter_mut().zip(now).zip(before) {
                        *out = now + momentum * (now - before);
                    }
                },
            );
        };
        extend(&mut self.f, &at.f, &previous.f);
        extend(&mut self.residual, &at.residual, &previous.residual);
        extend(
            &mut self.correlation,
            &at.correlation,
            &previous.correlation,
        );
    }

    /// Keeps `share` of the step from `from`, in f and r but not in Aᵀr.
    pub fn retreat(&mut self, from: &Self, share: f64) {
        for (now, before) in [(&mut self.f, &from.f), (&mut self.residual, &from.residual)] {
            for (now, before) in now.iter_mut().zip(before) {
                *now = before + share * (*now - before);
            }
        }
    }

    /// ½‖r‖² + τ · penalty. It does not read Aᵀr.
    pub fn objective(&self, penalty: &Penalty, tau: f64) -> f64 {
        0.5 * dot(&self.residual, &self.residual) + penalty.value(tau, &self.f)
    }

    pub fn score(&self, problem: &Problem) -> Score {
        problem.score_with(&self.f, &self.residual, &self.correlation)
    }

    /// The gap is only an estimate if some entries are unpenalised.
    pub fn score_under(&self, penalty: &Penalty, tau: f64, y: &[f64]) -> Score {
        penalty.score_with(tau, y, &self.f, &self.residual, &self.correlation)
    }
}
