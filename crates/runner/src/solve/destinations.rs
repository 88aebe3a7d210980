//! The files that hold an answer. The ending of the name picks the format.

use std::path::Path;

use anyhow::{Context, Result};
use trustspa_charts::{to_png, to_svg};

use super::answer::Answer;
use crate::base::atomic::{write_atomically, write_bytes};
use crate::base::{csv, npy};
use crate::report::figures::estimate;

pub const COEFFICIENT_ENDINGS: [&str; 2] = ["npy", "csv"];
pub const PLOT_ENDINGS: [&str; 2] = ["svg", "png"];

pub fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

pub fn write_coefficients(path: &Path, answer: &Answer, with_intercept: bool) -> Result<()> {
    let coefficients = answer.coefficients.iter().copied();
    if ends_in(path, "npy") {
        return write_atomically(path, |file| Ok(npy::write(file, &[answer.columns], coefficients)?));
    }
    let intercept = with_intercept.then(|| ("(intercept)".to_owned(), answer.intercept));
    let rows = (0..).map(|column| answer.name_of(column)).zip(coefficients).chain(intercept);
    csv::write(path, rows, |(name, value), fields| {
        fields.text("column", &name).real("coefficient", value);
    })
}

pub fn write_plot(path: &Path, answer: &Answer) -> Result<()> {
    let validated = answer.cv.as_ref().map(|cv| (&cv.validation, &cv.curves[..]));
    let figure = estimate::figure(&answer.coefficients, &answer.column_names, answer.tau, validated);
    let svg = to_svg(&figure.context("there is nothing to draw")?)?;
    if ends_in(path, "png") { write_bytes(path, to_png(&svg)?) } else { write_bytes(path, svg) }
}
