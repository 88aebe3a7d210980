//! Pictures as they are stored for the figures. These names are the stored format.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::{Deserialize, Serialize};
use trustspa_problems::Extent;

/// A figure shows a picture about this large, so a larger one is scaled down by a whole factor.
const LONGEST_SIDE: usize = 400;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Images {
    pub truth: Image,
    /// y if that is a picture, and otherwise the measurement's transpose times y.
    pub measured: Image,
    pub measured_mse: f64,
    pub estimate: Image,
    /// |estimate − truth|.
    pub error: Image,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Image {
    pub width: usize,
    /// A byte for each pixel, deflated, in base 64.
    packed: String,
}

impl Image {
    /// Values beyond 0 and 1 become black and white.
    pub fn of(pixels: &[f64], extent: Extent) -> Self {
        let factor = Self::reduction(extent);
        let mut levels = Vec::new();
        for band in pixels.chunks(factor * extent.width) {
            for left in (0..extent.width).step_by(factor) {
                let right = (left + factor).min(extent.width);
                let block = band.chunks(extent.width).flat_map(|row| &row[left..right]);
                let count = band.len() / extent.width * (right - left);
                levels.push((255.0 * block.sum::<f64>() / count as f64).round() as u8);
            }
        }
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
        let deflated = encoder
            .write_all(&levels)
            .and_then(|()| encoder.finish())
            .expect("it writes to memory");
        Self {
            width: extent.width.div_ceil(factor),
            packed: STANDARD.encode(deflated),
        }
    }

    /// The side of the squares of pixels that are averaged.
    pub fn reduction(extent: Extent) -> usize {
        extent.height.max(extent.width).div_ceil(LONGEST_SIDE)
    }

    /// From 0 to 255, row by row. `None` if the stored text is damaged.
    pub fn levels(&self) -> Option<Vec<u8>> {
        let deflated = STANDARD.decode(&self.packed).ok()?;
        let mut levels = Vec::new();
        DeflateDecoder::new(&deflated[..])
            .take(LONGEST_SIDE.pow(2) as u64)
            .read_to_end(&mut levels)
            .ok()?;
        Some(levels)
    }
}

#[test]
fn a_large_picture_is_averaged_and_clipped() {
    let extent = Extent {
        height: 3,
        width: 401,
    };
    let pixels: Vec<f64> = (0..3 * 401).map(|j| [0.2, 0.6, 7.0][j / 401]).collect();
    let image = Image::of(&pixels, extent);
    assert_eq!(
        (image.width, image.levels().unwrap()),
        (201, [[102; 201], [255; 201]].concat())
    );
}
