/// What an axis is called, and how it places values.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Axis {
    /// Drawn beside the ticks.
    pub label: String,
    /// Linear, logarithmic or named.
    pub scale: Scale,
    /// Fitted to the data if `None`.
    pub range: Option<(f64, f64)>,
}

/// How an axis places values.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Scale {
    /// Evenly.
    Linear,
    /// Zeros get a tick of their own below the rest.
    Log,
    /// Named positions 0, 1, 2 and so on.
    Categories(Vec<String>),
}

impl Axis {
    /// An axis that is fitted to the data.
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self {
            label: label.into(),
            scale,
            range: None,
        }
    }

    /// With [`Scale::Linear`].
    pub fn linear(label: &str) -> Self {
        Self::new(label, Scale::Linear)
    }

    /// With [`Scale::Log`].
    pub fn log(label: &str) -> Self {
        Self::new(label, Scale::Log)
    }

    /// Fixes the ends of a linear axis.
    pub fn between(self, low: f64, high: f64) -> Self {
        Self {
            range: Some((low, high)),
            ..self
        }
    }
}
