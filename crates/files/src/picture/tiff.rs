use std::fs::File;
use std::io::{BufReader, Cursor, Read};

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{SampleFormat, Tag};
use tiff::{ColorType, TiffError};

use super::samples::{Codec, Levels, Samples, light_left_by};
use super::size::MAX_PIXELS;
use crate::binary::{Kind, Number, damaged};
use crate::error::Parsed;
use crate::memory::require_memory;

const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u16 = 3;
const UNSPECIFIED_EXTRA: u16 = 0;
const PREMULTIPLIED_ALPHA: u16 = 1;
/// The largest picture, in four channels of doubles.
const MAX_DECODED_BYTES: usize = 32 * MAX_PIXELS;

pub const CODEC: Codec = Codec {
    signatures: &[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"],
    measure,
    decode,
};

type InMemory<'a> = Decoder<Cursor<&'a [u8]>>;

fn measure(file: &mut BufReader<File>) -> Parsed<[usize; 2]> {
    let (width, height) = Decoder::new(file)
        .and_then(|mut decoder| decoder.dimensions())
        .map_err(unreadable)?;
    Ok([height as usize, width as usize])
}

fn decode(file: &mut BufReader<File>) -> Parsed<Samples> {
    require_memory(
        file.get_ref().metadata().map_err(damaged)?.len() as usize,
        1,
    )?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(damaged)?;
    let palette = take_palette(&mut bytes)?;
    let mut decoder = open(&bytes)?;
    let mut samples = read_samples(&mut decoder)?;
    if let Some(palette) = palette {
        samples = look_up(&samples, &palette)
            .ok_or("the palette of this TIFF does not fit its pixels")?;
    }
    Ok(Samples {
        has_more: decoder.more_images(),
        ..samples
    })
}

fn open(bytes: &[u8]) -> Parsed<InMemory<'_>> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) =
        (MAX_DECODED_BYTES, MAX_DECODED_BYTES);
    Ok(Decoder::new(Cursor::new(bytes))
        .map_err(unreadable)?
        .with_limits(limits))
}

/// The decoder refuses a palette, so such a file is relabelled as grey, and its levels are then
/// looked up.
fn take_palette(bytes: &mut [u8]) -> Parsed<Option<Vec<u16>>> {
    let mut decoder = open(bytes)?;
    if decoder
        .get_tag_unsigned::<u16>(Tag::PhotometricInterpretation)
        .ok()
        != Some(PALETTE)
    {
        return Ok(None);
    }
    let palette = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(unreadable)?;
    let directory = decoder
        .ifd_pointer()
        .map_or(0, |pointer| pointer.0 as usize);
    let (is_big_endian, is_big_tiff) = (bytes[0] == b'M', bytes[2..4].contains(&b'+'));
    let (count_bytes, entry_bytes, value_place) =
        if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };
    let tag = Tag::PhotometricInterpretation.to_u16();
    let tag = if is_big_endian {
        tag.to_be_bytes()
    } else {
        tag.to_le_bytes()
    };
    let mut entries = bytes
        .get_mut(directory + count_bytes..)
        .unwrap_or_default()
        .chunks_exact_mut(entry_bytes);
    if let Some(entry) = entries.find(|entry| entry.starts_with(&tag)) {
        entry[value_place + usize::from(is_big_endian)] = BLACK_IS_ZERO;
    }
    Ok(Some(palette))
}

/// `palette` holds all the reds, then the greens, then the blues.
fn look_up(indices: &Samples, palette: &[u16]) -> Option<Samples> {
    let (Levels::Bytes(indices), 1) = (&indices.levels, indices.channels) else {
        return None;
    };
    let colours = palette.len() / 3;
    // Writers widen a byte by repeating it or by adding zeros, and both mean the byte.
    let is_of_bytes = palette.iter().all(|level| level % 257 == 0)
        || palette.iter().all(|level| level % 256 == 0);
    let mut levels = Vec::with_capacity(3 * indices.len());
    for &index in indices {
        let index = Some(usize::from(index)).filter(|&index| index < colours)?;
        levels.extend([0, 1, 2].map(|channel| palette[channel * colours + index]));
    }
    let bytes = |levels: Vec<u16>| {
        Levels::Bytes(levels.into_iter().map(|level| (level >> 8) as u8).collect())
    };
    Some(Samples::new(
        if is_of_bytes {
            bytes(levels)
        } else {
            Levels::Words(levels)
        },
        3,
    ))
}

fn read_samples(decoder: &mut InMemory) -> Parsed<Samples> {
    let colour = decoder.colortype().map_err(unreadable)?;
    let (channels, bits) = match colour {
        ColorType::Gray(bits) => (1, bits),
        ColorType::Multiband {
            bit_depth: bits @ 8..,
            num_samples: 2,
        } => (2, bits),
        ColorType::RGB(bits @ 8..) => (3, bits),
        ColorType::RGBA(bits @ 8..) | ColorType::CMYK(bits @ 8) => (4, bits),
        _ => return Err(unsupported(format!("{colour:?}"))),
    };
    let (width, height) = decoder.dimensions().map_err(unreadable)?;
    let count = channels * width as usize * height as usize;
    require_memory(count, 3 * usize::from(bits).div_ceil(8))?;
    let mut buffer = DecodingResult::U8(Vec::new());
    let layout = decoder
        .read_image_to_buffer(&mut buffer)
        .map_err(unreadable)?;
    let stored = buffer.as_buffer(0);
    let mut bytes = stored.as_bytes().to_vec();
    if layout.planes > 1 {
        bytes = interleaved(
            &bytes,
            layout.planes,
            channels,
            usize::from(bits / 8).max(1),
        );
    }

    let kind = match layout.sample_format {
        SampleFormat::IEEEFP => Kind::Float,
        SampleFormat::Int => Kind::Signed,
        _ => Kind::Unsigned,
    };
    let mut samples = match (kind, bits) {
        _ if matches!(colour, ColorType::CMYK(_)) => Samples::new(
            Levels::Bytes(bytes.chunks_exact(4).flat_map(light_left_by).collect()),
            3,
        ),
        (Kind::Unsigned, 1 | 2 | 4) => unpacked(&bytes, width as usize, bits),
        (Kind::Unsigned, 8) => Samples::new(Levels::Bytes(bytes), channels),
        (_, 8 | 16 | 32 | 64) => {
            let number = Number {
                kind,
                width: usize::from(bits / 8),
                big_endian: cfg!(target_endian = "big"),
            };
            let levels = number.read(&mut bytes.as_slice(), count, bytes.len() as u64)?;
            Samples {
                white: number.white(),
                ..Samples::new(Levels::Reals(levels), channels)
            }
        }
        _ => return Err(unsupported(format!("{bits} bits a sample"))),
    };
    let extra = decoder
        .get_tag_u16_vec(Tag::ExtraSamples)
        .ok()
        .and_then(|extras| extras.first().copied());
    if channels == 2 && extra.is_none_or(|extra| extra == UNSPECIFIED_EXTRA) {
        let levels = Levels::Reals(samples.shades().collect());
        samples = Samples {
            levels,
            channels: 1,
            ..samples
        };
    }
    Ok(Samples {
        is_premultiplied: extra == Some(PREMULTIPLIED_ALPHA),
        ..samples
    })
}

/// The first `channels` of so many planes, pixel by pixel.
fn interleaved(bytes: &[u8], planes: usize, channels: usize, width: usize) -> Vec<u8> {
    let plane_bytes = bytes.len() / planes;
    let mut pixels = Vec::with_capacity(bytes.len());
    for start in (0..plane_bytes / width).map(|pixel| pixel * width) {
        for plane in 0..channels.min(planes) {
            pixels.extend(&bytes[plane * plane_bytes + start..][..width]);
        }
    }
    pixels
}

/// Several pixels share a byte, the first in its high bits, and each row starts a new byte.
fn unpacked(bytes: &[u8], width: usize, bits: u8) -> Samples {
    let (bits, white) = (usize::from(bits), (1u8 << bits) - 1);
    let mut levels = Vec::new();
    for row in bytes.chunks_exact((width * bits).div_ceil(8)) {
        levels.extend((0..width).map(|j| (row[j * bits / 8] >> (8 - bits - j * bits % 8)) & white));
    }
    Samples {
        white: Some(white.into()),
        ..Samples::new(Levels::Bytes(levels), 1)
    }
}

fn unsupported(kind: String) -> String {
    format!(
        "this kind of TIFF is not supported ({kind}); save it as PNG, or as a TIFF \
         without compression"
    )
}

fn unreadable(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(kind) => unsupported(kind.to_string()),
        _ => format!("the TIFF is damaged or cut short: {error}"),
    }
}
