//! The gate against solvers that were made worse on purpose.

use std::path::Path;

use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver};

use super::comparison::{Comparison, Measure, compare, judge};
use super::measure::Measurement;
use crate::methods::Backend;
use crate::plan::Plan;
use crate::plug_ins::PlugIns;
use crate::spec::Spec;

type Harm = fn(&dyn Solver, &Problem, &[f64]) -> Outcome;

struct Harmed {
    inner: Box<dyn Solver>,
    truth: Vec<f64>,
    harm: Harm,
}

impl Solver for Harmed {
    fn solve_observed(&self, problem: &Problem, _: &mut Observer) -> Result<Outcome, Error> {
        Ok((self.harm)(self.inner.as_ref(), problem, &self.truth))
    }
}

const SMALL: &str = "problem = { measurements = 32, unknowns = 96, sparsity = 4, noise = 0.05 }
sweep = { noise_seeds = [1, 2], tau = 0.01 }
solver = [{ method = 'trustspa' }, { method = 'working-set' }]";

fn plan(text: &str, harm: Option<Harm>) -> Plan {
    let mut spec = Spec::parse(
        text.into(),
        Path::new("drill.toml"),
        Path::new(""),
        &PlugIns::built_in(),
    )
    .unwrap();
    let problem = &spec.problems[0];
    let draw = spec.sweep.reported[0];
    let truth = problem
        .observe(&problem.design(&spec.folder, draw).unwrap(), draw)
        .unwrap()
        .truth
        .unwrap();
    for (solver, harm) in spec.solvers.iter_mut().zip(harm.into_iter().cycle()) {
        let Backend::Native(slot) = &mut solver.configured.backend else {
            unreachable!()
        };
        let inner = std::mem::replace(slot, Box::new(trustspa_baselines::Fista::default()));
        *slot = Box::new(Harmed {
            inner,
            truth: truth.clone(),
            harm,
        });
    }
    Plan::new(spec).unwrap()
}

fn measured(plan: &Plan) -> Measurement<'_> {
    Measurement::take(plan, &|_| {}).unwrap()
}

fn verdicts(comparisons: &[Comparison], measure: Measure) -> Vec<bool> {
    comparisons
        .iter()
        .filter(|it| it.measure == measure)
        .map(Comparison::holds)
        .collect()
}

fn against_unharmed(harm: Harm) -> Vec<Comparison> {
    let sound = plan(SMALL, None);
    let harmed = plan(SMALL, Some(harm));
    compare(
        &measured(&sound).entries(),
        &measured(&harmed).entries(),
        sound.spec.check,
    )
}

#[test]
fn one_and_a_half_times_the_mse_fails() {
    let comparisons = against_unharmed(|solver, problem, truth| {
        let mut outcome = solver.solve(problem).unwrap();
        for (f, truth) in outcome.estimate.iter_mut().zip(truth) {
            *f = truth + 1.5f64.sqrt() * (*f - truth);
        }
        outcome
    });
    assert_eq!(
        (
            verdicts(&comparisons, Measure::Mse),
            verdicts(&comparisons, Measure::Products)
        ),
        (vec![false; 2], vec![true; 2])
    );
}

#[test]
fn one_and_a_half_times_the_work_fails() {
    let comparisons = against_unharmed(|solver, problem, _| {
        let mut outcome = solver.solve(problem).unwrap();
        outcome.products *= 1.5;
        outcome
    });
    assert_eq!(
        (
            verdicts(&comparisons, Measure::Mse),
            verdicts(&comparisons, Measure::Products)
        ),
        (vec![true; 2], vec![false; 2])
    );
}

#[test]
fn a_false_claim_of_convergence_fails_on_the_gap() {
    let comparisons = against_unharmed(|solver, problem, _| {
        let mut outcome = solver.solve(problem).unwrap();
        outcome.estimate.iter_mut().for_each(|f| *f *= 1.0001);
        outcome
    });
    let failed: Vec<_> = comparisons
        .iter()
        .filter(|it| !it.holds() && it.measure != Measure::Runtime)
        .collect();
    assert!(matches!(failed[..], [it] if it.measure == Measure::Gap && it.solver == "working-set"));
}

#[test]
#[ignore = "measures time; `just check-drill` runs it"]
fn twice_the_time_at_equal_work_fails() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../experiments");
    let twice: Harm = |solver, problem, _| {
        std::hint::black_box(solver.solve(problem))
            .and_then(|_| solver.solve(problem))
            .unwrap()
    };
    let slow = plan(
        &std::fs::read_to_string(folder.join("check.toml")).unwrap(),
        Some(twice),
    );
    let baseline = super::baseline::read(&folder.join("check.baseline.toml")).unwrap();
    let comparisons = judge(&baseline, &mut measured(&slow), slow.spec.check).unwrap();
    let findings = super::Findings {
        comparisons,
        ..Default::default()
    };
    println!("{}", findings.to_terminal());
    // A refit follows the solver, so its time is not doubled.
    let mut doubled = findings
        .comparisons
        .iter()
        .filter(|it| !it.solver.contains("refit=true"));
    assert!(doubled.all(|it| it.holds() == (it.measure != Measure::Runtime)));
}
