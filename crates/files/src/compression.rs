//! gzip, bzip2, xz and zstd. Each may be several streams laid end to end, as parallel compressors write them.

use std::io::{self, BufRead, Read, Write};

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};

use crate::buffer::unpack;
use crate::error::Parsed;
use crate::input::Input;

/// Four times what `xz -9` needs.
const MAX_XZ_KIBIBYTES: u32 = 256 << 10;

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', _, 0x17, ..] => {
                Some(Self::Bzip2)
            }
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn unpack(self, input: &mut dyn Input) -> Parsed<Vec<u8>> {
        unpack(|sink| {
            input.rewind()?;
            let packed: &mut dyn BufRead = input;
            match self {
                Self::Gzip => io::copy(&mut MultiGzDecoder::new(packed), sink).map(drop),
                Self::Bzip2 => io::copy(&mut MultiBzDecoder::new(packed), sink).map(drop),
                Self::Xz => io::copy(&mut XzReader::new_mem_limit(packed, true, MAX_XZ_KIBIBYTES), sink).map(drop),
                Self::Zstd => copy_zstd_frames(packed, sink),
            }
        })
    }
}

fn copy_zstd_frames(packed: &mut dyn BufRead, sink: &mut dyn Write) -> io::Result<()> {
    while !packed.fill_buf()?.is_empty() {
        let mut frame = match StreamingDecoder::new(&mut *packed) {
            Ok(frame) => frame,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                io::copy(&mut packed.take(length.into()), &mut io::sink())?;
                continue;
            }
            Err(error) => return Err(io::Error::other(error.to_string())),
        };
        if let Err(error) = io::copy(&mut frame, sink) {
            drop(frame);
            return Err(if packed.fill_buf()?.is_empty() { io::ErrorKind::UnexpectedEof.into() } else { error });
        }
        // The decoder leaves this check to its caller.
        let stored = frame.decoder.get_checksum_from_data();
        if stored.is_some() && stored != frame.decoder.get_calculated_checksum() {
            return Err(io::Error::other("its checksum does not match"));
        }
    }
    Ok(())
}
