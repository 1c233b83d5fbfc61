//! The arrows and rings that slide and turn a node or a placement in its parent's axes.

use std::f64::consts::TAU;

use bevy_egui::egui::{self, Color32, Pos2, Stroke};
use clickwork_brep::{Pose, Vec3};
use clickwork_document::{Quantity, Table, figure};
use clickwork_editor::{Board, Id, round_up};
use clickwork_view::colors;
use nalgebra::Rotation3;

use crate::lens::{Lens, distance_to_path};

const AXES: [(&str, Color32); 3] = [
    ("x", Color32::from_rgb(206, 52, 44)),
    ("y", Color32::from_rgb(28, 140, 64)),
    ("z", Color32::from_rgb(28, 96, 214)),
];
/// An arrow's two ends and a ring's radius, in points from the middle.
const ARROW: [f64; 2] = [14.0, 84.0];
const RING: f64 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Handle {
    axis: usize,
    turns: bool,
}

pub(crate) struct Gizmo {
    id: Id,
    /// The parent's axes, at the place where the thing is drawn.
    axes: Pose,
    /// Where the thing stands in its parent.
    local: Pose,
}

/// A drag of one handle.
pub(crate) struct HandleDrag {
    start: Gizmo,
    pub handle: Handle,
    written: [String; 3],
    /// How far along or round the handle the pointer was, and the value last given.
    reading: f64,
    value: f64,
}

impl Gizmo {
    /// The gizmo of the selection, if that is one thing that can move.
    pub fn of_selection(board: &Board, shift: impl Fn(&Id) -> Vec3) -> Option<Self> {
        let [id @ (Table::Nodes | Table::Placements, _)] = &board.editor.selection[..] else { return None };
        if board.scene.placed(id).is_some_and(|placed| placed.is_fixed()) {
            return None;
        }
        let (own, parent) =
            (board.scene.pose(id)?, board.scene.carrier(id).and_then(|own| board.scene.pose(&own)).unwrap_or_default());
        let axes = Pose::from_parts((own.translation.vector + shift(id)).into(), parent.rotation);
        Some(Self { id: id.clone(), axes, local: parent.inverse() * own })
    }

    fn axis(&self, number: usize) -> Vec3 {
        self.axes.rotation.matrix().column(number % 3).into()
    }

    /// The line that a handle is drawn as. One that is seen end on or edge on has none, since it could not be aimed.
    fn path(&self, lens: Lens, Handle { axis, turns }: Handle) -> Vec<Pos2> {
        let (center, pixel) = (self.axes.translation.vector, lens.pixel_at(self.axes.translation.vector));
        let towards = (lens.eye.translation.vector - center).normalize();
        let on_ring = |angle: f64| (self.axis(axis + 1) * angle.cos() + self.axis(axis + 2) * angle.sin()) * RING;
        let nearest = towards.dot(&self.axis(axis + 2)).atan2(towards.dot(&self.axis(axis + 1)));
        let offsets: Vec<Vec3> = match (turns, towards.dot(&self.axis(axis)).abs()) {
            (true, ..0.12) | (false, 0.97..) => Vec::new(),
            (true, _) => (-12..=12).map(|step| on_ring(nearest + TAU * f64::from(step) / 48.0)).collect(),
            (false, _) => ARROW.map(|reach| self.axis(axis) * reach).into(),
        };
        offsets.into_iter().filter_map(|offset| lens.to_screen(center + offset * pixel)).collect()
    }

    fn handles() -> impl Iterator<Item = Handle> {
        [true, false].into_iter().flat_map(|turns| (0..3).map(move |axis| Handle { axis, turns }))
    }

    pub fn handle_at(&self, lens: Lens, at: Pos2) -> Option<Handle> {
        // Where they cross, the arrow wins.
        let distance =
            |handle: Handle| distance_to_path(at, &self.path(lens, handle)) + if handle.turns { 3.0 } else { 0.0 };
        Self::handles().filter(|handle| distance(*handle) < 8.0).min_by(|a, b| distance(*a).total_cmp(&distance(*b)))
    }

    /// How far along an arrow's line a place on the screen is, or how many degrees round a ring.
    fn reading(&self, lens: Lens, handle: Handle, at: Pos2) -> f64 {
        let ((eye, way), axis) = (lens.ray(at), self.axis(handle.axis));
        let (from, slant) = (eye - self.axes.translation.vector, way.dot(&axis));
        if handle.turns {
            let point = from - way * (from.dot(&axis) / slant);
            point.dot(&self.axis(handle.axis + 2)).atan2(point.dot(&self.axis(handle.axis + 1))).to_degrees()
        } else {
            (from.dot(&axis) - slant * from.dot(&way)) / (1.0 - slant * slant)
        }
    }

    pub fn grip(self, lens: Lens, at: Pos2, board: &mut Board) -> Option<HandleDrag> {
        let handle = self.handle_at(lens, at)?;
        let Some(written) = board.written_place(&self.id) else {
            board.refuse(format!("{} stands where an expression puts it; change that instead", self.id.1));
            return None;
        };
        let value = if handle.turns { 0.0 } else { self.local.translation.vector[handle.axis] };
        Some(HandleDrag { reading: self.reading(lens, handle, at), start: self, handle, written, value })
    }

    /// Draws it, and gives the name and place of each handle.
    pub fn draw(&self, painter: &egui::Painter, lens: Lens, lit: Option<Handle>) -> Vec<(String, Pos2)> {
        let mut landmarks = Vec::new();
        for (handle, path) in Self::handles().map(|own| (own, self.path(lens, own))).filter(|(_, path)| path.len() > 1)
        {
            let ((name, ink), is_lit) = (AXES[handle.axis], lit == Some(handle));
            let ink = if is_lit { colors::hand() } else { ink };
            if !handle.turns {
                let (tip, way) = (path[1], (path[1] - path[0]).normalized());
                let barbs = [way.rot90(), -way.rot90()].map(|side| tip - way * 11.0 + side * 4.5);
                painter.add(egui::Shape::convex_polygon(vec![tip + way * 2.0, barbs[0], barbs[1]], ink, Stroke::NONE));
                painter.text(
                    tip + way * 10.0,
                    egui::Align2::CENTER_CENTER,
                    name,
                    egui::FontId::proportional(12.0),
                    ink,
                );
            }
            landmarks.push(if handle.turns {
                (format!("ring {name}"), path[path.len() / 2])
            } else {
                (format!("arrow {name}"), path[0].lerp(path[1], 0.9))
            });
            painter.line(path, Stroke::new(if handle.turns { 1.3 } else { 2.2 } + f32::from(is_lit), ink));
        }
        landmarks
    }
}

impl HandleDrag {
    /// Moves the thing to suit the pointer, and gives a few words on where it now is.
    pub fn follow(&mut self, lens: Lens, at: Pos2, snaps: bool, board: &mut Board) -> String {
        let (Gizmo { id, axes, local }, Handle { axis, turns }) = (&self.start, self.handle);
        let (by, pixel) =
            (self.start.reading(lens, self.handle, at) - self.reading, lens.pixel_at(axes.translation.vector));
        let from = if turns { 0.0 } else { local.translation.vector[axis] };
        let step = if turns { 5.0 } else { round_up(4.0 * pixel) } / if snaps { 1.0 } else { 50.0 };
        let by = if turns { (by + 540.0) % 360.0 - 180.0 } else { by };
        let value = ((from + by) / step).round() * step;
        if value != self.value && value.abs() < from.abs() + 1e4 * step {
            self.value = value;
            if turns {
                let turn = Rotation3::new(Vec3::ith(axis, value.to_radians()));
                board.turn(id, &Pose::from_parts(local.translation, turn * local.rotation));
            } else {
                board.slide(id, &self.written, axis, [from, value]);
            }
        }
        let (name, value) = (AXES[axis].0, figure(self.value, 6));
        if turns {
            format!("{value}° about {name}")
        } else {
            format!("{name} = {value} {}", board.scene.unit(Quantity::Length))
        }
    }
}
