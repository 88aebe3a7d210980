//! `shown.*` is one sheet, saved by openpyxl and converted by LibreOffice. It has a merged header
//! of two rows, labels merged down two rows each, times, durations, percentages, a hidden row and a
//! hidden column.

use trustspa_files::Reader;

use crate::packing::packed;
use crate::{assert_has, read_table, rows_of};

#[test]
fn a_sheet_is_read_as_it_is_shown() {
    for name in ["shown.xlsx", "shown.ods", "shown.xls"] {
        let mut reader = Reader::default();
        let data = reader.table(&packed(name), "y").unwrap();
        assert_eq!(
            data.column_names,
            [
                "site=north",
                "site=south",
                "first lap",
                "dose",
                "second lap",
                "rest",
                "share"
            ]
        );
        let rows = rows_of(&data.matrix);
        assert_eq!(
            rows[1],
            [1.0, 0.0, 64.5, 1.0, 26.0 * 3600.0, 2.5 * 3600.0, 0.2],
            "{name}"
        );
        assert_eq!(
            rows[3],
            [0.0, 1.0, 184.5, 9.0, 28.0 * 3600.0, 4.5 * 3600.0, 0.4],
            "{name}"
        );
        let notes = [
            "from F3, as stored",
            "from B3, as numbers of seconds",
            "1 hidden row, from row 5",
            "hidden column \"dose\"",
        ];
        assert_has(&reader.notes.join("\n"), &notes);
    }
}

#[test]
fn a_formula_without_a_saved_value_is_an_error_where_it_is_used() {
    for name in ["unsaved.xlsx", "unsaved-zeros.xlsx", "unsaved.xls"] {
        let mut reader = Reader::default();
        reader.selection.drop_missing = true;
        for target in ["y", "b"] {
            assert_has(
                &reader.table(&packed(name), target).unwrap_err().to_string(),
                &["no saved values", "B2", "LibreOffice"],
            );
        }
        reader.selection.drop = vec!["b".into()];
        assert_eq!(
            rows_of(&reader.table(&packed(name), "y").unwrap().matrix),
            [[1.0], [2.0], [4.0]]
        );
    }
    assert_eq!(
        rows_of(
            &Reader::default()
                .table(&packed("saved.xlsx"), "y")
                .unwrap()
                .matrix
        )[2],
        [4.0, 8.0]
    );
}

#[test]
fn a_last_row_of_means_gets_a_note() {
    let rows = "a,b,y\n1.5,20,3\n2.25,31,8\n7,12,4\n0.5,40,9\n3,27,1\n6,11,2\n";
    for (last, is_of_means) in [
        ("3.38,23.5,4.5", true),
        ("3.375,23.5,4.5", true),
        ("3.38,25,4.5", false),
    ] {
        let mut reader = Reader::default();
        assert_eq!(
            read_table(&mut reader, format!("{rows}{last}"), "y")
                .unwrap()
                .measurements
                .len(),
            7
        );
        assert_eq!(
            reader
                .notes
                .join("\n")
                .contains("line 8, which holds the means"),
            is_of_means,
            "{last}"
        );
        reader.options.drop_totals = Some(true);
        let kept = read_table(&mut reader, format!("{rows}{last}"), "y")
            .unwrap()
            .measurements
            .len();
        assert_eq!(kept, 7 - usize::from(is_of_means));
    }
}
