use std::ops::RangeInclusive;
use std::time::Duration;

use trustspa_lasso::{Rule, Stopping};

use super::hint::{Hint, Told};
use crate::base::settings::{ANY_NUMBER, Key, Kind, NON_NEGATIVE, POSITIVE, Settings, Value};

const SECONDS: Kind = Kind::Real(|seconds| seconds > 0.0 && seconds <= 1e9, "a number of seconds above 0, up to 1e9");

/// The settings that a spec gives to one solver. Each function declares a setting, and returns its
/// value, which the harness has checked, or else the default.
pub struct Dials {
    given: Settings,
    pub(super) keys: Vec<Key>,
    pub(super) resolved: Settings,
    pub(super) repeats: usize,
    pub(super) extra_vectors: usize,
    pub(super) most_factored: Option<usize>,
    pub(super) has_tau: bool,
    pub(super) told: Told,
}

impl Dials {
    pub(super) fn new(given: Settings) -> Self {
        Self {
            given,
            keys: Vec::new(),
            resolved: Settings::default(),
            repeats: 1,
            extra_vectors: 0,
            most_factored: None,
            has_tau: true,
            told: Told::default(),
        }
    }

    /// True or false.
    pub fn flag(&mut self, name: &'static str, default: bool) -> bool {
        self.turn(Key::new(name, Kind::Flag), Some(Value::Flag(default))) == Some(Value::Flag(true))
    }

    /// A whole number within `range`.
    pub fn count(&mut self, name: &'static str, range: RangeInclusive<usize>, default: usize) -> usize {
        let kind = Kind::Count(*range.start() as u64, *range.end() as u64);
        self.turn(Key::new(name, kind), Some(Value::Count(default as u64)));
        self.resolved.count(name).map_or(default, |count| count as usize)
    }

    /// Any finite number.
    pub fn number(&mut self, name: &'static str, default: f64) -> f64 {
        self.real(name, ANY_NUMBER, Some(default)).unwrap_or(default)
    }

    /// A number above 0.
    pub fn positive(&mut self, name: &'static str, default: f64) -> f64 {
        self.real(name, POSITIVE, Some(default)).unwrap_or(default)
    }

    /// A number from 0 up.
    pub fn non_negative(&mut self, name: &'static str, default: f64) -> f64 {
        self.real(name, NON_NEGATIVE, Some(default)).unwrap_or(default)
    }

    /// A number above 0, without a default.
    pub fn optional(&mut self, name: &'static str) -> Option<f64> {
        self.real(name, POSITIVE, None)
    }

    /// One of `options`.
    pub fn choice(
        &mut self,
        name: &'static str,
        options: &'static [&'static str],
        default: &'static str,
    ) -> &'static str {
        self.turn(Key::new(name, Kind::Choice(options)), Some(Value::Text(default.into())));
        options.iter().find(|&&option| self.resolved.text(name) == Some(option)).unwrap_or(&default)
    }

    /// `stop`, `tolerance`, `max_iterations`, `time_limit` and `repeats`. If `stop` names the other rule
    /// than `default` has, the rest take that rule's usual values.
    pub fn stopping(&mut self, default: Stopping) -> Stopping {
        let usual = if default.rule == Rule::Gap { "gap" } else { "change" };
        let chosen = match self.choice("stop", &["change", "gap"], usual) {
            rule if rule == usual => default,
            "gap" => Stopping::gap(1e-6),
            _ => Stopping::relative_change(1e-8),
        };
        self.limits(chosen)
    }

    /// Tells the estimate of memory that the solver holds this many vectors as long as f, beyond a few dozen.
    pub fn reserve_vectors(&mut self, count: usize) {
        self.extra_vectors = count;
    }

    /// Marks a method that ignores τ. It is solved once for each instance, and has no objective or gap.
    pub fn without_tau(&mut self) {
        self.has_tau = false;
    }

    /// `target_sparsity`. If the spec lacks it, the solver is built again for each instance with the true number
    /// of nonzeros, and the results say so.
    pub fn target_sparsity(&mut self) -> usize {
        self.target_sparsity_if(true).unwrap_or(0)
    }

    /// `residual_bound`. If the spec lacks it, the same goes with the true norm of the noise.
    pub fn residual_bound(&mut self) -> f64 {
        self.residual_bound_if(true).unwrap_or(0.0)
    }

    /// [`Self::target_sparsity`], for a method that uses it only under some settings. Unless it `is_used`, the
    /// solver is not told k, and the results do not say that it was.
    pub fn target_sparsity_if(&mut self, is_used: bool) -> Option<usize> {
        let given = self.hint(Hint::Sparsity, is_used);
        is_used.then_some(given.unwrap_or(0.0) as usize)
    }

    /// The same for [`Self::residual_bound`].
    pub fn residual_bound_if(&mut self, is_used: bool) -> Option<f64> {
        let given = self.hint(Hint::ResidualBound, is_used);
        is_used.then_some(given.unwrap_or(0.0))
    }

    /// `tolerance`, `max_iterations`, `time_limit` and `repeats`, for a method with a stopping rule of its own.
    pub fn limits(&mut self, mut stopping: Stopping) -> Stopping {
        stopping.tolerance = self.non_negative("tolerance", stopping.tolerance);
        stopping.max_iterations = self.count("max_iterations", 1..=isize::MAX as usize, stopping.max_iterations);
        stopping.time_limit = self.time_limit(stopping.time_limit);
        self.repeats = self.count("repeats", 1..=1000, 1);
        stopping
    }

    pub(super) fn hint(&mut self, hint: Hint, is_needed: bool) -> Option<f64> {
        let given = self.turn(hint.key(), None);
        if given.is_none() && is_needed {
            self.told.0.push(hint);
        }
        given?.number()
    }

    pub(super) fn time_limit(&mut self, default: Option<Duration>) -> Option<Duration> {
        self.real("time_limit", SECONDS, default.map(|limit| limit.as_secs_f64())).map(Duration::from_secs_f64)
    }

    pub(super) fn words(&mut self, name: &'static str) -> Option<Vec<String>> {
        if let Value::Words(words) = self.turn(Key::new(name, Kind::Words), None)? { Some(words) } else { None }
    }

    fn real(&mut self, name: &'static str, kind: Kind, default: Option<f64>) -> Option<f64> {
        self.turn(Key::new(name, kind), default.map(Value::Real))?.number()
    }

    fn turn(&mut self, key: Key, default: Option<Value>) -> Option<Value> {
        self.keys.push(key);
        let value = self.given.get(key.name).cloned().or(default)?;
        self.resolved.set(key.name, value.clone());
        Some(value)
    }
}

#[test]
fn a_solver_is_told_only_what_it_uses() {
    for (uses_sigma, told) in [(true, "sigma"), (false, "")] {
        let mut dials = Dials::new(Settings::default());
        assert_eq!(dials.target_sparsity_if(false), None);
        assert_eq!(dials.residual_bound_if(uses_sigma).is_some(), uses_sigma);
        assert_eq!((dials.told.field(), dials.keys.len()), (told, 2));
    }
}
