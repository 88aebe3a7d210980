//! The methods that a spec or `solve` can name. Adding one takes one entry in [`METHODS`].

use std::time::Duration;

use trustspa_baselines::{Fista, GpsrBb, WorkingSet};
use trustspa_lasso::{Error, Solver, Stopping};
use trustspa_solver::{GammaRule, TrustSpa};

use crate::spec::{Key, Kind, NON_NEGATIVE, POSITIVE, Settings, Value};

pub struct Method {
    pub name: &'static str,
    /// Whether it reads single columns, which a matrix-free operator lacks.
    pub needs_matrix: bool,
    /// Declares the settings and applies them, in one go, so that the two cannot drift apart.
    configure: fn(&mut Dials) -> Result<Backend, Error>,
}

pub static METHODS: [Method; 5] = [
    Method { name: "trustspa", needs_matrix: false, configure: trustspa },
    Method { name: "gpsr-bb", needs_matrix: false, configure: gpsr_bb },
    Method { name: "fista", needs_matrix: false, configure: fista },
    Method { name: "working-set", needs_matrix: true, configure: working_set },
    Method { name: "command", needs_matrix: true, configure: command },
];

/// The methods that need no program.
pub fn native_names() -> Vec<&'static str> {
    METHODS.iter().filter(|method| method.configure(&Settings::default()).is_ok()).map(|method| method.name).collect()
}

pub enum Backend {
    Native(Box<dyn Solver>),
    Program(Program),
}

pub struct Program {
    pub words: Vec<String>,
    pub tolerance: f64,
    pub time_limit: Duration,
}

pub struct Configured {
    pub backend: Backend,
    pub refit: bool,
    /// Every setting, with its default where none was given.
    pub resolved: Settings,
}

impl Method {
    pub fn named(name: &str) -> Option<&'static Self> {
        METHODS.iter().find(|method| method.name == name)
    }

    pub fn keys(&self) -> Vec<Key> {
        let given = Settings::default();
        let mut dials = Dials::new(&given);
        let _ = self.turn(&mut dials);
        dials.keys
    }

    pub fn configure(&self, given: &Settings) -> Result<Configured, Error> {
        let mut dials = Dials::new(given);
        let (backend, refit) = self.turn(&mut dials)?;
        Ok(Configured { backend, refit, resolved: dials.resolved })
    }

    fn turn(&self, dials: &mut Dials) -> Result<(Backend, bool), Error> {
        let mut refit = false;
        dials.flag("refit", &mut refit);
        Ok(((self.configure)(dials)?, refit))
    }
}

fn trustspa(dials: &mut Dials) -> Result<Backend, Error> {
    let mut solver = TrustSpa::default();
    dials.rule_and_limits(&mut solver.stopping);
    dials.count("memory", 1, 100, &mut solver.memory);
    solver.gamma = match dials.choice("gamma", &["yy/sy", "sy/ss", "fixed"], "yy/sy") {
        "yy/sy" => GammaRule::YyOverSy,
        "sy/ss" => GammaRule::SyOverSs,
        _ => GammaRule::Fixed,
    };
    dials.real("gamma_floor", NON_NEGATIVE, &mut solver.gamma_floor);
    solver.initial_radius = dials.optional("initial_radius", POSITIVE);
    dials.real("accept_ratio", POSITIVE, &mut solver.accept_ratio);
    dials.real("shrink_ratio", POSITIVE, &mut solver.shrink_ratio);
    dials.real("shrink_factor", POSITIVE, &mut solver.shrink_factor);
    dials.real("grow_ratio", POSITIVE, &mut solver.grow_ratio);
    dials.real("boundary_share", POSITIVE, &mut solver.boundary_share);
    dials.real("grow_factor", POSITIVE, &mut solver.grow_factor);
    dials.flag("store_rejected", &mut solver.store_rejected);
    dials.real("curvature_tolerance", NON_NEGATIVE, &mut solver.curvature_tolerance);
    dials.real("gradient_tolerance", NON_NEGATIVE, &mut solver.gradient_tolerance);
    dials.flag("rescue", &mut solver.rescue);
    dials.flag("finish", &mut solver.finish);
    solver.validate()?;
    Ok(Backend::Native(Box::new(solver)))
}

fn gpsr_bb(dials: &mut Dials) -> Result<Backend, Error> {
    let mut solver = GpsrBb::default();
    dials.rule_and_limits(&mut solver.stopping);
    dials.flag("monotone", &mut solver.monotone);
    dials.flag("continuation", &mut solver.continuation);
    dials.flag("debias", &mut solver.debias);
    Ok(Backend::Native(Box::new(solver)))
}

fn fista(dials: &mut Dials) -> Result<Backend, Error> {
    let mut solver = Fista::default();
    dials.rule_and_limits(&mut solver.stopping);
    dials.flag("restart", &mut solver.restart);
    Ok(Backend::Native(Box::new(solver)))
}

fn working_set(dials: &mut Dials) -> Result<Backend, Error> {
    let mut solver = WorkingSet::default();
    dials.choice("stop", &["gap"], "gap");
    dials.limits(&mut solver.stopping);
    Ok(Backend::Native(Box::new(solver)))
}

fn command(dials: &mut Dials) -> Result<Backend, Error> {
    let (mut tolerance, mut seconds) = (1e-6, 3600.0);
    dials.real("tolerance", NON_NEGATIVE, &mut tolerance);
    dials.real("time_limit", SECONDS, &mut seconds);
    match dials.turn(Key::new("command", Kind::Words), None) {
        Some(Value::Words(words)) => {
            Ok(Backend::Program(Program { words, tolerance, time_limit: Duration::from_secs_f64(seconds) }))
        }
        _ => Err(Error::Invalid("the method `command` needs `command = [\"program\", \"argument\", …]`")),
    }
}

const SECONDS: Kind = Kind::Real(|seconds| seconds > 0.0 && seconds <= 1e9, "a number of seconds above 0, up to 1e9");

struct Dials<'a> {
    given: &'a Settings,
    keys: Vec<Key>,
    resolved: Settings,
}

impl<'a> Dials<'a> {
    fn new(given: &'a Settings) -> Self {
        Self { given, keys: Vec::new(), resolved: Settings::default() }
    }

    fn turn(&mut self, key: Key, default: Option<Value>) -> Option<Value> {
        self.keys.push(key);
        let value = self.given.get(key.name).cloned().or(default)?;
        self.resolved.set(key.name, value.clone());
        Some(value)
    }

    fn flag(&mut self, name: &'static str, slot: &mut bool) {
        *slot = self.turn(Key::new(name, Kind::Flag), Some(Value::Flag(*slot))) == Some(Value::Flag(true));
    }

    fn count(&mut self, name: &'static str, least: u64, most: u64, slot: &mut usize) {
        if let Some(Value::Count(count)) =
            self.turn(Key::new(name, Kind::Count(least, most)), Some(Value::Count(*slot as u64)))
        {
            *slot = count as usize;
        }
    }

    fn real(&mut self, name: &'static str, kind: Kind, slot: &mut f64) {
        if let Some(Value::Real(real)) = self.turn(Key::new(name, kind), Some(Value::Real(*slot))) {
            *slot = real;
        }
    }

    fn optional(&mut self, name: &'static str, kind: Kind) -> Option<f64> {
        self.turn(Key::new(name, kind), None)?.number()
    }

    fn choice(&mut self, name: &'static str, options: &'static [&'static str], default: &'static str) -> &'static str {
        let chosen = self.turn(Key::new(name, Kind::Choice(options)), Some(Value::Text(default.into())));
        options.iter().find(|&&option| chosen == Some(Value::Text(option.into()))).unwrap_or(&default)
    }

    fn rule_and_limits(&mut self, stopping: &mut Stopping) {
        let usual = if stopping.rule == trustspa_lasso::Rule::Gap { "gap" } else { "change" };
        *stopping = match self.choice("stop", &["change", "gap"], usual) {
            "gap" => Stopping::gap(1e-6),
            _ => Stopping::relative_change(1e-8),
        };
        self.limits(stopping);
    }

    fn limits(&mut self, stopping: &mut Stopping) {
        self.real("tolerance", NON_NEGATIVE, &mut stopping.tolerance);
        self.count("max_iterations", 1, i64::MAX as u64, &mut stopping.max_iterations);
        stopping.time_limit = self.optional("time_limit", SECONDS).map(Duration::from_secs_f64);
        // The harness reads this one back from the resolved settings.
        self.count("repeats", 1, 1000, &mut 1);
    }
}
