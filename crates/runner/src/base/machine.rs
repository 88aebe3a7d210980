//! The build and the machine that results come from.

use std::num::NonZeroUsize;
use std::{env, thread};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::hash::{CellKey, hash_of_file, key_of};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub version: String,
    pub commit: String,
    /// Equal for binaries that compute alike.
    pub build: String,
    pub cpu: String,
    pub threads: usize,
}

impl Origin {
    pub fn here(build: &Build, threads: usize) -> Self {
        let (version, commit) = (env!("CARGO_PKG_VERSION").into(), env!("TRUSTSPA_COMMIT").into());
        Self { version, commit, build: build.name.clone(), cpu: cpu(), threads }
    }
}

/// The code that computes cells.
pub struct Build {
    /// The folder of its cells. It is equal for binaries that compute alike.
    pub name: String,
    /// Enters every cell's key, so that not even a report takes one program's cells for another's. It
    /// is zero for trustspa itself, whose reports do read the cells of older releases.
    pub program: CellKey,
}

impl Build {
    /// Only the executable itself can tell what an outside method computes.
    pub fn of_this_program(has_outside_methods: bool) -> Result<Self> {
        if let (Some(hash), false) = (option_env!("TRUSTSPA_SOURCE_HASH"), has_outside_methods) {
            return Ok(Self { name: hash.into(), program: 0 });
        }
        let hash = env::current_exe().and_then(|path| hash_of_file(&path));
        let hash = hash.context("cannot read this program to identify its build")?;
        Ok(Self { name: hash[..16].into(), program: if has_outside_methods { key_of(hash.as_bytes()) } else { 0 } })
    }
}

/// The brand and the widest vector instructions, which decide how the working set rounds.
pub fn cpu() -> String {
    let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let brand = system.cpus().first().map_or("unknown", |cpu| cpu.brand().trim());
    #[cfg(target_arch = "x86_64")]
    for (is_present, name) in
        [(is_x86_feature_detected!("avx512f"), "AVX-512"), (is_x86_feature_detected!("avx2"), "AVX2")]
    {
        if is_present {
            return format!("{brand} ({name})");
        }
    }
    format!("{brand} ({})", env::consts::ARCH)
}

/// The CPUs of a Slurm allocation, or else of the machine.
pub fn default_jobs() -> usize {
    let allocated =
        ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"].iter().find_map(|name| env::var(name).ok()?.parse().ok());
    allocated.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}
