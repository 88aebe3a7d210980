use std::sync::{Arc, Mutex, PoisonError};

/// A value that its first user builds and its last user frees.
pub struct Shared<T>(Mutex<State<T>>);

struct State<T> {
    users_to_come: usize,
    /// The value, or why it could not be built.
    value: Option<Result<Arc<T>, String>>,
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self(Mutex::new(State {
            users_to_come: 0,
            value: None,
        }))
    }
}

impl<T> Shared<T> {
    /// Announces one more call of [`Self::take`].
    pub fn add_user(&mut self) {
        self.0
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .users_to_come += 1;
    }

    pub fn take(&self, build: impl FnOnce() -> Result<T, String>) -> Result<Arc<T>, String> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = state.value.take().unwrap_or_else(|| build().map(Arc::new));
        state.users_to_come -= 1;
        if state.users_to_come > 0 {
            state.value = Some(value.clone());
        }
        value
    }
}

#[test]
fn a_value_is_built_once_and_freed_after_its_last_use() {
    let mut shared = Shared::default();
    (0..2).for_each(|_| shared.add_user());
    let watcher = Arc::downgrade(&shared.take(|| Ok(7)).unwrap());
    assert!(watcher.upgrade().is_some());
    assert_eq!(*shared.take(|| Ok(8)).unwrap(), 7);
    assert!(watcher.upgrade().is_none());
}
