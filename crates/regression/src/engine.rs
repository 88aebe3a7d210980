use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Solver, Stopping};

/// What solves a [`Model`](crate::Model).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Engine<'a> {
    /// Any solver. [`WorkingSet`] honours every objective. One that takes only ‖f‖₁ gets an
    /// equivalent LASSO, which is matrix-free unless
    /// [`Model::is_stored_lasso`](crate::Model::is_stored_lasso). There is none for a positive
    /// model or for pure ridge regression, so those are then errors.
    Lasso(&'a dyn Solver),
    /// The same as [`Self::Lasso`] with a [`WorkingSet`].
    Descent(CoordinateDescent),
}

/// The settings of [`Engine::Descent`], which runs [`WorkingSet`] with them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CoordinateDescent {
    /// A relative gap of 1e-6. The tolerance applies to the gap whatever the rule.
    pub stopping: Stopping,
}

impl Default for CoordinateDescent {
    fn default() -> Self {
        Self {
            stopping: Stopping::gap(1e-6),
        }
    }
}

impl Engine<'_> {
    pub(crate) fn with_solver<T>(self, work: impl FnOnce(&dyn Solver) -> T) -> T {
        match self {
            Self::Lasso(solver) => work(solver),
            Self::Descent(descent) => {
                let mut solver = WorkingSet::default();
                solver.stopping = descent.stopping;
                work(&solver)
            }
        }
    }
}
