//! Curves and markers, drawn so that none hides another.
//!
//! Where curves coincide they take turns in stripes, and where markers do, the later ones are open
//! and larger. Nothing is moved from its place.

use super::canvas::Canvas;
use super::marks::{CURVE_MARKER, LINE_WIDTH, LONE_MARKER, marker, open_marker};
use crate::error::Result;
use crate::palette::Colour;
use crate::shape::{Point, Shape};

/// In pixels, as are the next two.
const SAME_PLACE: f64 = 2.2;
const STRIPE: f64 = 7.0;
const RING_SPACING: f64 = 2.6;
/// More rings than this would be a blot, so along a curve the series take turns.
const MOST_RINGS: usize = 3;
/// More markers than this on one curve would hide it.
const MOST_MARKERS: usize = 24;

/// A curve or a set of markers, in pixels.
pub struct Series {
    index: usize,
    colour: Colour,
    is_joined: bool,
    points: Vec<Point>,
    /// The points that get a marker.
    marked: Vec<Point>,
    /// For searching: the points from left to right.
    sorted: Vec<Point>,
}

impl Series {
    /// `None` for other shapes.
    pub fn of(shape: &Shape, colour: Colour, points: &[Point]) -> Option<Self> {
        let (index, is_joined) = match *shape {
            Shape::Curve(index) => (index, true),
            Shape::Markers(index) => (index, false),
            _ => return None,
        };
        let stride = if is_joined {
            points.len().div_ceil(MOST_MARKERS)
        } else {
            1
        };
        let marked = points.iter().rev().step_by(stride).copied().collect();
        let mut sorted = points.to_vec();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(Self {
            index,
            colour,
            is_joined,
            points: points.to_vec(),
            marked,
            sorted,
        })
    }

    fn has_marker_at(&self, at: Point) -> bool {
        self.marked
            .iter()
            .any(|&point| distance(point, at) < SAME_PLACE)
    }

    fn passes_through(&self, at: Point) -> bool {
        let start = self
            .sorted
            .partition_point(|point| point.0 < at.0 - SAME_PLACE)
            .saturating_sub(1);
        let mut nearby = self.sorted[start..]
            .windows(2)
            .take_while(|ends| ends[0].0 < at.0 + SAME_PLACE);
        self.is_joined && nearby.any(|ends| distance_to_segment(at, ends[0], ends[1]) < SAME_PLACE)
    }
}

pub fn draw(canvas: &Canvas, all: &[Series]) -> Result<()> {
    for own in (0..all.len()).filter(|&own| all[own].is_joined) {
        for stretch in visible_stretches(all, own) {
            canvas.line(stretch, all[own].colour, LINE_WIDTH)?;
        }
    }
    for (own, series) in all.iter().enumerate() {
        let radius = if series.is_joined {
            CURVE_MARKER
        } else {
            LONE_MARKER
        };
        for (turn, &at) in series.marked.iter().enumerate() {
            let (rank, count) = rank_among(all, own, |other| other.has_marker_at(at));
            let takes_turns = series.is_joined && count > MOST_RINGS;
            let ring = if takes_turns {
                (rank + MOST_RINGS * turn) % count
            } else {
                rank
            };
            if ring == 0 {
                marker(canvas, series.index, series.colour, at, radius)?;
            } else if ring < MOST_RINGS || !takes_turns {
                open_marker(
                    canvas,
                    series.index,
                    series.colour,
                    at,
                    radius + RING_SPACING * ring as f64,
                )?;
            }
        }
    }
    Ok(())
}

/// How many of the series that `coincide` with this one come before it, and how many there are with
/// it.
fn rank_among(all: &[Series], own: usize, coincide: impl Fn(&Series) -> bool) -> (usize, usize) {
    let count = |others: &[Series]| others.iter().filter(|other| coincide(other)).count();
    let rank = count(&all[..own]);
    (rank, rank + 1 + count(&all[own + 1..]))
}

/// The curve, without the stripes that it leaves to the curves beneath it.
fn visible_stretches(all: &[Series], own: usize) -> Vec<Vec<Point>> {
    let points = &all[own].points;
    let mut stretches = vec![vec![points[0]]];
    for ends in points.windows(2) {
        let pieces = (2.0 * distance(ends[0], ends[1]) / STRIPE).ceil().max(1.0);
        let along = |piece: f64| between(ends[0], ends[1], piece / pieces);
        let mut has_extended = false;
        for piece in (0..pieces as usize).map(|piece| piece as f64) {
            let (from, to) = (along(piece), along(piece + 1.0));
            let (rank, count) = rank_among(all, own, |other| {
                other.passes_through(from) && other.passes_through(to)
            });
            // Stripes are counted in the same way for every curve, along whichever axis it follows
            // more.
            let progress = if (to.0 - from.0).abs() >= (to.1 - from.1).abs() {
                from.0
            } else {
                from.1
            };
            let is_shown = rank == 0 || (progress / STRIPE) as usize % count == rank;
            match stretches.last_mut().filter(|_| is_shown) {
                Some(stretch) => {
                    // Within one segment, a later piece only moves the end.
                    stretch.truncate(stretch.len() - usize::from(has_extended));
                    stretch.push(to);
                }
                None => stretches.push(vec![to]),
            }
            has_extended = is_shown;
        }
    }
    stretches.retain(|stretch| stretch.len() > 1);
    stretches
}

fn between(from: Point, to: Point, share: f64) -> Point {
    (
        from.0 + share * (to.0 - from.0),
        from.1 + share * (to.1 - from.1),
    )
}

fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(a.0 - b.0, a.1 - b.1)
}

fn distance_to_segment(at: Point, from: Point, to: Point) -> f64 {
    let projection = (at.0 - from.0) * (to.0 - from.0) + (at.1 - from.1) * (to.1 - from.1);
    let share = projection / distance(from, to).powi(2).max(f64::MIN_POSITIVE);
    distance(at, between(from, to, share.clamp(0.0, 1.0)))
}
