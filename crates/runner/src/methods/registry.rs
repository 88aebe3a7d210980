use std::collections::HashSet;

use super::method::Method;
use super::{
    amp, command, cosamp, fista, gpsr_bb, htp, omp, reweighted, sparsa, spgl1, trustspa,
    working_set, zero_sr1,
};
use crate::base::fingerprint::Fingerprint;
use crate::base::settings::Key;

/// A new method joins at the end, since the order is that of the settings' columns and of the
/// colours in figures.
const BUILT_IN: [fn() -> Method; 13] = [
    trustspa::method,
    gpsr_bb::method,
    fista::method,
    working_set::method,
    command::method,
    omp::method,
    cosamp::method,
    htp::method,
    amp::method,
    spgl1::method,
    sparsa::method,
    zero_sr1::method,
    reweighted::method,
];

/// The built-in methods, then any from outside.
#[derive(Debug, Clone)]
pub struct Methods(Vec<Method>);

impl Methods {
    pub fn built_in() -> Self {
        let mut methods: Vec<Method> = BUILT_IN.iter().map(|method| method()).collect();
        for method in &mut methods {
            method.fingerprint = Fingerprint::BuiltIn;
        }
        Self(methods)
    }

    pub fn add(&mut self, method: Method) {
        self.0.push(method);
    }

    /// The built-in methods that are solvers, and not a way to run one.
    pub fn built_in_solvers(&self) -> Vec<&'static str> {
        self.0[..BUILT_IN.len()]
            .iter()
            .filter(|method| method.is_native())
            .map(Method::name)
            .collect()
    }

    pub fn all(&self) -> &[Method] {
        &self.0
    }

    /// The names of those that are `wanted`.
    pub fn names(&self, wanted: impl Fn(&Method) -> bool) -> Vec<&'static str> {
        self.0
            .iter()
            .filter(|method| wanted(method))
            .map(Method::name)
            .collect()
    }

    /// The settings of all methods, each once.
    pub fn setting_keys(&self) -> Vec<Key> {
        let mut seen = HashSet::new();
        self.0
            .iter()
            .flat_map(Method::keys)
            .filter(|key| seen.insert(key.name))
            .collect()
    }
}
