//! Numbers as text.

/// The shortest text that reads back as the same float. Cells' keys depend on it.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Three significant digits, or the nearest whole number.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    match rounded.abs() {
        100.0..1e6 => format!("{value:.0}"),
        0.0 | 1e-3..100.0 => rounded.to_string(),
        _ => format!("{value:.2e}"),
    }
}

/// For measures that span decades, so that a column of them lines up.
pub fn scientific(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else {
        format!("{value:.2e}")
    }
}

/// Whole percents, unless that would round to none or to all.
pub fn percent(share: f64) -> String {
    let nearest_end = share.min(1.0 - share);
    let decimals = if nearest_end > 0.0 {
        (-libm::log10(200.0 * nearest_end)).ceil().clamp(0.0, 6.0)
    } else {
        0.0
    };
    format!("{:.*}%", decimals as usize, 100.0 * share)
}

pub fn duration(seconds: f64) -> String {
    if seconds < 0.9995 {
        format!("{} ms", short(seconds * 1e3))
    } else {
        format!("{} s", short(seconds))
    }
}

pub fn bytes(count: f64) -> String {
    if count < 1e9 {
        format!("{} MB", short(count / 1e6))
    } else {
        format!("{} GB", short(count / 1e9))
    }
}

#[test]
fn a_percentage_is_none_or_all_only_if_the_share_is() {
    assert_eq!(
        [0.0, 0.0003, 0.5, 0.9871, 0.999, 1.0].map(percent),
        ["0%", "0.03%", "50%", "99%", "99.9%", "100%"]
    );
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::prelude::ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn text_reads_back(value in proptest::num::f64::NORMAL, ordinary in -1e7..1e7f64) {
        for value in [value, ordinary] {
            assert_eq!(exact(value).parse::<f64>().unwrap(), value);
            assert!((short(value).parse::<f64>().unwrap() / value - 1.0).abs() <= 5e-3);
        }
    }
}
