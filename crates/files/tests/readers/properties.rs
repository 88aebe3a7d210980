//! What is written comes back, and damage never causes a panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::writers::{by_columns, mat, mat_v4, matrix_market, npy};
use crate::{read_matrix, rows_of, sample};

fn rows() -> impl Strategy<Value = Vec<Vec<f64>>> {
    let entry = || prop_oneof![1 => Just(0.0), 3 => -1e4..1e4f64];
    (2..40usize, 2..7usize)
        .prop_flat_map(move |(m, n)| prop::collection::vec(prop::collection::vec(entry(), n), m))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn npy_comes_back(rows in rows(), is_fortran: bool, dtype in select(&["<f8", ">f8", "<f4", ">i4", "<i8", "<i2"][..])) {
        let rows: Vec<Vec<f64>> = rows.iter().map(|row| row.iter().map(|value| value.round()).collect()).collect();
        let encode = |value: f64| match dtype {
            "<f8" => value.to_le_bytes().to_vec(),
            ">f8" => value.to_be_bytes().to_vec(),
            "<f4" => (value as f32).to_le_bytes().to_vec(),
            ">i4" => (value as i32).to_be_bytes().to_vec(),
            "<i8" => (value as i64).to_le_bytes().to_vec(),
            _ => (value as i16).to_le_bytes().to_vec(),
        };
        let data: Vec<u8> = if is_fortran { by_columns(&rows) } else { rows.concat() }.into_iter().flat_map(encode).collect();
        let file = npy(dtype, is_fortran, &format!("{}, {}", rows.len(), rows[0].len()), &data);
        prop_assert_eq!(rows_of(&read_matrix(file, rows.len()).unwrap()), rows);
    }

    #[test]
    fn matlab_and_matrix_market_come_back(rows in rows(), is_sparse: bool, is_compressed: bool) {
        for file in [mat(&rows, is_sparse, is_compressed), mat_v4(&rows), matrix_market(&rows, is_sparse).into_bytes()] {
            prop_assert_eq!(&rows_of(&read_matrix(file, rows.len()).unwrap()), &rows);
        }
    }

    #[test]
    fn text_comes_back(
        rows in rows(),
        (delimiter, mark) in select(&[(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("  ", ".")][..]),
        line_end in select(&["\n", "\r\n", "\r"][..]),
        (has_title, has_header, has_index, has_gaps, is_utf16) in any::<(bool, bool, bool, bool, bool)>(),
    ) {
        let mut lines: Vec<String> = rows.iter().enumerate().map(|(i, row)| {
            let fields = row.iter().map(|value| format!("{value:?}").replace('.', mark));
            has_index.then(|| format!("\"case{i}\"")).into_iter().chain(fields).collect::<Vec<_>>().join(delimiter)
        }).collect();
        if has_gaps {
            lines.insert(1, format!("{line_end}# a remark"));
        }
        if has_header {
            lines.insert(0, has_index.then(|| "\"\"".into()).into_iter().chain((0..rows[0].len()).map(|j| format!("x{j}"))).collect::<Vec<_>>().join(delimiter));
        }
        if has_title {
            lines.insert(0, "Measurements".into());
        }
        let text = format!("\u{FEFF}{}", lines.join(line_end));
        let bytes: Vec<u8> = if is_utf16 { text.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into_bytes() };
        prop_assert_eq!(rows_of(&read_matrix(bytes, rows.len()).unwrap()), rows);
    }

    #[test]
    fn damage_gives_an_error_or_finite_numbers(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4), cut: Index) {
        for name in ["A.npy", "A-scipy-csr.npz", "problem.npz", "problem-v6.mat", "problem-v7.mat", "problem-sparse.mat", "A-coordinate.mtx", "A-r.csv"] {
            let mut bytes = std::fs::read(sample(name)).unwrap();
            let (whole, length) = (rows_of(&read_matrix(&bytes, 6).unwrap()), bytes.len());
            // Text cut within its last number is still a valid file.
            let end = cut.index(length - if name.ends_with("csv") || name.ends_with("mtx") { 12 } else { 0 });
            prop_assert!(read_matrix(&bytes[..end], 6).map_or(true, |matrix| rows_of(&matrix) == whole), "{} cut at {}", name, end);
            changes.iter().for_each(|(place, byte)| bytes[place.index(length)] = *byte);
            prop_assert!(read_matrix(&bytes, 6).map_or(true, |matrix| matrix.stored().iter().all(|value| value.is_finite())));
        }
    }
}
