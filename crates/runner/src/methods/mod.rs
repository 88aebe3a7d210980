//! The methods that a spec or `solve` can name.

mod amp;
mod command;
mod cosamp;
mod dials;
mod fista;
mod gpsr_bb;
mod hint;
mod htp;
mod mcp;
mod method;
mod omp;
mod pairing;
mod penalty_choice;
mod primal_dual;
mod program;
mod python;
mod registry;
mod reweighted;
mod sparsa;
mod spgl1;
mod trustspa;
mod trustspa_lp;
mod vamp;
mod working_set;
mod zero_sr1;

pub use self::dials::Dials;
pub use self::hint::{Hint, Told};
pub use self::method::{Backend, Configured, Method};
pub use self::pairing::Demand;
pub use self::penalty_choice::{Form, PenaltyChoice, Unknowns};
pub use self::program::{Code, Goal, Program, USUAL_TIME_LIMIT};
pub use self::registry::{LATER_SETTINGS, Methods};
