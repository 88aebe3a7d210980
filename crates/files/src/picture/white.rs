//! The level that counts as white.

use super::samples::Samples;
use crate::error::Parsed;

macro_rules! notes_on_depths {
    ($($bits:literal $peak:literal),*) => {
        [$(concat!("its levels use only ", $bits, " of their bits, so it is dark; peak \
            = ", $peak, " would make that white")),*]
    };
}

const PARTIAL_DEPTHS: [&str; 15] = notes_on_depths!(
    1 1, 2 3, 3 7, 4 15, 5 31, 6 63, 7 127, 8 255, 9 511, 10 1023, 11 2047, 12 4095, 13 8191, 14 16383, 15 32767
);
/// A level that is so many times white may still be noise or ringing.
const OVERSHOOT: f64 = 2.0;

/// `peak`, or else the file's own, or else the usual one that fits its levels. Adds to `notes`
/// where it may be wrong.
pub fn white_of(
    samples: &Samples,
    peak: Option<f64>,
    notes: &mut Vec<&'static str>,
) -> Parsed<f64> {
    if samples.shades().any(|level| !level.is_finite()) {
        return Err("a pixel is missing or not finite".into());
    }
    let (least, most) = samples.shades().fold((0.0, 0.0), |(least, most), level| {
        (level.min(least), level.max(most))
    });
    let white = match (peak, samples.white) {
        (Some(peak), _) if peak > 0.0 && (most.max(-least) / peak).is_finite() => peak,
        (Some(_), _) => {
            return Err("the peak must be a positive number near the picture's levels".into());
        }
        (None, Some(white)) => {
            let bits = u32::BITS - (most as u32).leading_zeros();
            if bits > 0 && f64::from((1u32 << bits) - 1) <= white / 2.0 {
                notes.push(PARTIAL_DEPTHS[bits as usize - 1]);
            }
            white
        }
        (None, None) if most.max(-least) <= OVERSHOOT => {
            notes.push("took 1 as white; `peak` gives another level");
            1.0
        }
        (None, None) if most.max(-least) <= OVERSHOOT * 255.0 => {
            notes.push("took 255 as white; `peak` gives another level");
            255.0
        }
        (None, None) => {
            return Err(format!(
                "its levels run from {least} to {most}; give that of white as `peak`"
            ));
        }
    };
    if least < 0.0 || most > white {
        notes.push("some pixels are below black or above white, and stay so");
    }
    Ok(white)
}
