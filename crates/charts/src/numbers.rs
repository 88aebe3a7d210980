//! What a figure plots, for those who draw it again with a tool of their own.

use crate::axis::{Axis, Scale};
use crate::figure::Figure;
use crate::panel::{Mark, Panel, Picture};
use crate::shape::Shape;

/// One plotted point.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plotted<'a> {
    /// Counted from 1.
    pub panel_number: usize,
    /// For its title and the labels of its axes.
    pub panel: &'a Panel,
    /// The label of its mark.
    pub series: &'a str,
    /// Where it lies across.
    pub x: Place<'a>,
    /// Where it lies upwards.
    pub y: Place<'a>,
    /// The ends of its band or bar, and what they mean.
    pub range: Option<(f64, f64, &'a str)>,
    /// The value that shades its tile.
    pub value: Option<f64>,
}

/// A position on an axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place<'a> {
    /// On a linear or logarithmic axis.
    Number(f64),
    /// A category.
    Name(&'a str),
}

impl Figure {
    /// Every point that is drawn, apart from those of guides.
    pub fn numbers(&self) -> Vec<Plotted<'_>> {
        let mut numbers = Vec::new();
        for (panel_number, panel) in (1..).zip(&self.panels) {
            numbers.extend(
                panel
                    .picture
                    .as_ref()
                    .map(|picture| pictured(panel_number, panel, picture)),
            );
            for mark in panel.marks.iter().filter(|mark| !mark.is_guide) {
                numbers.extend(
                    (0..mark.points.len()).map(|index| plotted(panel_number, panel, mark, index)),
                );
            }
        }
        numbers
    }
}

fn plotted<'a>(panel_number: usize, panel: &'a Panel, mark: &'a Mark, index: usize) -> Plotted<'a> {
    let (x, y) = mark.points[index];
    Plotted {
        panel_number,
        panel,
        series: &mark.label,
        x: place(&panel.x, x),
        y: place(&panel.y, y),
        range: mark
            .ranges
            .get(index)
            .map(|&(low, high)| (low, high, mark.range_meaning.as_str())),
        value: if let Shape::Tile { value, .. } = mark.shape {
            value
        } else {
            None
        },
    }
}

fn pictured<'a>(panel_number: usize, panel: &'a Panel, picture: &'a Picture) -> Plotted<'a> {
    let [x, y] =
        [picture.bitmap.width, picture.bitmap.height()].map(|pixels| Place::Number(pixels as f64));
    Plotted {
        panel_number,
        panel,
        series: &picture.subtitle,
        x,
        y,
        range: None,
        value: picture.value,
    }
}

/// Marks stand a little beside their category, so as not to hide each other.
fn place(axis: &Axis, position: f64) -> Place<'_> {
    let Scale::Categories(names) = &axis.scale else {
        return Place::Number(position);
    };
    names
        .get(position.round() as usize)
        .map_or(Place::Number(position), |name| Place::Name(name))
}
