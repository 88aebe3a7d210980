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
    require_within_limit(needed.bytes, jobs.min(cells.len()), &format!("this spec, with --jobs {jobs},"))?;
    Ok(needed)
}

pub fn require_within_limit(needed: f64, threads: usize, what: &str) -> Result<()> {
    let Some(limit) = MemoryLimit::here(threads).filter(|limit| needed > limit.bytes as f64) else { return Ok(()) };
    let remedy = if threads > 1 { "fewer jobs or smaller problems" } else { "a smaller problem" };
    let (needed, most) = (bytes(needed), bytes(limit.bytes as f64));
    bail!("{what} needs about {needed} of memory, past {} limit of {most}; use {remedy}", limit.owner)
}
