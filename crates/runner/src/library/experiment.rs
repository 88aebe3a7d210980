use std::fmt;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use crate::base::error::HarnessError;
use crate::base::memory_limit::require_memory;
use crate::execute::design_of;
use crate::plan::{Plan, needed_bytes};
use crate::plug_ins::Instance;
use crate::report::figures::check_columns;
use crate::spec::{Draw, Spec};

/// A checked spec, with the cells that it asks for. A cell is one solver on one instance of one
/// problem, at one τ.
#[derive(Clone)]
pub struct Experiment {
    pub(super) plan: Arc<Plan>,
}

impl Experiment {
    pub(super) fn new(spec: Spec) -> Result<Self> {
        let plan = Plan::new(spec)?;
        check_columns(&plan.spec)?;
        Ok(Self {
            plan: Arc::new(plan),
        })
    }

    /// The spec's name, which is that of its folders of results and figures.
    pub fn name(&self) -> &str {
        &self.plan.spec.name
    }

    /// What the readers of its files took as header, index and the like. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.plan.notes
    }

    /// The name of each problem, which is its label and its swept values. A single problem without
    /// a label has an empty name.
    pub fn problems(&self) -> Vec<&str> {
        self.plan
            .spec
            .problems
            .iter()
            .map(|problem| problem.name.as_str())
            .collect()
    }

    /// The instances that each problem has: those that are reported, and then those for tuning.
    pub fn draws(&self) -> Vec<Draw> {
        self.plan.spec.sweep.draws().collect()
    }

    /// Builds A, y and the truth again, exactly as the solvers met them. `problem` is a position
    /// among [`Self::problems`], and `draw` is one of [`Self::draws`].
    pub fn instance(&self, problem: usize, draw: Draw) -> Result<Instance, HarnessError> {
        Ok(self.build_instance(problem, draw)?)
    }

    fn build_instance(&self, index: usize, draw: Draw) -> Result<Instance> {
        let spec = &self.plan.spec;
        let count = spec.problems.len();
        let problem = spec.problems.get(index);
        let problem = problem.with_context(|| {
            format!("there is no problem {index}; the spec has {count}, from 0")
        })?;
        let is_drawn = spec.sweep.draws().any(|own| own == draw);
        ensure!(
            is_drawn,
            "the spec has no {draw}; it reports on {}",
            spec.sweep.describe_reported()
        );
        let design = design_of(&self.plan, index, draw)?;
        let observation = problem.observe(&design, draw)?;
        Ok(Instance::new(
            design.operator,
            observation.measurements,
            observation.truth,
        )?)
    }

    pub(super) fn require_trust(&self, allow_commands: bool) -> Result<()> {
        let Some((solver, program)) = self.plan.first_program().filter(|_| !allow_commands) else {
            return Ok(());
        };
        bail!(
            "the solver `{solver}` runs {:?}; pass the option `allow_commands` if you \
             trust this spec",
            program.words
        )
    }

    /// Refuses cells that would not fit the memory at hand. Returns the bytes that they need.
    pub(super) fn require_memory(&self, cells: &[usize], jobs: usize) -> Result<f64> {
        let needed = needed_bytes(&self.plan, cells, jobs);
        require_memory(
            needed,
            jobs.min(cells.len()),
            &format!("this spec, with `jobs = {jobs}`,"),
        )?;
        Ok(needed)
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_tuple("Experiment")
            .field(&self.name())
            .finish()
    }
}
