//! The scale of stress, and the mark at its peak.

use bevy_egui::egui::{self, Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Stroke, vec2};
use clickwork_appearance::Contours;
use clickwork_dynamics::{Frame, Mechanism};
use clickwork_playtest::Foresight;

use crate::{Look, colors};

/// The size of the scale's bar, in points of the screen, and how many bands it is drawn in.
const BAR: egui::Vec2 = vec2(84.0, 9.0);
const BANDS: u32 = 12;

/// A red, green and blue as egui has it.
pub fn color([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// How the views show the elastic parts of a frame, if it has any. The scale holds the whole run, so that colours keep
/// their meaning.
pub fn contours(frame: &Frame, foresight: &Foresight, look: &Look) -> Option<Contours> {
    frame.mechanism().elastic_parts.first()?;
    Contours::spanning(foresight.latest.iter().flat_map(|own| &own.most_stressed).chain([frame]), look.magnification)
}

/// Marks where a part's stress is greatest.
pub fn ring_peak(painter: &Painter, at: Pos2) {
    painter.circle_stroke(at, 4.5, Stroke::new(3.0, colors::paper()));
    painter.circle_stroke(at, 4.5, Stroke::new(1.4, colors::ink()));
}

/// Draws the scale in the lower right corner of a view, and gives the room that it takes.
pub fn draw_stress_scale(painter: &Painter, view: Rect, contours: &Contours, mechanism: &Mechanism) -> Rect {
    let (font, corner) = (FontId::proportional(11.5), view.right_bottom() - vec2(10.0, 14.0));
    let top = painter.layout_no_wrap(contours.legend(mechanism), font.clone(), colors::ink());
    let bar = Align2::RIGHT_CENTER.anchor_size(corner - vec2(top.size().x + 5.0, 0.0), BAR);
    let room = Rect::from_min_max(bar.left_top() - vec2(16.0, 5.0), corner + vec2(4.0, 9.0));
    painter.rect_filled(room, 3.0, colors::paper());
    let mut mesh = Mesh::default();
    for band in 0..=BANDS {
        let share = band as f32 / BANDS as f32;
        [0.0, 1.0]
            .into_iter()
            .for_each(|down| mesh.colored_vertex(bar.lerp_inside(vec2(share, down)), color(Contours::rgb(share))));
    }
    (0..2 * BANDS).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
    painter.add(mesh);
    painter.rect_stroke(bar, 0.0, Stroke::new(1.0, colors::faint()), egui::StrokeKind::Outside);
    painter.text(bar.left_center() - vec2(5.0, 0.0), Align2::RIGHT_CENTER, "0", font, colors::ink());
    painter.galley(corner - vec2(top.size().x, top.size().y / 2.0), top, colors::ink());
    room
}
