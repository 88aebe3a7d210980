use crate::error::{Error, Result};

/// A picture in grey.
#[derive(Debug, Clone)]
pub struct Bitmap {
    pub(crate) width: usize,
    levels: Vec<u8>,
}

impl Bitmap {
    /// `levels` run from 0 for black to 255 for white, row by row from the top. `None` unless they
    /// fill whole rows.
    pub fn new(width: usize, levels: Vec<u8>) -> Option<Self> {
        (!levels.is_empty() && levels.len().is_multiple_of(width)).then_some(Self { width, levels })
    }

    pub(crate) fn height(&self) -> usize {
        self.levels.len() / self.width
    }

    /// With each pixel as a square of this side.
    pub(crate) fn enlarged(&self, factor: usize) -> Self {
        let widened = |row: &[u8]| {
            row.iter()
                .flat_map(|&level| std::iter::repeat_n(level, factor))
                .collect::<Vec<_>>()
        };
        let levels = self
            .levels
            .chunks(self.width)
            .flat_map(|row| widened(row).repeat(factor))
            .collect();
        Self {
            width: factor * self.width,
            levels,
        }
    }

    pub(crate) fn to_png(&self) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height() as u32);
        encoder.set_color(png::ColorType::Grayscale);
        encoder.set_compression(png::Compression::Default);
        encoder.set_adaptive_filter(png::AdaptiveFilterType::Adaptive);
        let mut writer = encoder.write_header().map_err(Error::because)?;
        writer
            .write_image_data(&self.levels)
            .map_err(Error::because)?;
        writer.finish().map_err(Error::because)?;
        Ok(file)
    }
}
