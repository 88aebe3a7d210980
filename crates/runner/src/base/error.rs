use std::fmt;

use trustspa_lasso::Error;

/// Why the harness could not do what was asked. Its text names the file, the place and the cause.
///
/// It names no flag of the command. Where an option would help, it says "the option \`name\`" or
/// "\`name = value\`", with the name that the option has in this library or in a spec.
pub struct HarnessError(anyhow::Error);

impl HarnessError {
    /// Whether a [`Cancellation`](trustspa_lasso::Cancellation) ended the work.
    pub fn is_cancelled(&self) -> bool {
        self.0.downcast_ref() == Some(&Error::Cancelled)
    }
}

#[doc(hidden)]
impl From<anyhow::Error> for HarnessError {
    fn from(error: anyhow::Error) -> Self {
        Self(error)
    }
}

impl From<Error> for HarnessError {
    fn from(error: Error) -> Self {
        Self(error.into())
    }
}

impl fmt::Display for HarnessError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:#}", self.0)
    }
}

/// The same text, so that an error that `main` returns is readable.
impl fmt::Debug for HarnessError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for HarnessError {}
