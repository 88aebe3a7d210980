//! Finds the delimiter and the decimal mark.

use std::cmp::Reverse;

use super::records::Record;
use super::value::{Decimal, Kind, counts_from, kind, number};
use crate::error::Parsed;
use crate::role::Role;

/// The last rows, which lie below any title and header.
pub fn sample<'a>(rows: &'a [Record<'a>]) -> &'a [Record<'a>] {
    &rows[rows.len().saturating_sub(15)..]
}

/// The delimiter that yields the most numbers and the least else.
pub fn delimiter(rows: &[Record], role: Role, decimal_comma: Option<bool>, notes: &mut Vec<String>) -> Parsed<char> {
    let merit = |delimiter: char| {
        let (mut numbers, mut texts, mut splits) = (0, 0, 0);
        for row in sample(rows) {
            let kinds: Vec<Kind> = row.fields(delimiter).take(200).map(|field| kind(&field.text)).collect();
            let found = kinds.iter().filter(|kind| matches!(kind, Kind::Number | Kind::Missing)).count();
            numbers += found;
            // Titles and headers have no say: only rows with numbers do.
            if found > 0 {
                texts += kinds.iter().filter(|&&kind| kind == Kind::Text).count();
                splits += usize::from(kinds.len() > 1);
            }
        }
        (numbers, Reverse(texts), splits > 0 || delimiter == ' ')
    };
    // Of equals, the last wins.
    let best = [' ', ',', '|', ';', '\t'].into_iter().max_by_key(|&delimiter| merit(delimiter)).unwrap_or(' ');
    if best == ',' && is_one_column_of_decimals(rows, role, decimal_comma, notes)? { Ok(' ') } else { Ok(best) }
}

/// Rows such as `1,5` are two integers or one decimal.
fn is_one_column_of_decimals(
    rows: &[Record],
    role: Role,
    decimal_comma: Option<bool>,
    notes: &mut Vec<String>,
) -> Parsed<bool> {
    let is_decimal = |row: &Record| !row.text.contains('.') && number(row.text.trim(), Decimal::Comma).is_some();
    let (above, body) = rows.split_at(rows.iter().position(is_decimal).unwrap_or(rows.len()));
    let has_two_names = above.last().is_some_and(|header| header.fields(',').count() == 2);
    let fits = |row: &Record| is_decimal(row) || kind(row.text.trim()) == Kind::Missing;
    if body.is_empty() || !body.iter().all(fits) {
        return Ok(false);
    } else if let Some(decimal_comma) = decimal_comma {
        return Ok(decimal_comma);
    } else if has_two_names {
        return Ok(false);
    }
    if !matches!(role, Role::Vector { .. }) {
        notes.push("read rows like `1,5` as two columns; if they are decimals, say --decimal comma".into());
        return Ok(false);
    }
    let wholes = body.iter().map(|row| row.text.split_once(',').map_or("", |(whole, _)| whole.trim()));
    if body.len() > 1 && matches!(counts_from(wholes), Some(0 | 1)) {
        return Err(format!(
            "line {}: {:?} is an index and a value, or one decimal; say --decimal point or --decimal comma",
            body[0].line, body[0].text
        ));
    }
    Ok(body.len() > 1)
}

/// The first number that reads only one way decides.
pub fn decimal(
    body: &[Record],
    delimiter: char,
    first_column: usize,
    decimal_comma: Option<bool>,
    notes: &mut Vec<String>,
) -> Parsed<Decimal> {
    if let Some(decimal_comma) = decimal_comma {
        return Ok(if decimal_comma { Decimal::Comma } else { Decimal::Point });
    }
    let mut comma = || {
        notes.push("read with decimal commas".into());
        Ok(Decimal::Comma)
    };
    let (mut doubtful, mut has_integer) = (None, false);
    for row in body {
        for field in row.fields(delimiter).skip(first_column) {
            if !field.text.contains(['.', ',']) {
                has_integer = true;
                continue;
            }
            match (number(&field.text, Decimal::Point), number(&field.text, Decimal::Comma)) {
                (Some(_), None) if field.text.contains(',') => return Ok(Decimal::Point),
                // A later `1,234` is then an error, unless quotes mark it as a spreadsheet's grouping.
                (Some(_), None) => return Ok(if delimiter == ',' { Decimal::Point } else { Decimal::Plain }),
                (None, Some(_)) => return comma(),
                (Some(_), Some(_)) if doubtful.is_none() || field.text.contains(',') => {
                    doubtful = Some((row.line, field.text));
                }
                _ => {}
            }
        }
    }
    match doubtful {
        Some((_, text)) if text.contains(',') && delimiter == ';' => comma(),
        Some((line, text)) if text.contains(',') || (delimiter == ';' && has_integer) => Err(format!(
            "line {line}: the mark in {text:?} is a decimal mark or groups thousands; \
             say --decimal point or --decimal comma"
        )),
        _ => Ok(Decimal::Plain),
    }
}
