//! An instance as one solver meets it.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;
use trustspa_lasso::Penalty;
use trustspa_problems::{Extent, Recovery};

use super::instance::Instance;
use crate::base::entries::shape_of;
use crate::methods::{Form, Unknowns};
use crate::plan::Cell;
use crate::spec::{Design, Spec};

pub struct Posed<'a> {
    instance: &'a Instance,
    /// It has the A that the solver gets.
    pub design: &'a Arc<Design>,
    pub penalty: Penalty,
    /// Whether the solver finds the signal, and not its coefficients.
    finds_signal: bool,
    /// The truth, in the solver's unknowns.
    truth: Option<Cow<'a, [f64]>>,
}

impl<'a> Posed<'a> {
    pub fn of(spec: &Spec, cell: &Cell, instance: &'a Instance) -> Result<Self> {
        let (problem, solver) = (&spec.problems[cell.problem], &spec.solvers[cell.solver]);
        let choice = solver.configured.penalty;
        let finds_signal = choice.form == Form::TotalVariation;
        let design = if finds_signal {
            instance.design.of_signal()
        } else {
            &instance.design
        };
        let (_, columns) = shape_of(design.operator.as_ref());
        let unknowns = Unknowns {
            extent: instance
                .scene()
                .map_or(Extent::line(columns), |own| own.extent),
            columns,
            layout: design.layout(),
            group_size: problem.group_size.unwrap_or(1),
            coarse: instance.design.coarse(),
        };
        let in_own_unknowns = |truth: &'a [f64]| match finds_signal {
            true => instance.design.signal_of(truth).into(),
            false => truth.into(),
        };
        Ok(Self {
            instance,
            design,
            penalty: choice.build(&unknowns)?,
            finds_signal,
            truth: instance.truth.as_deref().map(in_own_unknowns),
        })
    }

    /// The solver's `estimate` as an f of the instance.
    pub fn coefficients_of(&self, estimate: Vec<f64>) -> Vec<f64> {
        match self.finds_signal {
            true => self.instance.design.coefficients_of(&estimate),
            false => estimate,
        }
    }

    /// That of one of the solver's estimates. `None` without a truth.
    pub fn mse(&self, estimate: &[f64]) -> Option<f64> {
        let truth = self.truth.as_deref()?;
        let recovery = match self.finds_signal {
            true => Recovery::in_layout(self.design.layout(), estimate, truth),
            false => self.instance.design.recovery(estimate, truth),
        };
        Some(recovery.mse)
    }
}
