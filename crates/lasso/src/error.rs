/// Why a problem could not be posed or a solve could not start or go on.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A length does not fit the operator.
    #[error("{what} has length {found}, but {expected} is needed")]
    Length {
        /// The offending argument.
        what: &'static str,
        /// The length that would fit.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A value or a setting is outside its range.
    #[error("{0}")]
    Invalid(&'static str),
    /// The solver reads single columns, and the operator is matrix-free.
    #[error("this solver needs a dense or sparse matrix, not a matrix-free operator")]
    NeedsMatrix,
    /// A [`Cancellation`](crate::Cancellation) stopped work that has no partial answer.
    #[error("the work was cancelled")]
    Cancelled,
    /// An operator, a solver or other outside code failed, and says why in its own words.
    #[error("{0}")]
    Other(String),
}

impl Error {
    /// An error in your own words, or in those of another error.
    pub fn other(cause: impl std::fmt::Display) -> Self {
        Self::Other(cause.to_string())
    }
}

/// Fails with `message` unless `holds`.
pub fn require(holds: bool, message: &'static str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Invalid(message))
    }
}

pub(crate) fn require_length(
    what: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), Error> {
    if expected == found {
        Ok(())
    } else {
        Err(Error::Length {
            what,
            expected,
            found,
        })
    }
}
