//! Long work, which must neither hold the interpreter's lock nor keep Ctrl-C waiting.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use trustspa::Cancellation;

use crate::errors::from_panic;

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);
/// After an exception, work that is deep in one long step is left to end by itself.
const TIME_TO_STOP: Duration = Duration::from_millis(400);

/// The threads that were left so.
static LEFT_RUNNING: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

thread_local! {
    /// For work on its caller's own thread: when it last looked for signals, and what one raised.
    static LAST_LOOK: Cell<Instant> = Cell::new(Instant::now());
    static INTERRUPTION: Cell<Option<PyErr>> = const { Cell::new(None) };
}

enum Message<Event, T> {
    /// The work waits until the sender beside the event is dropped.
    Event(Event, Sender<()>),
    Done(thread::Result<T>),
}

/// Runs `work` on another thread, while this one looks for signals.
///
/// The work may send events, which `on_event` handles here, on the caller's own thread. If that
/// returns true, the work is cancelled, and its result is still returned. If it fails, or a signal
/// raises an exception, the work is cancelled too.
pub fn in_background<Event: Send + 'static, T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&(dyn Fn(Event) + Sync)) -> T + Send + 'static,
    mut on_event: impl FnMut(Event) -> PyResult<bool>,
) -> PyResult<T> {
    let (sender, mut messages) = mpsc::channel();
    let cancellation = Cancellation::new();
    let of_work = cancellation.clone();
    let thread = thread::Builder::new().spawn(move || {
        let send_event = |event| {
            let (handled, is_handled) = mpsc::channel();
            if !of_work.is_cancelled() && sender.send(Message::Event(event, handled)).is_ok() {
                let _ = is_handled.recv();
            }
        };
        let result = catch_unwind(AssertUnwindSafe(|| of_work.during(|| work(&send_event))));
        let _ = sender.send(Message::Done(result));
    })?;

    let mut next = |limit| {
        let messages = &mut messages;
        py.detach(move || messages.recv_timeout(limit))
    };
    let exception = loop {
        let (wish, _handled) = match next(SIGNAL_PERIOD) {
            Ok(Message::Done(result)) => return result.map_err(from_panic),
            Ok(Message::Event(event, handled)) => (on_event(event), Some(handled)),
            Err(RecvTimeoutError::Timeout) => (Ok(false), None),
            Err(RecvTimeoutError::Disconnected) => unreachable!("the work always sends its result"),
        };
        let wish = wish.and_then(|stops| py.check_signals().map(|()| stops));
        if !matches!(wish, Ok(false)) {
            cancellation.cancel();
        }
        if let Err(exception) = wish {
            break exception;
        }
    };
    while let Ok(Message::Event(..)) = next(TIME_TO_STOP) {}
    LEFT_RUNNING
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(thread);
    Err(exception)
}

/// The same without another thread. It looks for signals only between the steps of the work.
pub fn on_this_thread<Event, T: Send>(
    py: Python,
    work: impl FnOnce(&(dyn Fn(Event) + Sync)) -> T + Send,
    on_event: impl Fn(Python, Event) -> PyResult<bool> + Sync,
) -> PyResult<T> {
    let cancellation = Cancellation::polling(is_interrupted);
    let handle = |event| {
        if cancellation.is_cancelled() {
            return;
        }
        let wish = Python::attach(|py| on_event(py, event));
        if !matches!(wish, Ok(false)) {
            cancellation.cancel();
        }
        INTERRUPTION.set(wish.err());
    };
    LAST_LOOK.set(Instant::now());
    let result =
        py.detach(|| catch_unwind(AssertUnwindSafe(|| cancellation.during(|| work(&handle)))));
    match INTERRUPTION.take() {
        Some(exception) => Err(exception),
        None => result.map_err(from_panic),
    }
}

fn is_interrupted() -> bool {
    if LAST_LOOK.get().elapsed() < SIGNAL_PERIOD {
        return false;
    }
    let signalled = Python::attach(|py| py.check_signals());
    LAST_LOOK.set(Instant::now());
    signalled
        .map_err(|exception| INTERRUPTION.set(Some(exception)))
        .is_err()
}

/// A run that was interrupted keeps its folder locked until it has ended.
pub fn wait_for_interrupted_work() {
    let threads = std::mem::take(&mut *LEFT_RUNNING.lock().unwrap_or_else(PoisonError::into_inner));
    for left in threads
        .into_iter()
        .filter(|left| left.thread().id() != thread::current().id())
    {
        let _ = left.join();
    }
}

/// The same for work without events.
pub fn quietly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    in_background(py, |_| work(), |(): ()| Ok(false))
}
