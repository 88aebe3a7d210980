//! The files that hold an answer. The ending of the name picks the format.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use trustspa_charts::{is_drawn_here, to_pdf, to_png, to_svg};

use super::answer::Answer;
use crate::base::atomic::{Draft, is_vacant, keep_copy};
use crate::base::{csv, npy};
use crate::report::figures::estimate;

pub const COEFFICIENT_ENDINGS: &[&str] = &["npy", "csv"];
pub const PLOT_ENDINGS: &[&str] = &["svg", "png", "pdf"];

pub fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// Returns where it kept a file that was there, and that no solve wrote.
pub fn write_coefficients(path: &Path, answer: &Answer, with_intercept: bool) -> Result<Option<PathBuf>> {
    let coefficients = answer.coefficients.iter().copied();
    if ends_in(path, "npy") {
        return replace(path, npy::is_our_vector, |file| Ok(npy::write(file, &[answer.columns], coefficients)?));
    }
    let intercept = with_intercept.then(|| ("(intercept)".to_owned(), answer.intercept));
    let rows = (0..).map(|column| answer.name_of(column)).zip(coefficients).chain(intercept);
    let is_ours = |old: &[u8]| old.starts_with(b"column,coefficient\n");
    replace(path, is_ours, |file| {
        csv::write(file, rows, |(name, value), fields| {
            fields.text("column", &name).real("coefficient", value);
        })
    })
}

/// Returns where it kept a file that was there, and that no solve wrote.
pub fn write_plot(path: &Path, answer: &Answer) -> Result<Option<PathBuf>> {
    let validated = answer.cv.as_ref().map(|cv| (&cv.validation, &cv.curves[..]));
    let figure = estimate::figure(&answer.coefficients, &answer.column_names, answer.tau, validated);
    let svg = to_svg(&figure.context("there is nothing to draw")?)?;
    let bytes = if ends_in(path, "png") {
        to_png(&svg)?
    } else if ends_in(path, "pdf") {
        to_pdf(&svg)?
    } else {
        svg.into_bytes()
    };
    replace(path, is_drawn_here, |file| Ok(file.write_all(&bytes)?))
}

/// Scripts rely on finding the answer at `path`, so another file there is copied, and not refused.
fn replace(
    path: &Path,
    is_ours: fn(&[u8]) -> bool,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<Option<PathBuf>> {
    let draft = Draft::new(path, fill)?;
    let is_expendable = is_vacant(path) || !path.is_file() || fs::read(path).is_ok_and(|old| is_ours(&old));
    let kept = if is_expendable { None } else { Some(keep_copy(path)?) };
    draft.publish()?;
    Ok(kept)
}
