//! An axis fitted to its data: where values land, and the ticks.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::axis::{Axis, Scale};

const MARGIN: f64 = 0.05;
const MOST_TICKS: usize = 7;
const TINY: f64 = 1e-200;

pub struct Ruler {
    is_log: bool,
    /// The ends, as logarithms on a log scale.
    low: f64,
    high: f64,
    /// Where zero sits on a log scale: at its own tick, or else at the low end.
    floor: f64,
    /// The share along the axis, and the label.
    pub ticks: Vec<(f64, String)>,
}

impl Ruler {
    pub fn fit(axis: &Axis, values: &[f64]) -> Self {
        // Powers of ten fail near the ends of the floats.
        let values: Vec<f64> = values
            .iter()
            .map(|&value| {
                if value.abs() < TINY {
                    0.0
                } else {
                    value.clamp(-1.0 / TINY, 1.0 / TINY)
                }
            })
            .collect();
        let is_log = matches!(axis.scale, Scale::Log) && values.iter().any(|&value| value > 0.0);
        let placed = values
            .iter()
            .filter(|&&value| !is_log || value > 0.0)
            .map(|&value| if is_log { libm::log10(value) } else { value });
        let (least, most) = placed.fold((f64::MAX, f64::MIN), |(least, most), value| {
            (least.min(value), most.max(value))
        });
        let (least, most) = if least > most {
            (0.0, 1.0)
        } else {
            (least, most)
        };
        let has_zero = is_log && values.iter().any(|&value| value <= 0.0);
        let floor = if has_zero {
            least - (0.2 * (most - least)).max(1.0)
        } else {
            least
        };
        let margin = match most - floor {
            span if span > 1e-6 * if is_log { 1.0 } else { most.abs() } => MARGIN * span,
            _ if is_log => 0.3,
            _ if most != 0.0 => 0.5 * most.abs(),
            _ => 1.0,
        };
        let (low, high) = match (&axis.scale, axis.range) {
            (Scale::Categories(names), _) => (-0.5, names.len() as f64 - 0.5),
            (_, Some((low, high))) if !is_log && high - low > TINY => (low, high),
            _ => (floor - margin, most + margin),
        };
        let mut ruler = Self {
            is_log,
            low,
            high,
            floor: if has_zero { floor } else { low },
            ticks: Vec::new(),
        };
        let ticks: Vec<(f64, String)> = match &axis.scale {
            Scale::Categories(names) => (0..).map(f64::from).zip(names.iter().cloned()).collect(),
            _ if has_zero => labelled([vec![0.0], log_ticks(least.midpoint(floor), high)].concat()),
            _ if is_log => labelled(log_ticks(low, high)),
            _ => labelled(linear_ticks(low, high)),
        };
        ruler.ticks = ticks
            .into_iter()
            .map(|(value, label)| (ruler.share(value), label))
            .collect();
        ruler
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let placed = match self.is_log {
            true if value >= TINY => libm::log10(value),
            true => self.floor,
            false => value,
        };
        ((placed - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

fn linear_ticks(low: f64, high: f64) -> Vec<f64> {
    // Plotters finds round numbers reliably near 1.
    let unit = libm::exp10(libm::log10(high - low).floor());
    RangedCoordf64::from(low / unit..high / unit)
        .key_points(MOST_TICKS)
        .into_iter()
        .map(|tick| (tick * 1e6).round() / 1e6 * unit)
        .collect()
}

fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let stride = ((high - low) / MOST_TICKS as f64).ceil().max(1.0) as i32;
    let decades = (low.floor() as i32..=high.ceil() as i32).filter(|decade| decade % stride == 0);
    let with = |factors: &[f64]| -> Vec<f64> {
        let all = decades.clone().flat_map(|decade| {
            factors
                .iter()
                .map(move |factor| factor * 10f64.powi(decade))
        });
        all.filter(|tick| (low..=high).contains(&libm::log10(*tick)))
            .collect()
    };
    let candidates = [
        with(&[1.0]),
        with(&[1.0, 3.0]),
        with(&[1.0, 2.0, 5.0]),
        with(&[1.0, 1.5, 2.0, 3.0, 5.0, 7.0]),
    ];
    candidates
        .into_iter()
        .find(|ticks| ticks.len() >= 3)
        .unwrap_or_else(|| linear_ticks(libm::exp10(low), libm::exp10(high)))
}

/// All of an axis's labels share one notation.
fn labelled(ticks: Vec<f64>) -> Vec<(f64, String)> {
    let is_plain = ticks
        .iter()
        .all(|tick| *tick == 0.0 || (0.99e-3..2.1e6).contains(&tick.abs()));
    let label = |tick: f64| {
        let rounded: f64 = format!("{tick:.8e}").parse().unwrap_or(tick);
        if is_plain || rounded == 0.0 {
            (rounded + 0.0).to_string().replace('-', "−")
        } else {
            power_of_ten(&format!("{rounded:e}"))
        }
    };
    ticks.into_iter().map(|tick| (tick, label(tick))).collect()
}

/// Turns `2.5e-4` into `2.5×10⁻⁴`.
pub fn power_of_ten(number: &str) -> String {
    let Some((factor, exponent)) = number.split_once('e') else {
        return number.into();
    };
    let raised = |sign: char| {
        sign.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    let factor = if factor == "1" {
        String::new()
    } else {
        factor.replace('-', "−") + "×"
    };
    format!(
        "{factor}10{}",
        exponent.chars().map(raised).collect::<String>()
    )
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::prelude::ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_data_gets_distinct_ticks_and_keeps_its_order(
        base in proptest::num::f64::POSITIVE | proptest::num::f64::NORMAL | proptest::num::f64::ZERO,
        factors in proptest::collection::vec(proptest::sample::select(&[0.0, 1.0, 1.0 + 1e-12, 1.001, 0.5, 1e-3, 1e-40][..]), 1..4),
    ) {
        let values: Vec<f64> = factors.iter().map(|factor| factor * base.min(1e290)).collect();
        for axis in [Axis::linear(""), Axis::log("")] {
            let ruler = Ruler::fit(&axis, &values);
            assert!(!ruler.ticks.is_empty());
            assert!(ruler.ticks.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 != pair[1].1), "{:?}", ruler.ticks);
            assert!(values.iter().all(|&a| values.iter().all(|&b| a > b || ruler.share(a) <= ruler.share(b))));
        }
    }
}
