//! Lays out a figure around its measured text, as SVG and as PNG. No system font is used.

mod canvas;
mod legend;
mod marks;
mod plot;
mod raster;
mod ruler;
mod sizes;

use self::canvas::{Anchor, shortened};
use self::legend::Legend;
use self::plot::{FOOT, Plot};
pub use self::raster::to_png;
pub use self::ruler::power_of_ten;
use self::sizes::TITLE_SIZE;
use crate::error::Result;
use crate::figure::Figure;

const WIDTH: f64 = 800.0;

/// Draws the figure, 800 pixels wide.
pub fn to_svg(figure: &Figure) -> Result<String> {
    let plots: Vec<Plot> = figure.panels.iter().map(|panel| Plot::fit(panel, &figure.panels)).collect();
    // Equal margins line the frames up.
    let margin = |side: fn(&Plot) -> f64| plots.iter().map(side).fold(0.0, f64::max);
    let (left, right) = (margin(|plot| plot.left_margin()), margin(|plot| plot.right_margin()));
    let cell_width = WIDTH / figure.columns as f64;

    let is_shared = Legend::can_serve(&figure.panels);
    let shared = Legend::of(if is_shared { &figure.panels } else { &[] }, WIDTH - left - 10.0);
    let own =
        figure.panels.chunks(1).map(|panel| Legend::of(if is_shared { &[] } else { panel }, cell_width - left - 5.0));
    let own: Vec<Legend> = own.collect();
    let title_height = if figure.panels.iter().any(|panel| !panel.title.is_empty()) { 24.0 } else { 4.0 };
    let head_of = |row: &[Legend]| title_height + row.iter().map(|legend| legend.height).fold(0.0, f64::max);
    let heads: Vec<f64> = own.chunks(figure.columns).map(head_of).collect();
    let top_of =
        |row: usize| 8.0 + shared.height + heads[..row].iter().map(|head| head + figure.height + FOOT).sum::<f64>();

    canvas::svg(WIDTH, top_of(heads.len()), |canvas| {
        shared.draw(canvas, (left, 6.0))?;
        for (index, plot) in plots.iter().enumerate() {
            let row = index / figure.columns;
            let (x, y, head) = (cell_width * (index % figure.columns) as f64, top_of(row), heads[row]);
            let title = shortened(&figure.panels[index].title, TITLE_SIZE, cell_width - left - 5.0);
            canvas.text(&title, (x + left, y + 11.0), TITLE_SIZE, Anchor::Left)?;
            own[index].draw(canvas, (x + left, y + title_height - 3.0))?;
            plot.draw(canvas, (x + left, y + head), (x + cell_width - right, y + head + figure.height))?;
        }
        Ok(())
    })
}
