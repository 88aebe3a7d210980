/// What is done to the data before it is solved. By default, nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preparation {
    /// Fit a constant too, without a penalty.
    pub intercept: bool,
    /// Penalise as if each column had a root mean square of 1, after any centring.
    pub standardize: bool,
    /// Whether the model is only for the working-set solver, on single real entries. A shared matrix
    /// can then be centred without a copy.
    #[doc(hidden)]
    pub may_centre_implicitly: bool,
}
