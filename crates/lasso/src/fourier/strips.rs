//! The columns of a picture that is stored row by row.

/// Columns are taken this many at a time, so that whole cache lines are read.
pub const STRIP: usize = 8;
/// Vector instructions move a strip so fast that it pays to read several lines of each row.
pub const WIDE_STRIP: usize = 16;

/// Lets `change` work on some columns at a time, which lie end to end in `strip`. That has room for
/// [`STRIP`] of them.
pub fn for_each_strip<T: Copy>(
    picture: &mut [T],
    width: usize,
    strip: &mut [T],
    mut change: impl FnMut(&mut [T]),
) {
    let height = picture.len() / width;
    for first in (0..width).step_by(STRIP) {
        let columns = first..width.min(first + STRIP);
        for (i, row) in picture.chunks(width).enumerate() {
            for (k, value) in row[columns.clone()].iter().enumerate() {
                strip[k * height + i] = *value;
            }
        }
        change(&mut strip[..columns.len() * height]);
        for (i, row) in picture.chunks_mut(width).enumerate() {
            for (k, value) in row[columns.clone()].iter_mut().enumerate() {
                *value = strip[k * height + i];
            }
        }
    }
}
