use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};

use crate::binary::damaged;
use crate::error::Parsed;
use crate::memory::require_memory;

/// An open file, or its contents in memory.
pub trait Input: BufRead + Seek {
    /// All its `size` bytes.
    fn into_bytes(self: Box<Self>, size: u64) -> Parsed<Vec<u8>>;

    fn as_file(&self) -> Option<&File> {
        None
    }
}

impl Input for BufReader<File> {
    fn into_bytes(mut self: Box<Self>, size: u64) -> Parsed<Vec<u8>> {
        require_memory(size as usize, 1)?;
        let mut bytes = read_in_parts(self.get_ref(), size as usize).map_err(damaged)?;
        let read = SeekFrom::Start(bytes.len() as u64);
        self.seek(read).map_err(damaged)?;
        self.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    fn as_file(&self) -> Option<&File> {
        Some(self.get_ref())
    }
}

impl Input for Cursor<Vec<u8>> {
    fn into_bytes(self: Box<Self>, _: u64) -> Parsed<Vec<u8>> {
        Ok(self.into_inner())
    }
}

/// The first `size` bytes, if threads can share them, and otherwise only the room for them.
#[cfg(unix)]
fn read_in_parts(file: &File, size: usize) -> io::Result<Vec<u8>> {
    use std::os::unix::fs::FileExt;

    use trustspa_lasso::internal::large_defaults;

    use crate::threads::{in_parallel, threads_for};

    let threads = threads_for(size);
    if threads == 1 {
        return Ok(Vec::with_capacity(size));
    }
    let mut bytes = large_defaults(size);
    let length = size.div_ceil(threads);
    let parts = bytes.chunks_mut(length).zip((0..).step_by(length));
    let outcomes = in_parallel(threads, parts, |(part, at)| file.read_exact_at(part, at));
    outcomes.into_iter().collect::<io::Result<()>>()?;
    Ok(bytes)
}

#[cfg(not(unix))]
fn read_in_parts(_: &File, size: usize) -> io::Result<Vec<u8>> {
    Ok(Vec::with_capacity(size))
}
