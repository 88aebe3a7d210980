use crate::penalty::Term;

/// One member of a working set.
pub struct Coordinate {
    pub column: usize,
    pub value: f64,
    pub squared_norm: f64,
    pub term: Term,
}
