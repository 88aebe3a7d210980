//! A PNG or JPEG file, as a viewer shows it, in grey.

mod jpeg;
mod orientation;
mod png;
mod samples;

use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;

use self::orientation::Orientation;
use self::samples::{Codec, Samples};
use crate::array::MAX_LENGTH;
use crate::binary::damaged;
use crate::error::{FileError, Parsed};

/// A larger picture is refused before it is decoded.
pub const MAX_PIXELS: usize = MAX_LENGTH;

/// A picture in grey.
///
/// Colour becomes the luma of ITU-R BT.601, from the stored values. What is transparent shows white, and an
/// orientation tag is obeyed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// The number of rows.
    pub height: usize,
    /// The pixels in each.
    pub width: usize,
    /// From 0 for black to 1 for white, row by row from the top.
    pub pixels: Vec<f64>,
    /// What was done to make it grey and upright.
    pub notes: Vec<&'static str>,
}

impl Picture {
    /// Decodes a PNG or JPEG file. The contents decide the format.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let read = || {
            let mut opened = Opened::new(path)?;
            let samples = (opened.codec.decode)(&mut opened.file)?;
            Ok(Self::from_samples(&samples, opened.stored, opened.orientation))
        };
        read().map_err(|cause| FileError::new(path, cause))
    }

    /// The height and the width, from the header alone.
    pub fn measure(path: &Path) -> Result<[usize; 2], FileError> {
        let opened = Opened::new(path).map_err(|cause| FileError::new(path, cause))?;
        Ok(opened.orientation.shown_size(opened.stored))
    }

    fn from_samples(samples: &Samples, stored: [usize; 2], orientation: Orientation) -> Self {
        let [height, width] = orientation.shown_size(stored);
        let pixel = |j: usize| samples.grey(orientation.stored_place(j / width, j % width, stored));
        let notes = [
            (samples.has_colour(), "took the luma of its colours"),
            (samples.has_transparency(), "took what is transparent as white"),
            (orientation != Orientation::UPRIGHT, "turned it as its orientation tag says"),
        ];
        let notes = notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note).collect();
        Self { height, width, pixels: (0..height * width).map(pixel).collect(), notes }
    }
}

/// A file whose header is sound, back at its start.
struct Opened {
    file: BufReader<File>,
    codec: Codec,
    /// Height and width.
    stored: [usize; 2],
    orientation: Orientation,
}

impl Opened {
    fn new(path: &Path) -> Parsed<Self> {
        if path.exists() && !path.is_file() {
            return Err("a picture must be a plain file".into());
        }
        let mut file = BufReader::new(File::open(path).map_err(|error| format!("cannot open: {error}"))?);
        let head = file.fill_buf().map_err(damaged)?;
        let codec = [png::CODEC, jpeg::CODEC].into_iter().find(|codec| head.starts_with(codec.signature));
        let codec = codec.ok_or("this is neither a PNG nor a JPEG file; save the picture as one of them")?;
        let stored @ [height, width] = (codec.measure)(&mut file)?;
        if height.saturating_mul(width) > MAX_PIXELS {
            return Err(format!(
                "{width} × {height} pixels are past the limit of {MAX_PIXELS}; scale the picture down"
            ));
        }
        file.rewind().map_err(damaged)?;
        let orientation = Orientation::of(&mut file);
        file.rewind().map_err(damaged)?;
        Ok(Self { file, codec, stored, orientation })
    }
}
