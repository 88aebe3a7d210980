//! One file for each subcommand, with its flags. Only this stage prints, reads arguments or picks an
//! exit status.

mod check;
mod common;
mod completions;
mod console;
mod dry_run;
mod flags;
mod harness;
mod init;
mod paper;
mod progress;
mod report;
mod run;
mod solve;
mod solve_data;
mod solve_text;
mod submit;

pub use self::harness::Harness;
