//! The options of a fit, checked as far as that is possible without the data.

use anyhow::{Result, bail, ensure};
use trustspa_lasso::{Layout, Solver};

use super::options::{CvOptions, FitOptions};
use crate::base::settings::Value;
use crate::methods::{Backend, Configured, Demand, Form, Hint, Methods, PenaltyChoice};
use crate::spec::{SingleSolver, Tau};

pub const DEFAULT_METHOD: &str = "working-set";
/// On an operator the working set is rarely the faster, and it may write out many columns.
const DEFAULT_FOR_OPERATORS: &str = "fista";
/// Its gap falls too slowly for the usual tolerances, so it keeps its own.
const DEFAULT_FOR_VARIATION: &str = "primal-dual";
/// It stops above the optimum by design, so it keeps its own stopping rule.
pub const TRUSTSPA: &str = "trustspa";
/// Tighter than a benchmark needs, since users read the coefficients.
const DEFAULT_GAP: f64 = 1e-9;
/// Choosing τ needs no more than this.
const VALIDATION_GAP: f64 = 1e-6;
const RUNS_A_PROGRAM: &str = "runs a program, which only a spec can name";

/// What a request must know of the data.
#[derive(Clone, Copy)]
pub struct Traits {
    pub layout: Layout,
    pub has_matrix: bool,
}

/// Where τ comes from.
#[derive(Clone, Copy)]
pub enum TauSource {
    /// The method has no τ.
    None,
    Given(Tau),
    Validated(CvOptions),
}

pub struct Request {
    pub label: String,
    pub method: &'static str,
    pub tau: TauSource,
    pub solver: Box<dyn Solver>,
    /// The same with a looser default tolerance, for the folds.
    pub solver_for_folds: Box<dyn Solver>,
    pub penalty: PenaltyChoice,
    pub refit: bool,
    pub repeats: usize,
    /// Its working space beyond the usual, in vectors as long as f.
    pub extra_vectors: usize,
    /// And in square matrices, as large as A's shorter side each way.
    pub squares: usize,
    pub caveat: Option<&'static str>,
    pub stops_on_gap: bool,
    pub warnings: Vec<String>,
}

impl Request {
    pub fn read(options: &FitOptions, methods: &Methods, traits: Traits) -> Result<Self> {
        let single = read_solver(options, methods, traits)?;
        let name = single.method.name();
        let configured = configure(&single, DEFAULT_GAP)?;
        refuse_idle_options(options, configured.penalty)?;
        let demand = Demand {
            penalty: configured.penalty,
            layout: traits.layout,
            has_matrix: traits.has_matrix,
        };
        demand.require_met_by((&single.method, &configured), methods)?;
        // There is no truth to take a hint from.
        if let Some(hint) = configured.told.0.first() {
            bail!(
                "`{name}` needs the option `{}`: {}",
                hint.key().name,
                hint.meaning()
            );
        }
        let is_tau_unused = single.tau.is_some() && !configured.has_tau;
        Ok(Self {
            method: name,
            tau: tau_source(&single, options.cv, configured.has_tau)?,
            stops_on_gap: configured.claimed_gap().is_some(),
            solver: native(configured.backend, name)?,
            solver_for_folds: native(configure(&single, VALIDATION_GAP)?.backend, name)?,
            penalty: configured.penalty,
            refit: configured.refit,
            repeats: configured.repeats,
            extra_vectors: configured.extra_vectors,
            squares: configured.squares,
            caveat: configured.caveat,
            warnings: Vec::from_iter(
                is_tau_unused.then(|| format!("`{name}` has no τ, so the one given is not used")),
            ),
            label: single.label,
        })
    }

    /// Whether its solver is made of the working set's rounds. Those begin with a product that
    /// shows whether A is finite, and end with an exact gap.
    pub fn runs_rounds(&self) -> bool {
        [DEFAULT_METHOD, "mcp"].contains(&self.method)
    }
}

fn refuse_idle_options(options: &FitOptions, penalty: PenaltyChoice) -> Result<()> {
    for (name, is_given, form) in [
        ("group_size", options.group_size.is_some(), Form::Group),
        (
            "column_groups",
            options.column_groups.is_some(),
            Form::Group,
        ),
        ("shape", options.shape.is_some(), Form::TotalVariation),
    ] {
        ensure!(
            !is_given || penalty.form == form,
            "the option `{name}` has no effect without `penalty = \"{}\"`",
            form.name()
        );
    }
    ensure!(
        options.group_size.is_none() || options.column_groups.is_none(),
        "give the option `group_size` or the option `column_groups`, not both"
    );
    ensure!(
        !penalty.frees_coarse,
        "`penalize_coarse` needs a wavelet as `basis`, which only a spec has"
    );
    Ok(())
}

fn read_solver(options: &FitOptions, methods: &Methods, traits: Traits) -> Result<SingleSolver> {
    let mut section = options.solver.clone();
    if section.get("method").is_none() {
        let penalty = section.get("penalty").and_then(|own| own.as_text());
        let default_method = if penalty == Some(Form::TotalVariation.name()) {
            DEFAULT_FOR_VARIATION
        } else if traits.has_matrix {
            DEFAULT_METHOD
        } else {
            DEFAULT_FOR_OPERATORS
        };
        section = section.with("method", default_method);
    }
    let name = section.get("method").and_then(|name| name.as_text());
    if let Some(method) = methods
        .all()
        .iter()
        .find(|method| Some(method.name()) == name)
    {
        let name = method.name();
        ensure!(method.is_native(), "`{name}` {RUNS_A_PROGRAM}");
        for key in [Hint::Sparsity, Hint::ResidualBound].map(|hint| hint.key().name) {
            ensure!(
                section.get(key).is_none() || method.has_setting(key),
                "`{name}` has no use for the option `{key}`"
            );
        }
    }
    SingleSolver::read(&section, methods)
}

/// Every method that can reach the minimiser stops on the gap, unless the options name another
/// rule.
fn configure(single: &SingleSolver, default_gap: f64) -> Result<Configured> {
    let mut settings = single.given.clone();
    let usual_rule = if single.method.name() == TRUSTSPA {
        "change"
    } else {
        "gap"
    };
    let keeps_its_own = single.method.name() == DEFAULT_FOR_VARIATION;
    if settings.text("stop").unwrap_or(usual_rule) == "gap" && !keeps_its_own {
        settings.set("stop", Value::Text("gap".into()));
        settings.set_default("tolerance", Value::Real(default_gap));
    }
    Ok(single.method.configure(&settings)?)
}

fn native(backend: Backend, name: &str) -> Result<Box<dyn Solver>> {
    match backend {
        Backend::Native(solver) => Ok(solver),
        Backend::Program(_) => bail!("`{name}` {RUNS_A_PROGRAM}"),
    }
}

fn tau_source(single: &SingleSolver, cv: Option<CvOptions>, has_tau: bool) -> Result<TauSource> {
    let name = single.method.name();
    if let Some(cv) = cv {
        ensure!(has_tau, "the option `cv` chooses τ, and `{name}` has none");
        ensure!(
            single.tau.is_none(),
            "the option `cv` chooses τ, so none can be given beside it"
        );
        let is_share = cv.min_ratio.is_none_or(|ratio| ratio > 0.0 && ratio < 1.0);
        ensure!(
            is_share,
            "the option `min_ratio` is a share of the largest τ, so it must be below 1, and above 0"
        );
        return Ok(TauSource::Validated(cv));
    }
    match single.tau {
        _ if !has_tau => Ok(TauSource::None),
        Some(tau) => Ok(TauSource::Given(tau)),
        None => {
            bail!("one of the option `tau`, the option `tau_ratio` and the option `cv` is required")
        }
    }
}
