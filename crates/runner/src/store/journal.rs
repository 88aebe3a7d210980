//! An append-only file with one checksummed JSON value on each line.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::base::hash::key_of;
use crate::base::machine::Origin;

const FORMAT: u32 = 1;
/// A killed process loses nothing that it wrote. A power cut loses this much at most.
const SYNC_PERIOD: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Line {
    /// Holds for the lines after it.
    Header {
        format: u32,
        origin: Origin,
    },
    Cell {
        key: String,
        record: Record,
    },
    SerialSeconds {
        key: String,
        seconds: f64,
    },
}

pub struct Journal {
    path: PathBuf,
    file: File,
    /// Written with the first line, so that a run with nothing to do changes nothing.
    pending_header: Option<Origin>,
    synced: Instant,
}

impl Journal {
    pub fn open(path: PathBuf, origin: Origin, fresh: bool) -> Result<Self> {
        let cannot_write = || format!("cannot write {}", path.display());
        let mut file = File::options().read(true).append(true).create(true).open(&path).with_context(cannot_write)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another trustspa is writing {}; wait for it to end", path.display());
        }
        if fresh {
            file.set_len(0).with_context(cannot_write)?;
        }
        // A line that a crash cut short must not swallow the next one.
        let mut last = *b"\n";
        if file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last)).is_ok() && last != *b"\n" {
            file.write_all(b"\n").with_context(cannot_write)?;
        }
        Ok(Self { path, file, pending_header: Some(origin), synced: Instant::now() })
    }

    pub fn append(&mut self, line: &Line) -> Result<()> {
        let header = self.pending_header.take().map(|origin| Line::Header { format: FORMAT, origin });
        let mut text = String::new();
        for line in header.iter().chain([line]) {
            let json = serde_json::to_string(line)?;
            text += &format!("{} {json}\n", checksum(json.as_bytes()));
        }
        let mut written = self.file.write_all(text.as_bytes());
        if self.synced.elapsed() >= SYNC_PERIOD {
            (written, self.synced) = (written.and_then(|()| self.file.sync_data()), Instant::now());
        }
        written.with_context(|| {
            format!("cannot write {}; the finished cells are safe, and the same command resumes", self.path.display())
        })
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        let _ = self.file.sync_data();
    }
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:08x}", key_of(bytes) as u32)
}

/// Visits the intact lines. The cells of the others are simply computed again.
pub fn read(path: &Path, mut visit: impl FnMut(Line)) -> Result<()> {
    let cannot_read = || format!("cannot read {}", path.display());
    for line in BufReader::new(File::open(path).with_context(cannot_read)?).split(b'\n') {
        let line = line.with_context(cannot_read)?;
        let Some((sum, json)) = line.trim_ascii_end().split_at_checked(9) else { continue };
        if sum[..8] != *checksum(json).as_bytes() {
            continue;
        }
        match serde_json::from_slice(json) {
            Ok(Line::Header { format, .. }) if format > FORMAT => {
                bail!("{} has format {format}, from a newer trustspa; upgrade to read it", path.display())
            }
            Ok(line) => visit(line),
            Err(_) => {}
        }
    }
    Ok(())
}
