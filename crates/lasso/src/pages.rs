//! Huge pages for large arrays. With them a pass over A misses the TLB far less, and a fresh
//! buffer takes one page fault in place of 512. NumPy asks for them too.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use crate::freed_pages::before_freeing;

const HUGE_PAGE: usize = 2 << 20;
const CACHE_LINE: usize = 64;
/// Zeroing one huge page takes as long as faulting in about half this much in small ones.
const WORTH_A_HUGE_PAGE: usize = 512 << 10;

/// Asks for huge pages under `length` values from `start`, best before they are first written.
fn prefer_huge_pages<T>(start: *const T, length: usize) {
    let bytes = length * size_of::<T>();
    // A small buffer would pay for zeroing pages that it barely uses.
    if bytes >= 4 * HUGE_PAGE {
        advise(start.cast(), bytes);
    }
}

/// It covers every page that the range touches. Advice for less would split the mapping, which
/// then could not grow without a copy.
#[cfg(target_os = "linux")]
fn advise(start: *const u8, bytes: usize) {
    // SAFETY: this advice changes no memory's contents or validity, whatever the range.
    unsafe {
        let before = start.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let first_page = start.wrapping_sub(before).cast_mut().cast();
        libc::madvise(first_page, before + bytes, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *const u8, _: usize) {}

/// An empty vector with room for `capacity` values, on huge pages if it is large.
pub fn large_vec<T>(capacity: usize) -> Vec<T> {
    let vector = Vec::with_capacity(capacity);
    prefer_huge_pages(vector.as_ptr(), capacity);
    vector
}

/// `length` zeros, on huge pages if they are many.
pub fn large_zeros(length: usize) -> Vec<f64> {
    large_defaults(length)
}

/// The same for any type of number.
pub fn large_defaults<T: Copy + Default>(length: usize) -> Vec<T> {
    let vector = vec![T::default(); length];
    prefer_huge_pages(vector.as_ptr(), length);
    vector
}

/// Working memory of a fixed capacity. A `Vec` cannot be aligned to a huge page, so its first
/// megabyte or two lie on small ones, whose faults would be much of a short solve. Capacity that is
/// never used costs nothing.
pub struct Buffer<T: Copy> {
    allocation: NonNull<u8>,
    layout: Layout,
    /// The first cache line or huge page within the allocation.
    start: NonNull<T>,
    capacity: usize,
    length: usize,
}

impl<T: Copy + Default> Buffer<T> {
    /// Empty, with room for at least `capacity` values.
    pub fn with_capacity(capacity: usize) -> Self {
        const { assert!(align_of::<T>() <= CACHE_LINE) };
        let bytes = capacity.saturating_mul(size_of::<T>());
        let is_huge = bytes >= WORTH_A_HUGE_PAGE;
        let alignment = if is_huge { HUGE_PAGE } else { CACHE_LINE };
        // It is aligned by hand. glibc does not give a freed block to an aligned request of the
        // same size, so each solve would fault in fresh pages.
        let size = (bytes.div_ceil(alignment) + 1).saturating_mul(alignment);
        let layout = Layout::from_size_align(size, 1).expect("a buffer fits in memory");
        // SAFETY: the layout's size is not zero.
        let allocation = NonNull::new(unsafe { alloc(layout) });
        let allocation = allocation.unwrap_or_else(|| handle_alloc_error(layout));
        let address = allocation.addr().get();
        // SAFETY: less than `alignment` is skipped, and the allocation has at least that much.
        let start = unsafe { allocation.add(address.next_multiple_of(alignment) - address) };
        let usable = size - alignment;
        if is_huge {
            advise(start.as_ptr(), usable);
        }
        Self {
            allocation,
            layout,
            start: start.cast(),
            capacity: usable / size_of::<T>(),
            length: 0,
        }
    }

    /// The most values that it can hold.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Appends zeros until there are at least `length` values. Panics past the capacity.
    pub fn grow_to(&mut self, length: usize) {
        assert!(length <= self.capacity());
        for i in self.length..length {
            // SAFETY: `i` is below the capacity.
            unsafe { self.start.add(i).write(T::default()) };
        }
        self.length = self.length.max(length);
    }

    /// Appends `values`. Panics past the capacity.
    pub fn extend_from_slice(&mut self, values: &[T]) {
        assert!(values.len() <= self.capacity - self.length);
        // SAFETY: there is room, and `values` cannot lie in a buffer that is borrowed mutably.
        unsafe {
            let end = self.start.add(self.length).as_ptr();
            end.copy_from_nonoverlapping(values.as_ptr(), values.len());
        }
        self.length += values.len();
    }
}

impl<T: Copy + Default> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::with_capacity(self.capacity);
        copy.extend_from_slice(self);
        copy
    }
}

impl<T: Copy> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the first `length` values have been written.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }
}

impl<T: Copy> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the buffer alone owns the memory.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.length) }
    }
}

impl<T: Copy> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: the buffer alone owns room for this many values.
        before_freeing::<T>(unsafe {
            std::slice::from_raw_parts_mut(self.start.as_ptr().cast(), self.capacity)
        });
        // SAFETY: the memory was allocated with this layout.
        unsafe { dealloc(self.allocation.as_ptr(), self.layout) };
    }
}

#[test]
fn a_buffer_keeps_its_values_as_it_grows_and_a_large_one_starts_on_a_huge_page() {
    for capacity in [0, 3, 200_000] {
        let mut buffer = Buffer::<f32>::with_capacity(capacity);
        buffer.grow_to(capacity / 2);
        buffer.fill(1.0);
        buffer.grow_to(capacity);
        assert_eq!(
            (buffer.len(), buffer.iter().sum::<f32>()),
            (capacity, (capacity / 2) as f32)
        );
    }
    let mut buffer = Buffer::with_capacity(3);
    buffer.extend_from_slice(&[1.0]);
    let mut copy = buffer.clone();
    copy.extend_from_slice(&[2.0, 3.0]);
    assert_eq!((&buffer[..], &copy[..]), (&[1.0][..], &[1.0, 2.0, 3.0][..]));
    assert!(
        Buffer::<f32>::with_capacity(200_000)
            .as_ptr()
            .addr()
            .is_multiple_of(HUGE_PAGE)
    );
}
