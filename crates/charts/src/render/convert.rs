//! PNG and PDF, from a figure's SVG.

use resvg::{tiny_skia, usvg};
use svg2pdf::{ConversionOptions, PageOptions};

use crate::error::{Error, Result};
use crate::figure::PIXELS_PER_INCH;

const PNG_SCALE: f32 = 2.0;
const PNG_SIGNATURE: &[u8] = b"tEXtSoftware\0trustspa";
const SVG_SIGNATURE: &[u8] = b"\" stroke-linejoin=\"round\" viewBox=\"0 0 ";
const PDF_VERSION: &[u8] = b"%PDF-1.5";
/// One takes the place of the other. They are equally long, so the file's offsets hold.
const PDF_PRODUCERS: [&[u8; 19]; 2] = [b"/Producer (svg2pdf)", b"/Producer(trustspa)"];

fn parse(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    options
        .fontdb_mut()
        .load_font_data(dejavu::sans::regular().to_vec());
    usvg::Tree::from_str(svg, &options).map_err(Error::because)
}

/// Whether a file came from this crate, in any of its formats.
pub fn is_drawn_here(file: &[u8]) -> bool {
    let start = &file[..file.len().min(100)];
    let is_svg = start.starts_with(b"<svg width=") && find(start, SVG_SIGNATURE).is_some();
    let is_pdf = start.starts_with(b"%PDF") && find(file, PDF_PRODUCERS[1]).is_some();
    is_svg || is_pdf || find(start, PNG_SIGNATURE).is_some()
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes
        .windows(wanted.len())
        .rposition(|window| window == wanted)
}

/// Converts the SVG of a figure to a PDF of one page, with vector graphics and an embedded font.
pub fn to_pdf(svg: &str) -> Result<Vec<u8>> {
    let page = PageOptions {
        dpi: PIXELS_PER_INCH as f32,
    };
    let mut file = svg2pdf::to_pdf(&parse(svg)?, ConversionOptions::default(), page)
        .map_err(Error::because)?;
    let [theirs, ours] = PDF_PRODUCERS;
    if let Some(start) = find(&file, theirs) {
        file[start..start + ours.len()].copy_from_slice(ours);
    }
    // It uses nothing newer, and pdfLaTeX warns of any later version.
    file[..PDF_VERSION.len()].copy_from_slice(PDF_VERSION);
    Ok(with_sorted_resources(&file))
}

/// The converter lists resources in a random order, one to a line, and a figure must repeat to the
/// byte.
fn with_sorted_resources(file: &[u8]) -> Vec<u8> {
    let is_resource = |line: &[u8]| {
        let is_named = [b"/gs", b"/xo"]
            .iter()
            .any(|prefix| line.trim_ascii_start().starts_with(*prefix));
        is_named && line.ends_with(b" 0 R\n")
    };
    let mut lines: Vec<&[u8]> = file.split_inclusive(|&byte| byte == b'\n').collect();
    for run in lines.chunk_by_mut(|a, b| is_resource(a) && is_resource(b)) {
        run.sort_unstable();
    }
    lines.concat()
}

/// Renders the SVG of a figure as PNG, at twice its size.
pub fn to_png(svg: &str) -> Result<Vec<u8>> {
    let tree = parse(svg)?;
    let size = tree
        .size()
        .to_int_size()
        .scale_by(PNG_SCALE)
        .ok_or(Error::because("it has no size"))?;
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height())
        .ok_or(Error::because("it is too large"))?;
    pixels.fill(tiny_skia::Color::WHITE);
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE),
        &mut pixels.as_mut(),
    );
    let colours: Vec<u8> = pixels
        .data()
        .chunks(4)
        .flat_map(|pixel| &pixel[..3])
        .copied()
        .collect();
    // Without the alpha channel and with real compression, the file is a tenth of the size.
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width(), size.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::Up);
    encoder
        .add_text_chunk("Software".into(), "trustspa".into())
        .map_err(Error::because)?;
    let mut writer = encoder.write_header().map_err(Error::because)?;
    writer.write_image_data(&colours).map_err(Error::because)?;
    writer.finish().map_err(Error::because)?;
    Ok(file)
}
