//! `trustspa paper`.

use anyhow::Result;
use clap::Args;

use super::common::{Verdict, plan_of};
use super::flags::{Jobs, Out, Trust};
use super::run::{RunArgs, solve_and_report};
use crate::methods::Methods;
use crate::spec::Spec;

#[derive(Args)]
pub struct PaperArgs {
    #[command(flatten)]
    out: Out,
    #[command(flatten)]
    jobs: Jobs,
}

pub fn run(PaperArgs { out, jobs }: PaperArgs, methods: &Methods) -> Result<Verdict> {
    let (spec, trust) = ("paper.toml".into(), Trust { allow_commands: false });
    let args = RunArgs { spec, out, jobs, fresh: true, dry_run: false, trust, shard: None, base: None, merge: false };
    let spec = Spec::parse(include_str!("paper.toml").into(), &args.spec, methods)?;
    solve_and_report(&plan_of(spec, methods)?, &args)
}
