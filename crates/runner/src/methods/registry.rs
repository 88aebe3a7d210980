use std::collections::HashSet;

use anyhow::{Result, ensure};

use super::method::Method;
use super::{
    amp, command, cosamp, fista, gpsr_bb, htp, omp, reweighted, sparsa, spgl1, trustspa, working_set, zero_sr1,
};
use crate::base::settings::Key;

/// A new method joins at the end, since the order is that of the settings' columns and of the colours in figures.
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
        Self(BUILT_IN.iter().map(|method| method()).collect())
    }

    pub fn add(&mut self, method: Method) {
        self.0.push(method);
    }

    pub fn has_outside_methods(&self) -> bool {
        self.0.len() > BUILT_IN.len()
    }

    /// The built-in methods that are solvers, and not a way to run one.
    pub fn built_in_solvers(&self) -> Vec<&'static str> {
        self.0[..BUILT_IN.len()].iter().filter(|method| method.is_native()).map(Method::name).collect()
    }

    pub fn all(&self) -> &[Method] {
        &self.0
    }

    pub fn named(&self, name: &str) -> Option<&Method> {
        self.0.iter().find(|method| method.name() == name)
    }

    /// The names of those that are `wanted`.
    pub fn names(&self, wanted: impl Fn(&Method) -> bool) -> Vec<&'static str> {
        self.0.iter().filter(|method| wanted(method)).map(Method::name).collect()
    }

    /// The settings of all methods, each once.
    pub fn setting_keys(&self) -> Vec<Key> {
        let mut seen = HashSet::new();
        self.0.iter().flat_map(Method::keys).filter(|key| seen.insert(key.name)).collect()
    }

    /// Names become keys, columns and parts of file names, so they must be plain, and not `taken`.
    pub fn check_names(&self, taken: &[&str]) -> Result<()> {
        let is_plain = |name: &str, joint: char| {
            name.starts_with(|letter: char| letter.is_ascii_alphabetic())
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == joint)
        };
        let mut methods = HashSet::new();
        for method in &self.0 {
            let name = method.name();
            ensure!(is_plain(name, '-'), "the method {name:?} needs a name of letters, digits and hyphens");
            ensure!(methods.insert(name), "two methods are called `{name}`");
            let mut settings = HashSet::new();
            for Key { name: key, .. } in method.keys() {
                ensure!(
                    is_plain(key, '_'),
                    "the setting {key:?} of `{name}` needs a name of letters, digits and underscores"
                );
                let is_free = settings.insert(key) && !taken.contains(&key);
                ensure!(
                    is_free,
                    "`{name}` cannot have a setting `{key}`, since a key or a column has that name already"
                );
            }
        }
        Ok(())
    }
}

#[test]
fn names_that_would_clash_or_escape_are_refused() {
    let verdict = |name: &'static str, setting: &'static str| {
        let mut methods = Methods::built_in();
        methods.add(Method::new(name, move |dials| {
            dials.flag(setting, true);
            Ok(trustspa_baselines::Fista::default())
        }));
        methods.check_names(&["mse"]).is_ok()
    };
    assert!(verdict("my-method", "step_2") && verdict("mine", "restart"));
    for (name, setting) in
        [("fista", "a"), ("", "a"), ("a b", "a"), ("mine", "../a"), ("mine", "mse"), ("mine", "refit")]
    {
        assert!(!verdict(name, setting), "{name} with {setting}");
    }
}
