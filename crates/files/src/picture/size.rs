use crate::array::MAX_LENGTH;
use crate::error::Parsed;

/// A larger picture is refused before it is decoded.
pub const MAX_PIXELS: usize = MAX_LENGTH;

pub fn check_size([height, width]: [usize; 2]) -> Parsed<()> {
    match height.saturating_mul(width) {
        0 => Err(format!(
            "the picture has {width} × {height} pixels, and so is empty"
        )),
        1..=MAX_PIXELS => Ok(()),
        _ => Err(format!(
            "{width} × {height} pixels are past the limit of {MAX_PIXELS}; scale the picture down"
        )),
    }
}
