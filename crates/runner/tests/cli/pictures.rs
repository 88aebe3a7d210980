//! Pictures as the truth, bases, and long signals.

use crate::{Desk, assert_has, number, project};

const PHANTOM: &str = r#"name = "small"

[problem]
image = "shepp-logan"
size = 45
basis = "haar"
matrix = "partial-fourier"
measurement_ratio = 0.7

[sweep]
tau = 1e-3

[[solver]]
method = "fista"
tolerance = 1e-2
"#;

fn with_file(name: &str) -> String {
    PHANTOM.replace(
        "image = \"shepp-logan\"\nsize = 45",
        &format!("image_file = '{name}'"),
    )
}

#[test]
fn a_picture_of_odd_size_gets_its_psnr_and_its_figure_from_stored_cells() {
    let desk = Desk::with_spec(PHANTOM);
    assert_has(&desk.run("run spec.toml", 0).out, &["PSNR"]);
    let run = &desk.rows("results/small/runs.csv")[0];
    assert_eq!([run["unknowns"].as_str(), &run["levels"]], ["2025", "5"]);
    assert!((number(run, "psnr") + 10.0 * libm::log10(number(run, "mse"))).abs() < 1e-9);
    assert_eq!(
        desk.rows("results/small/summary.csv")[0]["psnr_mean"],
        run["psnr"]
    );

    let panels = desk.rows("figures/small/pictures.csv");
    let titles: Vec<&str> = panels.iter().map(|panel| panel["title"].as_str()).collect();
    assert_eq!(
        titles,
        ["Truth", "Measured, projected back", "fista", "Error"]
    );
    assert!(number(&panels[2], "value") > number(&panels[1], "value") + 10.0);
    let figure = desk.read("figures/small/pictures.svg");
    std::fs::remove_dir_all(desk.path("figures")).unwrap();
    desk.run("report spec.toml", 0);
    assert_eq!(desk.read("figures/small/pictures.svg"), figure);

    let manifest: toml::Table = desk.read("results/small/manifest.toml").parse().unwrap();
    let again = Desk::with_spec(&toml::to_string(&manifest["spec"]).unwrap());
    again.run("run spec.toml", 0);
    assert_eq!(again.rows("results/small/runs.csv")[0]["mse"], run["mse"]);
}

/// With all pixels seen and no basis, the estimate is the picture less τ, or zero.
#[test]
fn a_users_picture_is_read_from_0_to_1_and_a_new_one_is_solved_afresh() {
    let spec = with_file("photo")
        .replace("partial-fourier", "mask")
        .replace("0.7", "1")
        .replace("haar", "identity");
    let desk = Desk::with_spec(&spec.replace("1e-3", "0.25").replace("1e-2", "1e-12"));
    let ramp = (0..384).map(|place| f64::from(8 * (place / 24) + 5 * (place % 24)) / 255.0);
    for (name, pixels) in [
        ("turned-6.png", ramp.clone().collect::<Vec<_>>()),
        ("one-bit.png", ramp.map(f64::round).collect()),
    ] {
        desk.copy_in(&project("crates/files/tests/pictures").join(name), "photo");
        assert_eq!(
            desk.run("run spec.toml", 0).err.contains("orientation"),
            name.starts_with("turned")
        );
        let mse = pixels
            .iter()
            .map(|pixel| pixel.min(0.25).powi(2))
            .sum::<f64>()
            / 384.0;
        assert!(
            (number(&desk.rows("results/small/runs.csv")[0], "mse") / mse - 1.0).abs() < 1e-5,
            "{name}"
        );
    }
}

#[test]
fn what_cannot_work_is_refused_before_any_solve() {
    for (spec, words) in [
        (PHANTOM.replace("fista", "mcp"), ["matrix-free", "sparsa"]),
        (
            PHANTOM.replace("fista", "omp"),
            ["target_sparsity", "not exactly sparse"],
        ),
        (
            PHANTOM.replace("size = 45", "sparsity = 4"),
            ["sparsity", "gives the truth"],
        ),
        (
            PHANTOM.replace("size = 45", "unknowns = 100"),
            ["unknowns", "256 × 256"],
        ),
        (
            PHANTOM.replace("\"haar\"", "'dct'\nlevels = 2"),
            ["levels", "wavelet"],
        ),
        (
            PHANTOM.replace("size = 45", "size = 100000"),
            ["size", "7071"],
        ),
        (with_file("absent.png"), ["absent.png", "cannot open"]),
        (with_file("spec.toml"), ["PNG", "JPEG"]),
    ] {
        let desk = Desk::with_spec(&spec);
        assert_has(
            &desk.run("run spec.toml", 2).err,
            &["spec.toml", words[0], words[1]],
        );
        assert!(!desk.path("results").exists());
    }
}

#[test]
fn a_long_signal_is_shown_in_a_stretch_whose_spikes_stand_apart() {
    let problem = "problem = { matrix = 'partial-dct', unknowns = 65536, measurements = 16384, sparsity = 2000 }";
    let desk = Desk::with_spec(&format!("{problem}\n[[solver]]\nmethod = 'htp'"));
    desk.run("run spec.toml", 0);
    let points = desk.rows("figures/spec/reconstruction.csv");
    let spikes = points
        .iter()
        .filter(|point| point["panel"] == "1" && number(point, "y").abs() > 0.5)
        .count();
    assert!((50..400).contains(&spikes), "{spikes}");
}
