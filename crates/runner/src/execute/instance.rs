//! The data that cells are solved on.

use std::sync::Arc;

use anyhow::{Result, ensure};
use trustspa_lasso::{Operator, Problem};
use trustspa_problems::{Recovery, oracle_estimate};

use crate::plan::{Cell, Plan};
use crate::spec::Design;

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
        let observation = plan.spec.problems[cell.problem].observe(&design, cell.draw)?;
        let (measurements, truth) = (observation.measurements, observation.truth);
        let tau_unit = Problem::new(operator, &measurements, 1.0)?.tau_unit();
        // With more nonzeros than measurements, least squares has no single answer.
        let is_determined =
            |truth: &&Vec<f64>| truth.iter().filter(|&&value| value != 0.0).count() <= measurements.len();
        let oracle = |truth: &Vec<f64>| Recovery::of(&oracle_estimate(operator, &measurements, truth), truth).mse;
        let oracle_mse = truth.as_ref().filter(is_determined).map(oracle).filter(|mse| mse.is_finite());
        Ok(Self { design, measurements, truth, oracle_mse, tau_unit })
    }

    pub fn operator(&self) -> &dyn Operator {
        self.design.operator.as_ref()
    }
}
