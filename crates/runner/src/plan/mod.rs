//! The cells that a spec asks for, each with the key under which it is stored.

mod cells;
mod memory;
mod shard;

pub use self::cells::{Cell, Pair, Plan, pair_name};
pub use self::memory::Memory;
pub use self::shard::{MAX_SHARDS, Shard};
