use tempfile::tempdir;
use trustspa::problems::{Amplitudes, Ensemble, Noise};
use trustspa::{
    Draw, Error, Generator, Harness, Instance, Method, Metric, Observer, Outcome, Problem,
    RunOptions, Seeds, Solved, Solver,
};
use trustspa_baselines::Fista;

use crate::{SMALL, assert_has, column, parse, run};

const OWN: &str = "
[problem]
generator = 'own'
spikes = 3

[sweep]
trials = 3
tau_ratio = [0.01, 0.1]

[[metric]]
name = 'mass'

[[solver]]
method = 'first'

[[solver]]
method = 'second'
";

fn draw(spikes: usize, seeds: Seeds) -> Result<Instance, Error> {
    let a = Ensemble::Gaussian.draw(24, 64, seeds.instance)?;
    let truth = Amplitudes::Spikes.draw(64, spikes, seeds.instance)?;
    let y = Noise::Relative(0.05).measure(a.as_ref(), &truth, seeds.noise);
    Instance::new(a, y, Some(truth))
}

/// With the fingerprints of the two methods, the generator and the metric.
fn harness([first, second, of_generator, of_metric]: [&str; 4]) -> Harness {
    let method = |name: String| Method::new(&name, |_| Ok(Fista::default()));
    let generator = Generator::new("own", |dials| {
        let spikes = dials.count("spikes", 1..=64, 1);
        Ok(move |seeds| draw(spikes, seeds))
    });
    let metric = Metric::new("mass", |dials| {
        let factor = dials.number("factor", 1.0);
        Ok(move |solved: &Solved| Ok(factor * solved.estimate.iter().map(|f| f.abs()).sum::<f64>()))
    });
    Harness::new()
        .with(method("first".into()).with_fingerprint(first))
        .with(method("second".into()).with_fingerprint(second))
        .with_generator(generator.with_fingerprint(of_generator))
        .with_metric(metric.with_fingerprint(of_metric))
}

#[test]
fn a_generator_gets_the_trials_of_a_built_in_problem() {
    let [own, built_in] = [(); 2].map(|()| tempdir().unwrap());
    let harness = harness(["1"; 4]);
    let experiment = parse(&harness, OWN);
    let (results, _) = run(&experiment, own.path());
    let twin = SMALL
        .replace("[problem]", "[problem]\nmatrix = 'gaussian'")
        .replace("working-set", "first");
    let (expected, _) = run(&parse(&harness, &twin), built_in.path());
    assert_eq!(column(&results, "mse")[..6], column(&expected, "mse"));

    let row = results.runs().next().unwrap();
    let instance = experiment.instance(0, Draw::Trial(1)).unwrap();
    let f = Fista::default()
        .solve(&instance.problem(row.number("tau").unwrap()).unwrap())
        .unwrap()
        .estimate;
    assert_eq!(row.number("mass"), Some(f.iter().map(|f| f.abs()).sum()));
}

#[test]
fn a_metric_can_choose_tau() {
    for (better, tau_ratio) in [("lower", 0.1), ("higher", 0.01)] {
        let spec = OWN.replace("'mass'", &format!("'mass'\nbetter = '{better}'"));
        let experiment = parse(
            &harness(["1"; 4]),
            &spec.replace("[sweep]", "[sweep]\ntune_for = 'mass'"),
        );
        let (results, _) = run(&experiment, tempdir().unwrap().path());
        let row = &results.summary()[0];
        assert_eq!(row.number("tau_ratio"), Some(tau_ratio));
        let chosen = results
            .runs()
            .take(6)
            .filter(|run| run.number("tau_ratio") == Some(tau_ratio));
        let mean = chosen.map(|run| run.number("mass").unwrap()).sum::<f64>() / 3.0;
        assert!((row.number("mass_mean").unwrap() / mean - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_change_renews_only_its_own_cells_and_the_report_says_which_and_why() {
    let unchanged = ["1"; 4];
    for (fingerprints, spec, renewed, words) in [
        (
            ["1", "2", "1", "1"],
            OWN.into(),
            6,
            ["second, 6 cells", "fingerprint"],
        ),
        (
            ["1", "1", "2", "1"],
            OWN.into(),
            12,
            ["first, 6 cells", "`own`"],
        ),
        (
            ["1", "1", "1", "2"],
            OWN.into(),
            12,
            ["first, 6 cells", "`mass`"],
        ),
        (
            unchanged,
            OWN.replace("spikes = 3", "spikes = 4"),
            12,
            ["second, 6 cells", "spikes"],
        ),
        (
            unchanged,
            OWN.replace("'mass'", "'mass'\nfactor = 2"),
            12,
            ["second, 6 cells", "factor"],
        ),
        (
            unchanged,
            OWN.replace("'first'", "'first'\nrefit = true"),
            6,
            ["6 cells", "refit"],
        ),
    ] {
        let out = tempdir().unwrap();
        run(&parse(&harness(unchanged), OWN), out.path());
        let changed = parse(&harness(fingerprints), &spec);
        let said = changed.load(out.path()).map_or_else(
            |error| error.to_string(),
            |results| results.warnings().concat(),
        );
        assert_has(&said, &["left out", words[0], words[1]]);
        assert_eq!(run(&changed, out.path()).1.total, renewed, "{said}");
        assert!(
            !changed
                .load(out.path())
                .unwrap()
                .warnings()
                .concat()
                .contains("left out")
        );
    }
}

struct Failing;

impl Solver for Failing {
    fn solve_observed(&self, problem: &Problem, _: &mut Observer) -> Result<Outcome, Error> {
        Err(Error::other(format!(
            "no licence for {} rows",
            problem.measurements().len()
        )))
    }
}

#[test]
fn each_plug_in_fails_its_cells_in_its_own_words() {
    let second_fails = |seeds: Seeds| {
        if seeds.noise == 2 {
            Err(Error::other("the scanner is off"))
        } else {
            draw(3, seeds)
        }
    };
    let harness = harness(["1"; 4])
        .with(Method::new("failing", |_| Ok(Failing)))
        .with_generator(Generator::new("flaky", move |_| Ok(second_fails)))
        .with_metric(Metric::new("broken", |_| {
            Ok(|_: &Solved| Err(Error::other("no such region")))
        }));
    let flaky = OWN
        .replace("'own'\nspikes = 3", "'flaky'")
        .replace("trials = 3", "noise_seeds = [1, 2, 3]");
    for (spec, failed, words) in [
        (
            OWN.replace("'second'", "'failing'"),
            6,
            "no licence for 24 rows",
        ),
        (flaky, 4, "the scanner is off"),
        (OWN.replace("'mass'", "'broken'"), 12, "no such region"),
    ] {
        let results = parse(&harness, &spec)
            .run(&RunOptions::new(tempdir().unwrap().path()), |_| {})
            .unwrap();
        let failures = results.failures();
        assert!(
            !results.is_complete() && failures.len() == failed,
            "{failures:?}"
        );
        failures
            .iter()
            .for_each(|failure| assert_has(failure, &[words]));
    }
}

#[test]
fn names_that_would_clash_or_escape_are_refused() {
    let takes_method = |name: &str, setting: &'static str| {
        let method = Method::new(name, move |dials| {
            dials.flag(setting, true);
            Ok(Fista::default())
        });
        Harness::new().with(method).solver_names().is_ok()
    };
    assert!(takes_method("my-method", "step_2") && takes_method("mine", "restart"));
    // These keys came later than methods from outside, which may have them as settings.
    assert!(
        ["positive", "l1_ratio", "generator", "preset"]
            .iter()
            .all(|setting| takes_method("mine", setting))
    );
    for (name, setting) in [
        ("fista", "a"),
        ("", "a"),
        ("a b", "a"),
        ("mine", "../a"),
        ("mine", "mse"),
        ("mine", "refit"),
    ] {
        assert!(!takes_method(name, setting), "{name} with {setting}");
    }

    let takes_metric = |name| {
        Harness::new()
            .with_metric(Metric::new(name, |_| Ok(|_: &Solved| Ok(0.0))))
            .solver_names()
    };
    assert!(takes_metric("support_f1").is_ok());
    for name in ["mse", "excess", "success", "noise", "=1+1", ""] {
        assert!(takes_metric(name).is_err(), "{name}");
    }
}

#[test]
fn the_manifest_holds_a_spec_with_the_same_results() {
    let [first, second] = [(); 2].map(|()| tempdir().unwrap());
    let harness = harness(["1"; 4]);
    let results = parse(&harness, OWN)
        .run(&RunOptions::new(first.path()), |_| {})
        .unwrap();
    let path = results.report().unwrap().folder.join("manifest.toml");
    let manifest: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    let spec = manifest["spec"].as_table().unwrap().to_string();
    let (again, _) = run(&parse(&harness, &spec), second.path());
    assert_eq!(column(&again, "mass"), column(&results, "mass"));
}
