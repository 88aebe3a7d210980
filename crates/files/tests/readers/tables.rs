//! Categories, identifiers, gaps, units and the choice of columns.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use trustspa_files::Reader;
use trustspa_lasso::Operator;

use crate::{assert_has, read_table, rows_of};

const PLOTS: &str =
    "soil,rain,owner,y\nclay,1.5,Ada,no\nsand,2,Bo,yes\nclay,4,Cy,yes\nsand,3,Di,no\n";

#[test]
fn text_becomes_indicators_and_identifiers_are_left_out() {
    let mut reader = Reader::default();
    let data = read_table(&mut reader, PLOTS, "y").unwrap();
    assert_eq!(data.column_names, ["soil=clay", "soil=sand", "rain"]);
    assert_eq!(
        rows_of(&data.matrix),
        [
            [1.0, 0.0, 1.5],
            [0.0, 1.0, 2.0],
            [1.0, 0.0, 4.0],
            [0.0, 1.0, 3.0]
        ]
    );
    assert_eq!(
        (data.columns_named("soil"), data.measurements),
        (vec![0, 1], vec![0.0, 1.0, 1.0, 0.0])
    );
    assert_has(
        &reader.notes.concat(),
        &[
            "\"no\" as 0 and \"yes\" as 1",
            "\"owner\" as identifiers",
            "left out 1 column",
        ],
    );
    assert_has(
        &read_table(&mut reader, PLOTS, "owner").unwrap_err(),
        &["4 values"],
    );
}

#[test]
fn levels_that_look_alike_get_a_remark() {
    let mut reader = Reader::default();
    read_table(&mut reader, PLOTS.replacen("clay", "Clay", 1), "y").unwrap();
    assert_has(
        &reader.notes.concat(),
        &["\"Clay\" and \"clay\" count as different"],
    );
}

#[test]
fn a_number_within_a_label_is_no_column() {
    for delimiter in ["\t", " | ", " ; ", ","] {
        let text = "site,a,y\nNorth 1,1.5,3\nNorth 2,2.5,4\nSouth 7,4,9\n".replace(',', delimiter);
        assert_eq!(
            rows_of(
                &read_table(&mut Reader::default(), text, "y")
                    .unwrap()
                    .matrix
            ),
            [[1.5], [2.5], [4.0]]
        );
    }
}

#[test]
fn many_levels_are_stored_sparse() {
    let rows: String = (0..200)
        .map(|i| format!("{i}.5,town {},{}\n", i % 40, i % 7))
        .collect();
    let matrix = read_table(&mut Reader::default(), format!("a,town,y\n{rows}"), "y")
        .unwrap()
        .matrix;
    assert!(matrix.is_sparse() && matrix.columns() == 41 && matrix.stored().len() == 400);
}

#[test]
fn columns_are_chosen_by_name() {
    let names = |choose: fn(&mut Reader)| {
        let mut reader = Reader::default();
        choose(&mut reader);
        read_table(&mut reader, PLOTS, "y").map(|data| data.column_names.join(" "))
    };
    assert_eq!(
        names(|reader| reader.selection.drop = vec!["soil".into()]).unwrap(),
        "rain"
    );
    assert_eq!(
        names(|reader| reader.selection.columns = vec!["soil".into()]).unwrap(),
        "soil=clay soil=sand"
    );
    assert_has(
        &names(|reader| reader.selection.categorical = vec!["rain".into()]).unwrap(),
        &["rain=1.5 rain=2"],
    );
    assert_has(
        &names(|reader| reader.selection.drop = vec!["snow".into()]).unwrap_err(),
        &["snow", "rain"],
    );
}

#[test]
fn a_row_of_units_is_skipped() {
    for units in [
        "m,kg,s",
        "[m],[-],[%]",
        "(m),,(kg)",
        "m/s,1,°C",
        "years,dollars,count",
    ] {
        let mut reader = Reader::default();
        let data = read_table(
            &mut reader,
            format!("a,b,y\n{units}\n1.5,2,3\n4,5,6\n7,9,8\n"),
            "y",
        )
        .unwrap();
        assert_eq!(
            (data.column_names.join(" "), data.measurements),
            ("a b".into(), vec![3.0, 6.0, 8.0]),
            "{units}"
        );
        assert_has(&reader.notes.concat(), &["line 2 as units"]);
    }
}

/// Twelve rows of `a,b,y`, with one cell replaced.
fn with_cell(row: usize, column: usize, text: &str) -> String {
    let line = |i: usize| {
        let mut cells = [
            format!("{}.5", i * i),
            (i % 3).to_string(),
            (100 + i).to_string(),
        ];
        if i == row {
            cells[column] = text.into();
        }
        cells.join(",") + "\n"
    };
    format!("a,b,y\n{}", (0..12).map(line).collect::<String>())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_gap_is_an_error_or_costs_its_row(
        row in 0..12usize,
        column in 0..3usize,
        gap in select(&["", "NA", "NaN", "?", ".", "null", "#N/A", "n/a", "None", "\\N"][..]),
    ) {
        let (text, mut reader) = (with_cell(row, column, gap), Reader::default());
        let place = format!("line {}, column {}", row + 2, column + 1);
        assert_has(&read_table(&mut reader, &text, "y").unwrap_err(), &[&place, "`missing = \"drop\"`"]);
        reader.selection.drop_missing = true;
        let expected: Vec<f64> = (0..12).filter(|&i| i != row).map(|i| (100 + i) as f64).collect();
        prop_assert_eq!(read_table(&mut reader, &text, "y").unwrap().measurements, expected);
        assert_has(&reader.notes.concat(), &["used 11 rows and 2 columns; left out 1 row"]);
    }

    #[test]
    fn a_typo_is_an_error_with_its_place(
        row in 0..12usize,
        column in 0..3usize,
        typo in select(&["1O.5", "abc", "1..5", "12a", "l2", "--3"][..]),
    ) {
        let mut reader = Reader::default();
        reader.selection.drop_missing = true;
        let place = format!("line {}, column {}", row + 2, column + 1);
        assert_has(&read_table(&mut reader, with_cell(row, column, typo), "y").unwrap_err(), &[&place, typo]);
    }
}

#[test]
fn a_table_that_is_long_enough_for_several_threads_keeps_every_cell_in_its_place() {
    const ROWS: usize = 300_000;
    // The level "peat" and the gaps come only in the last rows.
    let soil = |i: usize| ["clay", "sand", "peat"][if i > ROWS - 9 { 2 } else { i % 2 }];
    let has_gap = |i: usize| i == ROWS - 3;
    let mut text = String::from("rain,soil,plot,y\n");
    for i in 0..ROWS {
        let y = if has_gap(i) { "NA" } else { "-1.5" };
        text += &format!("{i}.25,{},plot-{i},{y}\n", soil(i));
    }
    let mut reader = Reader::default();
    reader.selection.drop_missing = true;
    let data = read_table(&mut reader, &text, "y").unwrap();

    let names = ["rain", "soil=clay", "soil=peat", "soil=sand"];
    assert_eq!(data.column_names, names);
    let row = |i: usize| {
        let is = |level: &str| f64::from(soil(i) == level);
        vec![i as f64 + 0.25, is("clay"), is("peat"), is("sand")]
    };
    let expected = (0..ROWS).filter(|&i| !has_gap(i)).map(row);
    assert!(expected.eq(rows_of(&data.matrix)));
}
