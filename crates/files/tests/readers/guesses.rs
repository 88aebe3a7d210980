//! No row or column is dropped, and no number reinterpreted, on a guess that could be wrong.

use trustspa_files::{Reader, Source};

use crate::{assert_has, read_table, rows_of};

const A: [f64; 6] = [20.5, 31.25, 7.0, 48.5, 12.75, 66.0];

/// A table with the columns `first`, `b` and `y`.
fn table(first: &str, cell: impl Fn(usize) -> String) -> String {
    let rows = (0..6).map(|i| format!("{},{}.5,{}\n", cell(i), i * i, 10 + i));
    format!("{first},b,y\n{}", rows.collect::<String>())
}

fn written_as(pattern: &str) -> String {
    table("a", |i| pattern.replace("{}", &format!("{:?}", A[i])))
}

fn refusal(text: &str) -> String {
    read_table(&mut Reader::default(), text, "y").unwrap_err()
}

#[test]
fn a_number_with_a_unit_or_fortrans_exponent_is_a_number() {
    for pattern in [
        "{}%", "{} %", "${}", "{} €", "USD {}", "{}d0", "{}D+00", "{} kg", "{}°",
    ] {
        let data = read_table(&mut Reader::default(), written_as(pattern), "y").unwrap();
        assert_eq!(data.matrix.column(0).values(), A, "{pattern}");
    }
    let mut reader = Reader::default();
    read_table(&mut reader, written_as("{}%"), "y").unwrap();
    assert_has(
        &reader.notes.concat(),
        &[
            "read \"20.5%\" as 20.5",
            "used 6 rows and 2 columns; left out nothing",
        ],
    );
}

#[test]
fn a_number_in_disguise_is_no_label() {
    for pattern in [
        "<{}",
        "{}*",
        "({})",
        "[{}]",
        "'{}",
        "np.float64({})",
        "{}×10^3",
        "{}+001",
        "{}q0",
        "\u{200B}{}",
    ] {
        assert_has(
            &refusal(&written_as(pattern)),
            &["line 2, column 1", "`index = true`"],
        );
    }
    let months: String = (0..20).map(|i| format!("{}mo,{i}.5,1\n", i * i)).collect();
    assert_has(&refusal(&format!("a,b,y\n{months}")), &["line 2, column 1"]);
    assert_has(
        &refusal(&table("a", |i| {
            format!("{} {}", A[i], if i == 3 { "g" } else { "kg" })
        })),
        &["line 5", "unit"],
    );
}

#[test]
fn row_numbers_go_by_their_name_and_other_counts_stay_with_a_note() {
    for name in [
        "",
        "row.names",
        "rownames",
        "X",
        "V1",
        "...1",
        "Unnamed: 0",
        "id",
        "Obs",
        "patient_id",
    ] {
        let data = read_table(
            &mut Reader::default(),
            table(name, |i| (i + 1).to_string()),
            "y",
        )
        .unwrap();
        assert_eq!(data.column_names, ["b"], "{name}");
    }
    let mut reader = Reader::default();
    let data = read_table(&mut reader, table("dose", |i| (i + 1).to_string()), "y").unwrap();
    assert_eq!(data.column_names, ["dose", "b"]);
    assert_has(
        &reader.notes.concat(),
        &["counts the rows", "`index = true`"],
    );
}

#[test]
fn a_label_may_start_like_a_comment() {
    let some = |mark: &str| {
        table("batch", |i| {
            if i % 2 == 1 {
                format!("{mark}{i}")
            } else {
                format!("run{i}")
            }
        })
    };
    for text in [
        some("#"),
        some("%"),
        table("batch", |i| format!("#{i}")),
        table("colour", |i| format!("#ff00a{i}")),
    ] {
        let data = read_table(&mut Reader::default(), text + "# checked, twice\n", "y").unwrap();
        assert_eq!(data.measurements.len(), 6);
    }
    assert_has(&refusal(&some("#run")), &["line 3", "`comments = "]);
    for (are_comments, rows) in [(true, 3), (false, 6)] {
        let mut reader = Reader::default();
        reader.options.comments = Some(are_comments);
        assert_eq!(
            read_table(&mut reader, some("#run"), "y")
                .unwrap()
                .measurements
                .len(),
            rows
        );
    }
}

#[test]
fn totals_are_left_out_if_label_and_sums_agree_and_refused_if_only_one_does() {
    let (sites, prices) = (table("site", |i| format!("s{i}")), written_as("${}"));
    for text in [
        format!("{sites}Total,58,75\n"),
        format!("{sites}\nGrand total:,58,75\nSource: a survey\n"),
    ] {
        let mut reader = Reader::default();
        assert_eq!(
            read_table(&mut reader, text, "y")
                .unwrap()
                .measurements
                .len(),
            6
        );
        assert_has(&reader.notes.concat(), &["1 row of totals"]);
    }
    for text in [
        format!("{sites}World,58,75\n"),
        format!("{sites},58,75\n"),
        format!("{sites}Mean,9.7,12.5\n"),
        format!("{prices}$186,58,1\n"),
    ] {
        assert_has(&refusal(&text), &["line 8", "`totals = "]);
        for (drops, rows) in [(true, 6), (false, 7)] {
            let mut reader = Reader::default();
            reader.options.drop_totals = Some(drops);
            assert_eq!(
                read_table(&mut reader, &text, "y")
                    .unwrap()
                    .measurements
                    .len(),
                rows
            );
        }
    }
}

#[test]
fn a_point_that_may_group_thousands_is_refused_until_settled() {
    let text = "a\ty\n850\t3\n2.090\t4\n1.250\t7\n";
    assert_has(&refusal(text), &["line 3, column 1", "`decimal = "]);
    for (is_comma, second) in [(true, 2090.0), (false, 2.09)] {
        let mut reader = Reader::default();
        reader.options.decimal_comma = Some(is_comma);
        assert_eq!(
            read_table(&mut reader, text, "y")
                .unwrap()
                .matrix
                .column(0)
                .values()[1],
            second
        );
    }
    let plain = read_table(&mut Reader::default(), "a,y\n850,3\n2.125,4\n0.5,7\n", "y").unwrap();
    assert_eq!(rows_of(&plain.matrix), [[850.0], [2.125], [0.5]]);
}

#[test]
fn labels_pair_the_rows_of_two_files() {
    let read = |reader: &mut Reader, a: &str, y: &str| {
        let folder = tempfile::tempdir().unwrap();
        let [a, y] = [("A", a), ("y", y)].map(|(name, text)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            Source::parse(folder.path().join(name))
        });
        reader
            .problem(&a, &y)
            .map(|data| data.measurements)
            .map_err(|error| error.to_string())
    };
    let named = "name,a,b\np,1.5,2\nq,3,4\nr,5,7\n";
    for (a, y) in [
        (named, "name,y\nr,30\np,10\nq,20\n"),
        (named, "y,name\n30,r\n10,p\n20,q\n"),
        (named, ",r,p,q\ny,30,10,20\n"),
        (",a,b\n2,1.5,2\n0,3,4\n1,5,7\n", ",y\n0,20\n1,30\n2,10\n"),
    ] {
        assert_eq!(
            read(&mut Reader::default(), a, y).unwrap(),
            [10.0, 20.0, 30.0],
            "{y}"
        );
    }
    let (strangers, mut reader) = ("name,y\nr,30\np,10\nz,20\n", Reader::default());
    assert_has(
        &read(&mut reader, named, strangers).unwrap_err(),
        &["`pair = \"position\"`"],
    );
    reader.selection.pair_by_position = true;
    assert_eq!(
        read(&mut reader, named, strangers).unwrap(),
        [30.0, 10.0, 20.0]
    );
}
