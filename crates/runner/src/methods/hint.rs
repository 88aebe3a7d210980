use crate::base::settings::{Key, Kind, NON_NEGATIVE};

/// A fact about the truth that some methods need. Unless the spec gives it, they are *told* the
/// true value, and every table and figure says so.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Sparsity,
    ResidualBound,
}

impl Hint {
    pub fn key(self) -> Key {
        match self {
            Self::Sparsity => Key::new("target_sparsity", Kind::Count(1, isize::MAX as u64)),
            Self::ResidualBound => Key::new("residual_bound", NON_NEGATIVE),
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Sparsity => "the number of nonzeros to look for",
            Self::ResidualBound => "the most that ‖Af − y‖ may be",
        }
    }
}

/// The hints that a solver is told.
#[derive(Debug, Clone, Default)]
pub struct Told(pub Vec<Hint>);

impl Told {
    /// For CSV, in plain letters.
    pub fn field(&self) -> &'static str {
        self.pick(["", "k", "sigma", "k sigma"])
    }

    pub fn symbols(&self) -> &'static str {
        self.pick(["", "k", "σ", "k and σ"])
    }

    /// A solver's name, with what it was told.
    pub fn after(&self, name: &str) -> String {
        if self.0.is_empty() {
            name.into()
        } else {
            format!("{name} (told {})", self.symbols())
        }
    }

    fn pick(&self, options: [&'static str; 4]) -> &'static str {
        let has = |hint: Hint| usize::from(self.0.contains(&hint));
        options[has(Hint::Sparsity) + 2 * has(Hint::ResidualBound)]
    }
}
