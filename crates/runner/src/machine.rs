//! The build and the machine that results come from.

use std::num::NonZeroUsize;
use std::{env, fs, thread};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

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
    pub fn here(threads: usize) -> Result<Self> {
        let (version, commit) = (env!("CARGO_PKG_VERSION").into(), env!("TRUSTSPA_COMMIT").into());
        Ok(Self { version, commit, build: build()?, cpu: cpu(), threads })
    }
}

pub fn build() -> Result<String> {
    if let Some(hash) = option_env!("TRUSTSPA_SOURCE_HASH") {
        return Ok(hash.into());
    }
    let binary = env::current_exe().and_then(fs::read).context("cannot read this program to identify its build")?;
    Ok(blake3::hash(&binary).to_hex()[..16].into())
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

/// The bytes that this process may use, if the system says.
pub fn memory() -> Option<u64> {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let total = Some(system.total_memory()).filter(|&total| total > 0)?;
    Some(system.cgroup_limits().map_or(total, |limits| limits.total_memory.min(total)))
}

/// The CPUs of a Slurm allocation, or else of the machine.
pub fn default_jobs() -> usize {
    let allocated =
        ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"].iter().find_map(|name| env::var(name).ok()?.parse().ok());
    allocated.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}
