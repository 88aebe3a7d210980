//! The numbers of a figure, as CSV.

use std::io::Write;

use anyhow::Result;
use trustspa_charts::{Figure, Place};

use crate::base::csv::{self, Fields};

pub fn write(file: &mut dyn Write, figure: &Figure) -> Result<()> {
    let rows = figure.numbers().into_iter().map(|point| {
        let mut fields = Fields::default();
        let panel = point.panel;
        fields
            .count("panel", point.panel_number as u64)
            .text("title", &panel.title)
            .text("series", point.series);
        for (name, place) in [("x", point.x), ("y", point.y)] {
            match place {
                Place::Number(number) => fields.real(name, number),
                Place::Name(text) => fields.text(name, text),
            };
        }
        fields
            .real("low", point.range.map(|(low, ..)| low))
            .real("high", point.range.map(|(_, high, _)| high))
            .real("value", point.value)
            .text("x_label", &panel.x.label)
            .text("y_label", &panel.y.label)
            .text(
                "range_label",
                point.range.map_or("", |(.., meaning)| meaning),
            )
            .text(
                "value_label",
                panel.shade.as_ref().map_or("", |axis| &axis.label),
            );
        fields
    });
    csv::write(file, rows)
}
