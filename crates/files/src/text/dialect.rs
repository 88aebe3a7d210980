//! Finds the delimiter and the decimal mark.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::amount::amount;
use super::number::{Decimal, counts_from, lead_of_group, number};
use super::records::{Record, Records, sample, without_mark};
use super::value::{Kind, kind};
use crate::error::Parsed;
use crate::role::Role;

/// The rows in which a header is looked for.
const TOP_ROWS: usize = 50;

/// How a file writes its numbers.
#[derive(Clone, Copy)]
pub struct Marks {
    pub decimal: Decimal,
    /// Whether the user said so.
    pub is_declared: bool,
    /// Whether some number can be read in no other way.
    pub is_proven: bool,
}

/// The delimiter that sets the target's name apart and splits all rows alike; of equals, the one
/// that yields the most numbers and the least else.
pub fn delimiter(
    records: &Records,
    role: Role,
    decimal_comma: Option<bool>,
    notes: &mut Vec<String>,
) -> Parsed<char> {
    let rows = &records.rows;
    // Every row's label may start like a comment.
    let are_rows_marked = rows.len() <= 1
        && records
            .marked
            .last()
            .is_some_and(|last| rows.iter().all(|row| row.line < last.line));
    let mut sampled: Vec<&Record> = sample(rows)
        .iter()
        .chain(sample(&records.marked).iter().filter(|_| are_rows_marked))
        .collect();
    // Titles and headers have no say: only rows with digits do, if there are any.
    let has_digits = |row: &&Record| row.text.contains(|letter: char| letter.is_ascii_digit());
    if sampled.iter().any(has_digits) {
        sampled.retain(has_digits);
    }
    let merit = |delimiter: char| {
        let (mut numbers, mut texts, mut widths) = (0, 0, Vec::new());
        for row in &sampled {
            let kinds: Vec<Kind> = row
                .fields(delimiter)
                .take(200)
                .map(|field| kind(&field.text))
                .collect();
            let found = kinds
                .iter()
                .filter(|kind| matches!(kind, Kind::Number | Kind::Missing))
                .count();
            numbers += found;
            texts += if found > 0 {
                kinds.iter().filter(|&&kind| kind == Kind::Text).count()
            } else {
                0
            };
            widths.push(kinds.len());
        }
        widths.sort_unstable();
        let usual = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let is_regular = usual > 1
            && 4 * widths.iter().filter(|&&width| width == usual).count() >= 3 * widths.len();
        // Blanks within words, as in addresses, split rows alike too, but not the header.
        let fits_header = is_regular && sets_target_apart(records, role, delimiter, usual);
        let splits = usual > 1 && (numbers > 0 || delimiter != ' ');
        (
            fits_header,
            is_regular && (numbers > 0 || delimiter != ' '),
            numbers,
            Reverse(texts),
            splits,
            delimiter == ' ' && usual <= 1,
        )
    };
    // Of equals, the last wins.
    let mut best = [' ', ',', '|', ';', '\t']
        .into_iter()
        .max_by_key(|&delimiter| merit(delimiter))
        .unwrap_or(' ');
    if best == ' ' {
        // Blanks find more numbers in labels such as `North 1`, but that is no merit.
        let is_sound = |&other: &char| merit(other).1 && !only_aligns(&sampled, other);
        best = ['\t', ';', '|'].into_iter().find(is_sound).unwrap_or(best);
    }
    if best == ',' && is_one_column_of_decimals(rows, role, decimal_comma, notes)? {
        Ok(' ')
    } else {
        Ok(best)
    }
}

/// Whether the delimiter serves as one more blank: it leaves several numbers in a field, or it pads
/// full rows.
fn only_aligns(rows: &[&Record], delimiter: char) -> bool {
    let is_run = |text: &str| {
        kind(text) == Kind::Text && text.split_whitespace().all(|word| kind(word) != Kind::Text)
    };
    let (mut is_padded, mut filled_counts) = (false, HashSet::new());
    for row in rows {
        let fields: Vec<_> = row
            .fields(delimiter)
            .take(200)
            .map(|field| field.text)
            .collect();
        if fields.iter().any(|field| is_run(field)) {
            return true;
        }
        is_padded |= fields
            .windows(2)
            .any(|pair| pair[0].is_empty() && !pair[1].is_empty());
        filled_counts.insert(fields.iter().filter(|field| !field.is_empty()).count());
    }
    is_padded && filled_counts.len() == 1
}

fn sets_target_apart(records: &Records, role: Role, delimiter: char, width: usize) -> bool {
    let Role::Table {
        target: Some(target),
    } = role
    else {
        return false;
    };
    let is_header = |text: &str| {
        let record = Record {
            line: 0,
            text: text.into(),
        };
        let count = record.fields(delimiter).take(200).count();
        count.abs_diff(width) <= 1
            && record
                .fields(delimiter)
                .any(|field| field.text.eq_ignore_ascii_case(target))
    };
    let mut comments = records
        .marked
        .iter()
        .take(TOP_ROWS)
        .filter_map(|comment| without_mark(&comment.text));
    records
        .rows
        .iter()
        .take(TOP_ROWS)
        .any(|row| is_header(&row.text))
        || comments.any(is_header)
}

/// Rows such as `1,5` are two integers or one decimal.
fn is_one_column_of_decimals(
    rows: &[Record],
    role: Role,
    decimal_comma: Option<bool>,
    notes: &mut Vec<String>,
) -> Parsed<bool> {
    let is_decimal =
        |row: &Record| !row.text.contains('.') && number(row.text.trim(), Decimal::Comma).is_some();
    let fits = |row: &Record| is_decimal(row) || kind(row.text.trim()) == Kind::Missing;
    // This spares a long table the search for its first decimal.
    if !rows.last().is_some_and(fits) {
        return Ok(false);
    }
    let (above, body) = rows.split_at(rows.iter().position(is_decimal).unwrap_or(rows.len()));
    let has_two_names = above
        .last()
        .is_some_and(|header| header.fields(',').count() == 2);
    if body.is_empty() || !body.iter().all(fits) {
        return Ok(false);
    } else if let Some(decimal_comma) = decimal_comma {
        return Ok(decimal_comma);
    } else if has_two_names {
        return Ok(false);
    }
    if !matches!(role, Role::Vector { .. }) {
        notes.push(
            "read rows like `1,5` as two columns; if they are decimals, say `decimal = \"comma\"`"
                .into(),
        );
        return Ok(false);
    }
    let wholes = body.iter().map(|row| {
        row.text
            .split_once(',')
            .map_or("", |(whole, _)| whole.trim())
    });
    if body.len() > 1 && matches!(counts_from(wholes), Some(0 | 1)) {
        return Err(format!(
            "line {}: {:?} is an index and a value, or one decimal; say `decimal = \"point\"` or \
             `decimal = \"comma\"`",
            body[0].line, body[0].text
        ));
    }
    Ok(body.len() > 1)
}

/// The first number that reads only one way decides.
pub fn marks(
    body: &[Record],
    delimiter: char,
    first_column: usize,
    decimal_comma: Option<bool>,
    notes: &mut Vec<String>,
) -> Parsed<Marks> {
    if let Some(decimal_comma) = decimal_comma {
        let decimal = if decimal_comma {
            Decimal::Comma
        } else {
            Decimal::Point
        };
        return Ok(Marks {
            decimal,
            is_declared: true,
            is_proven: true,
        });
    }
    let mut found = |decimal: Decimal, is_proven: bool| {
        notes.extend((decimal == Decimal::Comma).then(|| "read with decimal commas".into()));
        Ok(Marks {
            decimal,
            is_declared: false,
            is_proven,
        })
    };
    let (mut doubtful, mut has_integer, mut has_grouping_points) = (None, false, false);
    for row in body {
        let comma_or_quote = if delimiter == ',' { b'"' } else { b',' };
        if has_integer && memchr::memchr2(b'.', comma_or_quote, row.text.as_bytes()).is_none() {
            continue;
        }
        for field in row.fields(delimiter).skip(first_column) {
            if doubtful.is_some() && lead_of_group(&field.text, '.').is_some() {
                continue;
            }
            if !field.text.contains(['.', ',']) {
                has_integer = has_integer || field.text.parse::<i64>().is_ok();
                continue;
            }
            match (
                amount(&field.text, Decimal::Point),
                amount(&field.text, Decimal::Comma),
            ) {
                (Some(_), None) if field.text.contains(',') => return found(Decimal::Point, true),
                // A later `1,234` is then an error, unless quotes mark it as a spreadsheet's
                // grouping.
                (Some(_), None) => {
                    return found(
                        if delimiter == ',' {
                            Decimal::Point
                        } else {
                            Decimal::Plain
                        },
                        true,
                    );
                }
                (None, Some(_)) if field.text.contains(',') => return found(Decimal::Comma, true),
                // `192.168.100.200` is no proof against a later `0.5`.
                (None, Some(_)) => has_grouping_points = true,
                (Some(_), Some(_)) if doubtful.is_none() || field.text.contains(',') => {
                    doubtful = Some((row.line, field.text));
                }
                _ => {}
            }
        }
    }
    match doubtful {
        _ if has_grouping_points => found(Decimal::Comma, true),
        Some((_, text)) if text.contains(',') && delimiter == ';' => found(Decimal::Comma, false),
        Some((line, text)) if text.contains(',') || (delimiter == ';' && has_integer) => {
            Err(format!(
                "line {line}: the mark in {text:?} is a decimal mark or groups thousands; \
             say `decimal = \"point\"` or `decimal = \"comma\"`"
            ))
        }
        Some((line, text)) if has_integer && delimiter != ',' => {
            notes.push(format!(
                "line {line}: read {text:?} with a decimal point; if that groups thousands, say \
                 `decimal = \"comma\"`"
            ));
            Ok(Marks {
                decimal: Decimal::Plain,
                is_declared: false,
                is_proven: false,
            })
        }
        _ => found(Decimal::Plain, false),
    }
}
