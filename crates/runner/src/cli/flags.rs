//! The flags that several subcommands share.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use clap::builder::RangedU64ValueParser;

use crate::base::machine;
use crate::plan::Plan;

const MAX_JOBS: u64 = 4096;

#[derive(Args)]
pub struct Out {
    /// The folder under which results/<name> and figures/<name> go
    #[arg(long = "out", value_name = "DIR", default_value = ".")]
    pub folder: PathBuf,
}

#[derive(Args)]
pub struct Jobs {
    /// Solves at a time [default: the CPUs of the machine or the Slurm allocation]
    #[arg(long, value_name = "N", value_parser = count(1, MAX_JOBS))]
    jobs: Option<usize>,
}

impl Jobs {
    pub fn count(&self) -> usize {
        self.jobs.unwrap_or_else(machine::default_jobs)
    }
}

#[derive(Args)]
pub struct Trust {
    /// Let the spec run the programs that it names
    #[arg(long)]
    pub allow_commands: bool,
}

impl Trust {
    pub fn require_for(&self, plan: &Plan) -> Result<()> {
        match plan.first_program() {
            Some((solver, program)) if !self.allow_commands => {
                bail!("the solver `{solver}` runs {:?}; pass --allow-commands if you trust this spec", program.words)
            }
            _ => Ok(()),
        }
    }
}

pub fn count(least: u64, most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least..=most)
}
