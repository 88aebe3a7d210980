//! Holds a stream of unknown length in memory, within a limit.

use std::io::{self, Read, Write};

use crate::binary::damaged;
use crate::error::Parsed;
use crate::memory::{out_of_memory, require_memory};

/// The most bytes of text, of a pipe or of anything unpacked, all of which are held in memory.
pub const MAX_BUFFERED_BYTES: u64 = 4 << 30;
/// A longer stream is measured before it is kept, so that one past the limit costs no more memory
/// than this.
const KEPT_ON_TRUST: u64 = 256 << 20;

pub fn too_large() -> String {
    format!(
        "the contents are past the limit of {} GiB for text, pipes and unpacked files; save the \
         data as plain .npy",
        MAX_BUFFERED_BYTES >> 30
    )
}

/// All of a stream that can be read only once.
pub fn read_pipe(mut pipe: impl Read) -> Parsed<Vec<u8>> {
    let mut sink = Sink::keeping(MAX_BUFFERED_BYTES);
    sink.fill(|sink| io::copy(&mut pipe, sink).map(drop))?;
    Ok(sink.bytes)
}

/// All that `decode` writes. It is called again if that is much, and must then start over.
pub fn unpack(mut decode: impl FnMut(&mut dyn Write) -> io::Result<()>) -> Parsed<Vec<u8>> {
    let mut sink = Sink::keeping(KEPT_ON_TRUST);
    sink.fill(&mut decode)?;
    if sink.length > KEPT_ON_TRUST {
        let length = sink.length as usize;
        sink = Sink::keeping(MAX_BUFFERED_BYTES);
        sink.bytes
            .try_reserve_exact(length)
            .map_err(|_| out_of_memory(length))?;
        sink.fill(decode)?;
    }
    Ok(sink.bytes)
}

struct Sink {
    bytes: Vec<u8>,
    length: u64,
    most_kept: u64,
    refusal: Option<String>,
}

impl Sink {
    fn keeping(most_kept: u64) -> Self {
        Self {
            bytes: Vec::new(),
            length: 0,
            most_kept,
            refusal: None,
        }
    }

    fn fill(&mut self, decode: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Parsed<()> {
        decode(self).map_err(|error| self.refusal.take().unwrap_or_else(|| damaged(error)))
    }

    fn accept(&mut self, more: &[u8]) -> Parsed<()> {
        let before = self.length;
        self.length += more.len() as u64;
        if self.length > MAX_BUFFERED_BYTES {
            return Err(too_large());
        }
        if self.length <= self.most_kept {
            self.bytes
                .try_reserve(more.len())
                .map_err(|_| out_of_memory(self.length as usize))?;
            self.bytes.extend_from_slice(more);
        } else if before / KEPT_ON_TRUST != self.length / KEPT_ON_TRUST {
            self.bytes = Vec::new();
            require_memory(self.length as usize, 1)?;
        }
        Ok(())
    }
}

impl Write for Sink {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        self.refusal = self.accept(more).err();
        if self.refusal.is_some() {
            Err(io::ErrorKind::OutOfMemory.into())
        } else {
            Ok(more.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_stream_without_end_is_refused_and_a_long_one_comes_back_whole() {
    let chunk = vec![7; 1 << 20];
    let endless = unpack(|sink| {
        loop {
            sink.write_all(&chunk)?;
        }
    });
    assert!(endless.unwrap_err().contains("past the limit"));
    let long = unpack(|sink| (0..257).try_for_each(|_| sink.write_all(&chunk))).unwrap();
    assert_eq!(
        (long.len(), long[0], long[long.len() - 1]),
        (257 << 20, 7, 7)
    );
}
