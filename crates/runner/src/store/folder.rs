use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail};

use super::journal::{self, Journal, Line};
use super::record::Record;
use crate::base::hash::CellKey;
use crate::base::machine::Origin;
use crate::plan::Plan;

pub type Records = HashMap<CellKey, Record>;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// A whole run.
    Exclusive,
    /// Shards and reports, which may work side by side.
    Shared,
}

pub struct Store {
    cells: PathBuf,
    _lock: File,
}

impl Store {
    pub fn open(results: &Path, access: Access) -> Result<Self> {
        let lock = fs::create_dir_all(results)
            .and_then(|()| File::options().read(true).append(true).create(true).open(results.join(".lock")))
            .with_context(|| format!("cannot write in {}", results.display()))?;
        // The system releases the lock when a process dies. Some cluster file systems have no locks.
        let locked = if access == Access::Exclusive { lock.try_lock() } else { lock.try_lock_shared() };
        if let Err(TryLockError::WouldBlock) = locked {
            bail!("another trustspa is running in {}; wait for it to end, or choose another --out", results.display());
        }
        Ok(Self { cells: results.join("cells"), _lock: lock })
    }

    pub fn clear(&self) -> Result<()> {
        match fs::remove_dir_all(&self.cells) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(error).with_context(|| format!("cannot remove {}", self.cells.display()))
            }
            _ => Ok(()),
        }
    }

    pub fn writer(&self, name: &str, origin: Origin, fresh: bool) -> Result<Writer> {
        let folder = self.cells.join(&origin.build);
        fs::create_dir_all(&folder).with_context(|| format!("cannot write in {}", folder.display()))?;
        Ok(Writer(Mutex::new(Journal::open(folder.join(format!("{name}.jsonl")), origin, fresh)?)))
    }

    pub fn load(&self, build: &str) -> Result<Records> {
        load(&self.cells.join(build))
    }

    /// The cells of the build that has the most of the plan; of equals, the plan's own. Builds never mix.
    pub fn load_fullest(&self, plan: &Plan) -> Result<Records> {
        let current = &plan.build.name;
        let coverage = |records: &Records| plan.cells.iter().filter(|cell| records.contains_key(&cell.key)).count();
        let mut best = self.load(current)?;
        for folder in entries(&self.cells) {
            if !folder.ends_with(current) && coverage(&best) < plan.cells.len() {
                best = [load(&folder)?, best].into_iter().max_by_key(coverage).unwrap_or_default();
            }
        }
        Ok(best)
    }
}

/// Reads without a lock, and creates nothing.
pub fn peek(results: &Path, build: &str) -> Result<Records> {
    load(&results.join("cells").join(build))
}

/// Those of `cells` that still need solving.
pub fn unfinished(plan: &Plan, cells: &[usize], records: &Records) -> Vec<usize> {
    cells.iter().copied().filter(|&i| !records.get(&plan.cells[i].key).is_some_and(Record::is_final)).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn load(folder: &Path) -> Result<Records> {
    let (mut records, mut timings) = (Records::new(), Vec::new());
    let parse = |key: &str| CellKey::from_str_radix(key, 16).unwrap_or_default();
    for path in entries(folder).iter().filter(|path| path.extension().is_some_and(|end| end == "jsonl")) {
        let mut current = None;
        journal::read(path, |line| match line {
            Line::Header { origin, .. } => current = Some(Arc::new(origin)),
            // Without an intact header, nothing says where a cell came from.
            Line::Cell { key, record } if current.is_some() => {
                if !records.get(&parse(&key)).is_some_and(Record::is_final) {
                    records.insert(parse(&key), Record { origin: current.clone(), ..record });
                }
            }
            Line::Cell { .. } => {}
            Line::SerialSeconds { key, seconds } => timings.push((parse(&key), seconds)),
        })?;
    }
    for (key, seconds) in timings {
        records.entry(key).and_modify(|record| record.serial_seconds = Some(seconds));
    }
    Ok(records)
}

pub struct Writer(Mutex<Journal>);

impl Writer {
    pub fn cell(&self, key: CellKey, record: Record) -> Result<()> {
        self.append(&Line::Cell { key: format!("{key:032x}"), record })
    }

    pub fn serial_seconds(&self, key: CellKey, seconds: f64) -> Result<()> {
        self.append(&Line::SerialSeconds { key: format!("{key:032x}"), seconds })
    }

    fn append(&self, line: &Line) -> Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).append(line)
    }
}
