//! Saves the work on entries of u and v that are tiny. Most of them soon are.
//!
//! It has three words of its own:
//!
//! - The *cutoff* is the x at which an entry is ε, in normalised units. Below it the entry counts
//!   as zero, and so does its slope. A column is *live* while one of its two variables is above the
//!   cutoff.
//! - A variable is *folded* once it has been taken out of the L-BFGS vectors. The others are
//!   *listed*.
//! - A folded variable above the cutoff is *held*: its entry keeps its value, and Φ is taken as
//!   linear in it.
//!
//! `rule` says which variables may be folded, `folding` does it, and `objective` evaluates Φ
//! without them.

mod columns;
mod evaluation;
mod folding;
mod objective;
mod rule;

pub use self::evaluation::Skipping;
