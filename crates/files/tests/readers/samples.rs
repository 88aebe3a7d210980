//! Ordinary files give the right numbers.

use trustspa_files::{Reader, Source};

use crate::{read_matrix, read_table, rows_of, sample};

#[test]
fn every_sample_holds_the_same_problem() {
    let numbers = |name| -> Vec<Vec<f64>> {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        text.lines()
            .map(|line| {
                line.split(',')
                    .map(|field| field.parse().unwrap())
                    .collect()
            })
            .collect()
    };
    let mut checked = 0;
    for entry in std::fs::read_dir(sample("")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let (a, y) = match &name[..1] {
            "A" => (name.clone(), "y.npy".into()),
            "y" => ("A.npy".into(), name.clone()),
            _ => (format!("{name}:A"), format!("{name}:y")),
        };
        let data = Reader::default()
            .problem(&Source::parse(sample(&a)), &Source::parse(sample(&y)))
            .unwrap();
        assert_eq!(
            (rows_of(&data.matrix), data.measurements),
            (numbers("A.csv"), numbers("y.csv").concat()),
            "{name}"
        );
        assert_eq!(
            data.matrix.is_sparse(),
            ["coordinate", "csr", "sparse"]
                .iter()
                .any(|word| name.contains(word)),
            "{name}"
        );
        checked += 1;
    }
    assert_eq!(checked, 22);
}

#[test]
fn matrix_market_symmetries_and_patterns_are_expanded() {
    for (text, expected) in [
        (
            "coordinate real symmetric\n% remark\n2 2 2\n1 1 4\n2 1 -3",
            [[4.0, -3.0], [-3.0, 0.0]],
        ),
        (
            "coordinate integer skew-symmetric\n2 2 1\n2 1 3",
            [[0.0, -3.0], [3.0, 0.0]],
        ),
        (
            "coordinate pattern general\n2 2 2\n1 2\n2 2",
            [[0.0, 1.0], [0.0, 1.0]],
        ),
        (
            "array real symmetric\n2 2\n1\n2\n3",
            [[1.0, 2.0], [2.0, 3.0]],
        ),
    ] {
        assert_eq!(
            rows_of(&read_matrix(format!("%%MatrixMarket matrix {text}\n"), 2).unwrap()),
            expected,
            "{text}"
        );
    }
}

#[test]
fn a_windows_spreadsheet_keeps_its_names_and_says_what_was_skipped() {
    let mut reader = Reader::default();
    let data = read_table(
        &mut reader,
        b"Messung 2024;;;\r\n;;;\r\nid;Gr\xF6\xDFe;Preis \x80;y\r\n1;1,5;1.200,25;3\r\n2;2;4;-1,5\r\n;;;\r\n",
        "y",
    )
    .unwrap();
    assert_eq!(data.column_names, ["Größe", "Preis €"]);
    assert_eq!(
        (rows_of(&data.matrix), data.measurements),
        (vec![vec![1.5, 1200.25], vec![2.0, 4.0]], vec![3.0, -1.5])
    );
    assert!(
        ["title", "header", "index", "decimal commas"]
            .iter()
            .all(|word| reader.notes.concat().contains(word)),
        "{:?}",
        reader.notes
    );
}

#[test]
fn numbers_above_an_index_are_names() {
    let matrix = read_matrix(",400.5,402\n0,1.5,2\n1,3,4\n2,5,6\n", 3).unwrap();
    assert_eq!(rows_of(&matrix), [[1.5, 2.0], [3.0, 4.0], [5.0, 6.0]]);
}
