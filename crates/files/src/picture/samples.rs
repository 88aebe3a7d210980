//! What a decoder hands over.

use std::fs::File;
use std::io::BufReader;

use crate::error::Parsed;

/// The shares of red, green and blue in the luma, in thousandths.
const LUMA: [f64; 3] = [299.0, 587.0, 114.0];

/// One format.
pub struct Codec {
    pub signatures: &'static [&'static [u8]],
    /// Height and width, as stored.
    pub measure: fn(&mut BufReader<File>) -> Parsed<[usize; 2]>,
    pub decode: fn(&mut BufReader<File>) -> Parsed<Samples>,
}

pub enum Levels {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    Reals(Vec<f64>),
}

/// For each pixel in turn: grey, or red, green and blue; and then alpha, if the channels are even
/// in number.
pub struct Samples {
    pub levels: Levels,
    pub channels: usize,
    /// The largest level that the file could hold. Floats and wide integers have none.
    pub white: Option<f64>,
    /// Whether the colours are already multiplied by alpha.
    pub is_premultiplied: bool,
    /// Whether the file holds further frames or pages.
    pub has_more: bool,
}

impl Samples {
    pub fn new(levels: Levels, channels: usize) -> Self {
        let white = match levels {
            Levels::Bytes(_) => Some(u8::MAX.into()),
            Levels::Words(_) => Some(u16::MAX.into()),
            Levels::Reals(_) => None,
        };
        Self {
            levels,
            channels,
            white,
            is_premultiplied: false,
            has_more: false,
        }
    }

    pub fn has_colour(&self) -> bool {
        let is_coloured = |pixel: usize| {
            (1..3).any(|channel| self.sample(pixel, channel) != self.sample(pixel, 0))
        };
        self.channels >= 3 && (0..self.pixels()).any(is_coloured)
    }

    pub fn has_transparency(&self, white: f64) -> bool {
        (0..self.pixels()).any(|pixel| self.opacity(pixel, white) < 1.0)
    }

    /// Every level but those of alpha.
    pub fn shades(&self) -> impl Iterator<Item = f64> {
        let shown = if self.channels >= 3 { 3 } else { 1 };
        (0..self.pixels())
            .flat_map(move |pixel| (0..shown).map(move |channel| self.sample(pixel, channel)))
    }

    pub fn grey(&self, pixel: usize, white: f64) -> f64 {
        let luma = if self.channels >= 3 {
            let weighted = (0..3).map(|channel| LUMA[channel] * self.sample(pixel, channel));
            weighted.sum::<f64>() / (1000.0 * white)
        } else {
            self.sample(pixel, 0) / white
        };
        let opacity = self.opacity(pixel, white);
        let light = if self.is_premultiplied {
            luma
        } else {
            opacity * luma
        };
        light + (1.0 - opacity)
    }

    fn level(&self, place: usize) -> f64 {
        match &self.levels {
            Levels::Bytes(levels) => levels[place].into(),
            Levels::Words(levels) => levels[place].into(),
            Levels::Reals(levels) => levels[place],
        }
    }

    pub fn pixels(&self) -> usize {
        let count = match &self.levels {
            Levels::Bytes(levels) => levels.len(),
            Levels::Words(levels) => levels.len(),
            Levels::Reals(levels) => levels.len(),
        };
        count / self.channels
    }

    fn opacity(&self, pixel: usize, white: f64) -> f64 {
        if !self.channels.is_multiple_of(2) {
            return 1.0;
        }
        (self.sample(pixel, self.channels - 1) / self.white.unwrap_or(white)).clamp(0.0, 1.0)
    }

    fn sample(&self, pixel: usize, channel: usize) -> f64 {
        self.level(pixel * self.channels + channel)
    }
}

/// Red, green and blue, from cyan, magenta, yellow and black.
pub fn light_left_by(inks: &[u8]) -> [u8; 3] {
    let left = |ink: u8| u16::from(u8::MAX - ink);
    [0, 1, 2].map(|channel| ((left(inks[channel]) * left(inks[3]) + 127) / 255) as u8)
}
