//! What is fitted, and how: the options of a fit, once they have met its data.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use trustspa_files::Data;
use trustspa_lasso::internal::{divided, norm_max, unit_for};
use trustspa_lasso::{Layout, Operator};
use trustspa_regression::{Objective, Preparation, Uneven};

use super::options::FitOptions;
use super::request::{DEFAULT_METHOD, Request, TauSource};
use crate::methods::Form;

/// A weight times the square of an entry must lie within this, or τ and the objective may leave the
/// range of a double.
const SAFE_SIZES: Range<f64> = 1e-250..1e250;

pub struct Setup {
    pub request: Request,
    pub preparation: Preparation,
    pub objective: Objective,
}

impl Setup {
    /// For so many `columns`, without weights or unpenalised ones.
    pub fn new(
        request: Request,
        options: &FitOptions,
        columns: usize,
        layout: Layout,
    ) -> Result<Self> {
        let mut preparation = Preparation::default();
        preparation.intercept = options.intercept;
        preparation.standardize = options.standardize;
        let is_by_real_entries = request.penalty.form == Form::L1 && layout == Layout::REAL;
        preparation.may_centre_implicitly =
            is_by_real_entries && request.method == DEFAULT_METHOD && !request.refit;
        let mut objective = Objective::default();
        objective.l1_ratio = request.penalty.l1_ratio;
        objective.positive = request.penalty.is_positive;
        objective.column_weights.clone_from(&options.column_weights);
        match request.penalty.form {
            Form::L1 => {}
            Form::Group => objective.column_groups = Some(groups_of(options, columns, layout)?),
            Form::TotalVariation => objective.total_variation = Some(shape_of(options, columns)?),
        }
        Ok(Self {
            request,
            preparation,
            objective,
        })
    }

    /// It takes the weights out of the data.
    pub fn for_data(request: Request, options: &FitOptions, data: &mut Data) -> Result<Self> {
        let mut setup = Self::new(request, options, data.matrix.columns(), data.layout)?;
        setup.objective.weights = data.weights.take();
        for name in &options.unpenalized {
            let columns = data.columns_named(name);
            let known = match data.column_names.as_slice() {
                [] => format!("they go by the numbers 0 to {}", data.matrix.columns() - 1),
                names => format!("they begin {:?}", &names[..names.len().min(30)]),
            };
            ensure!(
                !columns.is_empty(),
                "the option `unpenalized`: `{name}` is not among the columns in use; {known}"
            );
            setup.objective.unpenalized.extend(columns);
        }
        Ok(setup)
    }

    /// Whether the first work on A will notice if it is not finite. Centring does, and so does the
    /// first product of the working set's rounds.
    pub fn notices_nans(&self) -> bool {
        let is_projected =
            self.objective.weights.is_some() || !self.objective.unpenalized.is_empty();
        match self.request.tau {
            TauSource::Validated(_) => false,
            _ if is_projected => false,
            _ if self.preparation.intercept => true,
            TauSource::Given(tau) => {
                self.request.runs_rounds() && !tau.is_ratio && !self.preparation.standardize
            }
            TauSource::None => false,
        }
    }

    /// Only a τ that is set by the widest column shuts the others out, so one that is given
    /// outright needs no check.
    pub fn uneven_columns(&self, data: &Data) -> Option<Uneven> {
        match self.request.tau {
            TauSource::None => None,
            // The real part says little of a complex column, and pixels are never standardised.
            _ if data.imaginary.is_some() || self.objective.total_variation.is_some() => None,
            TauSource::Given(tau) if !tau.is_ratio => None,
            _ => Uneven::find(&data.matrix, self.preparation, &self.objective.unpenalized),
        }
    }

    /// Unless τ is given outright, only the weights' ratios matter. Returns a note if their size
    /// put τ out of range.
    pub fn rescale_weights(&mut self, data: &Data) -> Option<String> {
        let is_tau_fixed = matches!(self.request.tau, TauSource::Given(tau) if !tau.is_ratio);
        let weights = self.objective.weights.as_mut().filter(|_| !is_tau_fixed)?;
        let heaviest = norm_max(weights);
        let is_at_risk = |values: &[f64]| {
            let size = norm_max(values);
            size > 0.0 && !SAFE_SIZES.contains(&(heaviest * size * size))
        };
        if unit_for(heaviest) == 1.0
            || !(is_at_risk(data.matrix.stored()) || is_at_risk(&data.measurements))
        {
            return None;
        }
        *weights = divided(weights, heaviest);
        Some(format!(
            "divided the weights by {heaviest:e}, to keep τ and the objective within the \
             range of a double"
        ))
    }
}

/// A label for each column.
fn groups_of(options: &FitOptions, columns: usize, layout: Layout) -> Result<Vec<usize>> {
    if let Some(labels) = &options.column_groups {
        let count = labels.len();
        ensure!(
            count == columns,
            "the option `column_groups` has {count} labels for {columns} columns"
        );
        return Ok(labels.clone());
    }
    let size = options
        .group_size
        .or((layout.vectors > 1).then_some(1))
        .context(
            "`penalty = \"group\"` needs the option `group_size`, the option `column_groups`, or \
         several columns of measurements",
        )?;
    ensure!(
        size > 0 && columns.is_multiple_of(size),
        "`group_size = {size}` does not divide the {columns} columns; for groups of different \
         sizes, use the option `column_groups`"
    );
    Ok((0..columns).map(|j| j / size).collect())
}

fn shape_of(options: &FitOptions, columns: usize) -> Result<(usize, usize)> {
    let (height, width) = options.shape.unwrap_or((1, columns));
    ensure!(
        height.checked_mul(width) == Some(columns),
        "the option `shape` has {height} × {width} pixels, but there are {columns} columns"
    );
    Ok((height, width))
}
