//! Strokes, arrows and labels on one plane's view.

use bevy_egui::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke};
use clickwork_dynamics::{Frame, Plane, Vec3};
use clickwork_geometry::{Motion, Region, Vec2};
use clickwork_view::colors;

use crate::camera::Camera;

pub(crate) struct Pen<'a> {
    pub painter: &'a Painter,
    pub camera: Camera,
    pub plane: &'a Plane,
    pub frame: &'a Frame,
    pub hidden: &'a clickwork_editor::Hidden,
    /// Where text already stands. A label that finds no free place is left out.
    pub taken: Vec<Rect>,
}

impl Pen<'_> {
    pub fn trace(&self, trace: &clickwork_view::Trace, ink: Color32) {
        let mut points: Vec<Pos2> =
            trace.points().filter(|_| trace.plane == self.plane.name).map(|own| self.project(own)).collect();
        points.dedup_by(|next, kept| next.distance(*kept) < 1.0);
        // One line would grow spikes where the path turns back on itself.
        points.windows(2).for_each(|pair| _ = self.painter.line_segment([pair[0], pair[1]], (1.3, ink)));
    }

    /// Where a point of the world shows, seen along the plane's normal.
    pub fn project(&self, point: Vec3) -> Pos2 {
        self.camera.to_screen(self.plane.from_world(point).xy())
    }

    /// Where the point of a body that was drawn at `point` of `plane` shows.
    pub fn locate(&self, body: usize, plane: &Plane, point: Vec2) -> Pos2 {
        self.project(plane.to_world(self.frame.track(body, point), 0.0))
    }

    /// The angle between points on an arc of this radius that keeps its chords within a quarter of a pixel of it.
    pub fn arc_step(&self, radius: f64) -> f64 {
        (2.0 / (radius * self.camera.scale * f64::from(self.painter.pixels_per_point()))).sqrt().clamp(0.004, 0.5)
    }

    /// Each loop of a region, on the screen.
    pub fn loops(&self, region: &Region, motion: &Motion) -> Vec<Vec<Pos2>> {
        let points = |edge: &clickwork_geometry::Edge| {
            let step = self.arc_step(edge.bend.map_or(1.0, |bend| bend.circle.radius));
            edge.points(step).map(|point| self.camera.to_screen(motion.point(point))).collect::<Vec<_>>()
        };
        region.loops().iter().map(|edges| edges.iter().flat_map(points).collect()).collect()
    }

    pub fn line(&self, points: impl IntoIterator<Item = Pos2>, width: f32, color: Color32) {
        self.painter.add(Shape::line(points.into_iter().collect(), Stroke::new(width, color)));
    }

    /// A closed, dashed outline.
    pub fn dashed(&self, points: &[Pos2], color: Color32) {
        let closed: Vec<Pos2> = points.iter().chain(points.first()).copied().collect();
        // Far zoomed in, there would be millions of dashes off the screen.
        if closed.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>() > 2e4 {
            return self.line(closed, 1.0, color);
        }
        self.painter.extend(Shape::dashed_line(&closed, Stroke::new(1.2, color), 4.0, 3.0));
    }

    pub fn arrow(&self, from: Pos2, to: Pos2, width: f32, color: Color32) {
        let Some(along) = Some(to - from).filter(|span| span.length() > 2.0).map(egui::Vec2::normalized) else {
            return;
        };
        let head = (4.0 + 2.0 * width).min(from.distance(to));
        let (neck, across) = (to - along * head, along.rot90() * head * 0.42);
        self.line([from, neck], width, color);
        self.painter.add(Shape::convex_polygon(vec![to, neck + across, neck - across], color, Stroke::NONE));
    }

    /// Takes the first of these places that is in view and clear of other text.
    pub fn claim(&mut self, places: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        let is_free = |rect: &Rect| {
            self.camera.rect.contains_rect(*rect) && !self.taken.iter().any(|other| other.intersects(*rect))
        };
        places.into_iter().find(is_free).inspect(|rect| self.taken.push(*rect))
    }

    /// Writes beside `at`, if possible on the side that `away` points to.
    pub fn label(&mut self, at: Pos2, away: egui::Vec2, text: String, color: Color32) {
        let galley = self.painter.layout_no_wrap(text, FontId::proportional(12.0), color);
        let size = galley.size() + egui::vec2(5.0, 1.0);
        let place =
            |way: egui::Vec2| Align2::CENTER_CENTER.anchor_size(at + way * (size / 2.0 + egui::Vec2::splat(4.0)), size);
        let away = away.normalized();
        if let Some(rect) = self.claim([away, away.rot90(), -away.rot90(), -away].map(place)) {
            self.painter.rect_filled(rect, 3.0, colors::paper());
            self.painter.galley(rect.center() - galley.size() / 2.0, galley, color);
        }
    }
}
