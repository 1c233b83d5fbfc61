//! Icons, which are drawn as lines so that they are sharp at any scale, and the buttons that bear them.

mod signs;
mod tools;

use bevy_egui::egui::{self, Color32, Painter, Pos2, Rect, Shape, Stroke, vec2};
use clickwork_view::colors;
use svgtypes::{SimplePathSegment, SimplifyingPathParser};

pub(crate) use signs::*;
pub(crate) use tools::{of_solid, of_tool};

use crate::{keys, landmarks};

/// The side of the square that icons are drawn in, with y downward.
pub(crate) const SIDE: f32 = 16.0;
const LINE: f32 = 1.3;

/// A piece of an icon. Paths are SVG's path data, and circles a centre and a radius. What is lit is what the tool makes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mark {
    Path(&'static str),
    LitPath(&'static str),
    /// Each of its loops must be convex.
    Filled(&'static str),
    Tinted(&'static str),
    Ring(f32, f32, f32),
    LitRing(f32, f32, f32),
    Dot(f32, f32),
}

pub(crate) type Icon = &'static [Mark];

/// Each run of a path as points, and whether it is closed.
fn runs(path: &str) -> Vec<(Vec<Pos2>, bool)> {
    const CHORDS: u8 = 6;
    let (mut runs, point) = (Vec::<(Vec<Pos2>, bool)>::new(), |x: f64, y: f64| Pos2::new(x as f32, y as f32));
    for segment in SimplifyingPathParser::from(path).flatten() {
        match (segment, runs.last_mut()) {
            (SimplePathSegment::MoveTo { x, y }, _) => runs.push((vec![point(x, y)], false)),
            (SimplePathSegment::LineTo { x, y }, Some((points, _))) => points.push(point(x, y)),
            (SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y }, Some((points, _))) => {
                let controls = [points[points.len() - 1], point(x1, y1), point(x2, y2), point(x, y)];
                let curve = egui::epaint::CubicBezierShape::from_points_stroke(
                    controls,
                    false,
                    Color32::TRANSPARENT,
                    Stroke::NONE,
                );
                points.extend((1..=CHORDS).map(|own| curve.sample(f32::from(own) / f32::from(CHORDS))));
            }
            (SimplePathSegment::ClosePath, Some((points, is_closed))) => {
                let first = points[0];
                points.pop_if(|last| last.distance(first) < 0.01);
                *is_closed = true;
            }
            _ => {}
        }
    }
    runs
}

/// Draws an icon to fill a square.
pub(crate) fn paint(painter: &Painter, square: Rect, icon: Icon, ink: Color32) {
    let (scale, lit) = (square.width() / SIDE, colors::accent());
    let tint = lit.lerp_to_gamma(colors::panel(), 0.6);
    let place = |point: Pos2| square.min.round() + point.to_vec2() * scale;
    let outline = |path: &str, fill: Color32, line: Color32| {
        painter.extend(runs(path).into_iter().map(|(points, closed)| {
            let (points, stroke) = (points.into_iter().map(place).collect(), Stroke::new(LINE, line).into());
            Shape::Path(egui::epaint::PathShape { points, closed, fill, stroke })
        }))
    };
    for mark in icon {
        match *mark {
            Mark::Path(path) => outline(path, Color32::TRANSPARENT, ink),
            Mark::LitPath(path) => outline(path, Color32::TRANSPARENT, lit),
            Mark::Filled(path) => outline(path, ink, ink),
            Mark::Tinted(path) => outline(path, tint, tint),
            Mark::Ring(x, y, radius) => {
                _ = painter.circle_stroke(place(Pos2::new(x, y)), radius * scale - LINE / 2.0, (LINE, ink))
            }
            Mark::LitRing(x, y, radius) => {
                _ = painter.circle_stroke(place(Pos2::new(x, y)), radius * scale - LINE / 2.0, (LINE, lit))
            }
            Mark::Dot(x, y) => _ = painter.circle_filled(place(Pos2::new(x, y)), 1.6 * scale, ink),
        }
    }
}

/// A flat button with an icon, whose tip gives its name, its keys and what it does.
pub(crate) struct IconButton<'a> {
    icon: Icon,
    name: &'a str,
    /// What its landmark has before its name.
    family: &'a str,
    label: Option<&'a str>,
    keys: &'a str,
    hint: &'a str,
    is_chosen: bool,
    size: egui::Vec2,
}

impl<'a> IconButton<'a> {
    pub fn new(icon: Icon, name: &'a str) -> Self {
        Self { icon, name, family: "", label: None, keys: "", hint: "", is_chosen: false, size: vec2(26.0, 24.0) }
    }

    pub fn family(self, family: &'a str) -> Self {
        Self { family, ..self }
    }

    /// Writes its name beside the icon, if asked to.
    pub fn labelled(self, is_labelled: bool) -> Self {
        Self { label: is_labelled.then_some(self.name), ..self }
    }

    pub fn tip(self, hint: &'a str, keys: &'a str) -> Self {
        Self { hint, keys, ..self }
    }

    pub fn chosen(self, is_chosen: bool) -> Self {
        Self { is_chosen, ..self }
    }

    pub fn at_least(self, size: egui::Vec2) -> Self {
        Self { size, ..self }
    }

    pub fn clicked(self, ui: &mut egui::Ui) -> bool {
        self.show(ui).clicked()
    }

    pub fn show(self, ui: &mut egui::Ui) -> egui::Response {
        const PADDING: f32 = 4.0;
        let label = self
            .label
            .map(|own| ui.painter().layout_no_wrap(own.into(), egui::FontId::proportional(12.0), colors::ink()));
        let width = label.as_ref().map_or(0.0, |own| SIDE + own.size().x + 3.0 * PADDING);
        // It takes no focus, so that Space goes on playing and pausing.
        let (rect, response) = ui.allocate_exact_size(self.size.max(vec2(width, 0.0)), egui::Sense::CLICK);
        landmarks::mark(ui, format!("button {}{}", self.family, self.name), rect);
        if ui.is_rect_visible(rect) {
            if self.is_chosen || response.hovered() {
                ui.painter().rect_filled(rect, 4.0, if self.is_chosen { colors::chosen() } else { colors::control() });
            }
            let middle =
                if label.is_some() { rect.left_center() + vec2(PADDING + SIDE / 2.0, 0.0) } else { rect.center() };
            paint(ui.painter(), Rect::from_center_size(middle, egui::Vec2::splat(SIDE)), self.icon, colors::ink());
            if let Some(label) = label {
                ui.painter().galley(middle + vec2(SIDE / 2.0 + PADDING, -label.size().y / 2.0), label, colors::ink());
            }
        }
        response.on_hover_ui(|ui| {
            ui.horizontal(|ui| {
                ui.label(egui::RichText::new(self.name).color(colors::accent()));
                if !self.keys.is_empty() {
                    keys::draw_cap(ui, self.keys);
                }
            });
            if !self.hint.is_empty() {
                ui.label(keys::spelt(self.hint));
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tool_has_its_own_icon_whose_paths_are_whole_and_within_the_square() {
        let icons: Vec<Icon> = clickwork_editor::Tool::all().map(of_tool).collect();
        let distinct: std::collections::HashSet<String> = icons.iter().map(|own| format!("{own:?}")).collect();
        assert_eq!(distinct.len(), icons.len());
        for mark in icons.into_iter().flatten() {
            let (Mark::Path(path) | Mark::LitPath(path) | Mark::Filled(path) | Mark::Tinted(path)) = *mark else {
                continue;
            };
            assert!(SimplifyingPathParser::from(path).all(|own| own.is_ok()), "{path}");
            let square = Rect::from_min_size(Pos2::ZERO, egui::Vec2::splat(SIDE));
            assert!(runs(path).into_iter().flat_map(|own| own.0).all(|own| square.contains(own)), "{path}");
        }
    }
}
