//! Text that is meant as a number, though it cannot be read as one. To take it for a label would
//! lose a predictor.

use super::amount::{amount, starts_like_an_identifier};
use super::number::Decimal;
use super::value::{Kind, kind};

/// Such as `<0.5`, `(3)`, `2.1*`, `1/2`, `tensor(4)` and `4.7×10^3`.
pub fn looks_numeric(cell: &str) -> bool {
    if starts_like_an_identifier(cell) && !cell.ends_with(')') {
        return false;
    }
    let core = unwrapped(cell);
    kind(cell) != Kind::Text
        || is_amount(core)
        || is_estimate(core)
        || is_fraction(core)
        || starts_with_decimals(core)
        || is_grouped_by_underscores(core)
        || has_foreign_digits(core)
}

/// Whether each is a whole number and then the same word, such as `12mo`.
pub fn share_a_unit<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let unit_of = |cell: &'a str| {
        let unit = cell.trim_start_matches(|letter: char| letter.is_ascii_digit());
        (unit.len() < cell.len() && !unit.is_empty() && unit.chars().all(char::is_alphabetic))
            .then_some(unit)
    };
    let mut units = cells.map(unit_of);
    let first = units.next().flatten();
    first.is_some() && units.all(|unit| unit == first)
}

/// Without a call around it, and without marks at its ends. A `#` makes a label of a number.
fn unwrapped(cell: &str) -> &str {
    let is_function = |name: &str| {
        name.chars()
            .all(|letter| letter.is_ascii_lowercase() || ".0123456789".contains(letter))
    };
    let call = cell
        .strip_suffix(')')
        .and_then(|rest| rest.split_once('('))
        .filter(|(name, _)| is_function(name));
    let inner = call.map_or(cell, |(_, argument)| argument);
    inner.trim_matches(|letter: char| !letter.is_alphanumeric() && !"#%/_".contains(letter))
}

fn is_amount(text: &str) -> bool {
    amount(text, Decimal::Point)
        .or(amount(text, Decimal::Comma))
        .is_some()
}

fn is_estimate(text: &str) -> bool {
    text.split_once('±')
        .is_some_and(|(value, _)| is_amount(value.trim()))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_fraction(text: &str) -> bool {
    text.split_once('/').is_some_and(|parts| {
        [parts.0, parts.1]
            .iter()
            .all(|part| part.len() <= 2 && is_digits(part))
    })
}

/// With a second point it is a date, a range or a version.
fn starts_with_decimals(text: &str) -> bool {
    let Some((whole, rest)) = text.split_once('.') else {
        return false;
    };
    is_digits(whole)
        && rest.starts_with(|letter: char| letter.is_ascii_digit())
        && !rest.contains('.')
}

fn is_grouped_by_underscores(text: &str) -> bool {
    let Some((lead, groups)) = text.split_once('_') else {
        return false;
    };
    let is_group = |group: &str| group.len() == 3 && is_digits(group) && !lead.starts_with('0');
    lead.len() <= 3 && is_digits(lead) && groups.split('_').all(is_group)
}

fn has_foreign_digits(text: &str) -> bool {
    !text.is_ascii()
        && text
            .chars()
            .all(|letter| letter.is_numeric() || ".,．٫".contains(letter))
}
