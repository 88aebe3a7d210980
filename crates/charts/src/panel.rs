use crate::axis::{Axis, Scale};
use crate::palette::{Colour, GREY, colour};

/// (x, y), in the units of the data.
pub type Point = (f64, f64);

/// One plot.
#[derive(Debug, Clone)]
pub struct Panel {
    /// Drawn above it, unless empty.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    pub(crate) marks: Vec<Mark>,
    /// Gives tiles their colours.
    pub shade: Option<Axis>,
}

impl Panel {
    /// A panel without marks.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, marks: Vec::new(), shade: None }
    }

    /// Adds a mark, without any points that are not finite. An empty label keeps the mark out of the legend.
    pub fn add(&mut self, shape: Shape, colour: Colour, label: &str, points: impl IntoIterator<Item = Point>) {
        let points: Vec<Point> = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        if !points.is_empty() {
            self.marks.push(Mark { shape, colour, label: label.into(), points });
        }
    }

    /// A dashed line across the marks so far.
    pub fn add_level(&mut self, height: f64, colour: Colour, label: &str) {
        let places = || self.marks.iter().flat_map(|mark| &mark.points).map(|point| point.0);
        let (Some(left), Some(right)) = (places().reduce(f64::min), places().reduce(f64::max)) else { return };
        let ends = if left < right { [left, right] } else { [0.97 * left, 1.03 * right] };
        self.add(Shape::Dashed, colour, label, ends.map(|x| (x, height)));
    }

    /// A vertical line, as tall as the marks so far.
    pub fn add_upright(&mut self, x: f64, shape: Shape, colour: Colour, label: &str) {
        let heights = || self.marks.iter().flat_map(|mark| &mark.points).map(|point| point.1);
        let ends = [heights().reduce(f64::min).unwrap_or(-1.0), heights().reduce(f64::max).unwrap_or(1.0)];
        self.add(shape, colour, label, ends.map(|y| (x, y)));
    }

    /// Whether there is nothing to draw.
    pub fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    /// Says in the legend what the bands are, if there are any.
    pub fn explain_bands(&mut self, meaning: &str) {
        if let Some(band) = self.marks.iter().find(|mark| mark.shape == Shape::Band) {
            self.add(Shape::Band, GREY, meaning, [band.points[0]]);
        }
    }

    /// A curve through (x, centre), with the range from low to high around it.
    pub fn add_spread(&mut self, series: usize, label: &str, points: &[(f64, [f64; 3])]) {
        let level = |which: usize| points.iter().map(move |&(x, levels)| (x, levels[which]));
        let is_joined = points.len() > 1 && !matches!(self.x.scale, Scale::Categories(_));
        if is_joined {
            self.add(Shape::Band, colour(series), "", level(0).chain(level(2).rev()));
        } else {
            level(0).zip(level(2)).for_each(|(low, high)| self.add(Shape::Line, colour(series), "", [low, high]));
        }
        self.add(
            if is_joined { Shape::Curve(series) } else { Shape::Markers(series) },
            colour(series),
            label,
            level(1),
        );
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Mark {
    pub shape: Shape,
    pub colour: Colour,
    pub label: String,
    pub points: Vec<Point>,
}

/// How a mark's points are drawn.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A line through the points.
    Line,
    /// A dashed line through the points.
    Dashed,
    /// A line with the marker of this series, so that it reads in grey too.
    Curve(usize),
    /// The marker of this series at each point.
    Markers(usize),
    /// Dots with a white ring, which show on any shade.
    Ringed,
    /// Open circles, to point out a curve's markers.
    Circled,
    /// A pale polygon.
    Band,
    /// Vertical lines from zero.
    Stems,
    /// The outline between two corners.
    Frame,
    /// The area between two corners, shaded by this value; `None` is crossed out.
    Tile(Option<f64>),
    /// Text to the right of the point, below it.
    Note(String),
}
