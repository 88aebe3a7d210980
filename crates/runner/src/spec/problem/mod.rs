//! `[problem]`: its keys, and the typed problems that they describe.

mod block;
mod design;
mod files;
mod generated;
mod generators;
mod keys;
mod typed;

pub use self::block::ProblemBlock;
pub use self::design::{Design, Size};
pub use self::keys::{problem_columns, problem_keys};
pub use self::typed::{MatrixIdentity, ProblemSpec};
