//! Algorithm 2: the trust-region loop.

use trustspa_lasso::internal::{Monitor, solve_in_ordinary_units};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Progress, Solver, Status};

use crate::remedies::Remedies;
use crate::settings::TrustSpa;
use crate::state::State;

impl Solver for TrustSpa {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        self.validate()?;
        solve_in_ordinary_units(problem, observer, |problem, observer| self.minimise(problem, observer))
    }
}

impl TrustSpa {
    fn minimise(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        let mut state = State::at_origin(self, problem);
        let mut beyond_the_paper = Remedies::new(self, problem.operator().columns());

        // Softplus only approaches zero, so the one case where zero is the answer is settled here.
        let mut verdict = state.is_optimal().then_some(Status::Converged);
        let mut k = 0;
        let status = loop {
            if let Some(status) = verdict.or_else(|| monitor.limit(k, state.point.value)) {
                break status;
            }

            // Algorithm 1 finds p, which minimises the model q within the radius δ.
            let solution = state.solve_subproblem();
            let phi = state.point.value;
            let mut accepted = false;
            if let Some(solution) = &solution {
                // ρ = (Φ(x + p) − Φ(x)) / q(p).
                let rho = (phi - state.evaluate_trial()) / solution.model_decrease;
                // x ← x + p, if ρ ≥ τ₁.
                accepted = rho >= self.accept_ratio;
                if accepted {
                    state.move_to_trial();
                }
                state.update_b(accepted);
                state.update_radius(rho);
            }
            k += 1;

            verdict = state.verdict(&monitor, accepted.then_some(phi));
            verdict = beyond_the_paper.review(&mut state, k, accepted, verdict);

            let mut progress = Progress::new(k, state.objective.a.count(), state.estimate());
            progress.detail = solution.as_ref().map(|solution| &solution.secular as _);
            observer(&progress);
        };
        Ok(Outcome::new(state.estimate().to_vec(), status, k, state.objective.a.count()))
    }
}
