//! Means and their uncertainty.

use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub count: usize,
    pub mean: f64,
    /// `None` for a single value.
    pub std: Option<f64>,
    pub least: f64,
    pub median: f64,
    pub most: f64,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let (count, least, most) = (values.len(), *values.first()?, *values.last()?);
        let mean = values.iter().sum::<f64>() / count as f64;
        let distance = values.iter().fold(0.0, |distance, value| libm::hypot(distance, value - mean));
        let std = (count > 1).then(|| distance / ((count - 1) as f64).sqrt());
        Some(Self { count, mean, std, least, median: values[(count - 1) / 2].midpoint(values[count / 2]), most })
    }

    /// Half the width of the mean's 95% confidence interval, by Student's t.
    pub fn margin(&self) -> Option<f64> {
        let quantile = StudentsT::new(0.0, 1.0, self.count as f64 - 1.0).ok()?.inverse_cdf(0.975);
        Some(quantile * self.std? / (self.count as f64).sqrt())
    }

    pub fn interval(&self) -> Option<(f64, f64)> {
        self.margin().map(|margin| (self.mean - margin, self.mean + margin))
    }
}

#[test]
fn the_interval_matches_the_printed_t_table() {
    let spread = Spread::of((1..=10).map(f64::from)).unwrap();
    assert_eq!((spread.mean, spread.median), (5.5, 5.5));
    assert!((spread.margin().unwrap() - 2.262 * (55.0f64 / 6.0 / 10.0).sqrt()).abs() < 1e-3);
    assert!(Spread::of([3.0]).unwrap().margin().is_none());
}
