//! BMP, GIF, and Netpbm's PBM, PGM and PPM.

use std::fs::File;
use std::io::BufReader;

use image::codecs::bmp::BmpDecoder;
use image::codecs::gif::GifDecoder;
use image::codecs::pnm::PnmDecoder;
use image::{AnimationDecoder, ImageDecoder, ImageError, ImageResult};

use super::samples::{Codec, Levels, Samples};
use crate::error::Parsed;

pub const BMP: Codec = Codec {
    signatures: &[b"BM"],
    measure: |file| size_of(BmpDecoder::new(file)),
    decode: |file| samples_of(BmpDecoder::new(file)),
};
pub const GIF: Codec = Codec {
    signatures: &[b"GIF87a", b"GIF89a"],
    measure: |file| size_of(GifDecoder::new(file)),
    decode: decode_gif,
};
pub const NETPBM: Codec = Codec {
    signatures: &[b"P1", b"P2", b"P3", b"P4", b"P5", b"P6", b"P7"],
    measure: |file| size_of(PnmDecoder::new(file)),
    decode: decode_netpbm,
};

fn size_of(decoder: ImageResult<impl ImageDecoder>) -> Parsed<[usize; 2]> {
    let (width, height) = decoder.map_err(unreadable)?.dimensions();
    Ok([height as usize, width as usize])
}

fn samples_of(decoder: ImageResult<impl ImageDecoder>) -> Parsed<Samples> {
    let decoder = decoder.map_err(unreadable)?;
    let colour = decoder.color_type();
    let mut bytes = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut bytes).map_err(unreadable)?;
    let levels = if colour.bytes_per_pixel() > colour.channel_count() {
        Levels::Words(
            bytes
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u16::from_ne_bytes)
                .collect(),
        )
    } else {
        Levels::Bytes(bytes)
    };
    Ok(Samples::new(levels, colour.channel_count().into()))
}

fn decode_gif(file: &mut BufReader<File>) -> Parsed<Samples> {
    let mut decoder = GifDecoder::new(file).map_err(unreadable)?;
    // A frame may declare more pixels than the picture has.
    decoder
        .set_limits(image::Limits::default())
        .map_err(unreadable)?;
    let mut frames = decoder.into_frames();
    let first = frames
        .next()
        .ok_or("the GIF has no frame")?
        .map_err(unreadable)?;
    let has_more = frames.next().is_some_and(|frame| frame.is_ok());
    Ok(Samples {
        has_more,
        ..Samples::new(Levels::Bytes(first.into_buffer().into_raw()), 4)
    })
}

/// The header names its own white. The decoder stretches the levels to 8 or 16 bits, which is
/// undone.
fn decode_netpbm(file: &mut BufReader<File>) -> Parsed<Samples> {
    let (file, header) = PnmDecoder::new(file).map_err(unreadable)?.into_inner();
    std::io::Seek::rewind(file).map_err(|error| unreadable(error.into()))?;
    let mut samples = samples_of(PnmDecoder::new(file))?;
    let white = f64::from(header.maximal_sample());
    let shrunk = |level: f64, full: f64| (level * white / full).round();
    match &mut samples.levels {
        Levels::Bytes(levels) => levels
            .iter_mut()
            .for_each(|level| *level = shrunk((*level).into(), 255.0) as u8),
        Levels::Words(levels) => levels
            .iter_mut()
            .for_each(|level| *level = shrunk((*level).into(), 65535.0) as u16),
        Levels::Reals(_) => {}
    }
    Ok(Samples {
        white: Some(white),
        ..samples
    })
}

fn unreadable(error: ImageError) -> String {
    match error {
        ImageError::Unsupported(_) => {
            format!("this kind of picture is not supported ({error}); save it as PNG")
        }
        _ => format!("the picture is damaged or cut short: {error}"),
    }
}
