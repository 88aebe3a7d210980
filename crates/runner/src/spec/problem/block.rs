//! One `[problem]` table.

use std::collections::HashSet;

use anyhow::Result;

use super::generators::NOISE_LEVELS;
use super::keys::{
    self, MATRIX_FILE, MEASUREMENT_RATIO, MEASUREMENTS, MEASUREMENTS_FILE, PATH, RATIOS, SEED, SPARSITY_RATIO,
    TABLE_FILE, TARGET, UNKNOWNS,
};
use super::typed::ProblemSpec;
use crate::base::settings::{Grid, Key, Settings, Value};
use crate::spec::table::Table;
use crate::spec::tau::{TAU_KEYS, Tau, read_taus};

pub struct ProblemBlock {
    pub label: String,
    pub grid: Grid,
    pub taus: Option<Vec<Tau>>,
}

impl ProblemBlock {
    pub fn read(table: &Table) -> Result<Self> {
        let keys = keys::problem_keys();
        let names: Vec<&str> = keys.iter().map(|key| key.name).chain(TAU_KEYS).chain(["label"]).collect();
        table.allow_only(&names)?;
        refuse_rivals(table)?;
        require_keys(table)?;
        let grid = table.grid(&keys)?;
        for keys::Parameter { key, owner, choice, .. } in keys::parameters() {
            let is_chosen = grid.values(owner).contains(&Value::Text(choice.into()));
            if table.has(key.name) && !is_chosen {
                return Err(
                    table.error(key.name, format!("`{}` has no effect without {owner} = \"{choice}\"", key.name))
                );
            }
        }
        Ok(Self { label: table.text("label")?.unwrap_or_default(), grid, taus: read_taus(table)? })
    }

    /// The problems of the grid. Those that differ only in a key that does not apply count once.
    pub fn expand(&self, block: usize, table: &Table) -> Result<Vec<ProblemSpec>> {
        let name = |settings: &Settings| self.name_of(settings, |_| true);
        let (mut problems, mut seen) = (Vec::new(), HashSet::new());
        for settings in self.grid.points() {
            let problem = ProblemSpec::read(block, settings, name).map_err(|(key, cause)| table.error(key, cause))?;
            if seen.insert(problem.name.clone()) {
                problems.push(problem);
            }
        }
        Ok(problems)
    }

    /// The label, and the values of the swept keys that are `wanted`.
    pub fn name_of(&self, settings: &Settings, wanted: impl Fn(&str) -> bool) -> String {
        settings.after_label(&self.label, |key| self.grid.values(key).len() > 1 && wanted(key)).trim_start().into()
    }

    /// Whether sweeping this key only repeats an experiment.
    pub fn is_repetition(&self, key: &str) -> bool {
        key == SEED.name
    }

    pub fn seed_count(&self) -> usize {
        self.grid.values(SEED.name).len().max(1)
    }

    /// The swept keys that change the experiment.
    pub fn varied_keys(&self) -> Vec<&'static str> {
        self.grid.axes().into_iter().filter(|key| !self.is_repetition(key)).collect()
    }

    /// Whether it sweeps k/m, and nothing else but m.
    pub fn maps_a_transition(&self) -> bool {
        let mut keys = self.varied_keys();
        keys.retain(|key| ![MEASUREMENTS.name, MEASUREMENT_RATIO.name].contains(key));
        keys == [SPARSITY_RATIO.name]
    }

    /// The ratio from which the problems' settings derive this key, if they do.
    pub fn source_of(&self, key: &str) -> Option<&'static str> {
        let (_, ratio) = RATIOS.iter().find(|(count, _)| count.name == key)?;
        (!self.grid.values(ratio.name).is_empty()).then_some(ratio.name)
    }
}

fn given(table: &Table, keys: &[Key]) -> Vec<&'static str> {
    keys.iter().map(|key| key.name).filter(|name| table.has(name)).collect()
}

fn refuse_rivals(table: &Table) -> Result<()> {
    let (generating, reading) = (given(table, &keys::of_generated_problems()), given(table, &keys::of_files()));
    if let (Some(generated), Some(file)) = (generating.first(), reading.first()) {
        return Err(
            table.error(generated, format!("`{generated}` generates a problem, but `{file}` reads one from files"))
        );
    }
    let noise: Vec<Key> = NOISE_LEVELS.iter().map(|level| level.key).collect();
    let [rows, nonzeros] = RATIOS.map(<[Key; 2]>::from);
    for rivals in [&noise[..], &rows, &nonzeros, &[MATRIX_FILE, TABLE_FILE], &[MEASUREMENTS_FILE, TARGET]] {
        if let [first, second, ..] = *given(table, rivals) {
            return Err(table.error(second, format!("give `{first}` or `{second}`, not both")));
        }
    }
    Ok(())
}

fn require_keys(table: &Table) -> Result<()> {
    let mut required = if table.has(TABLE_FILE.name) {
        vec![TARGET]
    } else if !given(table, &keys::of_files()).is_empty() {
        vec![MATRIX_FILE, MEASUREMENTS_FILE]
    } else {
        let [rows, nonzeros] = RATIOS.map(|(count, ratio)| if table.has(ratio.name) { ratio } else { count });
        vec![rows, UNKNOWNS, nonzeros]
    };
    if !given(table, &PATH).is_empty() {
        required.extend(PATH);
    }
    match required.into_iter().find(|key| !table.has(key.name)) {
        Some(Key { name, .. }) => Err(table.error(name, format!("[problem] needs `{name}`"))),
        None => Ok(()),
    }
}
