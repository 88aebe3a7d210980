//! What a figure shows, in the units of its data.

pub type Point = (f64, f64);
pub type Colour = (u8, u8, u8);

/// The palette of Okabe and Ito, which readers with any colour vision can tell apart.
const PALETTE: [Colour; 8] = [
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (213, 94, 0),
    (110, 110, 110),
    (160, 150, 20),
];
pub const MOST_SERIES: usize = PALETTE.len();
pub const BLACK: Colour = (0, 0, 0);
pub const GREY: Colour = (90, 90, 90);
pub const RED: Colour = (214, 20, 20);

pub fn colour(series: usize) -> Colour {
    PALETTE[series % PALETTE.len()]
}

pub struct Figure {
    /// The file's stem. Never made of users' text.
    pub name: String,
    pub caption: String,
    pub panels: Vec<Panel>,
    pub columns: usize,
    /// The height of each panel's plot, where the figure is 800 wide.
    pub height: f64,
}

impl Figure {
    /// Panels side by side, two to a row.
    pub fn grid(name: impl Into<String>, caption: impl Into<String>, panels: Vec<Panel>) -> Option<Self> {
        let figure = Self::stack(name, caption, panels)?;
        let columns = figure.panels.len().min(2);
        Some(Self { columns, height: if columns == 1 { 330.0 } else { 240.0 }, ..figure })
    }

    /// Wide panels, one above another. Empty panels are left out, and so is an empty figure.
    pub fn stack(name: impl Into<String>, caption: impl Into<String>, mut panels: Vec<Panel>) -> Option<Self> {
        panels.retain(|panel| !panel.marks.is_empty());
        (!panels.is_empty()).then(|| Self {
            name: name.into(),
            caption: caption.into(),
            panels,
            columns: 1,
            height: 150.0,
        })
    }
}

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
    /// Gives tiles their colours.
    pub shade: Option<Axis>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, marks: Vec::new(), shade: None }
    }

    /// An empty label keeps the mark out of the legend.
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

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// Fitted to the data if `None`.
    pub range: Option<(f64, f64)>,
}

#[derive(Clone)]
pub enum Scale {
    Linear,
    /// Zeros get a tick of their own below the rest.
    Log,
    /// Named positions 0, 1, 2 and so on.
    Categories(Vec<String>),
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale, range: None }
    }

    pub fn linear(label: &str) -> Self {
        Self::new(label, Scale::Linear)
    }

    pub fn log(label: &str) -> Self {
        Self::new(label, Scale::Log)
    }

    pub fn between(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }
}

pub struct Mark {
    pub shape: Shape,
    pub colour: Colour,
    pub label: String,
    pub points: Vec<Point>,
}

#[derive(Clone, PartialEq)]
pub enum Shape {
    Line,
    Dashed,
    /// A line with the marker of this series, so that it reads in grey too.
    Curve(usize),
    Markers(usize),
    /// Dots with a white ring, which show on any shade.
    Ringed,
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
