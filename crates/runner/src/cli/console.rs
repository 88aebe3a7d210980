//! Results go to standard output and all else to standard error. A closed pipe is no error.

use std::io::{Write, stderr, stdout};

use super::wording;

pub fn result(text: impl AsRef<str>) {
    let _ = writeln!(stdout(), "{}", printable(text.as_ref()));
}

pub fn note(text: impl AsRef<str>) {
    let _ = writeln!(
        stderr(),
        "{}",
        printable(&wording::of_any_command(text.as_ref()))
    );
}

pub fn warn(text: impl AsRef<str>) {
    note(format!("warning: {}", text.as_ref()));
}

/// Text from files and programs must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'),
        "\u{FFFD}",
    )
}
