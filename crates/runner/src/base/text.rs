//! Users' text files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use trustspa_files::decode_text;

const MAX_BYTES: u64 = 16 << 20;

/// A small text file, in any encoding that editors save.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.with_context(|| format!("cannot read {}", path.display()))? as u64 > MAX_BYTES {
        bail!(
            "{}: the file is past the limit of {} MB",
            path.display(),
            MAX_BYTES >> 20
        );
    }
    let text = decode_text(&bytes)
        .with_context(|| format!("{}: this is not a text file", path.display()))?;
    Ok(text
        .trim_end_matches('\x1A')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}
