//! `trustspa solve`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{ArgGroup, Args};
use trustspa_files::{Data, Reader, Source};
use trustspa_regression::Preparation;

use super::common::Verdict;
use super::flags::{Jobs, count};
use super::{console, solve_text};
use crate::base::settings::{Settings, Value};
use crate::base::text::{DECIMAL_MARKS, DELIMITERS, text_options};
use crate::methods::{Hint, Method, Methods};
use crate::solve::destinations::{self, COEFFICIENT_ENDINGS, PLOT_ENDINGS, ends_in};
use crate::solve::{Task, Weight};

const TEXT: &str = "Text files (detected unless given)";

#[derive(Args)]
#[command(group(ArgGroup::new("data").required(true).args(["matrix", "table"])))]
#[command(group(ArgGroup::new("weight").args(["tau", "tau_ratio", "cv"])))]
pub struct SolveArgs {
    /// A, as .npy, .npz, .mat, Matrix Market or text; FILE:NAME picks a variable
    #[arg(long, value_name = "FILE", requires = "measurements")]
    matrix: Option<PathBuf>,
    /// y, as a row or a column
    #[arg(long, value_name = "FILE", requires = "matrix", conflicts_with = "table")]
    measurements: Option<PathBuf>,
    /// A text table that holds both A and y
    #[arg(long, value_name = "FILE", requires = "target")]
    table: Option<PathBuf>,
    /// The table's column that is y
    #[arg(long, value_name = "COLUMN", requires = "table", conflicts_with = "matrix")]
    target: Option<String>,
    /// The weight of the ℓ₁ penalty
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    tau: Option<f64>,
    /// τ as a share of ‖Aᵀy‖∞, at which the estimate is zero
    #[arg(long, value_name = "R", value_parser = positive, allow_negative_numbers = true)]
    tau_ratio: Option<f64>,
    /// Choose τ by K-fold cross-validation
    #[arg(long, value_name = "K", value_parser = count(2, 10_000))]
    cv: Option<usize>,
    /// Deals the rows into folds
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    jobs: Jobs,
    /// The method
    #[arg(long, value_name = "METHOD", default_value = "working-set")]
    solver: String,
    /// For omp, cosamp and htp, in place of τ: the number of nonzeros to look for
    #[arg(long, value_name = "K", value_parser = count(1, u32::MAX.into()))]
    target_sparsity: Option<usize>,
    /// For spgl1, in place of τ: the most that ‖Af − y‖ may be; 0 is basis pursuit
    #[arg(long, value_name = "SIGMA", value_parser = non_negative, allow_negative_numbers = true)]
    residual_bound: Option<f64>,
    /// Stop at this relative duality gap, or by the method's own rule [default: 1e-9; for trustspa, 1e-8]
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Give up after this many iterations
    #[arg(long, value_name = "N", value_parser = count(1, u32::MAX.into()))]
    max_iterations: Option<usize>,
    /// Fit a constant too, without a penalty
    #[arg(long)]
    intercept: bool,
    /// Penalise as if every column had unit variance; coefficients keep their units
    #[arg(long)]
    standardize: bool,
    /// Replace the estimate with least squares on its significant entries
    #[arg(long)]
    refit: bool,
    /// Write the estimate as .npy or .csv
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the estimate as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Whether the first row holds names
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no, help_heading = TEXT)]
    header: Option<bool>,
    /// Whether the first column holds row names
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no, help_heading = TEXT)]
    index: Option<bool>,
    /// What separates the fields
    #[arg(long, value_name = "NAME", value_parser = DELIMITERS, help_heading = TEXT)]
    delimiter: Option<String>,
    /// The decimal mark
    #[arg(long, value_name = "NAME", value_parser = DECIMAL_MARKS, help_heading = TEXT)]
    decimal: Option<String>,
}

pub fn run(args: &SolveArgs, methods: &Methods) -> Result<Verdict> {
    check_destinations(args)?;
    let method = methods.named(&args.solver).with_context(|| format!("there is no method `{}`", args.solver))?;
    let settings = hints(args, method)?;
    let weight = weight(args, method, &settings)?;
    let data = read(args)?;
    let (folds, rows) = (args.cv.unwrap_or(0), data.measurements.len());
    ensure!(folds <= rows, "--cv {folds} needs at least {folds} rows, and the data has {rows}");
    let mut preparation = Preparation::default();
    (preparation.intercept, preparation.standardize) = (args.intercept, args.standardize);
    let task = Task {
        method,
        weight,
        settings,
        preparation,
        tolerance: args.tolerance,
        max_iterations: args.max_iterations,
        refit: args.refit,
        with_curves: args.plot.is_some(),
    };
    let answer = task.run(data)?;
    solve_text::print(&answer, preparation, args.json)?;
    if let Some(path) = &args.out {
        mention_copy(path, destinations::write_coefficients(path, &answer, args.intercept)?);
    }
    if let Some(path) = &args.plot {
        mention_copy(path, destinations::write_plot(path, &answer)?);
    }
    Ok(Verdict::passed_if(answer.has_converged()))
}

fn mention_copy(path: &Path, kept: Option<PathBuf>) {
    if let Some(kept) = kept {
        console::warn(format!(
            "trustspa did not write what was in {}, so it was kept as {}",
            path.display(),
            kept.display()
        ));
    }
}

/// There is no truth to take them from.
fn hints(args: &SolveArgs, method: &Method) -> Result<Settings> {
    let (name, mut settings) = (method.name(), Settings::default());
    let flag = |hint: Hint| format!("--{}", hint.key().name.replace('_', "-"));
    let sparsity = args.target_sparsity.map(|count| Value::Count(count as u64));
    for (hint, value) in [(Hint::Sparsity, sparsity), (Hint::ResidualBound, args.residual_bound.map(Value::Real))] {
        let Some(value) = value else { continue };
        let key = hint.key().name;
        ensure!(method.keys().iter().any(|own| own.name == key), "`{name}` has no use for {}", flag(hint));
        settings.set(key, value);
    }
    match method.configure(&settings)?.told.0.first() {
        Some(&hint) => bail!("`{name}` needs {} (`{}` in a spec): {}", flag(hint), hint.key().name, hint.meaning()),
        None => Ok(settings),
    }
}

fn weight(args: &SolveArgs, method: &Method, settings: &Settings) -> Result<Option<Weight>> {
    let validated = args.cv.map(|folds| Weight::Validated { folds, seed: args.seed, threads: args.jobs.count() });
    let given = validated.or(args.tau_ratio.map(Weight::Ratio)).or(args.tau.map(Weight::Tau));
    if method.configure(settings)?.has_tau {
        return given.map(Some).context("one of --tau, --tau-ratio and --cv is required");
    }
    ensure!(args.cv.is_none(), "--cv chooses τ, and `{}` has none", method.name());
    if given.is_some() {
        console::warn(format!("`{}` has no τ, so the one given is not used", method.name()));
    }
    Ok(None)
}

fn read(args: &SolveArgs) -> Result<Data> {
    let mut reader = Reader::default();
    reader.options = text_options(args.header, args.index, args.delimiter.as_deref(), args.decimal.as_deref());
    let data = match (&args.matrix, &args.measurements, &args.table, &args.target) {
        (Some(matrix), Some(measurements), ..) => reader.problem(&Source::parse(matrix), &Source::parse(measurements)),
        (.., Some(table), Some(target)) => reader.table(&Source::parse(table), target),
        _ => bail!("give --matrix and --measurements, or --table and --target"),
    };
    reader.notes.iter().for_each(console::note);
    Ok(data?)
}

/// Finds faults before the solve, whose result they would waste.
fn check_destinations(args: &SolveArgs) -> Result<()> {
    for (flag, path, endings) in [("--out", &args.out, COEFFICIENT_ENDINGS), ("--plot", &args.plot, PLOT_ENDINGS)] {
        let Some(path) = path else { continue };
        let mut inputs = [&args.matrix, &args.measurements, &args.table].into_iter().flatten().map(Source::parse);
        let is_input = inputs.any(|input| same_file::is_same_file(input.path(), path).unwrap_or(false));
        ensure!(!is_input, "{flag} {} would overwrite an input; choose another name", path.display());
        ensure!(
            endings.iter().any(|ending| ends_in(path, ending)),
            "{flag} {}: the name must end in .{}",
            path.display(),
            endings.join(" or .")
        );
        ensure!(!path.is_dir(), "{flag} {} is a folder", path.display());
    }
    Ok(())
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).ok_or("expected a finite number above 0")
}

fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("expected a finite number from 0 up")
}

fn yes_or_no(text: &str) -> Result<bool, &'static str> {
    match text {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err("expected yes or no"),
    }
}
