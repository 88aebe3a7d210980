//! Decides what a column is, when it holds more than plain numbers.

use std::collections::HashMap;

use super::amount::{Amount, amount, is_currency};
use super::disguise::{looks_numeric, share_a_unit};
use super::number::Decimal;
use super::texts::Texts;
use super::value::{Kind, is_missing, is_missing_among_numbers, kind, shown, why_not_a_number};

/// Numbers and words that take no more values than this between them, each often, are a category.
const FEW_LEVELS: usize = 12;
/// A typo does not come this often.
const LEAST_REPEATS: usize = 3;
/// Text of which this share is distinct names the rows.
const DISTINCT_SHARE: f64 = 0.9;

pub enum Meaning<'a> {
    /// One for each distinct cell, with NaN where it is missing, and the unit that they were written with.
    Numbers(Vec<f64>, &'a str),
    Category,
    Identifiers,
    /// Numbers, but for the cell in this row.
    Faulty(usize, String),
}

/// The distinct cells of one sort, and the rows that have one.
#[derive(Default)]
struct Tally {
    distinct: usize,
    rows: usize,
}

pub fn meaning<'a>(cells: &'a Texts, decimal: Decimal) -> Meaning<'a> {
    let all = cells.distinct().map(|(cell, own)| (cell, own.count));
    let present = all.filter(|(cell, _)| !is_missing(cell));
    let counts: Vec<(&str, usize)> = (present.clone())
        .filter(|(cell, _)| !is_missing_among_numbers(cell))
        .collect();
    let (mut numeric, mut words) = (Tally::default(), Tally::default());
    for (cell, count) in &counts {
        let tally = if looks_numeric(cell) {
            &mut numeric
        } else {
            &mut words
        };
        (tally.distinct, tally.rows) = (tally.distinct + 1, tally.rows + count);
    }
    let filled = numeric.rows + words.rows;
    let present = present.map(|(_, count)| count).sum::<usize>();
    let is_distinct = filled > 0
        && counts.len() as f64 >= DISTINCT_SHARE * present.max(cells.rows().min(5)) as f64;
    let text = if is_distinct {
        Meaning::Identifiers
    } else {
        Meaning::Category
    };
    if counts.len() > FEW_LEVELS && share_a_unit(counts.iter().map(|(cell, _)| *cell)) {
        return as_numbers(cells, decimal);
    }
    if numeric.rows == 0 {
        return text;
    }
    let numbers = as_numbers(cells, decimal);
    // One unit throughout is a quantity, however few its values.
    if matches!(numbers, Meaning::Numbers(..)) {
        return numbers;
    }

    let are_whole = counts
        .iter()
        .all(|(cell, _)| amount(cell, decimal).is_none_or(|own| own.value.fract() == 0.0));
    // Such as 2, 3, 4 and "5 or more".
    let worded: Vec<usize> = counts
        .iter()
        .filter(|(cell, _)| kind(cell) == Kind::Text)
        .map(|&(_, count)| count)
        .collect();
    let worded_rows: usize = worded.iter().sum();
    let is_no_slip = worded_rows == filled || worded.iter().all(|&count| count >= LEAST_REPEATS);
    let has_few_levels = counts.len() <= FEW_LEVELS && filled >= 2 * counts.len() && are_whole;
    if has_few_levels && is_no_slip && 10 * worded_rows >= filled {
        return Meaning::Category;
    }
    let is_mostly_words = words.rows > numeric.rows && words.distinct >= numeric.distinct;
    // Such as ticket numbers, of which some have letters.
    let are_codes = are_whole && words.distinct > FEW_LEVELS && 10 * words.rows >= filled;
    if is_mostly_words || are_codes {
        text
    } else {
        numbers
    }
}

fn as_numbers<'a>(cells: &'a Texts, decimal: Decimal) -> Meaning<'a> {
    let amounts: Vec<(Option<Amount>, usize)> = (cells.distinct())
        .map(|(cell, own)| (amount(cell, decimal), own.count))
        .collect();
    let unit = commonest_unit(&amounts);
    let mut values = Vec::with_capacity(amounts.len());
    for ((cell, occurrences), (amount, _)) in cells.distinct().zip(amounts) {
        let i = occurrences.first_row;
        values.push(match amount {
            Some(own) if own.unit == unit => own.value,
            // A sum of money is the same without its sign, and zero is the same in any unit.
            Some(own) if own.unit.is_empty() && (is_currency(unit) || own.value == 0.0) => {
                own.value
            }
            Some(_) => {
                let cause = format!(
                    "{} has another unit than the rest of its column; use one throughout",
                    shown(cell)
                );
                return Meaning::Faulty(i, cause);
            }
            None if is_missing_among_numbers(cell) => f64::NAN,
            None if kind(cell) == Kind::Number => {
                return Meaning::Faulty(
                    i,
                    why_not_a_number(cell)
                        + ", or say `decimal = \"point\"` or `decimal = \"comma\"`",
                );
            }
            None => return Meaning::Faulty(i, why_not_a_number(cell)),
        });
    }
    Meaning::Numbers(values, unit)
}

/// Each amount comes with the number of its rows.
fn commonest_unit<'a>(amounts: &[(Option<Amount<'a>>, usize)]) -> &'a str {
    let read = || (amounts.iter()).filter_map(|&(amount, rows)| Some((amount?, rows)));
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for (own, rows) in read().filter(|(own, _)| own.value != 0.0) {
        *counts.entry(own.unit).or_default() += rows;
    }
    let any_unit = read().map(|(own, _)| own.unit).max().unwrap_or_default();
    let commonest = counts
        .into_iter()
        .max_by_key(|&(unit, count)| (is_currency(unit), count, unit.is_empty(), unit));
    commonest.map_or(any_unit, |(unit, _)| unit)
}
