//! The steps that several subcommands share.

use anyhow::{Result, bail};

use super::console;
use crate::base::machine::Build;
use crate::base::memory_limit::MemoryLimit;
use crate::base::number::bytes;
use crate::methods::Methods;
use crate::plan::{Memory, Plan};
use crate::report::figures::check_columns;
use crate::spec::Spec;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    Passed,
    Failed,
}

impl Verdict {
    pub fn passed_if(condition: bool) -> Self {
        if condition { Self::Passed } else { Self::Failed }
    }
}

pub fn plan_of(spec: Spec, methods: &Methods) -> Result<Plan> {
    let plan = Plan::new(spec, Build::of_this_program(methods.has_outside_methods())?)?;
    plan.notes.iter().for_each(console::note);
    check_columns(&plan.spec)?;
    Ok(plan)
}

/// Refuses cells that would not fit the memory at hand.
pub fn require_memory(plan: &Plan, cells: &[usize], jobs: usize) -> Result<Memory> {
    let needed = Memory::needed(plan, cells, jobs);
    match MemoryLimit::here(jobs.min(cells.len())) {
        Some(limit) if needed.bytes > limit.bytes as f64 => bail!(
            "this spec needs about {} of memory with --jobs {jobs}, past {} limit of {}; use fewer jobs or smaller problems",
            bytes(needed.bytes),
            limit.owner,
            bytes(limit.bytes as f64)
        ),
        _ => Ok(needed),
    }
}
