//! Names that come from plug-ins at run time.
//!
//! Keys and columns are copied everywhere as `&'static str`, and the released functions return them
//! so. Each distinct name is therefore stored once, for the life of the process.

use std::collections::HashSet;
use std::sync::{LazyLock, Mutex, PoisonError};

type Stored<T> = LazyLock<Mutex<HashSet<&'static T>>>;

pub fn intern(name: &str) -> &'static str {
    static NAMES: Stored<str> = LazyLock::new(Mutex::default);
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = names.get(name) {
        return known;
    }
    let stored = name.to_owned().leak();
    names.insert(stored);
    stored
}

pub fn intern_all(names: &[&str]) -> &'static [&'static str] {
    static LISTS: Stored<[&str]> = LazyLock::new(Mutex::default);
    let names: Vec<&'static str> = names.iter().map(|name| intern(name)).collect();
    let mut lists = LISTS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lists.get(&names[..]) {
        return known;
    }
    let stored = names.leak();
    lists.insert(stored);
    stored
}

/// Whether it is a letter followed by letters, digits and `joint`, and so is safe as a key, a
/// column and a file name.
pub fn is_plain(name: &str, joint: char) -> bool {
    name.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == joint)
}
