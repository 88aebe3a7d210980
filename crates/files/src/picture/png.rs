use std::fs::File;
use std::io::BufReader;

use png::{BitDepth, Decoder, DecodingError, Limits, Transformations};

use super::samples::{Codec, Levels, Samples};
use crate::error::Parsed;

/// For the decoder's own buffers: a few rows, and the metadata.
const WORKING_BYTES: usize = 1 << 30;

pub const CODEC: Codec = Codec {
    signatures: &[b"\x89PNG"],
    measure,
    decode,
};

fn measure(file: &mut BufReader<File>) -> Parsed<[usize; 2]> {
    let (width, height) = Decoder::new(file)
        .read_header_info()
        .map_err(unreadable)?
        .size();
    Ok([height as usize, width as usize])
}

fn decode(file: &mut BufReader<File>) -> Parsed<Samples> {
    let mut decoder = Decoder::new_with_limits(
        file,
        Limits {
            bytes: WORKING_BYTES,
        },
    );
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    // Palettes, depths below 8 bits and a transparent colour become plain samples.
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let mut bytes = vec![0; reader.output_buffer_size()];
    let frame = reader.next_frame(&mut bytes).map_err(unreadable)?;
    if frame.buffer_size() != bytes.len() {
        return Err("the first frame of this animated PNG does not fill it; save one frame".into());
    }
    let levels = match frame.bit_depth {
        BitDepth::Sixteen => Levels::Words(
            bytes
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u16::from_be_bytes)
                .collect(),
        ),
        _ => Levels::Bytes(bytes),
    };
    Ok(Samples::new(levels, frame.color_type.samples()))
}

fn unreadable(error: DecodingError) -> String {
    format!("the PNG is damaged or cut short: {error}")
}
