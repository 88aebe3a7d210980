//! `trustspa._native`. It only converts: the work is the library's, and the checks of Python's
//! objects are the package's. `python/trustspa/_native.pyi` has its types.

mod borrowed;
mod errors;
mod experiment;
mod fitting;
mod functions;
mod inward;
mod outward;
mod values;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use trustspa::{Harness, binding};

    use crate::errors::value_error;
    #[pymodule_export]
    use crate::experiment::Experiment;
    #[pymodule_export]
    use crate::fitting::{fit, fit_path, tau_max, validate};
    #[pymodule_export]
    use crate::functions::Server;
    #[pymodule_export]
    use crate::outward::Operator;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The whole command. Returns its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>, executable: PathBuf, captured: &[u8]) -> u8 {
        let harness = Harness::new().with_python(binding::Python::new(executable, captured));
        py.detach(|| harness.main_with(arguments))
    }

    #[pyfunction]
    fn method_names() -> PyResult<Vec<&'static str>> {
        Harness::new().solver_names().map_err(value_error)
    }
}
