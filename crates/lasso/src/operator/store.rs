//! The values or the indices of a matrix, which may belong to someone else.

use std::fmt;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::freed_pages::before_freeing;
use crate::pages::{Buffer, large_vec};

/// Holds numbers on behalf of their owner, such as an array of another language.
pub type Shared<T> = Arc<dyn AsRef<[T]> + Send + Sync + RefUnwindSafe>;

#[derive(Clone)]
pub(super) enum Store<T: Copy + Default> {
    Owned(Vec<T>),
    /// For a copy that is made too often to pay for the small pages at a `Vec`'s ends.
    Paged(Buffer<T>),
    /// The pointer spares each reading a virtual call.
    Shared {
        slice: *const [T],
        _owner: Shared<T>,
    },
}

// SAFETY: the pointer stands for a shared reference into an owner that is `Send` and `Sync`.
unsafe impl<T: Copy + Default + Send + Sync> Send for Store<T> {}
// SAFETY: as above.
unsafe impl<T: Copy + Default + Send + Sync> Sync for Store<T> {}

impl<T: Copy + Default> Store<T> {
    pub fn shared(owner: Shared<T>) -> Self {
        Self::Shared {
            slice: (*owner).as_ref(),
            _owner: owner,
        }
    }

    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Shared { .. })
    }

    /// Shared numbers are copied first, so that their owner sees no change.
    #[inline]
    pub fn to_mut(&mut self) -> &mut [T] {
        match self {
            Self::Paged(values) => values,
            _ => self.as_vec_mut(),
        }
    }

    /// The same as a `Vec`.
    #[inline]
    pub fn as_vec_mut(&mut self) -> &mut Vec<T> {
        if !matches!(self, Self::Owned(_)) {
            let mut copy = large_vec(self.len());
            copy.extend_from_slice(self);
            *self = Self::Owned(copy);
        }
        match self {
            Self::Owned(values) => values,
            _ => unreachable!("it has just been copied"),
        }
    }
}

impl<T: Copy + Default> Drop for Store<T> {
    fn drop(&mut self) {
        if let Self::Owned(values) = self {
            values.clear();
            before_freeing(values.spare_capacity_mut());
        }
    }
}

impl<T: Copy + Default> Deref for Store<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Owned(values) => values,
            Self::Paged(values) => values,
            // SAFETY: what an `Arc` holds neither moves nor changes while this clone of it lives.
            Self::Shared { slice, .. } => unsafe { &**slice },
        }
    }
}

impl<T: Copy + Default + PartialEq> PartialEq for Store<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Copy + Default + fmt::Debug> fmt::Debug for Store<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(formatter)
    }
}

#[test]
fn shared_entries_are_read_in_place_and_never_written() {
    let owner = Arc::new(vec![1.0, 2.0]);
    let mut store = Store::shared(owner.clone());
    assert_eq!(store.as_ptr(), owner.as_ptr());
    store.to_mut()[0] = 5.0;
    assert_eq!((store[0], owner[0]), (5.0, 1.0));
}
