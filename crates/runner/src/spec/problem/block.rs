//! One `[problem]` table.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;

use super::bases::{BASIS, LEVELS, wavelet_order};
use super::generators::NOISE_LEVELS;
use super::keys::{
    self, GENERATOR, IMAGE, IMAGE_FILE, MATRIX_FILE, MEASUREMENT_RATIO, MEASUREMENTS,
    MEASUREMENTS_FILE, PATH, PEAK, RATIOS, SEED, SIZE, SPARSITY_RATIO, TABLE_FILE, TARGET,
};
use super::pairing::paired_keys;
use super::typed::ProblemSpec;
use crate::base::settings::{Grid, Key, Settings, Value};
use crate::plug_ins::Generator;
use crate::spec::draw::Draw;
use crate::spec::table::Table;
use crate::spec::tau::{TAU_KEYS, Tau, read_taus};

pub struct ProblemBlock {
    pub label: String,
    pub grid: Grid,
    /// `None` for a built-in problem, or one from files.
    pub generator: Option<Generator>,
    pub taus: Option<Vec<Tau>>,
}

impl ProblemBlock {
    pub fn read(table: &Table, generators: &[Generator]) -> Result<Self> {
        let generator = table
            .plug_in(GENERATOR.name, "generator", generators, Generator::name)?
            .cloned();
        let keys = keys_of(generator.as_ref());
        table.allow_only(&allowed_names(&keys))?;
        if !given(table, &PATH).is_empty() {
            require_keys(table, &PATH)?;
        }
        let grid = if generator.is_some() {
            table.grid(&keys, Vec::new())?
        } else {
            built_in_grid(table, &keys)?
        };
        Ok(Self {
            label: table.text("label")?.unwrap_or_default(),
            grid,
            generator,
            taus: read_taus(table)?,
        })
    }

    /// The problems of the grid. Those that differ only in a key that does not apply count once.
    /// `first` is the sweep's first draw.
    pub fn expand(
        &self,
        block: usize,
        table: &Table,
        folder: &Path,
        first: Draw,
    ) -> Result<Vec<ProblemSpec>> {
        let name = |settings: &Settings| self.name_of(settings, |_| true);
        let generator = self.generator.as_ref().map(|generator| (generator, first));
        let mut problems = Vec::new();
        let mut seen = HashSet::new();
        for settings in self.grid.points() {
            let problem = ProblemSpec::read(block, settings, folder, generator, name);
            let problem = problem.map_err(|(key, cause)| table.error(key, cause))?;
            if seen.insert(problem.name.clone()) {
                problems.push(problem);
            }
        }
        Ok(problems)
    }

    /// The label, and the values of the swept keys that are `wanted`.
    pub fn name_of(&self, settings: &Settings, wanted: impl Fn(&str) -> bool) -> String {
        let is_shown =
            |key: &str| self.grid.values(key).len() > 1 && wanted(self.grid.axis_of(key));
        settings
            .after_label(&self.label, is_shown)
            .trim_start()
            .into()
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
        self.grid
            .axes()
            .into_iter()
            .filter(|key| !self.is_repetition(key))
            .collect()
    }

    /// Whether it sweeps k/m, and nothing else but m.
    pub fn maps_a_transition(&self) -> bool {
        let mut keys = self.varied_keys();
        keys.retain(|key| ![MEASUREMENTS.name, MEASUREMENT_RATIO.name].contains(key));
        keys == [SPARSITY_RATIO.name]
    }

    /// Whether its table could give this key, and the harness does not work it out from others.
    pub fn can_state(&self, key: &str) -> bool {
        let is_allowed = allowed_names(&keys_of(self.generator.as_ref())).contains(&key);
        is_allowed && self.source_of(key).is_none()
    }

    /// The ratio from which the problems' settings derive this key, if they do.
    pub fn source_of(&self, key: &str) -> Option<&'static str> {
        let (_, ratio) = RATIOS.iter().find(|(count, _)| count.name == key)?;
        (!self.grid.values(ratio.name).is_empty()).then_some(ratio.name)
    }
}

fn keys_of(generator: Option<&Generator>) -> Vec<Key> {
    match generator {
        Some(generator) => [generator.keys(), keys::of_plugged_problems()].concat(),
        None => keys::problem_keys(),
    }
}

fn allowed_names(keys: &[Key]) -> Vec<&'static str> {
    let names = keys.iter().map(|key| key.name);
    names.chain(TAU_KEYS).chain(["label"]).collect()
}

fn built_in_grid(table: &Table, keys: &[Key]) -> Result<Grid> {
    refuse_rivals(table)?;
    // A table needs no other key, since a LIBSVM file names its own target. A generated problem
    // checks for itself.
    let reads_files = !given(table, &keys::of_files()).is_empty();
    if reads_files && !table.has(TABLE_FILE.name) {
        require_keys(table, &[MATRIX_FILE, MEASUREMENTS_FILE])?;
    }
    let grid = table.grid(keys, paired_keys(table)?)?;
    refuse_idle_keys(table, &grid)?;
    Ok(grid)
}

fn given(table: &Table, keys: &[Key]) -> Vec<&'static str> {
    keys.iter()
        .map(|key| key.name)
        .filter(|name| table.has(name))
        .collect()
}

fn refuse_rivals(table: &Table) -> Result<()> {
    let generating = given(table, &keys::of_generated_problems());
    let reading = given(table, &keys::of_files());
    if let (Some(generated), Some(file)) = (generating.first(), reading.first()) {
        return Err(table.error(
            generated,
            format!("`{generated}` generates a problem, but `{file}` reads one from files"),
        ));
    }
    let pictures = given(table, &[IMAGE, IMAGE_FILE]);
    let drawing = given(table, &keys::of_drawn_signals());
    if let (Some(picture), Some(drawn)) = (pictures.first(), drawing.first()) {
        return Err(table.error(
            drawn,
            format!("`{drawn}` describes a random signal, but `{picture}` gives the truth"),
        ));
    }
    let noise: Vec<Key> = NOISE_LEVELS.iter().map(|level| level.key).collect();
    let [rows, nonzeros] = RATIOS.map(<[Key; 2]>::from);
    for rivals in [
        &noise[..],
        &rows,
        &nonzeros,
        &[MATRIX_FILE, TABLE_FILE],
        &[MEASUREMENTS_FILE, TARGET],
        &[IMAGE, IMAGE_FILE],
    ] {
        if let [first, second, ..] = *given(table, rivals) {
            return Err(table.error(second, format!("give `{first}` or `{second}`, not both")));
        }
    }
    Ok(())
}

/// Refuses a key that would have no effect.
fn refuse_idle_keys(table: &Table, grid: &Grid) -> Result<()> {
    let require = |Key { name, .. }: Key, is_met: bool, need: &str| {
        if table.has(name) && !is_met {
            return Err(table.error(name, format!("`{name}` has no effect without {need}")));
        }
        Ok(())
    };
    for parameter in keys::parameters() {
        let (owner, choice) = (parameter.owner, parameter.choice);
        let is_chosen = grid.values(owner).contains(&Value::Text(choice.into()));
        require(parameter.key, is_chosen, &format!("{owner} = \"{choice}\""))?;
    }
    let mut bases = grid.values(BASIS.name).iter();
    let has_wavelet = bases.any(|name| wavelet_order(&name.to_string()).is_some());
    require(LEVELS, has_wavelet, "a wavelet as `basis`")?;
    require(SIZE, table.has(IMAGE.name), "image = \"shepp-logan\"")?;
    require(PEAK, table.has(IMAGE_FILE.name), "`image_file`")
}

fn require_keys(table: &Table, required: &[Key]) -> Result<()> {
    match required.iter().find(|key| !table.has(key.name)) {
        Some(Key { name, .. }) => Err(table.error(name, format!("[problem] needs `{name}`"))),
        None => Ok(()),
    }
}
