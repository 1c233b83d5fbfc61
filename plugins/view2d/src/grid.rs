//! The grid, and the bar that gives its scale.

use bevy_egui::egui::emath::GuiRounding;
use bevy_egui::egui::{Align2, FontId, Mesh, Rect, vec2};
use clickwork_document::{Quantity, figure};
use clickwork_editor::round_up;
use clickwork_geometry::Vec2;
use clickwork_view::colors;

use crate::pen::Pen;

/// The length of a square, which is at least 36 points on the screen.
fn spacing(pen: &Pen) -> f64 {
    round_up(36.0 / pen.camera.scale)
}

pub(crate) fn draw(pen: &Pen) {
    let (rect, spacing) = (pen.camera.rect, spacing(pen));
    let (low, high) = (pen.camera.to_plane(rect.left_bottom()), pen.camera.to_plane(rect.right_top()));
    let density = pen.painter.pixels_per_point();
    // Whole pixels, as the smoothed edge of a stroke is darker than so pale a line.
    let (mut mesh, width) = (Mesh::default(), density.floor().max(1.0) / density);
    for axis in 0..2 {
        for number in ((low[axis] / spacing).ceil() as i64..=(high[axis] / spacing).floor() as i64).take(400) {
            let at = pen.camera.to_screen(Vec2::repeat(number as f64 * spacing))[axis];
            let mut line = rect;
            line.min[axis] = (at - width / 2.0).round_to_pixels(density);
            line.max[axis] = line.min[axis] + width;
            mesh.add_colored_rect(line, if number == 0 { colors::rule() } else { colors::grid() });
        }
    }
    pen.painter.add(mesh);
}

pub(crate) fn draw_scale(pen: &mut Pen) {
    let spacing = spacing(pen);
    let start = pen.camera.rect.left_bottom() + vec2(12.0, -12.0);
    let end = start + vec2((spacing * pen.camera.scale) as f32, 0.0);
    pen.line([start - vec2(0.0, 4.0), start, end, end - vec2(0.0, 4.0)], 1.2, colors::ink());
    let text = format!("{} {}", figure(spacing, 3), pen.frame.mechanism().units.symbol(Quantity::Length));
    let written =
        pen.painter.text(end + vec2(6.0, 4.0), Align2::LEFT_BOTTOM, text, FontId::proportional(12.0), colors::ink());
    pen.taken.push(written.union(Rect::from_two_pos(start, end)));
}
