//! Which part of a plane a view shows.

use bevy_egui::egui::{self, Pos2, Rect};
use clickwork_geometry::{Bounds, Vec2};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Camera {
    /// The point of the plane at the middle of the view.
    center: Vec2,
    /// Points of the screen for each unit of length.
    pub scale: f64,
    pub rect: Rect,
    /// The bounds that it keeps in view as the window changes size, until someone pans or zooms.
    pub fitted: Option<Bounds>,
    /// The scale when it was last fitted. Zooming is bounded by it.
    home_scale: f64,
    /// How much of the plane was in view after the last pan or zoom. That stays in view as the window changes size.
    kept: Option<Vec2>,
}

impl Camera {
    pub fn fitting(bounds: Bounds, rect: Rect) -> Self {
        let size = (bounds.max - bounds.min).sup(&Vec2::repeat(0.05 * bounds.diagonal()));
        let room = (rect.size() - egui::vec2(48.0, 72.0)).max(egui::Vec2::splat(20.0));
        let scale = (f64::from(room.x) / size.x).min(f64::from(room.y) / size.y);
        let (center, scale) = if bounds.diagonal() > 0.0 { (bounds.center(), scale) } else { (Vec2::zeros(), 1.0) };
        Self { center, scale, rect, fitted: Some(bounds), home_scale: scale, kept: None }
    }

    pub fn resize(&mut self, rect: Rect) {
        if let Some(bounds) = self.fitted {
            *self = Self::fitting(bounds, rect);
        } else if rect != self.rect {
            let size = |rect: Rect| Vec2::new(rect.width().into(), rect.height().into()).sup(&Vec2::repeat(1.0));
            let kept = *self.kept.get_or_insert(size(self.rect) / self.scale);
            (self.scale, self.rect) = (size(rect).component_div(&kept).min(), rect);
        }
    }

    pub fn to_screen(self, point: Vec2) -> Pos2 {
        let offset = (point - self.center) * self.scale;
        self.rect.center() + egui::vec2(offset.x as f32, -offset.y as f32)
    }

    pub fn to_plane(self, position: Pos2) -> Vec2 {
        let offset = position - self.rect.center();
        self.center + Vec2::new(f64::from(offset.x), -f64::from(offset.y)) / self.scale
    }

    pub fn pan(&mut self, by: egui::Vec2) {
        (self.center, self.fitted, self.kept) = (self.to_plane(self.rect.center() - by), None, None);
    }

    /// Zooms as the wheel or a pinch says, so that the point of the plane under `anchor` stays there.
    pub fn zoom_by_wheel(&mut self, ui: &egui::Ui, anchor: Pos2) {
        let factor = f64::from(ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / 300.0).exp()));
        if factor == 1.0 {
            return;
        }
        let before = self.to_plane(anchor);
        self.scale = (self.scale * factor).clamp(self.home_scale / 200.0, self.home_scale * 1000.0);
        self.center += before - self.to_plane(anchor);
        (self.fitted, self.kept) = (None, None);
    }
}
