use resvg::{tiny_skia, usvg};

use crate::error::{Error, Result};

const PNG_SCALE: f32 = 2.0;

/// Renders the SVG of a figure as PNG, at twice its size.
pub fn to_png(svg: &str) -> Result<Vec<u8>> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    let tree = usvg::Tree::from_str(svg, &options).map_err(Error::because)?;
    let size = tree.size().to_int_size().scale_by(PNG_SCALE).ok_or(Error::because("it has no size"))?;
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height()).ok_or(Error::because("it is too large"))?;
    pixels.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixels.as_mut());
    let colours: Vec<u8> = pixels.data().chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    // Without the alpha channel and with real compression, the file is a tenth of the size.
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width(), size.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::Up);
    let mut writer = encoder.write_header().map_err(Error::because)?;
    writer.write_image_data(&colours).map_err(Error::because)?;
    writer.finish().map_err(Error::because)?;
    Ok(file)
}
