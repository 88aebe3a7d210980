//! The values that go into a spec, and that come out in rows of results.

/// One value of a spec, or one field of a row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Real(f64),
    /// A name or a message.
    Text(String),
    /// Several values. In a spec, a list is mostly a sweep.
    List(Vec<Value>),
}

impl Value {
    /// Reads it as TOML would. What is no TOML value is text, so a word needs no quotes.
    pub fn parse(text: &str) -> Self {
        let parsed = text.trim().parse().ok().and_then(Self::from_toml);
        parsed.unwrap_or_else(|| Self::Text(text.trim().into()))
    }

    /// The number, whole or not.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }

    /// The text.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub(crate) fn to_toml(&self) -> toml::Value {
        match self {
            Self::Flag(flag) => (*flag).into(),
            Self::Integer(integer) => (*integer).into(),
            Self::Real(real) => (*real).into(),
            Self::Text(text) => text.as_str().into(),
            Self::List(values) => toml::Value::Array(values.iter().map(Self::to_toml).collect()),
        }
    }

    fn from_toml(value: toml::Value) -> Option<Self> {
        match value {
            toml::Value::Boolean(flag) => Some(Self::Flag(flag)),
            toml::Value::Integer(integer) => Some(Self::Integer(integer)),
            toml::Value::Float(real) => Some(Self::Real(real)),
            toml::Value::String(text) => Some(Self::Text(text)),
            toml::Value::Array(values) => values
                .into_iter()
                .map(Self::from_toml)
                .collect::<Option<_>>()
                .map(Self::List),
            toml::Value::Datetime(_) | toml::Value::Table(_) => None,
        }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(integer: $integer) -> Self {
                i64::try_from(i128::from(integer)).map_or(Self::Real(integer as f64), Self::Integer)
            }
        }
    )*};
}
from_integers!(i32, i64, u32, u64);

impl From<usize> for Value {
    fn from(integer: usize) -> Self {
        (integer as u64).into()
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(values: Vec<T>) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>, const LENGTH: usize> From<[T; LENGTH]> for Value {
    fn from(values: [T; LENGTH]) -> Self {
        Vec::from(values).into()
    }
}
