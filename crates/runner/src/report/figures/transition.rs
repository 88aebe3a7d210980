//! The map of exact recovery, under the curve that theory predicts.

use trustspa_charts::{Axis, BLACK, Figure, Panel, RED, Shape};
use trustspa_problems::donoho_tanner;

use super::wording::{MOST_PANELS, omitted};
use crate::base::number::exact;
use crate::summary::{Summary, Transition};

const HALF: &str = "half the trials recovered";

pub fn figure(summary: &Summary) -> Option<Figure> {
    let spec = &summary.results.plan.spec;
    // A single m/n makes a curve, and no map.
    let maps: Vec<&Transition> = summary
        .transitions
        .iter()
        .filter(|map| map.columns.len() > 1)
        .collect();
    let title = |map: &Transition| {
        format!(
            "{} {}",
            spec.solvers[map.solver].shown_name(),
            spec.problem_blocks[map.block].label
        )
    };
    let panels = maps
        .iter()
        .take(MOST_PANELS)
        .map(|map| panel(title(map), map));
    let caption = format!(
        "The share of {} without noise that reach a relative error of {}. Below the Donoho–Tanner \
         curve, ℓ₁ minimisation recovers almost every signal as n grows.{}",
        summary.describe_pooled_runs(),
        exact(spec.sweep.success_threshold()),
        omitted(MOST_PANELS, maps.len(), "solvers")
    );
    Figure::grid("phase-transition", caption, panels.collect())
}

fn panel(title: String, map: &Transition) -> Panel {
    let columns = edges(
        &map.columns
            .iter()
            .map(|column| column.measurements_ratio)
            .collect::<Vec<_>>(),
    );
    let mut panel = Panel::new(
        title,
        Axis::linear("measurements / unknowns (m/n)"),
        Axis::linear("nonzeros / measurements (k/m)"),
    );
    let (mut bottom, mut top) = (f64::MAX, 0.0f64);
    for (column, sides) in map.columns.iter().zip(columns.windows(2)) {
        let levels = edges(&column.rates.iter().map(|rate| rate.0).collect::<Vec<_>>());
        bottom = bottom.min(levels[0]);
        top = top.max(levels[levels.len() - 1]);
        for (rate, ends) in column.rates.iter().zip(levels.windows(2)) {
            let corners = [(sides[0], ends[0]), (sides[1], ends[1])];
            panel.add_tile((column.measurements_ratio, rate.0), corners, Some(rate.1));
        }
    }
    let left = columns[0];
    let right = columns[columns.len() - 1];
    let curve = (0..=60)
        .map(|i| left + (right - left) * f64::from(i) / 60.0)
        .map(|delta| (delta, donoho_tanner(delta)));
    panel.add(
        Shape::Line,
        RED,
        "Donoho–Tanner curve",
        curve.filter(|point| point.0 > 0.0 && (bottom..=top).contains(&point.1)),
    );
    let halves: Vec<_> = map
        .columns
        .iter()
        .filter_map(|column| Some((column.measurements_ratio, column.half_point()?)))
        .collect();
    panel.add(Shape::Ringed, BLACK, HALF, halves);
    for column in &map.columns {
        let Some(half) = &column.half else { continue };
        let ends = [half.low.unwrap_or(bottom), half.high.unwrap_or(top)];
        panel.add(
            Shape::Bar,
            BLACK,
            HALF,
            ends.map(|end| (column.measurements_ratio, end.clamp(bottom, top))),
        );
        panel.explain(Shape::Bar, "95% interval");
    }
    panel.x.range = Some((left, right));
    panel.y.range = Some((bottom, top));
    panel.shade = Some(Axis::linear("share recovered").between(0.0, 1.0));
    panel
}

/// The borders of tiles around ascending centres.
fn edges(centres: &[f64]) -> Vec<f64> {
    let inner: Vec<f64> = centres
        .windows(2)
        .map(|pair| pair[0].midpoint(pair[1]))
        .collect();
    let first = centres[0];
    let last = centres[centres.len() - 1];
    let mirrored = |centre: f64, edge: Option<&f64>, alone: f64| {
        edge.map_or(centre * alone, |edge| (2.0 * centre - edge).max(0.0))
    };
    [
        vec![mirrored(first, inner.first(), 0.9)],
        inner.clone(),
        vec![mirrored(last, inner.last(), 1.1)],
    ]
    .concat()
}
