//! From data to a model that is ready to be solved.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, ensure};
use trustspa_files::Data;
use trustspa_lasso::Operator;
use trustspa_regression::{Dataset, Model, Uneven};

use super::answer::Validated;
use super::options::FitOptions;
use super::request::{Request, TauSource};
use super::setup::Setup;
use super::{memory, validation};
use crate::base::entries::shape_of;

/// The A and y of a fit.
#[allow(clippy::large_enum_variant, reason = "a fit has only one")]
pub enum FitData {
    /// Entries, perhaps with names, weights and groups.
    Stored(Data),
    /// An operator and y.
    MatrixFree(Arc<dyn Operator>, Vec<f64>),
}

pub struct Posed {
    pub setup: Setup,
    pub model: Model,
    pub rows: usize,
    pub columns: usize,
    pub column_names: Vec<String>,
    pub uneven: Option<Uneven>,
    /// The cross-validation, and the seconds that it took.
    pub cv: Option<(Validated, f64)>,
    pub notes: Vec<String>,
    /// For preparing the data.
    pub seconds: f64,
}

impl Posed {
    /// `estimates` is the number of them that the caller will hold.
    pub fn new(
        request: Request,
        options: &FitOptions,
        data: FitData,
        estimates: usize,
    ) -> Result<Self> {
        match data {
            FitData::Stored(data) => Self::stored(request, options, data, estimates),
            FitData::MatrixFree(operator, y) => {
                Self::matrix_free(request, options, operator, y, estimates)
            }
        }
    }

    /// The τ to solve at. A method may have none.
    pub fn tau(&self) -> Result<Option<f64>> {
        Ok(match self.setup.request.tau {
            TauSource::None => None,
            TauSource::Given(tau) if tau.is_ratio => Some(tau.value * self.model.tau_unit()?),
            TauSource::Given(tau) => Some(tau.value),
            TauSource::Validated(_) => self
                .cv
                .as_ref()
                .map(|(cv, _)| cv.validation.taus[cv.chosen]),
        })
    }

    fn stored(
        request: Request,
        options: &FitOptions,
        mut data: Data,
        estimates: usize,
    ) -> Result<Self> {
        let mut folds_at_once = 0;
        if let TauSource::Validated(cv) = request.tau {
            validation::require_rows_for_folds(cv.folds, &data)?;
            folds_at_once = cv.folds.min(cv.jobs.max(1));
        }
        let mut setup = Setup::for_data(request, options, &mut data)?;
        if !setup.notices_nans() {
            data.matrix.require_finite()?;
        }
        if let Some(imaginary) = &data.imaginary {
            imaginary.require_finite()?;
        }
        memory::require_for_matrix(&data, &setup, folds_at_once, estimates)?;
        let notes = Vec::from_iter(setup.rescale_weights(&data));

        let started = Instant::now();
        let cv = validation::cross_validate(&setup, &data)?;
        let cv = cv.map(|cv| (cv, started.elapsed().as_secs_f64()));

        let started = Instant::now();
        let uneven = setup.uneven_columns(&data);
        let (rows, columns) = (data.matrix.rows(), data.matrix.columns());
        let dataset = Dataset {
            matrix: data.matrix,
            imaginary: data.imaginary,
            measurements: data.measurements,
            layout: data.layout,
        };
        let model = Model::of_dataset(dataset, setup.preparation, &setup.objective)?;
        Ok(Self {
            setup,
            model,
            rows,
            columns,
            column_names: data.column_names,
            uneven,
            cv,
            notes,
            seconds: started.elapsed().as_secs_f64(),
        })
    }

    fn matrix_free(
        request: Request,
        options: &FitOptions,
        operator: Arc<dyn Operator>,
        y: Vec<f64>,
        estimates: usize,
    ) -> Result<Self> {
        let is_prepared =
            options.intercept || options.standardize || !options.unpenalized.is_empty();
        ensure!(
            !is_prepared && options.cv.is_none(),
            "an intercept, standardising, unpenalised columns and cross-validation need a stored matrix"
        );
        let ((rows, columns), layout) = (shape_of(operator.as_ref()), operator.layout());
        let setup = Setup::new(request, options, columns, layout)?;
        let penalty = setup.objective.penalty(columns, layout, false)?;
        memory::require_for_operator(operator.as_ref(), &setup, estimates)?;
        Ok(Self {
            rows,
            columns,
            model: Model::matrix_free(operator, y, penalty)?,
            setup,
            column_names: Vec::new(),
            uneven: None,
            cv: None,
            notes: Vec::new(),
            seconds: 0.0,
        })
    }
}
