use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use trustspa_lasso::{Error, Solver};

use super::dials::Dials;
use super::hint::Told;
use crate::base::settings::{Key, Settings};

type Configure = dyn Fn(&mut Dials) -> Result<Backend, Error> + Send + Sync;

/// A solver under the name by which specs call it, with its settings.
#[derive(Clone)]
pub struct Method {
    name: &'static str,
    needs_matrix: bool,
    is_program: bool,
    configure: Arc<Configure>,
}

pub enum Backend {
    Native(Box<dyn Solver>),
    Program(Program),
}

pub struct Program {
    pub words: Vec<String>,
    pub goal: Goal,
    pub tolerance: f64,
    pub time_limit: Duration,
}

/// What a program is asked for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Lasso,
    /// It has a τ, but a penalty of its own, so no gap can judge it.
    Penalized,
    Sparsity(usize),
    ResidualBound(f64),
    /// It has no τ, and is told nothing.
    Free,
}

/// A method with a value for each setting.
pub struct Configured {
    pub backend: Backend,
    pub has_tau: bool,
    /// Unless this is empty, `backend` only stands in for the one that is built for each instance.
    pub told: Told,
    pub refit: bool,
    /// The solves of which the fastest is reported.
    pub repeats: usize,
    /// Its working space beyond the usual, in vectors as long as f.
    pub extra_vectors: usize,
    /// The limit on k, if it keeps a factor of k²/2 numbers.
    pub most_factored: Option<usize>,
    /// Every setting, with its default where none was given.
    pub resolved: Settings,
}

impl Configured {
    /// The relative duality gap at which it stops, if that is its rule.
    pub fn claimed_gap(&self) -> Option<f64> {
        match &self.backend {
            Backend::Program(program) => Some(program.tolerance).filter(|_| program.goal == Goal::Lasso),
            Backend::Native(_) => self.resolved.real("tolerance").filter(|_| self.resolved.text("stop") == Some("gap")),
        }
    }
}

impl Method {
    /// `configure` reads each setting from the [`Dials`], and builds the solver. That one call declares
    /// the setting too: the spec's key, its check and its column in the results all follow from it. So
    /// read every setting each time, before returning any error.
    pub fn new<S: Solver + 'static>(
        name: &'static str,
        configure: impl Fn(&mut Dials) -> Result<S, Error> + Send + Sync + 'static,
    ) -> Self {
        let configure = move |dials: &mut Dials| Ok(Backend::Native(Box::new(configure(dials)?)));
        Self { name, needs_matrix: false, is_program: false, configure: Arc::new(configure) }
    }

    /// Marks a method that reads single columns, so that a spec with a matrix-free operator is refused
    /// before any work starts.
    pub fn needing_matrix(self) -> Self {
        Self { needs_matrix: true, ..self }
    }

    /// The value of `method` in a spec.
    pub fn name(&self) -> &'static str {
        self.name
    }

    pub(super) fn program(name: &'static str, configure: fn(&mut Dials) -> Result<Program, Error>) -> Self {
        let configure = move |dials: &mut Dials| configure(dials).map(Backend::Program);
        Self { name, needs_matrix: true, is_program: true, configure: Arc::new(configure) }
    }

    pub(crate) fn needs_matrix(&self) -> bool {
        self.needs_matrix
    }

    pub(crate) fn is_native(&self) -> bool {
        !self.is_program
    }

    pub(crate) fn keys(&self) -> Vec<Key> {
        let mut dials = Dials::new(Settings::default());
        // A method without a default for some setting fails here, but has declared its keys.
        let _ = self.turn(&mut dials);
        dials.keys
    }

    pub(crate) fn configure(&self, given: &Settings) -> Result<Configured, Error> {
        let mut dials = Dials::new(given.clone());
        let (backend, refit) = self.turn(&mut dials)?;
        let Dials { repeats, extra_vectors, most_factored, resolved, has_tau, told, .. } = dials;
        Ok(Configured { backend, has_tau, told, refit, repeats, extra_vectors, most_factored, resolved })
    }

    fn turn(&self, dials: &mut Dials) -> Result<(Backend, bool), Error> {
        let refit = dials.flag("refit", false);
        Ok(((self.configure)(dials)?, refit))
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Method").field(&self.name).finish()
    }
}
