//! What the fuzz targets share. Whatever the bytes, a reader gives an error or data that keeps its
//! promises.

use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::Once;
use std::{env, fs, process};

use trustspa::Operator;
use trustspa_files::{Data, Reader, Source, silence_caught_panics};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

pub fn read_every_way(bytes: &[u8]) {
    // libFuzzer's hook would end the process.
    static ONCE: Once = Once::new();
    ONCE.call_once(silence_caught_panics);
    let path = saved(bytes);
    let source = Source::parse(&path);
    let field = Source::parse(format!("{}:Problem.A", path.display()));
    // The length chooses the options, so that the seeds can be ordinary files.
    let mut reader = reader(bytes.len());
    let results = [
        reader.table(&source, "y"),
        reader.table(&source, "0"),
        reader.libsvm(&source),
        reader.problem(&source, &source),
        reader.table(&field, "1"),
    ];
    results.iter().flatten().for_each(check);
}

/// The one file of this process, which is overwritten each time.
pub fn saved(bytes: &[u8]) -> PathBuf {
    let path = env::temp_dir().join(format!("trustspa-fuzz-{}", process::id()));
    fs::write(&path, bytes).unwrap();
    path
}

pub fn zipped<'a>(members: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(
            name,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn reader(choice: usize) -> Reader {
    let mut reader = Reader::default();
    reader.selection.drop_missing = choice % 2 == 1;
    let (options, answer) = (&mut reader.options, Some(choice.is_multiple_of(3)));
    match choice % 13 {
        0 => options.header = answer,
        1 => options.index = answer,
        2 => options.decimal_comma = answer,
        3 => options.comments = answer,
        4 => options.drop_totals = answer,
        5 => options.delimiter = Some(' '),
        6 => reader.selection.categorical = vec!["a".into()],
        7 => reader.selection.weights = Some("a".into()),
        _ => {}
    }
    reader
}

fn check(data: &Data) {
    let (rows, columns) = (data.matrix.rows(), data.matrix.columns());
    assert!(rows > 0 && columns > 0);
    assert_eq!(data.measurements.len(), rows);
    assert!(data.column_names.is_empty() || data.column_names.len() == columns);
    assert!(
        data.weights
            .as_ref()
            .is_none_or(|weights| weights.len() == rows)
    );
    assert!(
        data.matrix
            .stored()
            .iter()
            .chain(&data.measurements)
            .all(|value| value.is_finite())
    );
}
