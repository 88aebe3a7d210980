//! Gives freed memory back to the system, for work that will not ask for the same again.
//!
//! glibc keeps tens of megabytes of freed blocks for each thread. That spares a repeated solve its
//! page faults, but the copies of one fold after another would pile up there.

use std::cell::Cell;
use std::mem::MaybeUninit;

/// A multiple of the size of a page on every CPU.
#[cfg(target_os = "linux")]
const PAGES: usize = 64 << 10;

thread_local! {
    static GIVES_BACK: Cell<bool> = const { Cell::new(false) };
}

/// The matrices and the buffers that `work` drops on this thread leave the process at once.
pub fn giving_back_pages<T>(work: impl FnOnce() -> T) -> T {
    /// Restores the flag, after a panic too.
    struct Before(bool);
    impl Drop for Before {
        fn drop(&mut self) {
            GIVES_BACK.set(self.0);
        }
    }
    let _before = Before(GIVES_BACK.replace(true));
    work()
}

/// For memory that is about to be freed.
#[cfg(target_os = "linux")]
pub fn before_freeing<T>(memory: &mut [MaybeUninit<T>]) {
    let start = memory.as_mut_ptr();
    let first = start.addr().next_multiple_of(PAGES);
    let end = (start.addr() + size_of_val(memory)) / PAGES * PAGES;
    if first < end && GIVES_BACK.get() {
        // SAFETY: these whole pages lie within `memory`, which may hold anything.
        unsafe {
            let pages = start.with_addr(first).cast();
            libc::madvise(pages, end - first, libc::MADV_DONTNEED);
            // A small block that is placed here later must not bring a huge page with it.
            libc::madvise(pages, end - first, libc::MADV_NOHUGEPAGE);
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub fn before_freeing<T>(_: &mut [MaybeUninit<T>]) {}

#[test]
#[cfg(target_os = "linux")]
fn only_the_pages_within_the_memory_go_and_only_on_request() {
    let mut memory = vec![MaybeUninit::new(1u8); 5 * PAGES];
    // SAFETY: each byte is written above, or is on a page that the system has zeroed.
    let kept =
        |bytes: &[MaybeUninit<u8>]| bytes.iter().all(|own| unsafe { own.assume_init() } == 1);
    before_freeing(&mut memory);
    assert!(kept(&memory));
    giving_back_pages(|| before_freeing(&mut memory[PAGES..4 * PAGES]));
    assert!(kept(&memory[..PAGES]) && kept(&memory[4 * PAGES..]));
    assert!(!kept(&memory[2 * PAGES..][..1]));
}
