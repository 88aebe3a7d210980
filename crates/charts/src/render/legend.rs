//! A legend in rows above the plots, where it can hide no data.

use super::canvas::{Anchor, Canvas, shortened, text_width};
use super::marks;
use super::sizes::LABEL_SIZE;
use crate::error::Result;
use crate::panel::{Mark, Panel};
use crate::shape::{Point, Shape};

const ROW_HEIGHT: f64 = 20.0;
const SAMPLE_WIDTH: f64 = 34.0;
const SPACING: f64 = 14.0;

pub struct Legend<'a> {
    /// Each entry's mark, text and offset.
    entries: Vec<(&'a Mark, String, Point)>,
    pub height: f64,
}

impl<'a> Legend<'a> {
    pub fn of(panels: &'a [Panel], width: f64) -> Self {
        let (mut entries, mut x, mut height) = (Vec::<(&Mark, _, _)>::new(), f64::INFINITY, 0.0);
        let keys = panels.iter().flat_map(|panel| &panel.keys);
        for mark in panels.iter().flat_map(|panel| &panel.marks).chain(keys) {
            if mark.label.is_empty() || entries.iter().any(|entry| entry.0.label == mark.label) {
                continue;
            }
            let text = shortened(&mark.label, LABEL_SIZE, width - SAMPLE_WIDTH);
            let length = SAMPLE_WIDTH + text_width(&text, LABEL_SIZE);
            if x + length > width {
                (x, height) = (0.0, height + ROW_HEIGHT);
            }
            entries.push((mark, text, (x, height - ROW_HEIGHT / 2.0)));
            x += length + SPACING;
        }
        Self { entries, height }
    }

    /// One legend serves several panels only if each colour means one thing in all of them, the
    /// nearest included.
    pub fn can_serve(panels: &[Panel]) -> bool {
        if panels[0].marks.iter().all(|mark| mark.label.is_empty()) {
            return false;
        }
        let labelled: Vec<&Mark> = panels
            .iter()
            .flat_map(|panel| &panel.marks)
            .filter(|mark| !mark.label.is_empty())
            .collect();
        labelled.iter().all(|a| {
            labelled
                .iter()
                .all(|b| a.shape != b.shape || (a.label == b.label) == (a.colour == b.colour))
        })
    }

    pub fn draw(&self, canvas: &Canvas, (left, top): Point) -> Result<()> {
        for (mark, text, (x, y)) in &self.entries {
            let (x, y) = (left + x, top + y);
            let ends = [(x, y), (x + SAMPLE_WIDTH - 6.0, y)];
            let middle = [(x + SAMPLE_WIDTH / 2.0 - 3.0, y)];
            match mark.shape {
                Shape::Markers(_) | Shape::Ringed | Shape::Circled => {
                    marks::draw(canvas, &mark.shape, mark.colour, &middle, y)?
                }
                Shape::Band => {
                    let patch = marks::outline((x, y - 6.0), (ends[1].0, y + 6.0));
                    marks::draw(canvas, &mark.shape, mark.colour, &patch, y)?;
                }
                Shape::Bar => {
                    let x = middle[0].0;
                    marks::draw(
                        canvas,
                        &mark.shape,
                        mark.colour,
                        &[(x, y - 6.0), (x, y + 6.0)],
                        y,
                    )?;
                }
                _ => marks::draw(canvas, &mark.shape, mark.colour, &ends, y)?,
            }
            canvas.text(text, (x + SAMPLE_WIDTH, y), LABEL_SIZE, Anchor::Left)?;
        }
        Ok(())
    }
}
