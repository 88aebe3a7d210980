//! The Exif tag by which a camera says which way is up.

use std::io::{BufRead, Seek};

use exif::{In, Reader, Tag};

/// From 1 to 8.
#[derive(Clone, Copy, PartialEq)]
pub struct Orientation(u32);

impl Orientation {
    pub const UPRIGHT: Self = Self(1);

    /// Like a viewer, it takes a missing or senseless tag for upright, and ignores faults in other
    /// tags.
    pub fn of(file: &mut (impl BufRead + Seek)) -> Self {
        let read = Reader::new()
            .continue_on_error(true)
            .read_from_container(file);
        let exif = read
            .or_else(|error| error.distill_partial_result(drop))
            .ok();
        let tag = exif.and_then(|exif| {
            exif.get_field(Tag::Orientation, In::PRIMARY)?
                .value
                .get_uint(0)
        });
        tag.filter(|tag| (1..=8).contains(tag))
            .map_or(Self::UPRIGHT, Self)
    }

    pub fn shown_size(self, [height, width]: [usize; 2]) -> [usize; 2] {
        if self.is_transposed() {
            [width, height]
        } else {
            [height, width]
        }
    }

    /// Where the pixel that is shown at this row and column is stored.
    pub fn stored_place(self, row: usize, column: usize, [height, width]: [usize; 2]) -> usize {
        let (row, column) = if self.is_transposed() {
            (column, row)
        } else {
            (row, column)
        };
        let row = if matches!(self.0, 3 | 4 | 6 | 7) {
            height - 1 - row
        } else {
            row
        };
        let column = if matches!(self.0, 2 | 3 | 7 | 8) {
            width - 1 - column
        } else {
            column
        };
        row * width + column
    }

    fn is_transposed(self) -> bool {
        self.0 >= 5
    }
}
