//! Users' text files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use trustspa_files::{TextOptions, decode_text};

const MAX_BYTES: u64 = 16 << 20;
pub const DELIMITERS: [&str; 5] = ["comma", "semicolon", "tab", "space", "pipe"];
pub const DECIMAL_MARKS: [&str; 2] = ["point", "comma"];

/// A small text file, in any encoding that editors save.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.with_context(|| format!("cannot read {}", path.display()))? as u64 > MAX_BYTES {
        bail!("{}: the file is past the limit of {} MB", path.display(), MAX_BYTES >> 20);
    }
    let text = decode_text(&bytes).with_context(|| format!("{}: this is not a text file", path.display()))?;
    Ok(text.trim_end_matches('\x1A').replace("\r\n", "\n").replace('\r', "\n"))
}

/// From the words that specs and `solve` share.
pub fn text_options(
    header: Option<bool>,
    index: Option<bool>,
    delimiter: Option<&str>,
    decimal: Option<&str>,
) -> TextOptions {
    let mut options = TextOptions::default();
    (options.header, options.index, options.decimal_comma) = (header, index, decimal.map(|mark| mark == "comma"));
    options.delimiter = delimiter.map(|name| match name {
        "comma" => ',',
        "semicolon" => ';',
        "tab" => '\t',
        "pipe" => '|',
        _ => ' ',
    });
    options
}
