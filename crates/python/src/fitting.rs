//! Solves on a user's data.

use std::sync::{Arc, LazyLock};

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use trustspa::binding::{Callback, FitData, Split, lift};
use trustspa::{
    Answer, CvOptions, Data, FitOptions, Harness, HarnessError, Layout, Operator, Progress, Status,
};

use crate::errors::value_error;
use crate::inward::{Detached, Entries, FirstException, Given};
use crate::values::section_of;
use crate::waiting::{in_background, on_this_thread, quietly};

/// No step on a matrix of so few entries keeps Ctrl-C waiting, and starting a thread would be much
/// of its solve.
const FEW_ENTRIES: usize = 1 << 20;
/// The same for a dense matrix under the default method.
const FEW_DENSE_ENTRIES: usize = 1 << 23;

/// Listing the methods anew would be much of a small fit.
static HARNESS: LazyLock<Harness> = LazyLock::new(Harness::new);

/// `trustspa._fitting.Request`.
#[derive(FromPyObject)]
pub struct Request<'py> {
    operator: Given<'py>,
    measurements: PyReadonlyArray1<'py, f64>,
    /// Whether they are complex, and the number of vectors.
    layout: (bool, usize),
    settings: Bound<'py, PyDict>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    intercept: bool,
    standardize: bool,
    unpenalized: Vec<String>,
    folds: Option<usize>,
    group_size: Option<usize>,
    column_groups: Option<Vec<usize>>,
    column_weights: Option<Vec<f64>>,
    shape: Option<(usize, usize)>,
}

/// All of a request but A.
struct Rest {
    measurements: Vec<f64>,
    layout: Layout,
    weights: Option<Vec<f64>>,
    options: FitOptions,
}

/// One iteration, on its way to the callback.
struct Step {
    iteration: usize,
    products: f64,
    tau: Option<f64>,
    estimate: Vec<f64>,
}

type Solved = Result<Vec<Answer>, HarnessError>;

#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    request: Request,
    start: Option<PyReadonlyArray1<f64>>,
    callback: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let start = start.map(|start| start.to_vec()).transpose()?;
    let mut answers = solve(py, request, callback, move |data, options, callback| {
        Ok(vec![HARNESS.fit_from(
            data,
            options,
            start.as_deref(),
            callback,
        )?])
    })?;
    fields_of(py, answers.remove(0))
}

#[pyfunction]
pub fn fit_path<'py>(
    py: Python<'py>,
    request: Request,
    taus: Vec<f64>,
    callback: Option<Py<PyAny>>,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let answers = solve(py, request, callback, move |data, options, callback| {
        HARNESS.fit_path(data, options, &taus, callback)
    })?;
    answers
        .into_iter()
        .map(|answer| fields_of(py, answer))
        .collect()
}

/// The τ from which every coefficient is zero.
#[pyfunction]
pub fn tau_max(py: Python, request: Request) -> PyResult<f64> {
    let (real, imaginary, rest) = request.stored()?;
    let stays_here = real.count() <= FEW_ENTRIES && rest.options.unpenalized.is_empty();
    let work = move || {
        let (data, options) = rest.with(real, imaginary)?;
        HARNESS.tau_max(data, &options)
    };
    let found = if stays_here {
        on_this_thread(py, |_: &(dyn Fn(()) + Sync)| work(), |_, ()| Ok(false))
    } else {
        quietly(py, work)
    };
    found?.map_err(value_error)
}

/// Each of the `paths` is an l1 ratio with its values of τ. The result has a row of `errors` for each
/// path and split, the number of solves that were `unfinished` for lack of iterations, the positions of
/// the `best` path and τ, and perhaps the `fit` to all rows there.
#[pyfunction]
pub fn validate<'py>(
    py: Python<'py>,
    request: Request,
    splits: Vec<[PyReadonlyArray1<usize>; 2]>,
    paths: Vec<(f64, Vec<f64>)>,
    jobs: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (real, imaginary, rest) = request.stored()?;
    let split_of = |[training, held_out]: &[PyReadonlyArray1<usize>; 2]| Split {
        training: training.as_array().to_vec(),
        held_out: held_out.as_array().to_vec(),
    };
    let splits: Vec<Split> = splits.iter().map(split_of).collect();
    let work = move || {
        let (data, options) = rest.with(real, imaginary)?;
        HARNESS.validate(data, &options, &splits, &paths, jobs)
    };
    let (mut errors, mut unfinished) = (Vec::new(), 0);
    let found = quietly(py, work)?.map_err(value_error)?;
    for split in found.paths.into_iter().flatten() {
        let (own, statuses): (Vec<f64>, Vec<Status>) = split.errors.into_iter().unzip();
        unfinished += statuses
            .iter()
            .filter(|&&status| status == Status::IterationLimit)
            .count();
        errors.push(own);
    }
    let fields = PyDict::new(py);
    fields.set_item("errors", errors)?;
    fields.set_item("unfinished", unfinished)?;
    fields.set_item("best", found.best)?;
    if let Some(fit) = found.whole_fit {
        let estimate = PyArray1::from_vec(py, fit.coefficients);
        fields.set_item("fit", (estimate, fit.intercept, fit.gap, fit.iterations))?;
    }
    Ok(fields)
}

impl Request<'_> {
    fn stored(self) -> PyResult<(Entries, Option<Entries>, Rest)> {
        match self.detached()? {
            (Detached::Stored(real, imaginary), rest) => Ok((real, imaginary, rest)),
            _ => Err(value_error("cross-validation needs a stored matrix")),
        }
    }

    fn detached(self) -> PyResult<(Detached, Rest)> {
        let mut options = FitOptions::default();
        options.solver = section_of(&self.settings)?;
        options.intercept = self.intercept;
        options.standardize = self.standardize;
        options.unpenalized = self.unpenalized;
        options.cv = self.folds.map(CvOptions::new);
        options.group_size = self.group_size;
        options.column_groups = self.column_groups;
        options.column_weights = self.column_weights;
        options.shape = self.shape;
        let rest = Rest {
            layout: Layout::new(self.layout.0, self.layout.1),
            measurements: self.measurements.to_vec()?,
            weights: self.weights.map(|weights| weights.to_vec()).transpose()?,
            options,
        };
        Ok((self.operator.detached()?, rest))
    }
}

impl Rest {
    fn with(
        self,
        real: Entries,
        imaginary: Option<Entries>,
    ) -> Result<(Data, FitOptions), HarnessError> {
        let mut data = Data::new(real.into_matrix()?, self.measurements);
        data.imaginary = imaginary.map(Entries::into_matrix).transpose()?;
        data.layout = self.layout;
        data.weights = self.weights;
        Ok((data, self.options))
    }

    fn with_any(
        self,
        given: Detached,
        first_exception: FirstException,
    ) -> Result<(FitData, FitOptions), HarnessError> {
        let operator: Arc<dyn Operator> = match given {
            Detached::Stored(real, imaginary) => {
                let (data, options) = self.with(real, imaginary)?;
                return Ok((FitData::Stored(data), options));
            }
            Detached::Native(operator) => Arc::new(operator),
            Detached::MatrixFree(mut operator) => {
                operator.first_exception = Some(first_exception);
                Arc::new(operator)
            }
        };
        let data = FitData::MatrixFree(lift(operator, self.layout), self.measurements);
        Ok((data, self.options))
    }
}

fn solve(
    py: Python,
    request: Request,
    callback: Option<Py<PyAny>>,
    work: impl FnOnce(FitData, &FitOptions, Option<&mut Callback>) -> Solved + Send + 'static,
) -> PyResult<Vec<Answer>> {
    let (given, rest) = request.detached()?;
    let first_exception = FirstException::default();
    // An operator in Python must be called on its caller's thread.
    let stays_here = match &given {
        Detached::Stored(real, _) if real.is_dense() && rest.options.has_only_short_steps() => {
            real.count() <= FEW_DENSE_ENTRIES
        }
        Detached::Stored(real, _) => real.count() <= FEW_ENTRIES && rest.options.cv.is_none(),
        Detached::Native(_) => false,
        Detached::MatrixFree(_) => true,
    };
    let (has_callback, of_operator) = (callback.is_some(), first_exception.clone());
    let work = move |send: &(dyn Fn(Step) + Sync)| {
        let (data, options) = rest.with_any(given, of_operator)?;
        let mut observe = |tau, progress: &Progress| send(Step::of(tau, progress));
        work(data, &options, has_callback.then_some(&mut observe))
    };
    let on_step = |py: Python, step: Step| match &callback {
        Some(callback) if first_exception.get().is_none() => step.show(py, callback),
        _ => Ok(false),
    };
    let solved = if stays_here {
        on_this_thread(py, work, on_step)
    } else {
        in_background(py, work, |step| on_step(py, step))
    };
    if let Some(exception) = first_exception.get() {
        return Err(exception.clone_ref(py));
    }
    solved?.map_err(value_error)
}

impl Step {
    fn of(tau: Option<f64>, progress: &Progress) -> Self {
        Self {
            iteration: progress.iteration,
            products: progress.products,
            tau,
            estimate: progress.estimate.to_vec(),
        }
    }

    /// Returns whether the callback stops the solve.
    fn show(self, py: Python, callback: &Py<PyAny>) -> PyResult<bool> {
        let estimate = PyArray1::from_vec(py, self.estimate);
        callback
            .call1(py, (self.iteration, estimate, self.products, self.tau))?
            .extract(py)
    }
}

fn fields_of(py: Python, answer: Answer) -> PyResult<Bound<PyDict>> {
    let fields = PyDict::new(py);
    // The caller knows that it has stopped the solve.
    let is_cancelled = answer.status == Status::Cancelled;
    fields.set_item(
        "warnings",
        if is_cancelled {
            Vec::new()
        } else {
            answer.warnings()
        },
    )?;
    fields.set_item("status", answer.status.to_string())?;
    fields.set_item("tau", answer.tau)?;
    fields.set_item("objective", answer.objective)?;
    fields.set_item("relative_gap", answer.relative_gap)?;
    fields.set_item("iterations", answer.iterations)?;
    fields.set_item("products", answer.products)?;
    fields.set_item("seconds", answer.seconds)?;
    fields.set_item("intercept", PyArray1::from_vec(py, answer.intercepts))?;
    fields.set_item("estimate", PyArray1::from_vec(py, answer.coefficients))?;
    Ok(fields)
}
