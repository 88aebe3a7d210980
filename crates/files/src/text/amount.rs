//! A number with a unit, such as `20%`, `$2,090` and `12.5 kg`.

use super::number::{Decimal, LONGEST_NUMBER, number};

const CURRENCY_SIGNS: [char; 14] = [
    '$', '€', '£', '¥', '₹', '₩', '₽', '₺', '₪', '₫', '฿', '₦', '₱', '￥',
];
const CURRENCY_CODES: [&str; 11] = [
    "USD", "EUR", "GBP", "CHF", "JPY", "INR", "CAD", "AUD", "CNY", "kr", "Rs.",
];
const UNITS: [&str; 48] = [
    "%", "‰", "°", "°c", "°f", "cm", "db", "ft", "g", "gb", "h", "hp", "hz", "in", "k", "kb",
    "kcal", "kg", "khz", "km", "kpa", "kw", "kwh", "l", "lb", "lbs", "m", "mb", "mg", "mhz", "mi",
    "min", "ml", "mm", "mph", "ms", "nm", "oz", "pa", "ppm", "psi", "rpm", "s", "v", "w", "x",
    "yr", "µm",
];

#[derive(Clone, Copy)]
pub struct Amount<'a> {
    pub value: f64,
    /// Empty for a plain number.
    pub unit: &'a str,
}

impl Amount<'_> {
    /// Such a unit makes a quantity of a field, where a word might be part of a name.
    pub fn has_symbol(&self) -> bool {
        matches!(self.unit, "%" | "‰") || is_currency(self.unit)
    }
}

pub fn is_currency(unit: &str) -> bool {
    let is_short = unit.chars().nth(3).is_none();
    is_short && (unit.ends_with(CURRENCY_SIGNS) || CURRENCY_CODES.contains(&unit))
}

pub fn is_known_unit(word: &str) -> bool {
    UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(word)) || is_currency(word)
}

/// Such as `P001` and `sample-7`, but not `USD5`. A long column of these is judged by this alone.
pub fn starts_like_an_identifier(field: &str) -> bool {
    let letters = field.bytes().take_while(u8::is_ascii_alphabetic).count();
    let (word, rest) = field.split_at(letters);
    let is_numbered = matches!(
        rest.as_bytes(),
        [b'0'..=b'9', ..] | [b'-' | b'_', b'0'..=b'9', ..]
    );
    letters > 0 && is_numbered && !CURRENCY_CODES.contains(&word)
}

/// The value is finite.
pub fn amount(field: &str, decimal: Decimal) -> Option<Amount<'_>> {
    if starts_like_an_identifier(field) {
        return None;
    }
    if let Some(value) = number(field, decimal) {
        return value.is_finite().then_some(Amount { value, unit: "" });
    }
    if field.len() > LONGEST_NUMBER {
        return None;
    }
    // Accountants put a loss in brackets.
    if let Some(inner) = field
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
    {
        let loss =
            with_unit(inner, decimal).filter(|loss| loss.has_symbol() && loss.value >= 0.0)?;
        return Some(Amount {
            value: -loss.value,
            ..loss
        });
    }
    with_unit(field, decimal)
}

fn with_unit(field: &str, decimal: Decimal) -> Option<Amount<'_>> {
    let unsigned = field.strip_prefix(['-', '−', '+']).unwrap_or(field);
    let sign = if field.starts_with(['-', '−']) {
        -1.0
    } else {
        1.0
    };
    let starts_number = |letter: char| letter.is_ascii_digit() || "-−".contains(letter);
    let (prefix, rest) = unsigned.split_at(unsigned.find(starts_number)?);
    let (digits, unit) = if is_currency(prefix.trim_end()) {
        (rest, prefix.trim_end())
    } else if let Some(sign_alone) = prefix
        .strip_suffix(['.', ','])
        .filter(|sign_alone| is_currency(sign_alone))
    {
        (&unsigned[sign_alone.len()..], sign_alone)
    } else if prefix.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        // A name, such as `plot 7`.
        return None;
    } else {
        split_suffix(unsigned)?
    };
    // Sums of money are grouped even where the file's other numbers are not.
    let decimal = if decimal == Decimal::Plain && is_currency(unit) {
        Decimal::Point
    } else {
        decimal
    };
    let value = number(digits, decimal).filter(|value| value.is_finite())?;
    Some(Amount {
        value: sign * value,
        unit,
    })
}

fn split_suffix(field: &str) -> Option<(&str, &str)> {
    let starts_unit = |(at, letter): (usize, char)| {
        let is_exponent = "eE".contains(letter)
            && field[at + 1..].starts_with(|next: char| "+-0123456789".contains(next));
        let is_unit =
            letter.is_alphabetic() || "%‰°".contains(letter) || CURRENCY_SIGNS.contains(&letter);
        (is_unit && !is_exponent).then_some(at)
    };
    let (digits, unit) = field.split_at(field.char_indices().find_map(starts_unit)?);
    let is_word = unit.len() <= 12
        && unit
            .chars()
            .all(|letter| letter.is_alphabetic() || "/°²³23".contains(letter));
    // `3a` is more likely a name than three of something.
    let is_set_apart = digits.ends_with(char::is_whitespace) || digits.contains(['.', ',']);
    let is_imaginary = matches!(unit, "i" | "j");
    (is_known_unit(unit) || (is_word && is_set_apart && !is_imaginary))
        .then_some((digits.trim_end(), unit))
}
