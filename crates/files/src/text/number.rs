//! A number as people write it.

use super::digits::short_decimal;

/// Marks that group thousands and never start decimals.
const SPACERS: [char; 6] = ['\'', '’', ' ', '\u{A0}', '\u{2009}', '\u{202F}'];

/// The largest double has 309 digits. A longer field is a whole row, split by the wrong delimiter.
pub const LONGEST_NUMBER: usize = 400;

/// How numbers are written. The mark that is not the decimal one may group thousands.
#[derive(Clone, Copy, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
    /// A point, and no grouping by commas.
    Plain,
}

impl Decimal {
    pub fn mark(self) -> char {
        if self == Self::Comma { ',' } else { '.' }
    }
}

#[inline]
pub fn number(field: &str, decimal: Decimal) -> Option<f64> {
    let plain = if decimal == Decimal::Comma {
        with_bare_comma(field)
    } else {
        field.parse().ok()
    };
    plain.or_else(|| local_number(field, decimal))
}

/// The finite number at the start of the text, and its length, if it is written in a usual way.
#[inline(always)]
pub fn leading_number(text: &str, decimal: Decimal) -> Option<(f64, usize)> {
    let short = short_decimal(text.as_bytes(), decimal.mark() as u8);
    if short.is_some() || decimal == Decimal::Comma {
        return short;
    }
    let any: Option<(f64, usize)> = fast_float2::parse_partial(text).ok();
    any.filter(|(value, _)| value.is_finite())
}

/// The usual cell under a decimal comma, which has no other mark and ends in a digit.
fn with_bare_comma(field: &str) -> Option<f64> {
    let mut buffer = [0; 32];
    let with_point = buffer.get_mut(..field.len())?;
    for (place, byte) in with_point.iter_mut().zip(field.bytes()) {
        *place = match byte {
            b',' => b'.',
            b'.' => b',',
            _ => byte,
        };
    }
    let ends_in_a_digit = with_point.last()?.is_ascii_digit();
    fast_float2::parse(with_point)
        .ok()
        .filter(|_| ends_in_a_digit)
}

fn local_number(field: &str, decimal: Decimal) -> Option<f64> {
    if field.len() > LONGEST_NUMBER
        || !field.ends_with(|letter: char| letter.is_ascii_alphanumeric() || letter == '.')
    {
        return None;
    }
    if let Some(truth) = ["false", "true"]
        .iter()
        .position(|word| word.eq_ignore_ascii_case(field))
    {
        return Some(truth as f64);
    }
    // Of words, only `inf`, `infinity` and `nan` are left.
    if field.starts_with(|letter: char| letter.is_ascii_alphabetic() && !"iInN".contains(letter)) {
        return None;
    }
    let (mark, group) = if decimal == Decimal::Comma {
        (',', '.')
    } else {
        ('.', ',')
    };
    let is_group = |letter: char| letter == group || SPACERS.contains(&letter);
    if field.contains(is_group) {
        let (whole, fraction) = field.split_once(mark).unwrap_or((field, ""));
        let mut groups = whole.trim_start_matches(['+', '-', '−']).split(is_group);
        let leads = groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
        let is_grouped = leads
            && groups.all(|rest| rest.len() == 3 && rest.bytes().all(|byte| byte.is_ascii_digit()));
        if (decimal == Decimal::Plain && field.contains(','))
            || !is_grouped
            || fraction.contains(is_group)
        {
            return None;
        }
    }
    let plain = field
        .chars()
        .filter(|&letter| !is_group(letter))
        .map(|letter| match letter {
            '−' => '-',
            // Fortran's exponent.
            'D' | 'd' => 'e',
            _ if letter == mark => '.',
            _ => letter,
        });
    plain.collect::<String>().parse().ok()
}

/// The first of `fields`, if they are integers that rise by one.
pub fn counts_from(fields: impl Iterator<Item = impl AsRef<str>>) -> Option<u64> {
    let mut values = fields.map(|field| field.as_ref().parse::<u32>().ok().map(u64::from));
    let first = values.next()??;
    values
        .zip(first + 1..)
        .all(|(value, expected)| value == Some(expected))
        .then_some(first)
}

/// The value of `850`: one to three digits, and nothing else.
pub fn small_whole(bytes: &[u8]) -> Option<u32> {
    let is_such = (1..=3).contains(&bytes.len()) && bytes.iter().all(u8::is_ascii_digit);
    is_such.then(|| {
        bytes
            .iter()
            .fold(0, |value, digit| 10 * value + u32::from(digit - b'0'))
    })
}

/// The 2 of `2.090`: a number that is a decimal, or one group of thousands.
pub fn lead_of_group(field: &str, mark: char) -> Option<u32> {
    let (lead, [found, group @ ..]) = field.as_bytes().split_last_chunk::<4>()?;
    let is_such =
        char::from(*found) == mark && small_whole(group).is_some() && !lead.starts_with(b"0");
    small_whole(lead).filter(|_| is_such)
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 5000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_leading_number_has_the_bits_that_the_standard_library_reads(
        field in "-?[0-9]{1,12}([.][0-9]{1,19})?([eE]-?[0-9]{1,2})?",
    ) {
        let bits = |found: Option<(f64, usize)>| found.map(|(value, end)| (value.to_bits(), end));
        let expected = bits(Some((field.parse().unwrap(), field.len())));
        assert_eq!(bits(leading_number(&format!("{field};7654321"), Decimal::Point)), expected);
        let with_comma = bits(leading_number(&field.replace('.', ","), Decimal::Comma));
        let is_short = field.len() <= 19 && !field.contains(['e', 'E']);
        assert!(with_comma == expected || (with_comma.is_none() && !is_short));
    }
}
