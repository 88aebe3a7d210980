//! `packed/` holds one small table, as pandas, xlwt, SciPy and Python's compressors save it.

use std::path::Path;

use trustspa_files::{Data, Reader, Source};

use crate::{read_matrix, read_table, rows_of};

pub fn packed(name: &str) -> Source {
    Source::parse(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/packed")
            .join(name),
    )
}

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(packed(name).path()).unwrap()
}

#[track_caller]
fn assert_is_the_table(data: &Data) {
    assert_eq!(
        rows_of(&data.matrix),
        [
            [2.09, 1.0, 0.0],
            [850.0, 0.0, 1.0],
            [1e-7, 1.0, 0.0],
            [-3.0, 0.0, 1.0]
        ]
    );
    assert_eq!(data.measurements, [1.0, 2.0, 3.0, 4.5]);
}

const STREAMS: [&str; 4] = [
    "two-streams.gz",
    "two-streams.bz2",
    "two-streams.xz",
    "two-streams.zst",
];
const BOOKS: [&str; 3] = ["book.xlsx", "book.ods", "book.xls"];

#[test]
fn every_packing_holds_the_table() {
    let named = [
        "book.xlsx:Run 1",
        "book.ods:Run 1",
        "folder.zip",
        "folder.zip:runs/first.csv",
        "folder.zip:first.csv",
    ];
    for name in [&STREAMS[..], &BOOKS, &named].concat() {
        let data = Reader::default().table(&packed(name), "y").unwrap();
        assert_is_the_table(&data);
        assert_eq!(data.column_names, ["a", "kind=u", "kind=v"], "{name}");
    }
}

#[test]
fn fields_of_a_struct_are_named_with_points() {
    let data = Reader::default()
        .problem(
            &packed("struct.mat:Problem.A"),
            &packed("struct.mat:Problem.aux.b"),
        )
        .unwrap();
    assert_is_the_table(&data);
    assert!(data.matrix.is_sparse());
}

#[test]
fn zeros_may_pad_a_stream_and_its_window_may_be_long() {
    for name in STREAMS {
        for zeros in [1, 4, 511, 20_000] {
            let padded = [bytes_of(name), vec![0; zeros]].concat();
            assert_is_the_table(&read_table(&mut Reader::default(), &padded, "y").unwrap());
            assert!(
                read_table(
                    &mut Reader::default(),
                    [&padded, &b"more"[..]].concat(),
                    "y"
                )
                .is_err(),
                "{name}"
            );
        }
    }
    for name in ["long-window.zst", "large-dictionary.xz"] {
        assert_is_the_table(&Reader::default().table(&packed(name), "y").unwrap());
    }
}

#[test]
fn matlabs_version_7_3_holds_dense_and_sparse_matrices_and_structs() {
    let read = |a: &str, y: &str| {
        Reader::default()
            .problem(&packed(a), &packed(y))
            .map_err(|error| error.to_string())
    };
    assert_is_the_table(&read("v73.mat", "v73.mat").unwrap());
    let data = read("v73.mat:Problem.A", "v73.mat:Problem").unwrap();
    assert_is_the_table(&data);
    assert!(data.matrix.is_sparse());
    for (name, cause) in [
        ("z", "complex"),
        ("name", "text"),
        ("none", "empty"),
        ("A.b", "not a struct"),
        ("B", "Problem"),
    ] {
        crate::assert_has(
            &read(&format!("v73.mat:{name}"), "v73.mat").unwrap_err(),
            &[cause],
        );
    }
    let whole = bytes_of("v73.mat");
    assert!(
        (600..whole.len() / 4)
            .step_by(97)
            .all(|length| read_matrix(&whole[..length], 4).is_err())
    );
}

#[test]
fn a_wrong_name_gets_the_right_ones() {
    for (name, known) in [
        ("book.xlsx:Run 2", "Run 1"),
        ("folder.zip:x", "first.csv"),
        ("struct.mat:Problem.B", "name, A, aux"),
    ] {
        let message = Reader::default()
            .table(&packed(name), "y")
            .unwrap_err()
            .to_string();
        assert!(message.contains(known), "{message}");
    }
}

#[test]
fn a_stored_false_is_zero() {
    assert_eq!(
        rows_of(&read_matrix(bytes_of("stored-false.npz"), 2).unwrap()),
        [[0.0, 0.0], [0.0, 1.0]]
    );
}

#[test]
fn a_changed_byte_never_changes_the_numbers() {
    for name in [&STREAMS[..], &["folder.zip", "book.xlsx", "book.ods"]].concat() {
        let whole = bytes_of(name);
        for place in (8..whole.len()).step_by(whole.len() / 100 + 1) {
            let mut bytes = whole.clone();
            bytes[place] ^= 0x10;
            read_table(&mut Reader::default(), bytes, "y")
                .iter()
                .for_each(assert_is_the_table);
        }
        assert!(
            read_table(&mut Reader::default(), &whole[..whole.len() - 25], "y").is_err(),
            "{name}"
        );
    }
}

#[test]
fn libsvm_is_sparse_and_counts_from_zero_or_one() {
    let read = |text: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Reader::default()
            .libsvm(&Source::parse(file.path()))
            .map_err(|error| error.to_string())
    };
    for text in [
        "+1 1:0.5 3:2\r\n-1\r\n2 2:7\r\n",
        "# made up\n1 qid:4 0:.5 2:2 # first\n-1\n2 qid:4 1:7e0",
    ] {
        let data = read(text).unwrap();
        assert_eq!(
            rows_of(&data.matrix),
            [[0.5, 0.0, 2.0], [0.0; 3], [0.0, 7.0, 0.0]]
        );
        assert!(data.matrix.is_sparse() && data.measurements == [1.0, -1.0, 2.0]);
    }
    for fault in ["2 1:x", "2 1:1 1:2", "1,2 1:1", "2 900000000000:1"] {
        assert!(
            read(&format!("1 1:1\n{fault}\n"))
                .unwrap_err()
                .contains("line 2"),
            "{fault}"
        );
    }
}
