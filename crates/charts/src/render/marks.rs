//! Draws the data.

use std::f64::consts::TAU;

use super::canvas::{Anchor, Canvas};
use super::sizes::TICK_SIZE;
use crate::error::Result;
use crate::palette::Colour;
use crate::panel::{Point, Shape};

const LINE_WIDTH: f64 = 1.8;
/// More markers than this on one curve would hide it.
const MOST_MARKERS: usize = 24;
/// Samples of viridis, whose lightness rises evenly.
const SHADES: [Colour; 9] = [
    (68, 1, 84),
    (71, 45, 123),
    (59, 82, 139),
    (44, 114, 142),
    (33, 145, 140),
    (40, 174, 128),
    (94, 201, 98),
    (173, 220, 48),
    (253, 231, 37),
];

pub fn shade(share: f64) -> Colour {
    let position = share * (SHADES.len() - 1) as f64;
    let below = (position as usize).min(SHADES.len() - 2);
    let mix = |a: u8, b: u8| (f64::from(a) + (position - below as f64) * (f64::from(b) - f64::from(a))).round() as u8;
    let (a, b) = (SHADES[below], SHADES[below + 1]);
    (mix(a.0, b.0), mix(a.1, b.1), mix(a.2, b.2))
}

pub fn outline((left, top): Point, (right, bottom): Point) -> [Point; 5] {
    [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
}

/// `points` and `zero`, the height from which stems rise, are in pixels.
pub fn draw(canvas: &Canvas, shape: &Shape, colour: Colour, points: &[Point], zero: f64) -> Result<()> {
    let (path, first, last) = (points.iter().copied(), points[0], points[points.len() - 1]);
    match shape {
        Shape::Line => canvas.line(path, colour, LINE_WIDTH),
        Shape::Dashed => canvas.dashes(path, colour, 1.4),
        Shape::Curve(series) => {
            canvas.line(path.clone(), colour, LINE_WIDTH)?;
            path.rev()
                .step_by(points.len().div_ceil(MOST_MARKERS))
                .try_for_each(|at| marker(canvas, *series, colour, at, 3.4))
        }
        Shape::Markers(series) => points.iter().try_for_each(|&at| marker(canvas, *series, colour, at, 4.6)),
        Shape::Ringed => points
            .iter()
            .try_for_each(|&at| marker(canvas, 0, (255, 255, 255), at, 5.0).and(marker(canvas, 0, colour, at, 3.4))),
        Shape::Circled => points.iter().try_for_each(|&at| canvas.line(polygon(at, 8.0, 20, 0.0), colour, 1.4)),
        Shape::Band => canvas.area(path, colour, 0.18),
        // One path for all stems keeps the file small.
        Shape::Stems => {
            let mut sorted = points.to_vec();
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let stems = sorted.into_iter().flat_map(|(x, y)| [(x, zero), (x, y), (x, zero)]);
            canvas.line(stems, colour, 1.2)
        }
        Shape::Frame => canvas.line(outline(first, last), colour, 1.6),
        Shape::Tile(Some(_)) => {
            // A slight overlap leaves no seams.
            canvas.area(outline((first.0 - 0.2, first.1 + 0.2), (last.0 + 0.2, last.1 - 0.2)), colour, 1.0)
        }
        Shape::Tile(None) => canvas.line([first, last, (last.0, first.1), (first.0, last.1)], (150, 150, 150), 1.0),
        Shape::Note(text) => canvas.text(text, (first.0 + 8.0, first.1 + 13.0), TICK_SIZE + 1.0, Anchor::Left),
    }
}

/// Circle, square, triangle, diamond, and triangles the other ways up.
fn marker(canvas: &Canvas, series: usize, colour: Colour, at: Point, radius: f64) -> Result<()> {
    let shapes =
        [(10, 0.0, 1.0), (4, 0.125, 1.25), (3, 0.75, 1.4), (4, 0.0, 1.3), (3, 0.25, 1.4), (3, 0.0, 1.4), (3, 0.5, 1.4)];
    let (sides, turn, stretch) = shapes[series % shapes.len()];
    canvas.area(polygon(at, radius * stretch, sides, turn).take(sides), colour, 1.0)
}

/// The corners, with the first again at the end.
fn polygon((x, y): Point, radius: f64, sides: usize, turn: f64) -> impl Iterator<Item = Point> {
    (0..=sides).map(move |i| {
        let (sin, cos) = libm::sincos(TAU * (turn + i as f64 / sides as f64));
        (x + radius * cos, y + radius * sin)
    })
}
