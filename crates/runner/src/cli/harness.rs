use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use super::common::Verdict;
use super::{check, completions, console, init, paper, report, run, solve, submit};
use crate::methods::{Method, Methods};
use crate::report::result_columns;
use crate::spec::{LATER_KEYS, SOLVER_KEYS, Spec, problem_keys};

/// The whole `trustspa` command, with any methods of your own.
///
/// A program that adds a method is identified by its executable. It never takes the stored cells of
/// another program, or of an earlier version of itself.
#[derive(Debug, Clone)]
pub struct Harness {
    methods: Methods,
}

impl Default for Harness {
    fn default() -> Self {
        Self::new()
    }
}

impl Harness {
    /// With the built-in methods.
    pub fn new() -> Self {
        Self { methods: Methods::built_in() }
    }

    /// Adds a method. If its name or one of its settings clashes with another, the command says so and fails.
    pub fn with(mut self, method: Method) -> Self {
        self.methods.add(method);
        self
    }

    /// Reads the process's arguments, and does what they ask. Return the result from `main`.
    pub fn main(self) -> ExitCode {
        trustspa_files::silence_caught_panics();
        match self.dispatch() {
            Ok(Verdict::Passed) => ExitCode::SUCCESS,
            Ok(Verdict::Failed) => ExitCode::from(1),
            Err(error) => {
                console::note(format!("error: {error:#}"));
                ExitCode::from(2)
            }
        }
    }

    /// For the fuzzer: parses a spec as if it lay at `path`, and runs nothing.
    #[doc(hidden)]
    pub fn accepts_spec(&self, text: &str, path: &Path) -> bool {
        Spec::parse(text.into(), path, &self.methods).is_ok()
    }

    fn dispatch(&self) -> Result<Verdict> {
        let methods = &self.methods;
        let problem_keys = problem_keys().iter().map(|key| key.name).filter(|key| !LATER_KEYS.contains(key)).collect();
        methods.check_names(&[SOLVER_KEYS.to_vec(), problem_keys, result_columns()].concat())?;
        match Cli::from_arg_matches(&self.command().get_matches())?.command {
            Command::Paper(args) => paper::run(args, methods),
            Command::Run(args) => run::run(&args, methods),
            Command::Report(args) => report::run(&args, methods),
            Command::Check(args) => check::run(&args, methods),
            Command::Init(args) => init::run(&args),
            Command::Submit(args) => submit::run(&args, methods),
            Command::Solve(args) => solve::run(&args, methods),
            Command::Completions(args) => completions::run(&args, self.command()),
        }
    }

    fn command(&self) -> clap::Command {
        let solvers = PossibleValuesParser::new(self.methods.names(Method::is_native));
        let offer_solvers =
            |arg: clap::Arg| if arg.get_id() == "solver" { arg.value_parser(solvers.clone()) } else { arg };
        // Unlike their singular forms, these keep the order of the help.
        Cli::command().mut_subcommands(|command| command.mut_args(offer_solvers))
    }
}

/// Sparse recovery: minimise ½‖Af − y‖² + τ‖f‖₁, and compare the solvers that do.
#[derive(Parser)]
#[command(
    name = "trustspa",
    version,
    after_help = "Examples:
  trustspa paper
  trustspa init sweep.toml && trustspa run sweep.toml
  trustspa solve --table data.csv --target y --cv 5 --intercept

Exit status: 0 success; 1 a failed check, cell or solve; 2 bad usage or input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve the paper's experiment afresh, and set our results beside its claims
    #[command(after_help = "Examples:\n  trustspa paper\n  trustspa paper --out rerun --jobs 4")]
    Paper(paper::PaperArgs),
    /// Solve the cells of a spec that are not stored yet, then report
    #[command(after_help = "Examples:
  trustspa run sweep.toml --dry-run
  trustspa run sweep.toml --jobs 8
  trustspa run sweep.toml --shard 0/4")]
    Run(run::RunArgs),
    /// Redraw tables, figures and page from stored results, solving nothing
    #[command(after_help = "Examples:\n  trustspa report sweep.toml\n  trustspa report sweep.toml --out rerun")]
    Report(report::ReportArgs),
    /// Solve a spec afresh, and fail if MSE, success, convergence, work or runtime is worse than its baseline
    #[command(
        after_help = "Examples:\n  trustspa check sweep.toml --update\n  trustspa check sweep.toml\n  trustspa check sweep.toml --markdown >>\"$GITHUB_STEP_SUMMARY\""
    )]
    Check(check::CheckArgs),
    /// Write a commented spec that runs in seconds
    #[command(after_help = "Examples:\n  trustspa init sweep.toml")]
    Init(init::InitArgs),
    /// Run a spec on Slurm, as a job array and a job that merges and reports
    #[command(after_help = "Examples:
  trustspa submit sweep.toml --tasks 200 --max-running 20
  trustspa submit sweep.toml --tasks 20 --wait -- --cpus-per-task 8 --time 2:00:00")]
    Submit(submit::SubmitArgs),
    /// Find a sparse estimate for your own data
    #[command(after_help = "Examples:
  trustspa solve --matrix A.npy --measurements y.npy --tau-ratio 0.05 --out f.npy
  trustspa solve --matrix data.mat:A --measurements data.mat:y --tau 1 --json
  trustspa solve --table data.csv --target y --cv 5 --intercept --standardize --plot fit.png
  trustspa solve --matrix A.npy --measurements y.npy --solver omp --target-sparsity 20")]
    Solve(Box<solve::SolveArgs>),
    /// Print completions for a shell
    #[command(after_help = "Examples:
  source <(trustspa completions bash)
  trustspa completions fish > ~/.config/fish/completions/trustspa.fish")]
    Completions(completions::CompletionsArgs),
}
