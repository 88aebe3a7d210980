//! The inside of a worker: the library's calls, passed on to `trustspa._worker.host.Host`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use trustspa::binding::{
    self, Call, Functions, Identity, Parts, Question, Reached, Returned, Task, lift, lift_parts,
};
use trustspa::problems::Extent;
use trustspa::{Error, Instance, Layout, Seeds};

use crate::errors::{from_exception, value_error};
use crate::inward::{Detached, Entries, Given};
use crate::outward::Operator;
use crate::values::dictionary_of;

#[pyclass(unsendable, module = "trustspa._native")]
pub struct Server(binding::Server);

#[pymethods]
impl Server {
    #[new]
    fn new(host: Py<PyAny>) -> Self {
        Self(binding::Server::new(Arc::new(Host(host))))
    }

    fn answer(&mut self, request: &str) -> String {
        self.0.answer(request)
    }
}

struct Host(Py<PyAny>);

/// A, y, the truth, its height and width if it is a picture, and the layout.
type Drawn<'py> = (
    Given<'py>,
    PyReadonlyArray1<'py, f64>,
    Option<PyReadonlyArray1<'py, f64>>,
    Option<(usize, usize)>,
    (bool, usize),
);

/// `trustspa._problem.Point`.
#[derive(FromPyObject)]
struct Point<'py> {
    estimate: PyReadonlyArray1<'py, f64>,
    seconds: f64,
    products: Option<f64>,
    iteration: Option<u64>,
}

/// `trustspa._worker.fingerprint.Identity`.
#[derive(FromPyObject)]
struct Identified {
    fingerprint: String,
    obstacle: Option<String>,
    packages: BTreeMap<String, String>,
    files: Vec<String>,
}

impl Host {
    fn with<T>(&self, work: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> Result<T, Error> {
        Python::attach(|py| {
            work(self.0.bind(py)).map_err(|exception| from_exception(py, &exception))
        })
    }
}

impl Functions for Host {
    fn open(
        &self,
        folder: &Path,
        captured: &[u8],
        sources: &str,
        crash_log: &Path,
    ) -> Result<(), Error> {
        self.with(|host| {
            host.call_method1("open", (folder, captured, sources, crash_log))
                .map(drop)
        })
    }

    fn identify(
        &self,
        function: &str,
        arguments: usize,
        parameters: &[&str],
    ) -> Result<Identity, Error> {
        let found: Identified = self.with(|host| {
            host.call_method1("identify", (function, arguments, parameters))?
                .extract()
        })?;
        Ok(Identity {
            fingerprint: found.fingerprint,
            obstacle: found.obstacle,
            packages: found.packages,
            files: found.files,
        })
    }

    fn sources(&self) -> Result<String, Error> {
        self.with(|host| host.call_method0("sources")?.extract())
    }

    fn draw(&self, call: &Call, seeds: Seeds) -> Result<(Instance, Option<Extent>), Error> {
        self.with(|host| {
            let arguments = (call_of(host.py(), call)?, seeds.instance, seeds.noise);
            let (given, y, truth, picture, (is_complex, vectors)): Drawn =
                host.call_method1("draw", arguments)?.extract()?;
            let layout = Layout::new(is_complex, vectors);
            let operator = match given.detached()? {
                Detached::Stored(real, imaginary) => {
                    let own = |part: Entries| part.into_own_matrix().map_err(value_error);
                    let parts = Parts::of_matrices(own(real)?, imaginary.map(own).transpose()?);
                    lift_parts(parts, layout)
                }
                Detached::Native(operator) => lift(Arc::new(operator), layout),
                Detached::MatrixFree(operator) => lift(Arc::new(operator), layout),
            };
            let truth = truth.map(|truth| truth.to_vec()).transpose()?;
            let instance =
                Instance::new(Box::new(operator), y.to_vec()?, truth).map_err(value_error)?;
            Ok((
                instance,
                picture.map(|(height, width)| Extent { height, width }),
            ))
        })
    }

    fn solve(&self, call: &Call, question: &Question, task: &Task) -> Result<Returned, Error> {
        self.with(|host| {
            let py = host.py();
            let facts = facts_of(py, question)?;
            facts.set_item("tolerance", task.tolerance)?;
            facts.set_item("target_sparsity", task.target_sparsity)?;
            facts.set_item("residual_bound", task.residual_bound)?;
            facts.set_item("start", PyArray1::from_slice(py, task.start))?;
            facts.set_item("group_size", task.group_size)?;
            facts.set_item("shape", task.extent.map(|own| (own.height, own.width)))?;
            facts.set_item("thinning", task.thinning)?;
            let arguments = (
                call_of(py, call)?,
                facts,
                question.seed,
                task.allowance.as_secs_f64(),
            );
            let (end, trace): (Point, Vec<Point>) =
                host.call_method1("solve", arguments)?.extract()?;
            Ok(Returned {
                end: end.reached()?,
                trace: trace
                    .into_iter()
                    .map(Point::reached)
                    .collect::<PyResult<_>>()?,
            })
        })
    }

    fn measure(
        &self,
        call: &Call,
        question: &Question,
        estimate: &[f64],
        truth: Option<&[f64]>,
    ) -> Result<Option<f64>, Error> {
        self.with(|host| {
            let py = host.py();
            let copy = |values| PyArray1::from_slice(py, values);
            let arguments = (
                call_of(py, call)?,
                facts_of(py, question)?,
                question.seed,
                copy(estimate),
                truth.map(copy),
            );
            host.call_method1("measure", arguments)?.extract()
        })
    }

    fn set_deadline(&self, limit: Option<Duration>) -> Result<(), Error> {
        let seconds = limit.map(|limit| limit.as_secs_f64());
        self.with(|host| host.call_method1("set_deadline", (seconds,)).map(drop))
    }

    fn files_read(&self, function: &str) -> Result<Option<Vec<String>>, Error> {
        self.with(|host| host.call_method1("files_read", (function,))?.extract())
    }
}

impl Point<'_> {
    fn reached(self) -> PyResult<Reached> {
        Ok(Reached {
            estimate: self.estimate.to_vec()?,
            seconds: self.seconds,
            products: self.products,
            iteration: self.iteration,
        })
    }
}

/// The function, its keyword arguments and its time limit.
fn call_of<'a, 'py>(
    py: Python<'py>,
    call: &Call<'a>,
) -> PyResult<(&'a str, Bound<'py, PyDict>, f64)> {
    Ok((
        call.function,
        dictionary_of(py, &call.parameters)?,
        call.time_limit.as_secs_f64(),
    ))
}

/// Keyword arguments of `trustspa.Problem`.
fn facts_of<'py>(py: Python<'py>, question: &Question) -> PyResult<Bound<'py, PyDict>> {
    let facts = PyDict::new(py);
    facts.set_item("operator", Operator::new(question.operator.clone()))?;
    facts.set_item("y", PyArray1::from_slice(py, question.measurements))?;
    facts.set_item("tau", question.tau)?;
    Ok(facts)
}
