/// What a pass over the cells is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// Solving the cells that are not stored.
    Solving,
    /// Solving some again, one at a time, for `serial_timing`.
    Timing,
    /// Solving all afresh, for a check.
    Checking,
}

/// How far a pass has come. It is reported once at the start, and after each cell, by one thread at
/// a time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RunProgress {
    /// The present pass.
    pub pass: Pass,
    /// The cells that it has finished.
    pub done: usize,
    /// The cells that it has in all.
    pub total: usize,
    /// The cells that it need not solve, since they are stored.
    pub stored: usize,
    /// The share of its work that is done, from 0 to 1. Large cells count for more.
    pub share_done: f64,
}

pub type OnProgress<'a> = &'a (dyn Fn(RunProgress) + Sync);
