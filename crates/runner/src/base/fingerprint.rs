//! What identifies the code of a plug-in, so that editing it renews its stored cells and no others.

use std::env;
use std::sync::OnceLock;

use anyhow::{Result, anyhow};

use super::hash::{hash_of_file, key_of};

#[derive(Debug, Clone, Copy)]
pub enum Fingerprint {
    /// It is part of this library, whose build already names the folder of the cells.
    BuiltIn,
    /// It gave none, so only the whole executable can tell what it computes.
    Executable,
    Given(u128),
}

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> Self {
        Self::Given(key_of(bytes))
    }

    /// Its text in the keys of cells. Built-in code has none.
    pub fn text(self) -> Result<Option<String>> {
        match self {
            Self::BuiltIn => Ok(None),
            Self::Executable => Ok(Some(format!("{OF_EXECUTABLE}{}", hash_of_executable()?))),
            Self::Given(hash) => Ok(Some(format!("{hash:032x}"))),
        }
    }
}

/// How the text of [`Fingerprint::Executable`] starts.
pub const OF_EXECUTABLE: &str = "executable ";

fn hash_of_executable() -> Result<&'static str> {
    static HASH: OnceLock<std::io::Result<String>> = OnceLock::new();
    match HASH.get_or_init(|| hash_of_file(&env::current_exe()?)) {
        Ok(hash) => Ok(&hash[..32]),
        Err(error) => Err(anyhow!(
            "cannot read this program to identify its plug-ins: {error}"
        )),
    }
}
