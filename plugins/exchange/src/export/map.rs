//! A picture of which cells of a grid pass.

use clickwork_document::figure;
use tiny_skia::{Color, Pixmap};

use super::animation::png_of;
use super::lettering::{FAINT, INK, fill, path, stroke, write};

/// One side of a map.
pub struct MapAxis {
    /// What varies along it.
    pub name: String,
    /// Its value in each cell.
    pub values: Vec<f64>,
}

/// A PNG file of one or two axes, with a colour for each cell, row by row from the bottom.
pub fn pass_map(axes: &[MapAxis], cells: &[[u8; 3]], legend: &[(&str, [u8; 3])]) -> Result<Vec<u8>, String> {
    let (columns, rows) = (axes[0].values.len(), axes.get(1).map_or(1, |own| own.values.len()));
    let ([left, top], [width, height]) = ([96.0, 40.0], [668.0, if axes.len() > 1 { 460.0 } else { 60.0 }]);
    let mut picture =
        Pixmap::new(800, (top + height) as u32 + 66 + 22 * legend.len() as u32).ok_or("the map is too large")?;
    picture.fill(Color::WHITE);
    let corners = |[x0, x1]: [f32; 2], [y0, y1]: [f32; 2]| path([[[x0, y0], [x1, y0], [x1, y1], [x0, y1]]], true);
    let (x, y) = (
        |column: f32| (left + width * column / columns as f32).round(),
        |row: f32| (top + height - height * row / rows as f32).round(),
    );
    for (place, rgb) in cells.iter().enumerate() {
        let (column, row, gap) =
            ((place % columns) as f32, (place / columns) as f32, f32::from(columns.max(rows) <= 60));
        fill(&mut picture, &corners([x(column) + gap, x(column + 1.0)], [y(row + 1.0) + gap, y(row)]), *rgb, 255);
    }
    stroke(&mut picture, &corners([left + 0.5, left + width + 0.5], [top + 0.5, top + height + 0.5]), 1.0, FAINT, 255);
    for (side, axis) in axes.iter().enumerate() {
        for (place, value) in axis.values.iter().enumerate().step_by(axis.values.len().div_ceil(11)) {
            let middle = place as f32 + 0.5;
            let (at, share) =
                if side == 0 { ([x(middle), top + height + 19.0], 0.5) } else { ([left - 7.0, y(middle) + 5.0], 1.0) };
            write(&mut picture, &figure(*value, 4), at, share, 13.0, INK);
        }
        let (at, share) =
            if side == 0 { ([left + width / 2.0, top + height + 45.0], 0.5) } else { ([20.0, top - 10.0], 0.0) };
        write(&mut picture, &axis.name, at, share, 15.0, INK);
    }
    for ((word, rgb), place) in legend.iter().zip(0u8..) {
        let from = top + height + 60.0 + 22.0 * f32::from(place);
        fill(&mut picture, &corners([left, left + 14.0], [from, from + 14.0]), *rgb, 255);
        write(&mut picture, word, [left + 22.0, from + 12.0], 0.0, 14.0, INK);
    }
    png_of(&picture)
}
