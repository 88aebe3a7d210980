//! What the figures show of one estimate.

use trustspa_lasso::Products;
use trustspa_problems::Recovery;

use super::instance::Instance;
use crate::store::images::{Image, Images};
use crate::store::record::Pictures;
use crate::store::stems::Stems;

pub fn signals(estimate: &[f64], instance: &Instance) -> Pictures {
    let truth = instance.truth.as_deref();
    let y = &instance.measurements;
    // Chosen by the truth, so that all solvers show the same stretch.
    let shown = Stems::readable_stretch(truth.unwrap_or(estimate));
    // The zoom is the middle tenth of that, but from 32 to 400 entries.
    let width = (shown.len() / 10).clamp(32, 400).min(shown.len());
    let start = shown.start + (shown.len() - width) / 2;
    Pictures {
        measurements: Stems::of(y, Stems::readable_stretch(y)),
        estimate: Stems::of(estimate, shown.clone()),
        estimate_zoom: Stems::of(estimate, start..start + width),
        truth: truth.map(|truth| Stems::of(truth, shown)),
        truth_zoom: truth.map(|truth| Stems::of(truth, start..start + width)),
    }
}

/// `None` unless the truth is a picture.
pub fn images(estimate: &[f64], instance: &Instance) -> Option<Images> {
    let scene = instance.scene()?;
    let image = |pixels: &[f64]| Image::of(pixels, scene.extent);
    let measured = if scene.is_blurred {
        instance.measurements.clone()
    } else {
        let mut correlation = vec![0.0; estimate.len()];
        Products::new(instance.operator()).correlate(&instance.measurements, &mut correlation);
        scene.pixels_of(&correlation)
    };
    let pixels = scene.pixels_of(estimate);
    let errors: Vec<f64> = pixels
        .iter()
        .zip(&scene.pixels)
        .map(|(pixel, truth)| (pixel - truth).abs())
        .collect();
    Some(Images {
        truth: image(&scene.pixels),
        measured: image(&measured),
        measured_mse: Recovery::of(&measured, &scene.pixels).mse,
        estimate: image(&pixels),
        error: image(&errors),
    })
}
