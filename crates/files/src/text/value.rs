//! One field as a number.

use crate::array::COMPLEX;
use crate::error::Parsed;

/// How numbers are written. The mark that is not the decimal one may group thousands.
#[derive(Clone, Copy, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
    /// A point, and no grouping.
    Plain,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Number,
    Empty,
    /// Stands for a number but cannot be used: `NA`, `inf`, `1+2i`.
    Missing,
    Text,
}

const MISSING: [&str; 18] = [
    "na", "n/a", "<na>", "null", "none", "missing", "?", "-", ".", "#n/a", "#nv", "#div/0!", "#value!", "#wert!",
    "#num!", "#ref!", "#name?", "#null!",
];

pub fn kind(field: &str) -> Kind {
    match number(field, Decimal::Point).or_else(|| number(field, Decimal::Comma)) {
        Some(value) if value.is_finite() => Kind::Number,
        None if field.is_empty() => Kind::Empty,
        None if !is_complex(field) && !MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(field)) => Kind::Text,
        _ => Kind::Missing,
    }
}

pub fn parse_value(field: &str, decimal: Decimal) -> Parsed<f64> {
    if let Some(value) = number(field, decimal).filter(|value| value.is_finite()) {
        return Ok(value);
    }
    let shown: String = field.chars().take(40).collect();
    Err(match kind(field) {
        Kind::Empty => "the value is missing; fill it in or drop the row".into(),
        Kind::Missing if is_complex(field) => format!("{shown:?}: {COMPLEX}"),
        Kind::Missing => format!("{shown:?} is missing or not finite; fill it in or drop the row"),
        Kind::Number => format!("{shown:?} has another decimal mark than the rest of the file; use one throughout"),
        Kind::Text => format!("{shown:?} is not a number; replace it with one"),
    })
}

pub fn number(field: &str, decimal: Decimal) -> Option<f64> {
    if decimal != Decimal::Comma
        && let Ok(value) = field.parse()
    {
        return Some(value);
    }
    if let Some(truth) = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(field)) {
        return Some(truth as f64);
    }
    let (mark, group) = if decimal == Decimal::Comma { (',', '.') } else { ('.', ',') };
    let is_group = |letter: char| letter == group || "'\u{A0}\u{202F}".contains(letter);
    if field.contains(is_group) {
        let (whole, fraction) = field.split_once(mark).unwrap_or((field, ""));
        let mut groups = whole.trim_start_matches(['+', '-', '−']).split(is_group);
        let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
        let is_grouped = leads && groups.all(|rest| rest.len() == 3 && rest.bytes().all(|byte| byte.is_ascii_digit()));
        if decimal == Decimal::Plain || !is_grouped || fraction.contains(is_group) {
            return None;
        }
    } else if field.ends_with(',') {
        return None;
    }
    let plain = field.chars().filter(|&letter| !is_group(letter)).map(|letter| match letter {
        '−' => '-',
        // Fortran's exponent.
        'D' => 'e',
        _ if letter == mark => '.',
        _ => letter,
    });
    plain.collect::<String>().parse().ok()
}

fn is_complex(field: &str) -> bool {
    let Some(rest) = field.trim_matches(['(', ')']).strip_suffix(['i', 'j']) else { return false };
    rest.ends_with(|letter: char| letter.is_ascii_digit())
        && rest.chars().all(|letter| letter.is_ascii_digit() || "+-.,eE ".contains(letter))
        && !rest.starts_with(['e', 'E'])
}

/// The first of `fields`, if they are integers that rise by one.
pub fn counts_from(fields: impl Iterator<Item = impl AsRef<str>>) -> Option<u64> {
    let mut values = fields.map(|field| field.as_ref().parse::<u32>().ok().map(u64::from));
    let first = values.next()??;
    values.zip(first + 1..).all(|(value, expected)| value == Some(expected)).then_some(first)
}
