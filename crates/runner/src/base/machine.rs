//! The build and the machine that results come from.

use std::num::NonZeroUsize;
use std::{env, thread};

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub version: String,
    pub commit: String,
    /// Equal for binaries that compute alike.
    pub build: String,
    pub cpu: String,
    pub threads: usize,
}

/// Identifies this library's code, its compiler and its target. It names the folder of the stored
/// cells.
pub const BUILD: &str = env!("TRUSTSPA_SOURCE_HASH");

impl Origin {
    pub fn here(threads: usize) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: env!("TRUSTSPA_COMMIT").into(),
            build: BUILD.into(),
            cpu: cpu(),
            threads,
        }
    }
}

/// The brand and the widest vector instructions, which decide how the working set rounds.
pub fn cpu() -> String {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let brand = system
        .cpus()
        .first()
        .map_or("unknown", |cpu| cpu.brand().trim());
    #[cfg(target_arch = "x86_64")]
    for (is_present, name) in [
        (is_x86_feature_detected!("avx512f"), "AVX-512"),
        (is_x86_feature_detected!("avx2"), "AVX2"),
    ] {
        if is_present {
            return format!("{brand} ({name})");
        }
    }
    format!("{brand} ({})", env::consts::ARCH)
}

/// The CPUs of a Slurm allocation, or else of the machine.
pub fn default_jobs() -> usize {
    let allocated = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
        .iter()
        .find_map(|name| env::var(name).ok()?.parse().ok());
    allocated
        .or_else(|| thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get)
}
