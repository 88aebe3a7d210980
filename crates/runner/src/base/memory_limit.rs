//! The memory that this process may use: the least of the machine's, its control group's, its Slurm
//! job's and its own.

use std::path::Path;
use std::{env, fs};

use anyhow::{Result, bail};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::number;

/// What the program takes before it holds any data.
pub const PROGRAM_BYTES: f64 = 40e6;
/// The addresses that a thread takes for its stack and its share of the heap, used or not.
const ADDRESSES_PER_THREAD: u64 = 68 << 20;

struct MemoryLimit {
    bytes: u64,
    /// Whose limit it is, such as "this machine's".
    owner: &'static str,
}

impl MemoryLimit {
    /// `None` if the system does not say.
    fn here(threads: usize) -> Option<Self> {
        let ram = MemoryRefreshKind::nothing().with_ram();
        let machine =
            System::new_with_specifics(RefreshKind::nothing().with_memory(ram)).total_memory();
        let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let own = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        // Where addresses are scarce, threads share a heap, so they never take all.
        let usable = |bytes: u64| bytes - (ADDRESSES_PER_THREAD * threads as u64).min(bytes / 2);
        let limits = [
            (
                soft_limit(&own, "Max address space").map(usable),
                "this process's (ulimit -v, net of its threads)",
            ),
            (
                soft_limit(&own, "Max data size"),
                "this process's (ulimit -d)",
            ),
            (of_slurm_job(), "this Slurm job's"),
            (Some(machine), "this machine's"),
            (
                of_control_groups(&membership, Path::new("/sys/fs/cgroup")),
                "this job's or container's",
            ),
        ];
        let known = limits.into_iter().filter_map(|(bytes, owner)| {
            Some(Self {
                bytes: bytes?,
                owner,
            })
        });
        known
            .filter(|limit| limit.bytes > 0)
            .min_by_key(|limit| limit.bytes)
    }
}

/// Refuses work that would not fit the memory at hand. `what` names that work.
pub fn require_memory(needed_bytes: f64, threads: usize, what: &str) -> Result<()> {
    let Some(limit) = MemoryLimit::here(threads).filter(|limit| needed_bytes > limit.bytes as f64)
    else {
        return Ok(());
    };
    let remedy = if threads > 1 {
        "fewer jobs or smaller problems"
    } else {
        "a smaller problem"
    };
    let needed = number::bytes(needed_bytes);
    let most = number::bytes(limit.bytes as f64);
    bail!(
        "{what} needs about {needed} of memory, past {} limit of {most}; use {remedy}",
        limit.owner
    )
}

fn soft_limit(limits: &str, name: &str) -> Option<u64> {
    let values = limits.lines().find_map(|line| line.strip_prefix(name))?;
    values.split_whitespace().next()?.parse().ok()
}

/// Some sites enforce `--mem` by polling, and then no control group shows it.
fn of_slurm_job() -> Option<u64> {
    let number = |name: &str| env::var(name).ok()?.parse::<u64>().ok();
    let cpus = number("SLURM_CPUS_ON_NODE")
        .or(number("SLURM_CPUS_PER_TASK"))
        .unwrap_or(1);
    let per_node = number("SLURM_MEM_PER_NODE").map(|mebibytes| mebibytes.saturating_mul(1 << 20));
    let per_cpu = number("SLURM_MEM_PER_CPU")
        .map(|mebibytes| mebibytes.saturating_mul(cpus).saturating_mul(1 << 20));
    // A job that was submitted from another may inherit the variable of the other kind.
    per_node.max(per_cpu)
}

/// The least limit of the process's own group and of those above it, in either version of the
/// hierarchy.
fn of_control_groups(membership: &str, root: &Path) -> Option<u64> {
    let mut limits = Vec::new();
    for line in membership.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else {
            continue;
        };
        let (top, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join(controllers), "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // A container sees its own group at the top, and none of the folders on the way to it.
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = fs::read_to_string(top.join(folder).join(file)).unwrap_or_default();
            limits.extend(text.trim().parse::<u64>().ok());
        }
    }
    limits.into_iter().min()
}

#[test]
fn a_limit_anywhere_above_the_process_counts_and_a_neighbours_does_not() {
    let root = tempfile::tempdir().unwrap();
    for (file, limit) in [
        ("slurm/job_7/memory.max", "2000"),
        ("slurm/job_7/step_batch/memory.max", "max"),
        ("slurm/job_8/memory.max", "10"),
        ("memory/memory.limit_in_bytes", "9000"),
        ("memory/slurm/job_7/memory.limit_in_bytes", "3000"),
    ] {
        let path = root.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("{limit}\n")).unwrap();
    }
    let limit = |membership| of_control_groups(membership, root.path());
    assert_eq!(limit("0::/slurm/job_7/step_batch/task_0\n"), Some(2000));
    assert_eq!(
        limit("5:cpu:/slurm/job_8\n4:memory:/slurm/job_7\n0::/\n"),
        Some(3000)
    );
    assert_eq!(limit("4:memory:/docker/abc\n"), Some(9000));
    assert_eq!(limit("0::/slurm\n"), None);
}
