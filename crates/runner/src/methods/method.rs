use std::fmt;
use std::sync::{Arc, OnceLock};

use trustspa_lasso::{Error, Solver};

use super::dials::Dials;
use super::hint::Told;
use super::penalty_choice::PenaltyChoice;
use super::program::{Code, Goal, Program};
use crate::base::fingerprint::Fingerprint;
use crate::base::names::intern;
use crate::base::settings::{Key, Settings};

type Configure = dyn Fn(&mut Dials) -> Result<Backend, Error> + Send + Sync;

/// A solver under the name by which specs call it, with its settings.
#[derive(Clone)]
pub struct Method {
    name: &'static str,
    /// What it solves, in a few words. It is empty for a method from outside.
    pub(crate) purpose: &'static str,
    needs_matrix: bool,
    is_program: bool,
    pub(crate) fingerprint: Fingerprint,
    configure: Arc<Configure>,
    /// Finding them anew would be much of a small fit.
    keys: Arc<OnceLock<Vec<Key>>>,
}

pub enum Backend {
    Native(Box<dyn Solver>),
    Program(Program),
}

/// A method with a value for each setting.
pub struct Configured {
    pub backend: Backend,
    pub has_tau: bool,
    pub penalty: PenaltyChoice,
    /// What it must be told of the truth. Unless that is nothing, it is built again for each
    /// instance, and `backend` never solves.
    pub told: Told,
    pub refit: bool,
    /// The solves of which the fastest is reported.
    pub repeats: usize,
    /// Its working space, in vectors as long as f, and what its settings add to that.
    pub usual_vectors: usize,
    pub extra_vectors: usize,
    /// The limit on k, if it keeps a factor of k²/2 numbers.
    pub most_factored: Option<usize>,
    /// The square matrices that it holds if A is dense, as large as A's shorter side each way.
    pub squares: usize,
    /// Why its estimate is not the minimiser of the objective that is reported, if it is not.
    pub caveat: Option<&'static str>,
    /// Every setting, with its default where none was given.
    pub resolved: Settings,
}

impl Configured {
    /// `None` for a solver in Rust.
    pub fn program(&self) -> Option<&Program> {
        match &self.backend {
            Backend::Program(program) => Some(program),
            Backend::Native(_) => None,
        }
    }

    /// The words of its program, and whether that stays alive, if it is a `command`.
    pub fn command(&self) -> Option<(&[String], bool)> {
        match &self.program()?.code {
            Code::Command { words, stays_alive } => Some((words, *stays_alive)),
            Code::Python { .. } => None,
        }
    }

    /// Its function, if it is written in Python.
    pub fn function(&self) -> Option<&str> {
        match &self.program()?.code {
            Code::Python { function, .. } => Some(function),
            Code::Command { .. } => None,
        }
    }

    /// The relative duality gap at which it stops, if that is its rule.
    pub fn claimed_gap(&self) -> Option<f64> {
        match &self.backend {
            Backend::Program(program) => {
                Some(program.tolerance).filter(|_| program.goal == Goal::Lasso)
            }
            Backend::Native(_) => self
                .resolved
                .real("tolerance")
                .filter(|_| self.resolved.text("stop") == Some("gap")),
        }
    }
}

impl Method {
    /// `configure` reads each setting from the [`Dials`], and builds the solver. That one call
    /// declares the setting too: the spec's key, its check and its column in the results all follow
    /// from it. So read every setting each time, before returning any error.
    pub fn new<S: Solver + 'static>(
        name: &str,
        configure: impl Fn(&mut Dials) -> Result<S, Error> + Send + Sync + 'static,
    ) -> Self {
        let configure = move |dials: &mut Dials| Ok(Backend::Native(Box::new(configure(dials)?)));
        Self {
            name: intern(name),
            purpose: "",
            needs_matrix: false,
            is_program: false,
            fingerprint: Fingerprint::Executable,
            configure: Arc::new(configure),
            keys: Arc::default(),
        }
    }

    /// Marks a method that reads single columns, so that a spec with a matrix-free operator is
    /// refused before any work starts.
    pub fn needing_matrix(self) -> Self {
        Self {
            needs_matrix: true,
            ..self
        }
    }

    /// Identifies its code by these bytes, such as `include_str!("ista.rs")`. They must change
    /// whenever its results might. Its stored cells then outlive every other change to the program;
    /// without a fingerprint, any change to the executable renews them.
    pub fn with_fingerprint(self, bytes: impl AsRef<[u8]>) -> Self {
        Self {
            fingerprint: Fingerprint::of(bytes.as_ref()),
            ..self
        }
    }

    /// The value of `method` in a spec.
    pub fn name(&self) -> &'static str {
        self.name
    }

    pub(super) fn program(
        name: &'static str,
        read_code: fn(&mut Dials) -> Result<Code, Error>,
    ) -> Self {
        let configure =
            move |dials: &mut Dials| Program::read(dials, read_code).map(Backend::Program);
        Self {
            name,
            purpose: "",
            needs_matrix: false,
            is_program: true,
            fingerprint: Fingerprint::BuiltIn,
            configure: Arc::new(configure),
            keys: Arc::default(),
        }
    }

    pub(super) fn solving(self, purpose: &'static str) -> Self {
        Self { purpose, ..self }
    }

    /// Whether it has a τ, and what it is told, at its default settings.
    pub(crate) fn needs(&self) -> (bool, Told) {
        let mut dials = Dials::new(Settings::default());
        // It may lack a required setting, but has said what it needs by then.
        let _ = self.read(&mut dials);
        (dials.has_tau, dials.told)
    }

    pub(crate) fn needs_matrix(&self) -> bool {
        self.needs_matrix
    }

    pub(crate) fn is_native(&self) -> bool {
        !self.is_program
    }

    pub(crate) fn keys(&self) -> Vec<Key> {
        let declared = || Dials::keys_of(|dials| self.read(dials));
        self.keys.get_or_init(declared).clone()
    }

    pub(crate) fn has_setting(&self, name: &str) -> bool {
        self.keys().iter().any(|key| key.name == name)
    }

    pub(crate) fn configure(&self, given: &Settings) -> Result<Configured, Error> {
        let mut dials = Dials::new(given.clone());
        let (mut backend, penalty, refit) = self.read(&mut dials)?;
        if let Backend::Program(program) = &mut backend {
            program.parameters = given.only(|name| !dials.has_declared(name));
            for (name, value) in program.parameters.iter() {
                dials.resolved.set(name, value.clone());
            }
        }
        let Dials {
            repeats,
            usual_vectors,
            extra_vectors,
            most_factored,
            squares,
            caveat,
            resolved,
            has_tau,
            told,
            ..
        } = dials;
        Ok(Configured {
            backend,
            has_tau,
            penalty,
            told,
            refit,
            repeats,
            usual_vectors,
            extra_vectors,
            most_factored,
            squares,
            caveat,
            resolved,
        })
    }

    /// Reads the method's own settings, and those that every method has: its penalty, and `refit`.
    fn read(&self, dials: &mut Dials) -> Result<(Backend, PenaltyChoice, bool), Error> {
        let refit = dials.flag("refit", false);
        let backend = (self.configure)(dials);
        let penalty = PenaltyChoice::read(dials);
        Ok((backend?, penalty, refit))
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Method").field(&self.name).finish()
    }
}
