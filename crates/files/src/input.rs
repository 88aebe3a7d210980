use std::io::{BufRead, Seek};

/// An open file, or its contents in memory.
pub trait Input: BufRead + Seek {}
impl<T: BufRead + Seek> Input for T {}
