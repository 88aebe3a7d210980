use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};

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
        let mut bytes = Vec::with_capacity(size as usize);
        self.rewind().map_err(damaged)?;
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
