use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use anyhow::Result;

use super::shard::Shard;
use crate::base::hash::{CellKey, hash_of_file, key_of};
use crate::base::machine::Build;
use crate::base::number::exact;
use crate::base::settings::Settings;
use crate::methods::{Backend, Hint, Program};
use crate::spec::{Draw, MatrixIdentity, Size, Spec, Tau};

/// One solve.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub problem: usize,
    pub solver: usize,
    /// `None` for a method that has none.
    pub tau: Option<Tau>,
    pub draw: Draw,
    pub key: CellKey,
}

/// Equal for cells with the same A.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MatrixId {
    family: usize,
    trial: i64,
}

/// One problem and one solver. Its cells run through the draws for each τ in turn.
pub struct Pair {
    pub problem: usize,
    pub solver: usize,
    pub cells: Range<usize>,
}

/// What planning learns about a problem.
pub struct Facts {
    /// Problems with the same number share A, trial by trial.
    pub matrix: usize,
    pub size: Size,
    /// The hash of the problem's files, if it has any.
    pub contents: String,
}

pub struct Plan {
    pub spec: Spec,
    pub build: Build,
    pub facts: Vec<Facts>,
    pub pairs: Vec<Pair>,
    /// In the order of runs.csv.
    pub cells: Vec<Cell>,
    /// What the readers of files took as header, index and the like.
    pub notes: Vec<String>,
}

impl Plan {
    pub fn new(mut spec: Spec, build: Build) -> Result<Self> {
        let (mut facts, mut notes) = (Vec::new(), Vec::new());
        let mut matrices: HashMap<MatrixIdentity, usize> = HashMap::new();
        for problem in &mut spec.problems {
            let (size, contents) = problem.inspect(&spec.folder, &mut notes)?;
            let known = matrices.len();
            facts.push(Facts { matrix: *matrices.entry(problem.matrix_identity()).or_insert(known), size, contents });
        }

        let solver_inputs = (0..spec.solvers.len()).map(|solver| {
            let program = match &spec.solvers[solver].configured.backend {
                Backend::Program(program) => hash_of_program(&program.words, &spec.folder),
                Backend::Native(_) => String::new(),
            };
            format!("{}\n{}\n{program}", spec.block_of(solver).method.name(), inputs(&spec.solvers[solver].given))
        });
        let solver_inputs: Vec<String> = solver_inputs.collect();
        let (mut pairs, mut cells) = (Vec::new(), Vec::new());
        for (problem, problem_spec) in spec.problems.iter().enumerate() {
            let problem_inputs = format!("{}\n{}", inputs(&problem_spec.hashed_settings()), facts[problem].contents);
            for (solver, solver_inputs) in solver_inputs.iter().enumerate() {
                let first = cells.len();
                for tau in spec.taus_of(&spec.problem_blocks[problem_spec.block], solver) {
                    let tau_inputs = tau.map(|tau| format!("{} {:e}", tau.key(), tau.value)).unwrap_or_default();
                    cells.extend(spec.sweep.draws().map(|draw| {
                        let all = format!("{problem_inputs}\n{solver_inputs}\n{tau_inputs} {}", draw.key_text());
                        Cell { problem, solver, tau, draw, key: key_of(all.as_bytes()) ^ build.program }
                    }));
                }
                pairs.push(Pair { problem, solver, cells: first..cells.len() });
            }
        }
        let plan = Self { spec, build, facts, pairs, cells, notes };
        plan.pairs.iter().try_for_each(|pair| plan.require_factor_within_limit(pair))?;
        Ok(plan)
    }

    /// The number of columns that this solver will factor on this problem.
    pub fn factored(&self, problem: usize, solver: usize) -> usize {
        let configured = &self.spec.solvers[solver].configured;
        let given = configured.resolved.count(Hint::Sparsity.key().name).map(|count| count as usize);
        let wanted = given.or(self.spec.problems[problem].sparsity).filter(|_| configured.most_factored.is_some());
        let Size { rows, columns, .. } = self.facts[problem].size;
        wanted.unwrap_or(0).min(rows).min(columns)
    }

    fn require_factor_within_limit(&self, &Pair { problem, solver, .. }: &Pair) -> Result<()> {
        let nonzeros = self.factored(problem, solver);
        let limit = self.spec.solvers[solver].configured.most_factored;
        let Some(most) = limit.filter(|&most| nonzeros > most) else { return Ok(()) };
        let pair = self.describe_pair(problem, solver);
        let cause =
            format!("{pair} would look for {nonzeros} nonzeros, past its limit of {most}; use `cosamp` or `htp`");
        Err(self.spec.block_of(solver).line.error(cause))
    }

    /// The first solver that would run a program, and that program.
    pub fn first_program(&self) -> Option<(&str, &Program)> {
        self.spec.solvers.iter().find_map(|solver| match &solver.configured.backend {
            Backend::Program(program) => Some((solver.name.as_str(), program)),
            Backend::Native(_) => None,
        })
    }

    /// A hash of the cells that a rebuilt or edited program leaves as it is.
    pub fn inputs_of(&self, pair: &Pair) -> CellKey {
        let keys = self.cells[pair.cells.clone()].iter().map(|cell| cell.key ^ self.build.program);
        key_of(&keys.flat_map(CellKey::to_le_bytes).collect::<Vec<u8>>())
    }

    pub fn matrix_of(&self, cell: &Cell) -> MatrixId {
        let trial = cell.draw.trial().unwrap_or(0);
        MatrixId { family: self.facts[cell.problem].matrix, trial }
    }

    /// The multiplications in one of the cell's products, roughly.
    pub fn cost(&self, cell: &Cell) -> f64 {
        self.facts[cell.problem].size.product_cost()
    }

    /// The cells by matrix and then by measurements, so that few of either are in use at a time.
    /// Of cells with one key, the first stands for all.
    fn execution_order(&self) -> Vec<usize> {
        let (draws, mut seen) = (self.spec.sweep.draw_count(), HashSet::new());
        let mut order: Vec<usize> = (0..self.cells.len()).filter(|&i| seen.insert(self.cells[i].key)).collect();
        order.sort_by_key(|&i| (self.matrix_of(&self.cells[i]), self.cells[i].problem, i % draws));
        order
    }

    /// The execution order in `count` unbroken stretches of about equal cost.
    pub fn shards(&self, count: usize) -> Vec<Vec<usize>> {
        let order = self.execution_order();
        let cost = |&i: &usize| self.cost(&self.cells[i]);
        let (total, mut before) = (order.iter().map(cost).sum::<f64>(), 0.0);
        let mut shards = vec![Vec::new(); count];
        for i in &order {
            shards[(((before + 0.5 * cost(i)) / total * count as f64) as usize).min(count - 1)].push(*i);
            before += cost(i);
        }
        shards
    }

    /// One shard's cells, or all, in execution order.
    pub fn share(&self, shard: Option<Shard>) -> Vec<usize> {
        shard.map_or_else(|| self.execution_order(), |shard| self.shards(shard.count).swap_remove(shard.index))
    }

    pub fn describe_pair(&self, problem: usize, solver: usize) -> String {
        pair_name(&self.spec.problems[problem].name, &self.spec.solvers[solver].name)
    }

    pub fn describe(&self, cell: &Cell) -> String {
        let pair = self.describe_pair(cell.problem, cell.solver);
        let tau = cell.tau.map(|tau| format!(", {}={}", tau.key(), exact(tau.value))).unwrap_or_default();
        format!("{pair}{tau}, {}", cell.draw)
    }
}

pub fn pair_name(problem: &str, solver: &str) -> String {
    if problem.is_empty() { solver.into() } else { format!("{solver} on {problem}") }
}

fn inputs(settings: &Settings) -> String {
    settings.iter().map(|(name, value)| format!("{name}\t{value}\t")).collect()
}

/// Hashes every word of a command that names a file, so that editing a script renews its cells.
fn hash_of_program(words: &[String], folder: &Path) -> String {
    let files = words.iter().map(|word| folder.join(word)).filter(|path| path.is_file());
    files.filter_map(|path| hash_of_file(&path).ok()).collect()
}
