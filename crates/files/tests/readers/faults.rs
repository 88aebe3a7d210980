//! Faulty and ambiguous files get the place, the cause and the remedy.

use trustspa_files::Reader;

use crate::writers::{mat, npy};
use crate::{read_matrix, read_table};

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, rows: usize, words: &[&str]) {
    let message = read_matrix(bytes, rows).unwrap_err();
    assert!(
        message.contains("matrix") && words.iter().all(|word| message.contains(word)),
        "{message}"
    );
}

#[test]
fn faults_in_text_name_their_place() {
    assert_refused("1.5,2\n3,\n5,6\n", 3, &["line 2, column 2", "missing"]);
    assert_refused(
        "1.5,2\n3,NaN\n5,6\n",
        3,
        &["line 2, column 2", "not finite"],
    );
    assert_refused(
        "1.5,2\n3,1e999\n5,6\n",
        3,
        &["line 2, column 2", "not finite"],
    );
    assert_refused("1.5,2,3\n3,4\n5,6,7\n", 3, &["line 2", "ragged"]);
    assert_refused("1.5,2\n3,1+2i\n5,6\n", 3, &["line 2", "omplex"]);
    assert_refused("", 3, &["no numbers"]);
    assert_refused("1.5,2,3\n4,5,6\n", 3, &["2 × 3", "transpose"]);
}

#[test]
fn ambiguity_names_the_option_that_settles_it() {
    assert_refused("0,1.5,2\n1,3.5,4\n2,5.5,6\n", 3, &["`index = true`"]);
    let (text, mut reader) = ("a\ty\n1,250\t3\n2,500\t4\n", Reader::default());
    assert!(
        read_table(&mut reader, text, "y")
            .unwrap_err()
            .contains("`decimal = ")
    );
    for (is_comma, first) in [(true, 1.25), (false, 1250.0)] {
        reader.options.decimal_comma = Some(is_comma);
        assert_eq!(
            read_table(&mut reader, text, "y")
                .unwrap()
                .matrix
                .column(0)
                .values()[0],
            first
        );
    }
}

#[test]
fn faults_in_binary_files_are_named() {
    assert_refused(npy("<c16", false, "1, 1", &[0; 16]), 1, &["omplex"]);
    assert_refused(
        npy(
            "<f8",
            false,
            "2, 2",
            &[1.0, 2.0, f64::NAN, 4.0].map(f64::to_le_bytes).concat(),
        ),
        2,
        &["row 2", "column 1"],
    );
    assert_refused(npy("<f8", false, "2, 2, 2", &[0; 64]), 2, &["dimensions"]);
    let mut modern = mat(&[vec![1.0]], false, false);
    modern[..10].copy_from_slice(b"MATLAB 7.3");
    modern[124..126].copy_from_slice(&[0, 2]);
    assert_refused(modern, 1, &["7.3", "damaged"]);
}

#[test]
fn declared_sizes_are_not_believed() {
    assert_refused(
        npy("<f8", false, "20000, 20000", &[0; 16]),
        2,
        &["truncated"],
    );
    assert_refused(
        npy("<f8", false, "4000000000, 4000000000", &[0; 16]),
        2,
        &["limit"],
    );
    assert_refused(
        "%%MatrixMarket matrix array real general\n20000 20000\n1\n",
        2,
        &["truncated"],
    );
    assert_refused(
        "%%MatrixMarket matrix coordinate real general\n2 900000000000 1\n1 1 1\n",
        2,
        &["limit"],
    );
}
