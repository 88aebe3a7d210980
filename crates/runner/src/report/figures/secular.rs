//! The secular function of a subproblem that TrustSpa really met, in its two cases.

use trustspa_charts::{Axis, BLACK, Figure, GREY, Panel, RED, Shape, colour, power_of_ten};

use super::wording::rule;
use crate::base::number::short;
use crate::store::record::SecularCurve;
use crate::summary::Summary;

pub fn figure(summary: &Summary) -> Option<Figure> {
    let mut details = summary
        .by_problem()
        .next()?
        .iter()
        .filter_map(|row| Some((row.solver, row.best.pictured()?.1)));
    let (solver, detail) = details.find(|(_, detail)| !detail.secular.is_empty())?;
    let mut curves: Vec<&SecularCurve> = detail.secular.iter().collect();
    curves.sort_by_key(|curve| curve.value_at_zero < 0.0);
    let origin = match curves[0].radius {
        Some(_) => {
            "for the B and g of the iteration where it bends most, with δ chosen to show each case"
        }
        None => "in one subproblem of each case",
    };
    let caption = format!(
        "φ(σ) = 1/‖v(σ)‖ − 1/δ {origin}. It falls to −1/δ at the negative of each eigenvalue of \
         B, and is concave to the right of them all. If φ(0) ≥ 0 the quasi-Newton step fits the \
         trust region and σ* = 0; otherwise σ* is the root. {}",
        rule(summary)
    );
    Figure::grid(
        "secular",
        caption,
        curves
            .into_iter()
            .map(|curve| panel(curve, summary.series(solver)))
            .collect(),
    )
}

fn panel(curve: &SecularCurve, series: usize) -> Panel {
    let is_inside = curve.value_at_zero >= 0.0;
    let radius = curve
        .radius
        .map(|radius| format!(", δ = {}", power_of_ten(&short(radius))))
        .unwrap_or_default();
    let title = format!(
        "φ(0) {} 0: iteration {}{radius}",
        if is_inside { "≥" } else { "<" },
        curve.iteration
    );
    let points: Vec<(f64, f64)> = curve
        .points
        .iter()
        .map(|&(sigma, value)| (sigma.into(), value.into()))
        .collect();
    let mut panel = Panel::new(title, Axis::linear("σ"), Axis::linear("φ(σ)"));
    panel.add(Shape::Line, colour(series), "φ", points);
    panel.add_level(0.0, GREY, "φ = 0");
    panel.add_upright(0.0, Shape::Line, BLACK, "σ = 0");
    let solution = [(curve.multiplier, curve.value_at_zero.max(0.0))];
    panel.add(Shape::Markers(0), RED, "σ*", solution);
    panel.add_guide(
        Shape::Note(format!("σ* = {}", power_of_ten(&short(curve.multiplier)))),
        BLACK,
        solution,
    );
    panel
}
