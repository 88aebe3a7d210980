//! The whole spec.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::check::Tolerances;
use super::draw::Draw;
use super::figure::{self, FigureSpec};
use super::metric::{self, MetricSpec};
use super::problem::{GENERATOR, ProblemBlock, ProblemSpec, problem_columns};
use super::range::MAX_CELLS;
use super::solver::{self, SolverBlock, SolverSpec};
use super::sweep::{Sweep, TRIALS, TUNING_TRIALS};
use super::table::{Document, Table};
use super::tau::Tau;
use crate::base::folders::name_on_windows;
use crate::base::settings::{Key, Kind};
use crate::methods::Methods;
use crate::plug_ins::{Generator, PlugIns};

pub const FORMAT: u64 = 1;
/// Problems times solvers: the rows of the summary.
const MAX_PAIRS: usize = 200_000;

pub struct Spec {
    pub name: String,
    pub text: String,
    /// Paths in the spec start here.
    pub folder: PathBuf,
    pub problem_blocks: Vec<ProblemBlock>,
    pub problems: Vec<ProblemSpec>,
    pub solver_blocks: Vec<SolverBlock>,
    pub solvers: Vec<SolverSpec>,
    pub metrics: Vec<MetricSpec>,
    /// The keys of every problem on offer, so that all specs give the same columns.
    pub problem_columns: Vec<Key>,
    /// The settings of every method on offer, for the same reason.
    pub setting_keys: Vec<Key>,
    pub sweep: Sweep,
    pub check: Tolerances,
    pub figures: Vec<FigureSpec>,
}

impl Spec {
    /// `path` names the spec in errors, and gives it a name if it has none. Its paths start at
    /// `folder`.
    pub fn parse(text: String, path: &Path, folder: &Path, plug_ins: &PlugIns) -> Result<Self> {
        let methods = &plug_ins.methods;
        let shown_path = path.display().to_string();
        let document = Document {
            name: Some(&shown_path),
            text: &text,
        };
        let entries = document.parse()?;
        let root = Table::root(document, "the top of the spec", entries.get_ref());
        let format = root.number(Key::new("format", Kind::Count(1, u64::MAX)))?;
        if format.is_some_and(|format| format != FORMAT as f64) {
            return Err(root.error("format", "this spec is for a newer trustspa; upgrade"));
        }
        root.allow_only(&[
            "format", "name", "problem", "sweep", "solver", "metric", "figure", "check",
        ])?;

        let name = read_name(&root, path)?;
        let problem_tables = root.tables("problem", "[problem]")?;
        let solver_tables = root.tables("solver", "[[solver]]")?;
        let sweep_table = root.table("sweep", "[sweep]")?;
        let check_table = root.table("check", "[check]")?;
        let problem_blocks = problem_tables
            .iter()
            .map(|table| ProblemBlock::read(table, &plug_ins.generators));
        let solver_blocks = solver_tables
            .iter()
            .map(|table| SolverBlock::read(table, methods));
        let metrics = metric::read_all(&root.tables("metric", "[[metric]]")?, &plug_ins.metrics)?;
        let mut spec = Self {
            name,
            text: text.clone(),
            folder: folder.to_owned(),
            problem_blocks: problem_blocks.collect::<Result<_>>()?,
            problems: Vec::new(),
            sweep: sweep_table
                .as_ref()
                .map_or(Ok(Sweep::default()), |table| Sweep::read(table, &metrics))?,
            solver_blocks: solver_blocks.collect::<Result<_>>()?,
            solvers: Vec::new(),
            metrics,
            figures: Vec::new(),
            problem_columns: problem_columns_with(plug_ins),
            setting_keys: methods.setting_keys(),
            check: check_table
                .as_ref()
                .map_or(Ok(Tolerances::default()), Tolerances::read)?,
        };
        if problem_tables.is_empty() || solver_tables.is_empty() {
            bail!(
                "{shown_path}: a spec needs a [problem] and a [[solver]]; `trustspa init FILE` \
                 writes an example"
            );
        }

        spec.count_pairs(&root)?;
        spec.solvers = solver::expand(&spec.solver_blocks, &solver_tables, methods)?;
        spec.count_cells(&root)?;
        let figure_tables = root.tables("figure", "[[figure]]")?;
        spec.figures = figure::read_all(&figure_tables, &spec.solver_blocks, &spec.solvers)?;
        spec.expand_problems(&problem_tables)?;

        spec.require_matrices(&solver_tables, methods)?;
        spec.require_truth_to_tell(&solver_tables)?;
        if let Some(table) = &sweep_table {
            spec.require_generators_for_trials(table)?;
        }
        Ok(spec)
    }

    fn expand_problems(&mut self, tables: &[Table]) -> Result<()> {
        let mut labels = HashSet::new();
        for (index, (block, table)) in self.problem_blocks.iter().zip(tables).enumerate() {
            if !labels.insert(&block.label) {
                return Err(table.error("label", "each [[problem]] needs a `label` of its own"));
            }
            self.problems.extend(block.expand(
                index,
                table,
                &self.folder,
                self.sweep.reported[0],
            )?);
        }
        Ok(())
    }

    fn require_matrices(&self, solver_tables: &[Table], methods: &Methods) -> Result<()> {
        let matrix_free = self
            .problems
            .iter()
            .find_map(ProblemSpec::matrix_free_cause);
        let needing = self
            .solver_blocks
            .iter()
            .position(|block| block.method.needs_matrix());
        let Some((matrix, index)) = matrix_free.zip(needing) else {
            return Ok(());
        };
        let others = methods.names(|method| !method.needs_matrix()).join(", ");
        let cause = format!(
            "this method needs a stored matrix, and {matrix} is matrix-free; use one of {others}"
        );
        Err(solver_tables[index].error("method", cause))
    }

    fn require_truth_to_tell(&self, solver_tables: &[Table]) -> Result<()> {
        for solver in &self.solvers {
            for &hint in &solver.configured.told.0 {
                let Some(problem) = self.problems.iter().find(|problem| !problem.knows(hint))
                else {
                    continue;
                };
                let name = if problem.name.is_empty() {
                    String::new()
                } else {
                    format!(" `{}`", problem.name)
                };
                let lack = if problem.has_truth() {
                    "is not exactly sparse"
                } else {
                    "has no true signal"
                };
                let (key, meaning) = (hint.key().name, hint.meaning());
                let cause = format!(
                    "`{}` needs `{key}`, {meaning}, since the problem{name} {lack}",
                    solver.name
                );
                return Err(solver_tables[solver.block].error("method", cause));
            }
        }
        Ok(())
    }

    fn require_generators_for_trials(&self, sweep: &Table) -> Result<()> {
        let reads_files = self.problems.iter().any(ProblemSpec::is_from_files);
        let Some(trial) = self
            .sweep
            .draws()
            .find_map(Draw::trial)
            .filter(|_| reads_files)
        else {
            return Ok(());
        };
        let key = if trial > 0 {
            TRIALS.name
        } else {
            TUNING_TRIALS.name
        };
        let cause = format!("`{key}` draws new instances, but a problem from files has only one");
        Err(sweep.error(
            key,
            format!("{cause}; to time it several times, list `noise_seeds`"),
        ))
    }

    /// What is allowed, but probably not meant.
    pub fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        let seeds = self
            .problem_blocks
            .iter()
            .map(ProblemBlock::seed_count)
            .max()
            .unwrap_or(1);
        if seeds > 1 && !self.sweep.has_trials() {
            cautions.push(format!(
                "`seed` lists {seeds} values, so each is a problem of its own, with its own row \
                 and its own τ. For one row and one τ over {seeds} random instances, give one \
                 `seed`, and `trials = {seeds}` under [sweep]."
            ));
        }
        for solver in self
            .solvers
            .iter()
            .filter(|solver| !solver.configured.has_tau)
        {
            if self.solver_blocks[solver.block].taus.is_some() {
                cautions.push(format!(
                    "`{}` has no τ, so the τ in its [[solver]] table is not used.",
                    solver.name
                ));
            }
        }
        let on_windows = name_on_windows(&self.name);
        if on_windows != self.name {
            cautions.push(format!(
                "Windows forbids a folder called `{}`, so there it is `{on_windows}`.",
                self.name
            ));
        }
        cautions
    }

    /// Counts before anything is expanded.
    fn count_pairs(&self, root: &Table) -> Result<()> {
        let total =
            |sizes: &mut dyn Iterator<Item = usize>| sizes.map(|size| size as f64).sum::<f64>();
        let problems = total(&mut self.problem_blocks.iter().map(|block| block.grid.size()));
        let pairs = problems * total(&mut self.solver_blocks.iter().map(|block| block.grid.size()));
        if pairs > MAX_PAIRS as f64 {
            let cause = format!(
                "the lists multiply into {pairs} pairs of problem and solver, past the limit \
                 of {MAX_PAIRS}"
            );
            return Err(root.error(
                "problem",
                format!("{cause} (and of {MAX_CELLS} cells); split the spec"),
            ));
        }
        Ok(())
    }

    fn count_cells(&self, root: &Table) -> Result<()> {
        let draws = self.sweep.draw_count() as f64;
        let mut cells = 0.0;
        for problem in &self.problem_blocks {
            for solver in 0..self.solvers.len() {
                let taus = self.taus_of(problem, solver).len();
                if taus == 0 {
                    return Err(root.error("sweep", "[sweep] needs `tau` or `tau_ratio`"));
                }
                cells += (problem.grid.size() * taus) as f64 * draws;
            }
        }
        if cells > MAX_CELLS as f64 {
            return Err(root.error(
                "sweep",
                format!("the spec has {cells} cells, past the limit of {MAX_CELLS}; split it"),
            ));
        }
        Ok(())
    }

    /// The solver's own τ, or else the problem's, or else the sweep's. A method without one has a
    /// single `None`.
    pub fn taus_of<'a>(
        &'a self,
        problem: &'a ProblemBlock,
        solver: usize,
    ) -> impl ExactSizeIterator<Item = Option<Tau>> {
        let given = self
            .block_of(solver)
            .taus
            .as_deref()
            .or(problem.taus.as_deref())
            .or(self.sweep.taus.as_deref());
        let has_tau = self.solvers[solver].configured.has_tau;
        let taus = given.filter(|_| has_tau).unwrap_or_default();
        (0..if has_tau { taus.len() } else { 1 }).map(|index| taus.get(index).copied())
    }

    pub fn block_of(&self, solver: usize) -> &SolverBlock {
        &self.solver_blocks[self.solvers[solver].block]
    }
}

/// A generator's setting shares the column of a built-in key with its name. A method's setting
/// keeps its own.
fn problem_columns_with(plug_ins: &PlugIns) -> Vec<Key> {
    let mut columns = problem_columns();
    if !plug_ins.generators.is_empty() {
        columns.push(GENERATOR);
    }
    columns.extend(plug_ins.generators.iter().flat_map(Generator::keys));
    let mut taken: HashSet<&str> = plug_ins
        .methods
        .setting_keys()
        .iter()
        .map(|key| key.name)
        .collect();
    columns.retain(|key| taken.insert(key.name));
    columns
}

/// The name becomes a folder, so it must not be a path.
fn read_name(root: &Table, path: &Path) -> Result<String> {
    let name = root.text("name")?.unwrap_or_else(|| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    });
    if name.is_empty()
        || name.len() > 100
        || name.starts_with('.')
        || name.contains(['/', '\\', ':'])
        || name != name.trim()
    {
        let rule = "at most 100 bytes, without / \\ or :, and not starting with a dot or a space";
        return Err(root.error(
            "name",
            format!("`name` becomes a folder under the output folder, so it must be {rule}"),
        ));
    }
    Ok(name)
}
