//! `trustspa solve`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{ArgGroup, Args};
use trustspa_files::Data;
use trustspa_regression::{Objective, Operator, Preparation};

use super::common::{Verdict, require_within_limit};
use super::flags::{Jobs, Names, count, names, non_negative, positive, share};
use super::solve_data::DataArgs;
use super::{console, solve_text};
use crate::base::settings::{Settings, Value};
use crate::methods::{Hint, Method, Methods};
use crate::solve::destinations::{self, COEFFICIENT_ENDINGS, PLOT_ENDINGS, ends_in};
use crate::solve::{Task, WORKING_SET, Weight, memory};

#[derive(Args)]
#[command(group(ArgGroup::new("weight").args(["tau", "tau_ratio", "cv"])))]
pub struct SolveArgs {
    /// The weight of the penalty
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    tau: Option<f64>,
    /// τ as a share of the one from which the estimate is zero
    #[arg(long, value_name = "R", value_parser = positive, allow_negative_numbers = true)]
    tau_ratio: Option<f64>,
    /// Choose τ by K-fold cross-validation
    #[arg(long, value_name = "K", value_parser = count(2, 10_000))]
    cv: Option<usize>,
    /// With --cv, take the largest τ within one standard error of the best
    #[arg(long)]
    one_se: bool,
    /// With --cv, the smallest τ to try, as a share of the largest [default: 1e-3; for tall data, 1e-4]
    #[arg(long, value_name = "R", value_parser = positive, allow_negative_numbers = true)]
    min_ratio: Option<f64>,
    /// Deals the rows into folds
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    jobs: Jobs,
    /// The method
    #[arg(long, value_name = "METHOD", default_value = WORKING_SET)]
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
    /// The elastic net: the penalty is τ (R ‖f‖₁ + ½ (1 − R) ‖f‖²)
    #[arg(long, value_name = "R", default_value_t = 1.0, value_parser = share, allow_negative_numbers = true)]
    l1_ratio: f64,
    /// Allow no negative coefficient
    #[arg(long)]
    positive: bool,
    /// Columns that the penalty leaves out, so that they are always in the model
    #[arg(long, value_name = "A,B", value_parser = names)]
    unpenalized: Vec<Names>,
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
    #[command(flatten)]
    data: DataArgs,
}

pub fn run(args: &SolveArgs, methods: &Methods) -> Result<Verdict> {
    check_destinations(args)?;
    let method = methods.named(&args.solver).with_context(|| format!("there is no method `{}`", args.solver))?;
    let settings = hints(args, method)?;
    let weight = weight(args, method, &settings)?;
    check_honoured(args, method, weight.is_some())?;
    let (mut data, mut notes) = args.data.read()?;
    check_folds(args.cv.unwrap_or(0), &data)?;
    let mut preparation = Preparation::default();
    (preparation.intercept, preparation.standardize) = (args.intercept, args.standardize);
    let mut task = Task {
        method,
        weight,
        settings,
        preparation,
        objective: objective(args, &mut data)?,
        tolerance: args.tolerance,
        max_iterations: args.max_iterations,
        refit: args.refit,
        with_curves: args.plot.is_some(),
    };
    notes.extend(task.rescale_weights(&data).inspect(|note| console::note(note)));
    let folds_at_once = args.cv.map_or(0, |folds| folds.min(args.jobs.count()));
    require_within_limit(
        memory::needed_bytes(&data.matrix, &task.objective, folds_at_once),
        folds_at_once,
        "this solve",
    )?;
    let answer = task.run(data, notes)?;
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
    let (has_groups, min_ratio) = (args.data.groups.is_some(), args.min_ratio);
    for (flag, is_given) in [("--one-se", args.one_se), ("--groups", has_groups), ("--min-ratio", min_ratio.is_some())]
    {
        ensure!(!is_given || args.cv.is_some(), "{flag} has no effect without --cv");
    }
    ensure!(
        min_ratio.is_none_or(|ratio| ratio < 1.0),
        "--min-ratio is a share of the largest τ, so it must be below 1"
    );
    let (seed, threads, one_se) = (args.seed, args.jobs.count(), args.one_se);
    let validated = args.cv.map(|folds| Weight::Validated { folds, seed, threads, one_se, min_ratio });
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

/// The default solver takes every objective, and the others those that can be put as a LASSO.
fn check_honoured(args: &SolveArgs, method: &Method, has_tau: bool) -> Result<()> {
    let name = method.name();
    let refuse = |flag: &str| bail!("`{name}` cannot honour {flag}; leave out --solver");
    ensure!(!(args.positive && args.refit), "--refit is plain least squares, so it cannot honour --positive");
    match name {
        WORKING_SET => Ok(()),
        _ if args.positive => refuse("--positive"),
        _ if args.l1_ratio == 0.0 => refuse("--l1-ratio 0"),
        _ if args.l1_ratio < 1.0 && (!has_tau || method.needs_matrix()) => refuse("--l1-ratio"),
        _ => Ok(()),
    }
}

fn objective(args: &SolveArgs, data: &mut Data) -> Result<Objective> {
    let mut objective = Objective::default();
    objective.weights = data.weights.take();
    (objective.l1_ratio, objective.positive) = (args.l1_ratio, args.positive);
    for name in args.unpenalized.concat() {
        let columns = data.columns_named(&name);
        let known = match data.column_names.as_slice() {
            [] => format!("they go by the numbers 0 to {}", data.matrix.columns() - 1),
            names => format!("they begin {:?}", &names[..names.len().min(30)]),
        };
        ensure!(!columns.is_empty(), "--unpenalized: `{name}` is not among the columns in use; {known}");
        objective.unpenalized.extend(columns);
    }
    Ok(objective)
}

fn check_folds(folds: usize, data: &Data) -> Result<()> {
    let has_weight = |i: &usize| data.weights.as_ref().is_none_or(|weights| weights[*i] > 0.0);
    let rows: Vec<usize> = (0..data.measurements.len()).filter(has_weight).collect();
    ensure!(folds <= rows.len(), "--cv {folds} needs at least {folds} rows, and the data has {}", rows.len());
    if let Some(groups) = &data.groups {
        let count = rows.iter().map(|&i| groups[i]).collect::<HashSet<_>>().len();
        ensure!(folds <= count, "--cv {folds} needs at least {folds} groups, and --groups gives {count}");
    }
    Ok(())
}

/// Finds faults before the solve, whose result they would waste.
fn check_destinations(args: &SolveArgs) -> Result<()> {
    for (flag, path, endings) in [("--out", &args.out, COEFFICIENT_ENDINGS), ("--plot", &args.plot, PLOT_ENDINGS)] {
        let Some(path) = path else { continue };
        let is_input = args.data.sources().any(|input| same_file::is_same_file(input.path(), path).unwrap_or(false));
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
