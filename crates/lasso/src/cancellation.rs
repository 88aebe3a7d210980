use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::Error;

thread_local! {
    /// What applies to the work on this thread. It lives here, and not in an argument, so that it
    /// also reaches solvers that know nothing of cancelling.
    static CURRENT: RefCell<Cancellation> = const { RefCell::new(Cancellation { flags: Vec::new() }) };
}

/// Stops work from another thread, or from an observer. Clones share one request.
///
/// A solver that uses a [`Monitor`](crate::Monitor), as all built-in ones do, stops before its next
/// iteration. It returns its present estimate with [`Status::Cancelled`](crate::Status::Cancelled).
/// Work that has no partial answer, such as a cross-validation, ends with an error.
///
/// ```
/// use trustspa_lasso::{Cancellation, Monitor, Status, Stopping};
///
/// let cancellation = Cancellation::new();
/// let monitor = cancellation.during(|| Monitor::start(Stopping::gap(1e-6)))?;
/// assert_eq!(monitor.limit(0, 1.0), None);
/// cancellation.cancel();
/// assert_eq!(monitor.limit(1, 1.0), Some(Status::Cancelled));
/// # Ok::<(), trustspa_lasso::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Cancellation {
    /// Its own flag, and then those of the enclosing calls of [`Self::during`].
    flags: Vec<Arc<Flag>>,
}

#[derive(Debug, Default)]
struct Flag {
    is_raised: AtomicBool,
    /// It is asked whenever the flag is, and can raise it.
    poll: Option<fn() -> bool>,
}

impl Flag {
    fn is_raised(&self) -> bool {
        if !self.is_raised.load(Ordering::Relaxed) && self.poll.is_some_and(|poll| poll()) {
            self.is_raised.store(true, Ordering::Relaxed);
        }
        self.is_raised.load(Ordering::Relaxed)
    }
}

impl Default for Cancellation {
    fn default() -> Self {
        Self::new()
    }
}

impl Cancellation {
    /// One that is not yet cancelled.
    pub fn new() -> Self {
        Self {
            flags: vec![Arc::default()],
        }
    }

    /// One that is also cancelled once `poll` returns true. The work calls that, on its own thread.
    #[doc(hidden)]
    pub fn polling(poll: fn() -> bool) -> Self {
        let flag = Flag {
            poll: Some(poll),
            ..Flag::default()
        };
        Self {
            flags: vec![Arc::new(flag)],
        }
    }

    /// Asks the work to stop. This cannot be taken back.
    pub fn cancel(&self) {
        if let Some(own) = self.flags.first() {
            own.is_raised.store(true, Ordering::Relaxed);
        }
    }

    /// Whether the work has been asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.flags.iter().any(|flag| flag.is_raised())
    }

    /// Runs `work`, which this can then stop. So can any cancellation that applied already.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = Self::current();
        let flags = [&self.flags[..], &outer.flags].concat();
        CURRENT.set(Self { flags });
        let _restore = Restore(outer);
        work()
    }

    /// The one that applies on this thread. A solver without a `Monitor` can poll it, and one that
    /// starts threads can pass it on to them.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Fails if the work has been asked to stop.
    pub fn check(&self) -> Result<(), Error> {
        if self.is_cancelled() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// Puts the outer cancellation back, even after a panic.
struct Restore(Cancellation);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.clone());
    }
}

#[test]
fn an_inner_cancellation_neither_hides_the_outer_one_nor_outlives_its_work() {
    let is_stopped = || Cancellation::current().is_cancelled();
    let (stopped, running) = (Cancellation::new(), Cancellation::new());
    stopped.cancel();
    assert!(stopped.during(|| running.during(is_stopped)));
    assert!(running.during(|| stopped.during(is_stopped) && !is_stopped()));
    assert!(!is_stopped() && !running.is_cancelled());
}
