use super::generator::Generator;
use super::metric::Metric;
use super::python::Python;
use crate::methods::Methods;

/// All that a spec can name.
#[derive(Debug, Clone)]
pub struct PlugIns {
    pub methods: Methods,
    pub generators: Vec<Generator>,
    pub metrics: Vec<Metric>,
    pub python: Option<Python>,
}

impl PlugIns {
    /// Whether anything was added to what is built in.
    pub fn has_any(&self) -> bool {
        !(self.methods.added().is_empty() && self.generators.is_empty() && self.metrics.is_empty())
    }

    pub fn built_in() -> Self {
        Self {
            methods: Methods::built_in(),
            generators: Vec::new(),
            metrics: Vec::new(),
            python: None,
        }
    }
}
