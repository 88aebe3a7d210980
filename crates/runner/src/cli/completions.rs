//! `trustspa completions`.

use anyhow::Result;
use clap::{Args, Command};

use super::console;
use super::verdict::Verdict;

#[derive(Args)]
pub struct CompletionsArgs {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub fn run(args: &CompletionsArgs, mut command: Command) -> Result<Verdict> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "trustspa", &mut script);
    console::result(String::from_utf8_lossy(&script));
    Ok(Verdict::Passed)
}
