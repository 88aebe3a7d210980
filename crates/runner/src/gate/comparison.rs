use std::collections::HashMap;

use anyhow::Result;

use super::baseline::Entry;
use super::measure::{Measurement, ROUNDS};
use crate::base::number::{scientific, short};
use crate::base::table::Table;
use crate::spec::Tolerances;

pub struct Comparison {
    pub name: String,
    pub measure: &'static str,
    old: Option<f64>,
    new: Option<f64>,
    limit: Option<f64>,
}

impl Comparison {
    pub fn holds(&self) -> bool {
        matches!((self.new, self.limit), (Some(new), Some(limit)) if new <= limit)
    }
}

/// Noise only ever adds time, so a slow round is repeated before it counts.
pub fn judge(old: &[Entry], measurement: &mut Measurement, tolerances: Tolerances) -> Result<Vec<Comparison>> {
    let mut comparisons = compare(old, &measurement.entries(), tolerances);
    for _ in 1..ROUNDS {
        if comparisons.iter().any(|it| it.measure == "runtime" && it.old.and(it.new).is_some() && !it.holds()) {
            measurement.repeat()?;
            comparisons = compare(old, &measurement.entries(), tolerances);
        }
    }
    Ok(comparisons)
}

/// An entry that only one side has fails, so that nothing drops out of the gate unnoticed.
pub fn compare(old: &[Entry], new: &[Entry], tolerances: Tolerances) -> Vec<Comparison> {
    let mut unmatched: HashMap<String, &Entry> = old.iter().map(|entry| (entry.name(), entry)).collect();
    let mut pairs: Vec<_> =
        new.iter().map(|entry| (entry.name(), unmatched.remove(&entry.name()), Some(entry))).collect();
    pairs.extend(
        old.iter().filter(|entry| unmatched.contains_key(&entry.name())).map(|entry| (entry.name(), Some(entry), None)),
    );
    let mut comparisons = Vec::new();
    for (name, old, new) in pairs {
        let mut add = |measure, value: fn(&Entry) -> Option<f64>, factor: f64, floor: f64| {
            let (old, new) = (old.and_then(value), new.and_then(value));
            if old.or(new).is_some() {
                comparisons.push(Comparison {
                    name: name.clone(),
                    measure,
                    old,
                    new,
                    limit: old.map(|old| (old * factor).max(floor)),
                });
            }
        };
        add("mse", |entry| entry.mse, tolerances.mse, new.map_or(0.0, |entry| entry.rounding_mse));
        add("products", |entry| entry.products, tolerances.products, 0.0);
        add("runtime", |entry| Some(entry.runtime), tolerances.runtime, 0.0);
    }
    comparisons
}

pub fn table(comparisons: &[Comparison]) -> Table {
    let row = |it: &Comparison| {
        let verdict = match (it.old, it.new) {
            (None, _) => "NOT IN BASELINE",
            (_, None) => "NOT IN SPEC",
            _ if it.holds() => "ok",
            _ => "REGRESSION",
        };
        let shown = |value: Option<f64>| value.map_or("-".into(), if it.measure == "mse" { scientific } else { short });
        vec![it.name.clone(), it.measure.into(), shown(it.old), shown(it.new), shown(it.limit), verdict.into()]
    };
    Table::new(&["solver", "measure", "old", "new", "limit", "verdict"], 2, comparisons.iter().map(row).collect())
}

/// The entries whose cells are no longer those of the baseline.
pub fn edited(old: &[Entry], new: &[Entry]) -> Vec<String> {
    let old_inputs: HashMap<String, &String> = old.iter().map(|entry| (entry.name(), &entry.inputs)).collect();
    let is_edited = |entry: &&Entry| old_inputs.get(&entry.name()).is_some_and(|old| **old != entry.inputs);
    new.iter().filter(is_edited).map(Entry::name).collect()
}
