//! Where a falling rate of success crosses ½.
//!
//! The rates are fitted by isotonic regression, which assumes only that they fall. The crossing
//! then depends on the points beside it, and not on where the grid ends.

use crate::base::statistics::Share;

const HALF: f64 = 0.5;

pub struct Crossing {
    pub at: f64,
    /// The ends of its 95% interval; `None` for one that lies beyond the grid.
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Crossing {
    /// `places` ascend. `None` if the rates do not cross ½ between them.
    pub fn fit(places: &[f64], shares: &[Share]) -> Option<Self> {
        let fitted = pool_adjacent_violators(shares);
        let rates: Vec<f64> = fitted.iter().map(|share| share.rate()).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            fitted.iter().map(|share| share.interval()).unzip();
        let at = first_fall(places, &rates)?.midpoint(last_fall(places, &rates)?);
        let mut low = first_fall(places, &lower);
        let mut high = last_fall(places, &upper);

        // A step that takes most of the fall does not show where within it the fall happens.
        let step = (1..rates.len()).find(|&i| rates[i - 1] - rates[i] > HALF);
        if let Some(i) = step {
            low = low.map(|low| low.min(places[i - 1]));
            high = high.map(|high| high.max(places[i]));
        }
        Some(Self { at, low, high })
    }
}

/// The falling rates that are most likely. Each point gets the share of the run of points that it
/// was pooled with.
fn pool_adjacent_violators(shares: &[Share]) -> Vec<Share> {
    let mut pools: Vec<(Share, usize)> = Vec::new();
    for &share in shares {
        let (mut pooled, mut points) = (share, 1);
        while let Some((before, more)) = pools.pop_if(|(before, _)| before.rate() < pooled.rate()) {
            pooled = Share {
                hits: pooled.hits + before.hits,
                count: pooled.count + before.count,
            };
            points += more;
        }
        pools.push((pooled, points));
    }
    pools
        .into_iter()
        .flat_map(|(share, points)| std::iter::repeat_n(share, points))
        .collect()
}

/// Where the broken line through `values` first comes down to ½.
fn first_fall(places: &[f64], values: &[f64]) -> Option<f64> {
    match values.iter().position(|&value| value <= HALF)? {
        0 => (values[0] == HALF).then_some(places[0]),
        i => Some(interpolate(places, values, i)),
    }
}

/// Where it last leaves ½ for good.
fn last_fall(places: &[f64], values: &[f64]) -> Option<f64> {
    let last = values.iter().rposition(|&value| value >= HALF)?;
    (last + 1 < values.len()).then(|| interpolate(places, values, last + 1))
}

/// The place of ½ between point `i` and the one before it.
fn interpolate(places: &[f64], values: &[f64], i: usize) -> f64 {
    let share = (values[i - 1] - HALF) / (values[i - 1] - values[i]);
    places[i - 1] + share * (places[i] - places[i - 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At 0.1, 0.2 and so on.
    fn fit(hits: &[usize], count: usize) -> Option<Crossing> {
        let places: Vec<f64> = (1..=hits.len()).map(|i| i as f64 / 10.0).collect();
        Crossing::fit(
            &places,
            &hits
                .iter()
                .map(|&hits| Share { hits, count })
                .collect::<Vec<_>>(),
        )
    }

    #[test]
    fn the_crossing_is_where_the_rates_are_half_whatever_the_tails() {
        for (hits, expected) in [
            (&[100, 80, 20, 0][..], 0.25),
            (&[100, 80, 20, 19, 18, 17], 0.25),
            (&[100, 50, 50, 0], 0.25),
            (&[100, 40, 60, 0], 0.25),
            (&[60, 55, 30], 0.22),
        ] {
            assert!(
                (fit(hits, 100).unwrap().at - expected).abs() < 1e-12,
                "{hits:?}"
            );
        }
        assert!(fit(&[100, 100, 90], 100).is_none() && fit(&[40, 10, 0], 100).is_none());
        assert!(
            fit(&[60, 55, 30], 100).unwrap().low.is_some()
                && fit(&[6, 5, 0], 10).unwrap().low.is_none()
        );
    }

    #[test]
    fn the_interval_covers_the_crossing_of_a_known_curve() {
        let mut draws = 0_u64;
        let mut uniform = || {
            draws += 1;
            crate::base::hash::key_of(&draws.to_le_bytes()) as u32 as f64 / f64::from(u32::MAX)
        };
        for (width, count) in [(0.005, 20), (0.03, 20), (0.03, 200), (0.08, 40)] {
            let rate = |i: usize| 1.0 / (1.0 + libm::exp((i as f64 / 10.0 - 0.53) / width));
            let mut covered = 0;
            for _ in 0..400 {
                let hits: Vec<usize> = (1..=9)
                    .map(|i| (0..count).filter(|_| uniform() < rate(i)).count())
                    .collect();
                let Crossing { low, high, .. } = fit(&hits, count).unwrap();
                assert!(high.unwrap() - low.unwrap() < 0.3);
                covered += usize::from((low.unwrap()..=high.unwrap()).contains(&0.53));
            }
            assert!(
                covered >= 372,
                "{covered} of 400 at width {width} with {count} trials"
            );
        }
    }
}
