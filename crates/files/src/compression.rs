//! gzip, bzip2, xz and zstd. Each may be several streams laid end to end, as parallel compressors
//! write them, and may be padded with zeros, as tapes and some transfers leave them.

use std::io::{self, BufRead, Read, Write};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::buffer::unpack;
use crate::error::Parsed;
use crate::input::Input;
use crate::memory::{affordable, require_memory};

/// Above the largest dictionary that `xz` writes.
const MAX_XZ_KIBIBYTES: usize = 2 << 20;
/// That of `zstd --long=31`, the longest.
const MAX_ZSTD_WINDOW: u64 = 1 << 31;
const ZSTD_STEP: usize = 1 << 20;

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
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', _, 0x17, ..] => Some(Self::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn unpack(self, input: &mut dyn Input) -> Parsed<Vec<u8>> {
        unpack(|sink| {
            input.rewind()?;
            while skip_zeros(input)? {
                self.copy_stream(input, sink)?;
            }
            Ok(())
        })
    }

    fn copy_stream(self, packed: &mut dyn BufRead, sink: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Gzip => io::copy(&mut GzDecoder::new(packed), sink).map(drop),
            Self::Bzip2 => io::copy(&mut BzDecoder::new(packed), sink).map(drop),
            Self::Xz => {
                let kibibytes = affordable(MAX_XZ_KIBIBYTES, 1024) as u32;
                io::copy(&mut XzReader::new_mem_limit(packed, false, kibibytes), sink).map(drop)
            }
            Self::Zstd => copy_zstd_frame(packed, sink),
        }
    }
}

/// Whether anything follows them.
fn skip_zeros(packed: &mut dyn BufRead) -> io::Result<bool> {
    loop {
        let bytes = packed.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        packed.consume(zeros);
    }
}

fn copy_zstd_frame(packed: &mut dyn BufRead, sink: &mut dyn Write) -> io::Result<()> {
    let mut decoder = FrameDecoder::new();
    decoder.set_max_window_size(MAX_ZSTD_WINDOW);
    match decoder.init(&mut *packed) {
        Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
            length,
            ..
        })) => {
            return io::copy(&mut packed.take(length.into()), &mut io::sink()).map(drop);
        }
        header => header.map_err(|error| io::Error::other(error.to_string()))?,
    }
    let mut held = 0;
    while !decoder.is_finished() {
        if let Err(error) =
            decoder.decode_blocks(&mut *packed, BlockDecodingStrategy::UptoBytes(ZSTD_STEP))
        {
            let is_cut = packed.fill_buf()?.is_empty();
            return Err(if is_cut {
                io::ErrorKind::UnexpectedEof.into()
            } else {
                io::Error::other(error.to_string())
            });
        }
        // Until the window is full, the decoder keeps all that it has, in a buffer that doubles.
        if decoder.collect_to_writer(&mut *sink)? == 0 {
            held += ZSTD_STEP;
            require_memory(held, 3).map_err(|_| io::ErrorKind::OutOfMemory)?;
        }
    }
    // The decoder leaves this check to its caller.
    let stored = decoder.get_checksum_from_data();
    if stored.is_some() && stored != decoder.get_calculated_checksum() {
        return Err(io::Error::other("its checksum does not match"));
    }
    Ok(())
}
