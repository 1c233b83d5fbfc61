//! What is wrong or was mended, marked on the sheet.

use bevy_egui::egui::{self, Shape, Stroke};
use clickwork_dynamics::{Body, Stance};
use clickwork_geometry::{Motion, Vec2};
use clickwork_view::colors;

use super::easel::Hover;
use crate::pen::Pen;

/// The radius of a mark, in points.
const RADIUS: f32 = 7.0;

/// Rings each place that a remark on a drawing is about. The one under the pointer gives its words.
pub(super) fn draw_remarks(ui: &egui::Ui, pen: &Pen, remarks: &[(String, Vec<Vec2>)], hover: &Hover) {
    let mut pointed = None;
    for (text, at) in
        remarks.iter().flat_map(|(text, places)| places.iter().map(move |at| (text, pen.camera.to_screen(*at))))
    {
        pen.painter.add(Shape::circle_stroke(at, RADIUS, Stroke::new(1.5, colors::hand())));
        pointed = pointed.or(hover.at.filter(|own| pen.camera.to_screen(*own).distance(at) <= RADIUS).map(|_| text));
    }
    if let Some(text) = pointed {
        let tip = egui::Tooltip::always_open(
            ui.ctx().clone(),
            ui.layer_id(),
            ui.id().with("remark"),
            egui::PopupAnchor::Pointer,
        );
        tip.gap(12.0).show(|ui| ui.label(text));
    }
}

/// Outlines the parts that the text puts elsewhere than the last sound model has them, as it does while they overlap.
pub(super) fn draw_unbuilt<'a>(pen: &Pen, written: impl Iterator<Item = &'a Body>) {
    let built: Vec<_> = pen.frame.mechanism().drawn_bodies().map(|(_, body)| body).collect();
    let is_shown = |body: &Body| built.iter().any(|own| own.name == body.name && Stance::of(own) == Stance::of(body));
    for piece in
        written.filter(|body| body.plane.name == pen.plane.name && !is_shown(body)).flat_map(|body| body.pieces.iter())
    {
        for points in pen.loops(&piece.region, &Motion::NONE) {
            pen.painter.add(Shape::closed_line(points, Stroke::new(1.5, colors::fail())));
        }
    }
}
