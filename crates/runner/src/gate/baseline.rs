//! The baseline file. These names are a stored format: add fields, with defaults, only.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::base::atomic::write_bytes;
use crate::base::machine;
use crate::base::text::read_text;
use crate::plan::pair_name;

const FORMAT: u32 = 1;
const HEADING: &str = "# Written by `trustspa check --update`. `runtime` is in units of the calibration kernel.\n";

#[derive(Deserialize)]
struct Versioned {
    format: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Baseline {
    format: u32,
    version: String,
    cpu: String,
    entry: Vec<Entry>,
}

/// One problem and one solver.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub problem: String,
    pub solver: String,
    /// A hash of the cells, to notice an edited spec.
    pub inputs: String,
    /// The mean at the best τ.
    pub mse: Option<f64>,
    /// The mean over all cells.
    pub products: Option<f64>,
    pub runtime: f64,
    /// An MSE this small is rounding error, which differs freely between CPUs.
    #[serde(skip)]
    pub rounding_mse: f64,
}

impl Entry {
    pub fn name(&self) -> String {
        pair_name(&self.problem, &self.solver)
    }
}

pub fn read(path: &Path) -> Result<Vec<Entry>> {
    ensure!(path.exists(), "there is no baseline at {}; write one with --update", path.display());
    let (text, is_damaged) =
        (read_text(path)?, || format!("{} is not a valid baseline; --update writes a new one", path.display()));
    let Versioned { format } = toml::from_str(&text).with_context(is_damaged)?;
    ensure!(format <= FORMAT, "{} has format {format}, from a newer trustspa; upgrade to read it", path.display());
    let entries = toml::from_str::<Baseline>(&text).with_context(is_damaged)?.entry;
    for entry in &entries {
        let is_sound = [entry.mse, entry.products, Some(entry.runtime)]
            .into_iter()
            .flatten()
            .all(|value| value.is_finite() && value >= 0.0);
        ensure!(is_sound, "{}: the entry for {} holds a negative or non-finite number", path.display(), entry.name());
    }
    Ok(entries)
}

pub fn write(path: &Path, entry: Vec<Entry>) -> Result<()> {
    let baseline = Baseline { format: FORMAT, version: env!("CARGO_PKG_VERSION").into(), cpu: machine::cpu(), entry };
    write_bytes(path, HEADING.to_owned() + &toml::to_string(&baseline)?)
}
