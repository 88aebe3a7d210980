use trustspa_lasso::Status;

/// What a solver or a program hands back: an estimate for each τ of the cell.
pub struct Answer {
    pub estimates: Vec<Vec<f64>>,
    /// `None` leaves the verdict to the gap.
    pub status: Option<Status>,
    pub iterations: Option<u64>,
    pub products: Option<f64>,
    pub seconds: f64,
    pub note: Option<&'static str>,
}
