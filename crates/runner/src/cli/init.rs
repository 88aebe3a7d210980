//! `trustspa init`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::console;
use super::verdict::Verdict;

#[derive(Args)]
pub struct InitArgs {
    /// The new file
    file: PathBuf,
}

/// The starter has no `name`, so it takes the file's.
pub fn run(InitArgs { file: path }: &InitArgs) -> Result<Verdict> {
    let created = path
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| File::create_new(path));
    if created
        .as_ref()
        .is_err_and(|error| error.kind() == ErrorKind::AlreadyExists)
    {
        bail!("{} exists already; choose another name", path.display());
    }
    let written = created.and_then(|mut file| file.write_all(include_bytes!("starter.toml")));
    written.with_context(|| format!("cannot write {}", path.display()))?;
    console::result(format!(
        "Wrote {0}. Edit it, or start with: trustspa run {0}",
        path.display()
    ));
    Ok(Verdict::Passed)
}
