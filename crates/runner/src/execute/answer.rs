use trustspa_lasso::Status;

/// What a solver or a program hands back: an estimate for each τ of the cell, or one if it has
/// none.
pub struct Answer {
    pub estimates: Vec<Vec<f64>>,
    /// `None` for a program, which is not asked.
    pub status: Option<Status>,
    pub iterations: Option<u64>,
    pub products: Option<f64>,
    pub seconds: f64,
    pub note: Option<&'static str>,
}
