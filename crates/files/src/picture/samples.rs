//! What a decoder hands over.

use std::fs::File;
use std::io::BufReader;

use crate::error::Parsed;

/// The shares of red, green and blue in the luma, in thousandths.
const LUMA: [f64; 3] = [299.0, 587.0, 114.0];

/// One format.
pub struct Codec {
    pub signature: &'static [u8],
    /// Height and width, as stored.
    pub measure: fn(&mut BufReader<File>) -> Parsed<[usize; 2]>,
    pub decode: fn(&mut BufReader<File>) -> Parsed<Samples>,
}

/// For each pixel in turn: grey, or red, green and blue; and then alpha, if the channels are even in number.
pub struct Samples {
    pub bytes: Vec<u8>,
    pub channels: usize,
    /// Whether a sample has two bytes, the high one first.
    pub is_wide: bool,
}

impl Samples {
    pub fn has_colour(&self) -> bool {
        self.channels >= 3
    }

    pub fn has_transparency(&self) -> bool {
        let pixels = self.bytes.len() / self.channels / (1 + usize::from(self.is_wide));
        (0..pixels).any(|pixel| self.opacity(pixel) < 1.0)
    }

    pub fn grey(&self, pixel: usize) -> f64 {
        let luma = if self.has_colour() {
            let weighted = (0..3).map(|channel| LUMA[channel] * self.sample(pixel, channel));
            weighted.sum::<f64>() / (1000.0 * self.white())
        } else {
            self.sample(pixel, 0) / self.white()
        };
        let opacity = self.opacity(pixel);
        opacity * luma + (1.0 - opacity)
    }

    fn opacity(&self, pixel: usize) -> f64 {
        if self.channels.is_multiple_of(2) { self.sample(pixel, self.channels - 1) / self.white() } else { 1.0 }
    }

    fn white(&self) -> f64 {
        if self.is_wide { u16::MAX.into() } else { u8::MAX.into() }
    }

    fn sample(&self, pixel: usize, channel: usize) -> f64 {
        let place = pixel * self.channels + channel;
        if self.is_wide {
            u16::from_be_bytes([self.bytes[2 * place], self.bytes[2 * place + 1]]).into()
        } else {
            self.bytes[place].into()
        }
    }
}
