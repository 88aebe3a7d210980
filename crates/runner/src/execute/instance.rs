//! The data that cells are solved on.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use trustspa_lasso::internal::{column_norms, norm, norm_max, support_of};
use trustspa_lasso::{Error, Operator, Problem, Products};
use trustspa_problems::oracle_mse;

use crate::base::settings::Value;
use crate::methods::Hint;
use crate::plan::{Cell, Plan};
use crate::spec::{Design, Scene};

pub fn design_of(plan: &Plan, cell: &Cell) -> Result<Design> {
    let design = plan.spec.problems[cell.problem].design(&plan.spec.folder, cell.draw)?;
    ensure!(design.contents == plan.facts[cell.problem].contents, "the problem's files changed during the run");
    Ok(design)
}

/// One problem under one draw.
pub struct Instance {
    design: Arc<Design>,
    pub measurements: Vec<f64>,
    pub truth: Option<Vec<f64>>,
    pub oracle_mse: Option<f64>,
    /// What a `tau_ratio` is a share of.
    pub tau_unit: Result<f64, Error>,
    /// The largest norm of a column over the smallest that is not zero. Only the first draw has it.
    pub column_spread: Option<f64>,
}

impl Instance {
    pub fn build(plan: &Plan, cell: &Cell, design: Arc<Design>) -> Result<Self> {
        let operator = design.operator.as_ref();
        let problem = &plan.spec.problems[cell.problem];
        let observation = problem.observe(&design, cell.draw)?;
        let (measurements, truth) = (observation.measurements, observation.truth);
        let tau_unit = Problem::new(operator, &measurements, 1.0)?.checked_tau_unit();
        // With more nonzeros than measurements, least squares has no single answer.
        let is_determined =
            |truth: &&Vec<f64>| problem.knows(Hint::Sparsity) && support_of(truth).len() <= measurements.len();
        let oracle = |truth: &Vec<f64>| oracle_mse(operator, &measurements, truth);
        let oracle_mse = truth.as_ref().filter(is_determined).map(oracle).filter(|mse| mse.is_finite());
        let column_spread = if cell.draw == plan.spec.sweep.reported[0] { column_spread(operator) } else { None };
        Ok(Self { design, measurements, truth, oracle_mse, tau_unit, column_spread })
    }

    /// The true value of what a method must be given.
    pub fn tell(&self, hint: Hint) -> Result<Value> {
        let truth = self.truth.as_ref().context("there is no true signal")?;
        Ok(match hint {
            Hint::Sparsity => Value::Count(support_of(truth).len() as u64),
            Hint::ResidualBound => Value::Real(norm(&self.problem(1.0)?.residual(truth))),
        })
    }

    pub fn problem(&self, tau: f64) -> Result<Problem<'_>> {
        Ok(Problem::new(self.operator(), &self.measurements, tau)?)
    }

    pub fn scene(&self) -> Option<&Scene> {
        self.design.scene.as_ref()
    }

    pub fn operator(&self) -> &dyn Operator {
        self.design.operator.as_ref()
    }
}

fn column_spread(operator: &dyn Operator) -> Option<f64> {
    let norms = column_norms(&mut Products::new(operator));
    let least = norms.iter().copied().filter(|&norm| norm > 0.0).reduce(f64::min)?;
    Some((norm_max(&norms) / least).min(f64::MAX))
}
