//! The usual number of a long table, such as `-12.5`. `fast_float2` knows no decimal comma, and
//! takes longer on such a number.

/// So many digits fit in 64 bits.
const MOST_DIGITS: usize = 19;
/// So many are an exact double, as is their power of ten.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [u64; MOST_DIGITS + 1] = {
    let mut powers = [1; MOST_DIGITS + 1];
    let mut k = 0;
    while k < MOST_DIGITS {
        powers[k + 1] = 10 * powers[k];
        k += 1;
    }
    powers
};
/// 2¹²⁷ over each of those, once that is shifted to fill 64 bits. It is short by at most 1.
const RECIPROCALS: [u64; MOST_DIGITS + 1] = {
    let mut reciprocals = [0; MOST_DIGITS + 1];
    let mut k = 0;
    while k <= MOST_DIGITS {
        let filled = POWERS_OF_TEN[k] << POWERS_OF_TEN[k].leading_zeros();
        reciprocals[k] = (i128::MAX / filled as i128) as u64;
        k += 1;
    }
    reciprocals
};
/// Times this, a byte stands in all eight places of a word.
const EACH_BYTE: u64 = u64::MAX / 255;

/// The correctly rounded number at the start of the text, and its length. `None` if it has an
/// exponent, or too many digits.
#[inline(always)]
pub fn short_decimal(text: &[u8], mark: u8) -> Option<(f64, usize)> {
    let start = usize::from(text.first() == Some(&b'-'));
    let mut significand = 0;
    let at_mark = read_singly(text, start, &mut significand);
    let has_mark = text.get(at_mark) == Some(&mark);
    let first_decimal = at_mark + usize::from(has_mark);
    let end = read_in_words(text, first_decimal, &mut significand);
    let decimals = end - first_decimal;
    let digits = at_mark - start + decimals;
    let has_digits = at_mark > start && (decimals > 0 || !has_mark);
    if !has_digits || digits > MOST_DIGITS || matches!(text.get(end), Some(b'e' | b'E')) {
        return None;
    }
    let size = if digits <= EXACT_DIGITS || significand == 0 {
        // A quotient of exact doubles is correctly rounded (Clinger, 1990).
        significand as i64 as f64 / POWERS_OF_TEN[decimals] as i64 as f64
    } else {
        let quick = by_reciprocal(significand, decimals);
        quick.unwrap_or_else(|| long_quotient(significand, POWERS_OF_TEN[decimals]))
    };
    // A branch on the sign would be mispredicted half of the time.
    let sign_bit = (start as u64) << 63;
    Some((f64::from_bits(size.to_bits() | sign_bit), end))
}

/// Appends the digits from `at` on to `value`, which may wrap round. Returns where they end.
#[inline(always)]
fn read_singly(text: &[u8], mut at: usize, value: &mut u64) -> usize {
    while let Some(digit @ 0..10) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        *value = value.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    }
    at
}

/// The same, eight bytes at a time.
#[inline(always)]
fn read_in_words(text: &[u8], mut at: usize, value: &mut u64) -> usize {
    while let Some(bytes) = text[at..].first_chunk() {
        let digits = u64::from_le_bytes(*bytes) ^ (EACH_BYTE * u64::from(b'0'));
        // The top bit marks a byte of 10 or more. A carry can only spoil the marks after the first.
        let marks = (digits.wrapping_add(EACH_BYTE * (128 - 10)) | digits) & (EACH_BYTE * 128);
        let count = marks.trailing_zeros() / 8;
        let with_leading_zeros = digits.checked_shl(64 - 8 * count).unwrap_or(0);
        let shifted = value.wrapping_mul(POWERS_OF_TEN[count as usize]);
        *value = shifted.wrapping_add(value_of_eight(with_leading_zeros));
        at += count as usize;
        if count < 8 {
            return at;
        }
    }
    read_singly(text, at, value)
}

/// Each byte is a digit, and the lowest is the first.
#[inline(always)]
fn value_of_eight(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10).wrapping_add(digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100).wrapping_add(pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000).wrapping_add(fours >> 32)) & 0xFFFF_FFFF
}

/// The correctly rounded quotient of a number that is not zero and a power of ten. `None` if it is
/// too near a tie for one multiplication to tell.
#[inline(always)]
fn by_reciprocal(dividend: u64, power: usize) -> Option<f64> {
    let (up, down) = (
        dividend.leading_zeros(),
        POWERS_OF_TEN[power].leading_zeros(),
    );
    let product = u128::from(dividend << up) * u128::from(RECIPROCALS[power]);
    // The quotient times 2^(61 + up − down) lies between this and two more.
    let least = (product >> 66) as i64;
    let is_sure = least as f64 == (least + 2) as f64;
    is_sure.then(|| least as f64 * two_to_the(down as i32 - up as i32 - 61))
}

#[inline(always)]
fn two_to_the(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// The correctly rounded quotient of two numbers that are not zero.
fn long_quotient(dividend: u64, divisor: u64) -> f64 {
    // These shifts give the whole quotient 62 or 63 bits.
    let (up, down) = (dividend.leading_zeros() + 62, divisor.leading_zeros());
    let (dividend, divisor) = (u128::from(dividend) << up, u128::from(divisor << down));
    let quotient = dividend / divisor;
    // A remainder sets the last bit, so that the rounding sees no false tie.
    let is_inexact = quotient * divisor != dividend;
    let rounded = (quotient as i64 | i64::from(is_inexact)) as f64;
    rounded * two_to_the(down as i32 - up as i32)
}

#[test]
fn ties_and_extremes_are_rounded_as_the_standard_library_rounds_them() {
    for field in [
        "9007199254740993",
        "9007199254740995",
        "9007199254740993.001",
        "9007199254740992.999",
        "4503599627370496.500",
        "4503599627370497.5",
        "9999999999999999999",
        "9223372036854775807",
        "1.000000000000000111",
        "1.000000000000000112",
        "0.000000000000000001",
        "-0.000000000000000000",
        "0.30000000000000004",
    ] {
        for after in ["", ":", "/1234567", "é1234567"] {
            let (value, end) = short_decimal(format!("{field}{after}").as_bytes(), b'.').unwrap();
            let expected: f64 = field.parse().unwrap();
            assert_eq!((value.to_bits(), end), (expected.to_bits(), field.len()));
        }
    }
    assert_eq!(short_decimal(b"18446744073709551616", b'.'), None);
}

#[test]
fn the_reciprocal_mostly_tells_and_then_agrees_with_division() {
    let (mut dividend, mut told) = (1u64, 0);
    for k in 0..200_000 {
        dividend = dividend
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let (dividend, power) = (dividend >> (k % 13), k % POWERS_OF_TEN.len());
        if let Some(quotient) = by_reciprocal(dividend, power) {
            assert_eq!(quotient, long_quotient(dividend, POWERS_OF_TEN[power]));
            told += 1;
        }
    }
    assert!(told > 190_000);
}
