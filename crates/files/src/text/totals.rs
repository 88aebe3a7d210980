//! Rows that sum up the others.

use super::cells::Cells;
use super::records::Record;
use super::value::{Kind, kind};
use crate::error::Parsed;

const SUMS: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "sums",
    "summe",
    "gesamt",
    "insgesamt",
    "totale",
    "totaal",
    "合計",
    "合计",
];
const STATISTICS: [&str; 16] = [
    "mean",
    "means",
    "average",
    "avg",
    "median",
    "sd",
    "std",
    "stdev",
    "std dev",
    "standard deviation",
    "variance",
    "minimum",
    "maximum",
    "overall",
    "mittelwert",
    "moyenne",
];
/// Alone, these are as likely to be names.
const WEAK: [&str; 5] = ["min", "max", "count", "all", "n"];
/// What rounding may leave between a total and its parts.
const ROUNDING: f64 = 5e-3;

#[derive(Clone, Copy, PartialEq)]
enum Label {
    Sum,
    /// Such as "North total", or the film "Total Recall".
    WithSum,
    Statistic,
    Weak,
}

/// The rows to leave out, ascending. Those that only seem to be totals are an error, unless `drops`
/// says so.
pub fn find(cells: &Cells, body: &[Record], is_table: bool, drops: bool) -> Parsed<Vec<usize>> {
    let labels = labels_of_rows(cells);
    let tail = labels
        .iter()
        .rposition(Option::is_none)
        .map_or(0, |last| last + 1);
    if tail == 0 {
        return Ok(Vec::new());
    }
    let mut ordinary = Vec::new();
    if labels.iter().any(Option::is_some) {
        ordinary.extend((0..cells.rows).filter(|&i| labels[i].is_none()));
    }
    let (mut found, mut section) = (Vec::new(), 0);
    let mut checked_against_all = 0;
    for (i, label) in labels
        .iter()
        .enumerate()
        .filter_map(|(i, label)| Some((i, (*label)?)))
    {
        let end = ordinary.partition_point(|&row| row < i);
        // Only the ends of the table are tried against all of it, and only so often, to stay
        // linear.
        let may_be_grand = (end == 0 || i >= tail) && checked_against_all < 20;
        checked_against_all += usize::from(may_be_grand);
        let is_sum = is_sum_of(cells, i, &ordinary[section..end])
            || (may_be_grand && is_sum_of(cells, i, &ordinary));
        section = end;
        let is_suspect = match label {
            Label::Sum => true,
            Label::WithSum | Label::Statistic => i >= tail && is_only_one(cells, i),
            Label::Weak => i >= tail && cells.rows - tail > 1 && is_only_one(cells, i),
        };
        if is_suspect && !is_sum && !drops {
            return Err(doubt(&body[i], "is labelled like a summary of other rows"));
        }
        found.extend((is_sum || is_suspect).then_some(i));
    }

    // In a bare matrix, a row may be the sum of the others by design.
    if is_table && found.is_empty() && cells.rows >= 5 {
        for (i, others) in [(cells.rows - 1, 0..cells.rows - 1), (0, 1..cells.rows)] {
            if agreeing_columns(cells, i, others) >= 2 {
                return if drops {
                    Ok(vec![i])
                } else {
                    Err(doubt(&body[i], "holds the sums of the other rows"))
                };
            }
        }
    }
    Ok(found)
}

/// Whether the last row holds the means of the others, to its own decimals. A design's centre point
/// may do so too.
pub fn ends_with_means(cells: &Cells) -> bool {
    let (mut agreeing, mut differing) = (0, 0);
    for column in cells.values.chunks(cells.rows) {
        if column[cells.rows - 1].is_nan() {
            continue;
        }
        let (last, others) = (column[cells.rows - 1], &column[..cells.rows - 1]);
        let count = others.iter().filter(|value| !value.is_nan()).count() as f64;
        let values = others.iter().copied();
        let mean = values.clone().map(zero_if_missing).sum::<f64>() / count;
        let squares = values.map(|value| zero_if_missing(value - mean).powi(2));
        let deviation = (squares.sum::<f64>() / count).sqrt();
        let is_numbering = column.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        if count < 3.0 || !deviation.is_normal() || is_numbering {
            continue;
        }
        let decimals = last
            .to_string()
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len());
        let rounding =
            (0.5 * 0.1f64.powi(decimals as i32)).clamp(1e-6 * deviation, 0.1 * deviation);
        let agrees = (last - mean).abs() <= 1.001 * rounding;
        agreeing += usize::from(agrees);
        differing += usize::from(!agrees);
        // Most tables show early that this row is no mean.
        let at_most_agreeing = cells.groupings.len() - differing;
        if (differing == 20 && agreeing == 0) || 4 * differing > at_most_agreeing {
            break;
        }
    }
    agreeing >= 2 && 4 * differing <= agreeing
}

fn zero_if_missing(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value }
}

fn doubt(record: &Record, why: &str) -> String {
    format!(
        "line {}: this row {why}; say `totals = \"drop\"` to leave out such rows, or \
         `totals = \"keep\"`",
        record.line
    )
}

/// The first cell of the row that is text, and its column.
fn first_text<'a>(cells: &'a Cells, i: usize) -> Option<(usize, &'a str)> {
    let unread = cells
        .texts
        .iter()
        .filter(|(j, _)| cells.column(**j)[i].is_nan());
    unread
        .map(|(&j, column)| (j, column.at(i).0))
        .find(|(_, cell)| kind(cell) == Kind::Text)
}

/// A row's label is its first text. That is looked for only where some cell is like a label.
fn labels_of_rows(cells: &Cells) -> Vec<Option<Label>> {
    let mut labels = vec![None; cells.rows];
    for texts in cells.texts.values() {
        let are_labels = texts.distinct().map(|(cell, _)| label_of(cell).is_some());
        let rows = texts.spread(are_labels.collect()).enumerate();
        for (i, _) in rows.filter(|&(_, is_label)| is_label) {
            labels[i] = labels[i].or_else(|| label_of(first_text(cells, i)?.1));
        }
    }
    labels
}

fn label_of(cell: &str) -> Option<Label> {
    if cell.is_ascii() && !has_a_word_of_a_label(cell) {
        return None;
    }
    let label = cell.to_lowercase();
    let words: Vec<&str> = label
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let phrase = words.join(" ");
    if SUMS.contains(&phrase.as_str())
        || matches!(phrase.as_str(), "grand total" | "sub total" | "σ")
    {
        Some(Label::Sum)
    } else if words.iter().any(|word| SUMS.contains(word)) {
        Some(Label::WithSum)
    } else if STATISTICS.contains(&phrase.as_str()) {
        Some(Label::Statistic)
    } else {
        WEAK.contains(&phrase.as_str()).then_some(Label::Weak)
    }
}

/// A quick first look, for a cell in ASCII.
fn has_a_word_of_a_label(cell: &str) -> bool {
    let begins = |word: &[u8], phrase: &str| {
        let (start, rest) = phrase.as_bytes().split_at_checked(word.len())?;
        Some(matches!(rest.first(), None | Some(b' ')) && start.eq_ignore_ascii_case(word))
    };
    let phrases = || SUMS.iter().chain(&STATISTICS).chain(&WEAK);
    let words = cell.as_bytes().split(|byte| !byte.is_ascii_alphanumeric());
    words
        .filter(|word| !word.is_empty() && word.iter().all(u8::is_ascii_alphabetic))
        .any(|word| {
            let initial = word[0].to_ascii_lowercase();
            let mut alike = phrases().filter(|phrase| phrase.as_bytes()[0] == initial);
            alike.any(|phrase| begins(word, phrase) == Some(true))
        })
}

/// A rating of "average" comes more than once.
fn is_only_one(cells: &Cells, i: usize) -> bool {
    first_text(cells, i).is_some_and(|(j, _)| cells.texts[&j].at(i).1.count == 1)
}

fn is_sum_of(cells: &Cells, i: usize, parts: &[usize]) -> bool {
    let enough = if cells.groupings.len() > 2 { 2 } else { 1 };
    parts.len() > 1 && agreeing_columns(cells, i, parts.iter().copied()) >= enough
}

/// The columns in which row `i` is the sum of `parts` and larger than each; none unless most of
/// them agree.
fn agreeing_columns(cells: &Cells, i: usize, parts: impl Iterator<Item = usize> + Clone) -> usize {
    let (mut tried, mut agreeing, mut has_larger) = (0, 0, false);
    for column in cells
        .values
        .chunks(cells.rows)
        .filter(|column| column[i].is_normal())
    {
        let mut values = parts.clone().map(|row| zero_if_missing(column[row]));
        let sum: f64 = values.clone().sum();
        let agrees = (sum - column[i]).abs() <= ROUNDING * column[i].abs();
        tried += 1;
        agreeing += usize::from(agrees);
        has_larger |= agrees && values.all(|value| value.abs() < column[i].abs());
        // Most tables show early that this row is no sum.
        if (tried == 20 && agreeing == 0) || 2 * (tried - agreeing) >= cells.groupings.len() {
            break;
        }
    }
    if has_larger && 2 * agreeing > tried {
        agreeing
    } else {
        0
    }
}
