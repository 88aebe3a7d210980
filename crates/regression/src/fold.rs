//! Solves one split of a cross-validation on copies of its rows.
//!
//! The held-out rows are copied only once the others are gone, which keeps the peak of memory down.

use trustspa_lasso::internal::support_of;
use trustspa_lasso::{Error, Operator, Outcome, Problem, Status};

use crate::engine::Engine;
use crate::model::{Model, Refinement};
use crate::preparation::Preparation;
use crate::sample::{HeldOut, Sample, Split};

pub struct Fold<'a> {
    pub sample: Sample<'a>,
    pub split: Split,
    pub preparation: Preparation,
    pub refinement: Option<Refinement>,
}

/// A fit in the units of the data, without the zeros that are most of a path.
struct SparseFit {
    nonzeros: Vec<(usize, f64)>,
    intercepts: Vec<f64>,
    status: Status,
}

impl Fold<'_> {
    /// `taus` are meant for all the rows.
    pub fn solve(&self, taus: &[f64], engine: Engine) -> Result<HeldOut, Error> {
        let training_weight = self.sample.weight_of(&self.split.training);
        let weight = self.sample.weight_of(&self.split.held_out);
        // The squared error sums over rows, so τ shrinks with their weight.
        let whole_weight = training_weight + weight + self.sample.weight_outside(&self.split);
        let share = training_weight / whole_weight;
        let taus: Vec<f64> = taus.iter().map(|tau| tau * share).collect();
        let fits = self.fits(&taus, engine)?;
        let errors = self.errors(fits, weight)?;
        Ok(HeldOut { weight, errors })
    }

    fn fits(&self, taus: &[f64], engine: Engine) -> Result<Vec<SparseFit>, Error> {
        let (training, objective) = self.sample.select(&self.split.training)?;
        let model = Model::of_dataset(training, self.preparation, &objective)?;
        let mut fits = Vec::new();
        model.solve_path(engine, taus, |outcome| {
            let refined = match self.refinement {
                Some(refinement) => model.refine(taus[fits.len()], outcome, refinement),
                None => Ok(outcome),
            };
            fits.push(refined.map(|outcome| SparseFit::of(&model, &outcome)));
        })?;
        fits.into_iter().collect()
    }

    /// The held-out rows have this `weight` in all.
    fn errors(&self, fits: Vec<SparseFit>, weight: f64) -> Result<Vec<(f64, Status)>, Error> {
        let (held_out, objective) = self.sample.select(&self.split.held_out)?;
        let (operator, y) = held_out.into_problem();
        let held_out = Problem::new(&operator, &y, 1.0)?;
        let (layout, unit) = (self.sample.layout, self.sample.unit_of_y());
        let width = layout.width();
        let error_of = |fit: SparseFit| {
            let mut coefficients = vec![0.0; operator.columns()];
            for (j, value) in fit.nonzeros {
                coefficients[j] = value;
            }
            let residuals = held_out.residual(&coefficients).into_iter().enumerate();
            let squares = residuals.map(|(i, residual)| {
                let error = (residual - fit.intercepts[i % width]) / unit;
                objective.weight(i / width) / weight * error.powi(2)
            });
            (squares.sum::<f64>() / layout.vectors as f64, fit.status)
        };
        Ok(fits.into_iter().map(error_of).collect())
    }
}

impl SparseFit {
    fn of(model: &Model, outcome: &Outcome) -> Self {
        let fit = model.in_original_units(&outcome.estimate);
        let support = support_of(&fit.coefficients).into_iter();
        Self {
            nonzeros: support.map(|j| (j, fit.coefficients[j])).collect(),
            intercepts: fit.intercepts,
            status: outcome.status,
        }
    }
}
