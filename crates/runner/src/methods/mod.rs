//! The methods that a spec or `solve` can name.

mod command;
mod dials;
mod fista;
mod gpsr_bb;
mod method;
mod registry;
mod trustspa;
mod working_set;

pub use self::dials::Dials;
pub use self::method::{Backend, Configured, Method, Program};
pub use self::registry::Methods;
