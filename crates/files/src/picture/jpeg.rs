use std::fs::File;
use std::io::BufReader;

use jpeg_decoder::{Decoder, Error, PixelFormat};

use super::samples::{Codec, Levels, Samples, light_left_by};
use crate::error::Parsed;

const TOO_DEEP: &str = "this JPEG has more than 8 bits a sample; save it as a 16-bit PNG";

pub const CODEC: Codec = Codec {
    signatures: &[b"\xFF\xD8\xFF"],
    measure,
    decode,
};

fn measure(file: &mut BufReader<File>) -> Parsed<[usize; 2]> {
    let mut decoder = Decoder::new(file);
    decoder.read_info().map_err(unreadable)?;
    let info = decoder.info().ok_or("the JPEG has no frame")?;
    Ok([info.height.into(), info.width.into()])
}

fn decode(file: &mut BufReader<File>) -> Parsed<Samples> {
    let mut decoder = Decoder::new(file);
    let decoded = decoder.decode().map_err(unreadable)?;
    let info = decoder.info().ok_or("the JPEG has no frame")?;
    let (bytes, channels) = match info.pixel_format {
        PixelFormat::L8 => (decoded, 1),
        PixelFormat::RGB24 => (decoded, 3),
        PixelFormat::CMYK32 => (decoded.chunks_exact(4).flat_map(light_left_by).collect(), 3),
        PixelFormat::L16 => return Err(TOO_DEEP.into()),
    };
    if bytes.len() != channels * usize::from(info.height) * usize::from(info.width) {
        return Err(TOO_DEEP.into());
    }
    Ok(Samples::new(Levels::Bytes(bytes), channels))
}

fn unreadable(error: Error) -> String {
    match error {
        Error::Unsupported(feature) => {
            format!("this kind of JPEG is not supported ({feature:?}); save it as PNG")
        }
        _ => format!("the JPEG is damaged or cut short: {error}"),
    }
}
