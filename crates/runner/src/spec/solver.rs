//! `[[solver]]`.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use trustspa_charts::MOST_SERIES;

use super::function::FunctionUse;
use super::parameters::{PARAMETERS, Parameters};
use super::table::{Document, Line, Table};
use super::tau::{TAU_KEYS, Tau, read_taus};
use crate::base::section::Section;
use crate::base::settings::{Grid, Key, POSITIVE, Settings};
use crate::methods::{Configured, Method, Methods};
use crate::plug_ins::PlugIns;

/// The keys of every `[[solver]]`, beside its method's settings.
pub const OWN_KEYS: [&str; 4] = ["method", "label", TAU_KEYS[0], TAU_KEYS[1]];

/// A series is a colour and a marker. Those below this belong to the most used methods, so other
/// solvers get them last.
const FIRST_SPARE: usize = 4;

/// One `[[solver]]` table.
pub struct SolverBlock {
    pub label: String,
    pub method: Method,
    /// Over its settings and its parameters.
    pub grid: Grid,
    pub parameters: Parameters,
    pub functions: Vec<FunctionUse>,
    pub taus: Option<Vec<Tau>>,
    /// Where it names its method.
    pub line: Line,
    /// Where it gives each of its settings.
    setting_lines: Vec<(&'static str, Line)>,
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
    pub distinguishing: Settings,
    /// Picks its colour and marker in every figure.
    pub series: usize,
}

impl SolverSpec {
    /// Its name, with what it was told of the truth. Every comparison shows this one.
    pub fn shown_name(&self) -> String {
        self.configured.told.after(&self.name)
    }
}

impl SolverBlock {
    pub fn read(table: &Table, plug_ins: &PlugIns) -> Result<Self> {
        let method = read_method(table, &plug_ins.methods)?;
        let keys = method.keys();
        let mut grid = table.grid(&keys, Vec::new())?;
        let mut parameters = Parameters::default();
        let mut functions = Vec::new();
        if !method.is_native() {
            parameters = Parameters::read(table, &names_with(&keys))?;
            grid.lists.extend(parameters.lists(table)?);
            functions = FunctionUse::read_all(table, 1, &parameters, plug_ins.python.as_ref())?;
        }
        let usual_label = match &functions[..] {
            [only] => only.short_name(),
            _ => method.name(),
        };
        let given = keys.iter().filter(|key| table.has(key.name));
        Ok(Self {
            label: table.text("label")?.unwrap_or(usual_label.into()),
            setting_lines: given
                .map(|key| (key.name, table.line_of(key.name)))
                .collect(),
            grid,
            parameters,
            functions,
            method,
            taus: read_taus(table)?,
            line: table.line_of("method"),
        })
    }

    /// It points at a setting that the `cause` names, or else at the method.
    pub fn error(&self, cause: &str) -> anyhow::Error {
        let named = self
            .setting_lines
            .iter()
            .find(|(name, _)| cause.contains(name));
        named.map_or(&self.line, |(_, line)| line).error(cause)
    }
}

fn names_with(keys: &[Key]) -> Vec<&'static str> {
    OWN_KEYS
        .into_iter()
        .chain(keys.iter().map(|key| key.name))
        .collect()
}

/// A `[[solver]]` table outside any spec, with one value for each key.
pub struct SingleSolver {
    pub label: String,
    pub method: Method,
    pub given: Settings,
    pub tau: Option<Tau>,
}

impl SingleSolver {
    pub fn read(section: &Section, methods: &Methods) -> Result<Self> {
        let document = Document {
            name: None,
            text: &section.to_toml().to_string(),
        };
        let entries = document.parse()?;
        let table = Table::root(document, "the solver's settings", entries.get_ref());
        let method = read_method(&table, methods)?;
        table.settings(&TAU_KEYS.map(|name| Key::new(name, POSITIVE)))?;
        Ok(Self {
            label: table.text("label")?.unwrap_or(method.name().into()),
            given: table.settings(&method.keys())?,
            method,
            tau: read_taus(&table)?.map(|taus| taus[0]),
        })
    }
}

/// Also refuses the keys that the method does not have.
fn read_method(table: &Table, methods: &Methods) -> Result<Method> {
    let method = table.plug_in("method", "method", methods.all(), Method::name)?;
    let keys = method.map_or_else(|| methods.setting_keys(), Method::keys);
    let mut names = names_with(&keys);
    if method.is_none_or(|method| !method.is_native()) {
        names.push(PARAMETERS);
    }
    table.allow_only(&names)?;
    let missing = || {
        table.error(
            "method",
            format!(
                "[[solver]] needs `method`: {}",
                methods.names(|_| true).join(", ")
            ),
        )
    };
    method.cloned().ok_or_else(missing)
}

/// One solver for each point of each block's grid.
pub fn expand(
    blocks: &[SolverBlock],
    tables: &[Table],
    methods: &Methods,
) -> Result<Vec<SolverSpec>> {
    let mut solvers = Vec::new();
    for (index, (block, table)) in blocks.iter().zip(tables).enumerate() {
        for given in block.grid.points() {
            let configured = block.method.configure(&given).map_err(|error| {
                let cause = error.to_string();
                table.error(given.first_named_in(&cause).unwrap_or("method"), &cause)
            })?;
            solvers.push(SolverSpec {
                block: index,
                name: block.label.clone(),
                given,
                configured,
                distinguishing: Settings::default(),
                series: 0,
            });
        }
    }
    assign_names(&mut solvers, blocks, tables)?;
    assign_series(&mut solvers, blocks, methods);
    Ok(solvers)
}

/// Solvers that share a label are told apart by the settings in which they differ.
fn assign_names(
    solvers: &mut [SolverSpec],
    blocks: &[SolverBlock],
    tables: &[Table],
) -> Result<()> {
    let mut first_of_label: HashMap<&str, &Settings> = HashMap::new();
    let mut differing: HashSet<(&str, &'static str)> = HashSet::new();
    for solver in solvers.iter() {
        let label = blocks[solver.block].label.as_str();
        let own = &solver.configured.resolved;
        let first = *first_of_label.entry(label).or_insert(own);
        for (key, _) in own.iter().chain(first.iter()) {
            if own.get(key) != first.get(key) {
                differing.insert((label, key));
            }
        }
    }

    let mut names = HashSet::new();
    for solver in solvers {
        let label = blocks[solver.block].label.as_str();
        for (key, value) in solver
            .given
            .iter()
            .filter(|&(key, _)| differing.contains(&(label, key)))
        {
            solver.distinguishing.set(key, value.clone());
        }
        solver.name = solver.distinguishing.after_label(label, |_| true);
        if !names.insert(solver.name.clone()) {
            let cause = format!(
                "two solvers are called `{}`; give one a `label`",
                solver.name
            );
            return Err(tables[solver.block].error("label", cause));
        }
    }
    Ok(())
}

/// Each built-in method has a series of its own in every run. It goes to the solver that bears the
/// method's name, or else to the first that uses it. The others get series that are free in this
/// run.
fn assign_series(solvers: &mut [SolverSpec], blocks: &[SolverBlock], methods: &Methods) {
    let built_in = methods.built_in_solvers();
    let owner_of = |method: &&str| {
        let users = (0..solvers.len())
            .filter(|&index| blocks[solvers[index].block].method.name() == *method);
        users.min_by_key(|&index| blocks[solvers[index].block].label != *method)
    };
    let owners: Vec<Option<usize>> = built_in.iter().map(owner_of).collect();
    let is_free = |series: &usize| owners.get(*series).is_none_or(Option::is_none);
    let mut spare = (FIRST_SPARE..MOST_SERIES)
        .chain(0..FIRST_SPARE)
        .filter(is_free)
        .chain(MOST_SERIES..);
    for (index, solver) in solvers.iter_mut().enumerate() {
        let own = owners.iter().position(|&owner| owner == Some(index));
        solver.series = own.or_else(|| spare.next()).unwrap_or_default();
    }
}
