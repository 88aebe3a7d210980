//! Writers that follow the formats' specifications, and share no code with the readers.

use std::io::Write;

pub fn by_columns(rows: &[Vec<f64>]) -> Vec<f64> {
    (0..rows[0].len())
        .flat_map(|j| rows.iter().map(move |row| row[j]))
        .collect()
}

pub fn npy(dtype: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "{{'descr': '{dtype}', 'fortran_order': {}, 'shape': ({shape}), }}\n",
        if is_fortran { "True" } else { "False" }
    );
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    [
        &kind.to_le_bytes()[..],
        &(data.len() as u32).to_le_bytes(),
        data,
        &vec![0; data.len().next_multiple_of(8) - data.len()],
    ]
    .concat()
}

fn words(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    values
        .into_iter()
        .flat_map(|value| (value as u32).to_le_bytes())
        .collect()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

/// Level 5, with the one variable `A`.
pub fn mat(rows: &[Vec<f64>], is_sparse: bool, is_compressed: bool) -> Vec<u8> {
    let (m, n, values) = (rows.len(), rows[0].len(), by_columns(rows));
    let places: Vec<usize> = (0..m * n).filter(|&place| values[place] != 0.0).collect();
    let flags = words([if is_sparse { 5 } else { 6 }, places.len()]);
    let mut body = [
        element(6, &flags),
        element(5, &words([m, n])),
        element(1, b"A"),
    ]
    .concat();
    if is_sparse {
        body.extend(element(5, &words(places.iter().map(|place| place % m))));
        body.extend(element(
            5,
            &words((0..=n).map(|j| places.partition_point(|&place| place < j * m))),
        ));
        body.extend(element(
            9,
            &doubles(
                &places
                    .iter()
                    .map(|&place| values[place])
                    .collect::<Vec<_>>(),
            ),
        ));
    } else {
        body.extend(element(9, &doubles(&values)));
    }
    let mut variable = element(14, &body);
    if is_compressed {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&variable).unwrap();
        let packed = encoder.finish().unwrap();
        variable = [words([15, packed.len()]), packed].concat();
    }
    [
        format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(),
        variable,
    ]
    .concat()
}

pub fn mat_v4(rows: &[Vec<f64>]) -> Vec<u8> {
    [
        words([0, rows.len(), rows[0].len(), 0, 2]),
        b"A\0".to_vec(),
        doubles(&by_columns(rows)),
    ]
    .concat()
}

pub fn matrix_market(rows: &[Vec<f64>], is_sparse: bool) -> String {
    let (m, n, values) = (rows.len(), rows[0].len(), by_columns(rows));
    if !is_sparse {
        return format!("%%MatrixMarket matrix array real general\n{m} {n}\n")
            + &values
                .iter()
                .map(|value| format!("{value:e}\n"))
                .collect::<String>();
    }
    let entries: Vec<String> = (0..m * n)
        .filter(|&k| values[k] != 0.0)
        .map(|k| format!("{} {} {}\n", k % m + 1, k / m + 1, values[k]))
        .collect();
    format!(
        "%%MatrixMarket matrix coordinate real general\n{m} {n} {}\n{}",
        entries.len(),
        entries.concat()
    )
}
