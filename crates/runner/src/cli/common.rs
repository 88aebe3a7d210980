//! The steps that several subcommands share.

use anyhow::{Result, bail};

use super::console;
use crate::base::machine::{self, Build};
use crate::base::number::bytes;
use crate::methods::Methods;
use crate::plan::{Memory, Plan};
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
    Ok(plan)
}

/// Refuses cells that would not fit this machine.
pub fn require_memory(plan: &Plan, cells: &[usize], jobs: usize) -> Result<Memory> {
    let needed = Memory::needed(plan, cells, jobs);
    match machine::memory() {
        Some(available) if needed.bytes > available as f64 => bail!(
            "this spec needs about {} of memory with --jobs {jobs}, past this machine's limit of {}; use fewer jobs or smaller problems",
            bytes(needed.bytes),
            bytes(available as f64)
        ),
        _ => Ok(needed),
    }
}
