//! `[[solver]]`.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::Result;
use trustspa_charts::MOST_SERIES;

use super::table::{Line, Table};
use super::tau::{TAU_KEYS, Tau, read_taus};
use crate::base::settings::{Grid, Key, Settings};
use crate::methods::{Configured, Method, Methods};

/// The keys of every `[[solver]]`, beside its method's settings.
pub const OWN_KEYS: [&str; 4] = ["method", "label", TAU_KEYS[0], TAU_KEYS[1]];

/// The series below this are those of the most used methods, and so are the last to be lent.
const FIRST_SPARE: usize = 4;

/// One `[[solver]]` table.
pub struct SolverBlock {
    pub label: String,
    pub method: Method,
    pub grid: Grid,
    pub taus: Option<Vec<Tau>>,
    /// Where it names its method.
    pub line: Line,
}

/// One point of a block's grid.
pub struct SolverSpec {
    pub block: usize,
    /// The label, and the settings that tell this solver from others of that label.
    pub name: String,
    /// Only what the spec says, so that a setting added to a method leaves stored keys valid.
    pub given: Settings,
    pub configured: Configured,
    /// The settings that are part of its name.
    pub telling: Settings,
    /// Picks its colour and marker in every figure.
    pub series: usize,
}

impl SolverSpec {
    /// Its name wherever it stands beside others, who had to do without what it was told.
    pub fn shown_name(&self) -> String {
        self.configured.told.after(&self.name)
    }
}

impl SolverBlock {
    pub fn read(table: &Table, methods: &Methods) -> Result<Self> {
        let allow = |keys: &[Key]| {
            let names: Vec<&str> = OWN_KEYS.into_iter().chain(keys.iter().map(|key| key.name)).collect();
            table.allow_only(&names)
        };
        let names = methods.names(|_| true);
        let Some(position) = table.position_among("method", &names)? else {
            allow(&methods.setting_keys())?;
            return Err(table.error("method", format!("[[solver]] needs `method`: {}", names.join(", "))));
        };
        let method = methods.all()[position].clone();
        let keys = method.keys();
        allow(&keys)?;
        let label = table.text("label")?.unwrap_or(method.name().into());
        Ok(Self {
            label,
            method,
            grid: table.grid(&keys, Vec::new())?,
            taus: read_taus(table)?,
            line: table.line_of("method"),
        })
    }
}

pub fn expand(blocks: &[SolverBlock], tables: &[Table], methods: &Methods) -> Result<Vec<SolverSpec>> {
    let mut solvers = Vec::new();
    for (index, (block, table)) in blocks.iter().zip(tables).enumerate() {
        for given in block.grid.points() {
            let configured = block.method.configure(&given).map_err(|error| {
                let cause = error.to_string();
                table.error(
                    given.iter().map(|(name, _)| name).find(|name| cause.contains(name)).unwrap_or("method"),
                    &cause,
                )
            })?;
            solvers.push(SolverSpec {
                block: index,
                name: block.label.clone(),
                given,
                configured,
                telling: Settings::default(),
                series: 0,
            });
        }
    }

    let mut firsts: HashMap<&str, (&Settings, BTreeSet<&str>)> = HashMap::new();
    for solver in &solvers {
        let own = &solver.configured.resolved;
        let (first, differing) = firsts.entry(&blocks[solver.block].label).or_insert((own, BTreeSet::new()));
        differing.extend(
            own.iter().chain(first.iter()).map(|(name, _)| name).filter(|name| own.get(name) != first.get(name)),
        );
    }
    let telling = |solver: &SolverSpec| solver.given.only(|name| firsts[solver.name.as_str()].1.contains(name));
    let (all_telling, mut seen): (Vec<Settings>, _) = (solvers.iter().map(telling).collect(), HashSet::new());
    for (solver, telling) in solvers.iter_mut().zip(all_telling) {
        let name = telling.after_label(&solver.name, |_| true);
        if !seen.insert(name.clone()) {
            return Err(
                tables[solver.block].error("label", format!("two solvers are called `{name}`; give one a `label`"))
            );
        }
        (solver.name, solver.telling) = (name, telling);
    }
    assign_series(&mut solvers, blocks, methods);
    Ok(solvers)
}

/// Each built-in method has a series of its own in every run. It goes to the solver that bears the
/// method's name, or else to the first that uses it. The others get series that are free in this run.
fn assign_series(solvers: &mut [SolverSpec], blocks: &[SolverBlock], methods: &Methods) {
    let built_in = methods.built_in_solvers();
    let owner_of = |method: &&str| {
        let users = (0..solvers.len()).filter(|&index| blocks[solvers[index].block].method.name() == *method);
        users.min_by_key(|&index| blocks[solvers[index].block].label != *method)
    };
    let owners: Vec<Option<usize>> = built_in.iter().map(owner_of).collect();
    let is_free = |series: &usize| owners.get(*series).is_none_or(Option::is_none);
    let mut spare = (FIRST_SPARE..MOST_SERIES).chain(0..FIRST_SPARE).filter(is_free).chain(MOST_SERIES..);
    for (index, solver) in solvers.iter_mut().enumerate() {
        let own = owners.iter().position(|&owner| owner == Some(index));
        solver.series = own.or_else(|| spare.next()).unwrap_or_default();
    }
}
