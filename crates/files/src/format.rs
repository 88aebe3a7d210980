//! Recognises a file by its first bytes, and hands it to its parser.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;

use super::array::Array;
use super::binary::damaged;
use super::error::Parsed;
use super::input::Input;
use super::role::Role;
use super::source::{Source, Wanted};
use super::text::{self, TextOptions, decode_text};
use super::{mat, mat_v4, matrix_market, npy, npz};

/// The most bytes of text, or of a pipe or a gzip stream, all of which are held in memory.
const MAX_BUFFERED_BYTES: u64 = 4 << 30;

const FOREIGN: [(&[u8], &str); 7] = [
    (b"\x89HDF", "HDF5 is not supported; save the array as .npy, or from MATLAB with save -v7"),
    (b"\xD0\xCF\x11\xE0", npz::WORKBOOK),
    (b"PAR1", "Parquet is not supported; save the table as CSV"),
    (b"RDX", "R's own format is not supported; save with write.csv"),
    (b"X\n\0\0", "R's own format is not supported; save with write.csv"),
    (b"# Created by Octave", "Octave's text format is not supported; save with save -v7"),
    (b"Octave-1-", "Octave's binary format is not supported; save with save -v7"),
];

pub fn read(source: &Source, role: Role, options: &TextOptions, notes: &mut Vec<String>) -> Parsed<Array> {
    let file = File::open(source.path()).map_err(|error| format!("cannot open: {error}"))?;
    let metadata = file.metadata().map_err(damaged)?;
    if metadata.is_dir() {
        return Err("this is a folder, not a file".into());
    }
    let (mut input, mut size): (Box<dyn Input>, u64) =
        if metadata.is_file() { (Box::new(BufReader::new(file)), metadata.len()) } else { buffered(file)? };
    if input.fill_buf().map_err(damaged)?.starts_with(b"\x1F\x8B") {
        (input, size) = buffered(MultiGzDecoder::new(input))?;
    }

    let usual_names = match role {
        Role::Vector { names } => names,
        _ => &["A", "X"],
    };
    let mut wanted = Wanted { name: source.variable(), usual_names, notes };
    let head: Vec<u8> = input.fill_buf().map_err(damaged)?.iter().take(128).copied().collect();
    if let Some((_, remedy)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        Err((*remedy).into())
    } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        npz::read(input, size, &mut wanted)
    } else if mat::recognises(&head) {
        mat::read(&mut *input, size, &mut wanted)
    } else if mat_v4::recognises(&head) {
        mat_v4::read(&mut *input, size, &mut wanted)
    } else if let Some(name) = wanted.name {
        Err(format!("only .mat and .npz files hold named variables; leave out `:{name}`"))
    } else if head.starts_with(b"\x93NUMPY") {
        npy::read(&mut input, size)
    } else if size > MAX_BUFFERED_BYTES {
        Err(too_large())
    } else {
        let mut bytes = Vec::with_capacity(size as usize);
        input.read_to_end(&mut bytes).map_err(damaged)?;
        drop(input);
        let text = decode_text(&bytes).ok_or("this is not text, nor a NumPy or MATLAB file")?;
        if matrix_market::recognises(&text) {
            matrix_market::read(&text)
        } else {
            text::read(&text, role, options, notes)
        }
    }
}

fn buffered(stream: impl Read) -> Parsed<(Box<dyn Input>, u64)> {
    let mut bytes = Vec::new();
    let size = stream.take(MAX_BUFFERED_BYTES + 1).read_to_end(&mut bytes).map_err(damaged)? as u64;
    if size > MAX_BUFFERED_BYTES { Err(too_large()) } else { Ok((Box::new(Cursor::new(bytes)), size)) }
}

fn too_large() -> String {
    format!("text, pipes and gzip streams are limited to {} GiB; save the data as .npy", MAX_BUFFERED_BYTES >> 30)
}
