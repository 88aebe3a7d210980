//! Figures over the keys that a spec sweeps: curves for one, a heat map for two, and curves for
//! each in turn for more.

use std::collections::{BTreeMap, HashMap};

use trustspa_charts::{Axis, BLACK, Figure, MOST_SERIES, Panel, Scale, Shape};

use super::wording::{MOST_PANELS, omitted};
use crate::base::number::short;
use crate::base::settings::Value;
use crate::base::statistics::Spread;
use crate::plan::pair_name;
use crate::spec::Spec;
use crate::summary::{Row, Summary};

/// More tiles than this would be too small to see.
const MOST_TILES: usize = 10_000;
const MOST_NAMED_SEEDS: usize = 100;

type Pooling = fn(&[&Row]) -> Option<Spread>;

/// One `[problem]` table under one `[[solver]]` table.
struct Series<'a> {
    name: String,
    rows: Vec<&'a Row<'a>>,
}

pub fn figures(summary: &Summary) -> Vec<Figure> {
    let spec = &summary.results.plan.spec;
    let mut blocks: BTreeMap<(usize, usize), Vec<&Row>> = BTreeMap::new();
    for row in &summary.rows {
        blocks.entry((spec.problems[row.problem].block, spec.solvers[row.solver].block)).or_default().push(row);
    }
    let mut by_keys: BTreeMap<Vec<&str>, Vec<Series>> = BTreeMap::new();
    for ((problem, solver), rows) in blocks {
        let (problem, solver) = (&spec.problem_blocks[problem], &spec.solver_blocks[solver]);
        let mut keys = [problem.grid.axes(), solver.grid.axes()].concat();
        // Beside another key, `seed` only repeats the experiment.
        if keys.len() > 1 {
            keys.retain(|key| !problem.is_repetition(key));
        }
        let name = pair_name(&problem.label, &solver.label);
        for keys in keys.chunks(if keys.len() == 2 { 2 } else { 1 }) {
            by_keys.entry(keys.to_vec()).or_default().push(Series { name: name.clone(), rows: rows.clone() });
        }
    }
    let draw = |(keys, series): (&Vec<&str>, &Vec<Series>)| {
        let dial = |key| Dial::of(spec, key, series);
        if let [first, second] = keys[..] {
            heat_map(&dial(first), &dial(second), series)
        } else {
            curves(&dial(keys[0]), series)
        }
    };
    by_keys.iter().filter_map(draw).collect()
}

/// A swept key and its values: numbers ascending, others as listed.
struct Dial<'a> {
    spec: &'a Spec,
    key: &'a str,
    values: Vec<&'a Value>,
    positions: HashMap<String, usize>,
}

impl<'a> Dial<'a> {
    fn of(spec: &'a Spec, key: &'a str, series: &[Series]) -> Self {
        let (mut dial, mut seen) =
            (Self { spec, key, values: Vec::new(), positions: HashMap::new() }, std::collections::HashSet::new());
        let values = series.iter().flat_map(|series| &series.rows).filter_map(|row| dial.value(row));
        dial.values = values.filter(|value| seen.insert(value.to_string())).collect();
        dial.values.sort_by(|a, b| a.number().unwrap_or(0.0).total_cmp(&b.number().unwrap_or(0.0)));
        dial.positions = dial.values.iter().map(ToString::to_string).zip(0..).collect();
        dial
    }

    fn value(&self, row: &Row) -> Option<&'a Value> {
        self.spec.problems[row.problem].settings.get(self.key).or(self.spec.solvers[row.solver].given.get(self.key))
    }

    fn position(&self, row: &Row) -> Option<usize> {
        self.positions.get(&self.value(row)?.to_string()).copied()
    }

    fn categories(&self) -> Axis {
        let name = |value: &&Value| if let Value::Real(real) = value { short(*real) } else { value.to_string() };
        Axis::new(self.key, Scale::Categories(self.values.iter().map(name).collect()))
    }

    /// The axis of a curve, and where each value lies on it.
    fn line(&self) -> (Axis, Vec<f64>) {
        let is_few_seeds = self.spec.problem_blocks[0].is_repetition(self.key) && self.values.len() <= MOST_NAMED_SEEDS;
        match self.values.iter().map(|value| value.number()).collect::<Option<Vec<f64>>>().filter(|_| !is_few_seeds) {
            Some(numbers) if numbers[0] > 0.0 && numbers[numbers.len() - 1] >= 16.0 * numbers[0] => {
                (Axis::log(self.key), numbers)
            }
            Some(numbers) => (Axis::linear(self.key), numbers),
            None => (self.categories(), (0..self.values.len()).map(|position| position as f64).collect()),
        }
    }
}

/// Groups rows, and leaves out the groups in which a cell failed.
fn complete_groups<'a, K: Ord>(
    rows: &[&'a Row<'a>],
    group: impl Fn(&Row) -> Option<K>,
) -> BTreeMap<K, Vec<&'a Row<'a>>> {
    let mut groups: BTreeMap<K, Vec<&Row>> = BTreeMap::new();
    for (key, row) in rows.iter().filter_map(|row| Some((group(row)?, *row))) {
        groups.entry(key).or_default().push(row);
    }
    groups.retain(|_, rows| rows.iter().all(|row| row.best.lacking() == 0));
    groups
}

fn pooled_mse(rows: &[&Row]) -> Option<Spread> {
    Spread::of(rows.iter().flat_map(|row| row.best.usable()).filter_map(|(_, measures)| measures.mse()))
}

fn pooled_seconds(rows: &[&Row]) -> Option<Spread> {
    Spread::of(rows.iter().flat_map(|row| row.best.times()))
}

fn curves(dial: &Dial, all: &[Series]) -> Option<Figure> {
    dial.values.first()?;
    let ((axis, places), shown) = (dial.line(), &all[..all.len().min(MOST_SERIES)]);
    let dodge = if matches!(axis.scale, Scale::Categories(_)) { 0.5 / shown.len() as f64 } else { 0.0 };
    let (mut errors, mut times) =
        (Panel::new("", axis.clone(), Axis::log("MSE")), Panel::new("", axis, Axis::log("time (s)")));
    let mut oracle = BTreeMap::new();
    for (index, series) in shown.iter().enumerate() {
        let groups = complete_groups(&series.rows, |row| dial.position(row));
        let shift = dodge * (index as f64 - (shown.len() - 1) as f64 / 2.0);
        for (panel, pooled) in [(&mut errors, pooled_mse as Pooling), (&mut times, pooled_seconds)] {
            let point = |(&position, rows): (&usize, &Vec<&Row>)| {
                pooled(rows).map(|all| (places[position] + shift, [all.least, all.mean, all.most]))
            };
            panel.add_spread(index, &series.name, &groups.iter().filter_map(point).collect::<Vec<_>>());
        }
        for (position, rows) in groups {
            let noisy = rows.iter().filter(|row| !dial.spec.problems[row.problem].is_noiseless());
            oracle.extend(Spread::of(noisy.filter_map(|row| row.best.oracle_mse())).map(|mse| (position, mse.mean)));
        }
    }
    // Several [[problem]] tables have no oracle in common.
    if dial.spec.problem_blocks.len() == 1 {
        errors.add(Shape::Dashed, BLACK, "oracle", oracle.into_iter().map(|(position, mse)| (places[position], mse)));
    }
    let caption = format!(
        "Means and ranges over the seeds and any other swept keys, each run at its chosen τ. Values with a failed cell are left out.{}",
        omitted(MOST_SERIES, all.len(), "solvers")
    );
    Figure::grid(format!("mse-vs-{}", dial.key), caption, vec![errors, times])
}

fn heat_map(across: &Dial, up: &Dial, all: &[Series]) -> Option<Figure> {
    let (width, height) = (across.values.len(), up.values.len());
    (width * height <= MOST_TILES).then_some(())?;
    let has_truth = all.iter().any(|series| pooled_mse(&series.rows).is_some());
    let (name, pooled) =
        if has_truth { ("mean MSE", pooled_mse as Pooling) } else { ("mean time (s)", pooled_seconds as Pooling) };
    let panels = all.iter().take(MOST_PANELS).map(|series| {
        let groups = complete_groups(&series.rows, |row| Some((across.position(row)?, up.position(row)?)));
        let mut panel = Panel::new(&series.name, across.categories(), up.categories());
        panel.shade = Some(Axis::log(name));
        for (i, j) in (0..width).flat_map(|i| (0..height).map(move |j| (i, j))) {
            let (value, x, y) =
                (groups.get(&(i, j)).and_then(|rows| pooled(rows)).map(|all| all.mean), i as f64, j as f64);
            panel.add(Shape::Tile(value), BLACK, "", [(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)]);
        }
        panel
    });
    let caption = format!(
        "Each tile is at its own chosen τ. A crossed tile has a failed cell, or none.{}",
        omitted(MOST_PANELS, all.len(), "solvers")
    );
    Figure::grid(format!("heat-map-{}-{}", across.key, up.key), caption, panels.collect())
}
