//! The data that cells are solved on.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use trustspa_lasso::internal::{norm, support_of};
use trustspa_lasso::{Operator, Problem};
use trustspa_problems::{Recovery, oracle_estimate};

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
    pub tau_unit: f64,
}

impl Instance {
    pub fn build(plan: &Plan, cell: &Cell, design: Arc<Design>) -> Result<Self> {
        let operator = design.operator.as_ref();
        let problem = &plan.spec.problems[cell.problem];
        let observation = problem.observe(&design, cell.draw)?;
        let (measurements, truth) = (observation.measurements, observation.truth);
        let tau_unit = Problem::new(operator, &measurements, 1.0)?.tau_unit();
        // With more nonzeros than measurements, least squares has no single answer.
        let is_determined =
            |truth: &&Vec<f64>| problem.knows(Hint::Sparsity) && support_of(truth).len() <= measurements.len();
        let oracle = |truth: &Vec<f64>| Recovery::of(&oracle_estimate(operator, &measurements, truth), truth).mse;
        let oracle_mse = truth.as_ref().filter(is_determined).map(oracle).filter(|mse| mse.is_finite());
        Ok(Self { design, measurements, truth, oracle_mse, tau_unit })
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
