//! `[sweep]` and `[check]`.

use std::collections::HashSet;

use anyhow::Result;

use super::table::Table;
use crate::base::settings::{Key, Kind, POSITIVE, SEED, Value};

pub const TAU_KEYS: [&str; 2] = ["tau", "tau_ratio"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tau {
    pub value: f64,
    /// Whether `value` is a share of ‖Aᵀy‖∞.
    pub is_ratio: bool,
}

impl Tau {
    pub fn key(self) -> &'static str {
        TAU_KEYS[usize::from(self.is_ratio)]
    }
}

/// Ascending.
pub fn read_taus(table: &Table) -> Result<Option<Vec<Tau>>> {
    let is_ratio = table.has("tau_ratio");
    if is_ratio && table.has("tau") {
        return Err(table.error("tau_ratio", "give `tau` or `tau_ratio`, not both"));
    }
    Ok(table.many(Key::new(TAU_KEYS[usize::from(is_ratio)], POSITIVE))?.map(|values| {
        let mut taus: Vec<Tau> = values.iter().filter_map(Value::number).map(|value| Tau { value, is_ratio }).collect();
        taus.sort_by(|a, b| a.value.total_cmp(&b.value));
        taus
    }))
}

pub struct Sweep {
    pub noise_seeds: Vec<u64>,
    /// If any, τ is chosen on these and reported on the others.
    pub tuning_seeds: Vec<u64>,
    pub taus: Option<Vec<Tau>>,
    pub serial_timing: bool,
}

impl Sweep {
    pub fn read(table: Option<&Table>) -> Result<Self> {
        let mut sweep = Self { noise_seeds: vec![1], tuning_seeds: Vec::new(), taus: None, serial_timing: false };
        let Some(table) = table else { return Ok(sweep) };
        table.allow_only(&["noise_seeds", "tuning_seeds", "tau", "tau_ratio", "serial_timing"])?;
        for (name, seeds) in [("noise_seeds", &mut sweep.noise_seeds), ("tuning_seeds", &mut sweep.tuning_seeds)] {
            if let Some(values) = table.many(Key::new(name, SEED))? {
                *seeds = values
                    .iter()
                    .filter_map(|value| if let Value::Count(seed) = value { Some(*seed) } else { None })
                    .collect();
            }
        }
        let reported: HashSet<_> = sweep.noise_seeds.iter().collect();
        if let Some(seed) = sweep.tuning_seeds.iter().find(|seed| reported.contains(seed)) {
            return Err(table.error("tuning_seeds", format!("the seed {seed} cannot both choose τ and report on it")));
        }
        sweep.taus = read_taus(table)?;
        sweep.serial_timing = table.one(Key::new("serial_timing", Kind::Flag))? == Some(Value::Flag(true));
        Ok(sweep)
    }

    /// The reported seeds, then the tuning seeds.
    pub fn seeds(&self) -> impl Iterator<Item = u64> {
        self.noise_seeds.iter().chain(&self.tuning_seeds).copied()
    }
}

/// The factors by which `check` lets each measure exceed its baseline.
#[derive(Debug, Clone, Copy)]
pub struct Tolerances {
    pub mse: f64,
    pub products: f64,
    pub runtime: f64,
}

impl Tolerances {
    pub fn read(table: Option<&Table>) -> Result<Self> {
        let mut factors = Self { mse: 1.25, products: 1.3, runtime: 1.5 };
        let Some(table) = table else { return Ok(factors) };
        table.allow_only(&["mse", "products", "runtime"])?;
        let kind = Kind::Real(|factor| factor >= 1.0, "a factor from 1 up");
        for (name, factor) in
            [("mse", &mut factors.mse), ("products", &mut factors.products), ("runtime", &mut factors.runtime)]
        {
            *factor = table.one(Key::new(name, kind))?.and_then(|value| value.number()).unwrap_or(*factor);
        }
        Ok(factors)
    }
}
