//! A failed allocation ends the process, so a file's demands are tried before they are met.

use std::hint::black_box;

use crate::error::Parsed;

/// Smaller demands are not worth a system call.
const TRIFLE: usize = 16 << 20;

/// Fails unless `count` more items of `bytes_each` can be allocated. No page is touched.
pub fn require_memory(count: usize, bytes_each: usize) -> Parsed<()> {
    let bytes = count.saturating_mul(bytes_each);
    let mut trial = Vec::<u8>::new();
    if bytes > TRIFLE && trial.try_reserve_exact(bytes).is_err() {
        return Err(out_of_memory(bytes));
    }
    black_box(&trial);
    Ok(())
}

/// `most`, halved until so many items can be allocated.
pub fn affordable(most: usize, bytes_each: usize) -> usize {
    let mut count = most;
    while require_memory(count, bytes_each).is_err() {
        count /= 2;
    }
    count
}

pub fn out_of_memory(bytes: usize) -> String {
    format!(
        "reading this needs at least {} MB, which is past the limit on this process's memory",
        bytes >> 20
    )
}
