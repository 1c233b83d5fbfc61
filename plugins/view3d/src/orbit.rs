//! The camera's place, and the scale that makes any model about one unit across.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui;
use clickwork_brep::Pose;
use clickwork_dynamics::Frame;

use crate::lens::{FIELD_OF_VIEW, Lens};
use crate::render::Lighting;
use crate::stage::Stage;

/// The light hangs over the viewer's left shoulder, and goes round with the camera so that no side is dark.
const TOWARDS_LIGHT: Vec3 = Vec3::new(-0.42, 0.76, 0.5);

/// A standard view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint {
    /// What it is called.
    pub name: &'static str,
    yaw: f32,
    pitch: f32,
}

impl Viewpoint {
    /// Each of them. A view starts at the first.
    pub const ALL: [Self; 7] = [
        Self { name: "Corner", yaw: 0.65, pitch: 0.42 },
        Self { name: "Front", yaw: 0.0, pitch: 0.0 },
        Self { name: "Back", yaw: PI, pitch: 0.0 },
        Self { name: "Left", yaw: -FRAC_PI_2, pitch: 0.0 },
        Self { name: "Right", yaw: FRAC_PI_2, pitch: 0.0 },
        Self { name: "Top", yaw: 0.0, pitch: FRAC_PI_2 },
        Self { name: "Bottom", yaw: 0.0, pitch: -FRAC_PI_2 },
    ];
}

#[derive(Resource, Debug)]
pub(crate) struct Orbit {
    /// The point of the model's world that is the scene's origin, and the length that is the scene's unit.
    center: clickwork_dynamics::Vec3,
    radius: f64,
    /// The height of the lowest point that it was fitted to, in the scene.
    floor: f32,
    /// The points of the scene that it keeps in view as that changes shape, until someone zooms; and the last shape.
    framed: (Vec<Vec3>, Option<f32>),
    focus: Vec3,
    /// The part that the camera follows, and where that was in the scene when it was last looked at.
    pub followed: Option<(std::sync::Arc<str>, Option<Vec3>)>,
    yaw: f32,
    pitch: f32,
    /// The share of the model's radius that the shorter side of the view spans from its middle.
    zoom: f32,
    /// A mechanism is drawn with y upward, but solids alone stand on their z.
    pub is_z_up: bool,
    /// The model that it was fitted to.
    pub model: Option<u64>,
}

impl Default for Orbit {
    fn default() -> Self {
        Self {
            center: Default::default(),
            radius: 1.0,
            floor: -1.0,
            framed: Default::default(),
            focus: Vec3::ZERO,
            followed: None,
            yaw: Viewpoint::ALL[0].yaw,
            pitch: Viewpoint::ALL[0].pitch,
            zoom: 1.0,
            is_z_up: false,
            model: None,
        }
    }
}

impl Orbit {
    /// Frames the parts as they are in `now`, and as they are in the other frames unless that is far bigger. The
    /// points of `still` are framed too.
    pub fn fit(&mut self, now: &Frame, others: &[Frame], still: &[clickwork_dynamics::Vec3], stage: &Stage) {
        let sphere = |points: &[clickwork_dynamics::Vec3]| {
            let (low, high) = points
                .iter()
                .fold((*points.first()?, points[0]), |(low, high), point| (low.inf(point), high.sup(point)));
            let center = (low + high) / 2.0;
            Some((center, points.iter().map(|point| (point - center).norm()).fold(0.0, f64::max)))
                .filter(|(_, radius)| *radius > 0.0)
        };
        let present = [&extremities(now, stage), still].concat();
        let swept: Vec<_> =
            others.iter().flat_map(|own| extremities(own, stage)).chain(present.iter().copied()).collect();
        let is_near = sphere(&swept).zip(sphere(&present)).is_none_or(|(swept, present)| swept.1 < 4.0 * present.1);
        let points = if is_near { swept } else { present };
        (self.center, self.radius) = sphere(&points)
            .unwrap_or((Default::default(), 0.05 / now.mechanism().units.in_si(clickwork_document::Quantity::Length)));
        self.is_z_up = now.mechanism().bodies.len() == 1;
        self.floor = points.iter().map(|own| self.point(*own).dot(self.upright() * Vec3::Y)).fold(0.0, f32::min);
        (self.focus, self.zoom) = (Vec3::ZERO, 1.0);
        self.framed = (points.iter().map(|own| self.point(*own)).collect(), None);
        self.followed.iter_mut().for_each(|(_, last)| *last = None);
    }

    pub fn look_from(&mut self, viewpoint: Viewpoint) {
        (self.yaw, self.pitch, self.framed.1) = (viewpoint.yaw, viewpoint.pitch, None);
    }

    /// Goes with the followed part. At first it is put in the middle; after that, a pan stays.
    pub fn follow(&mut self, frame: &Frame, stage: &Stage) {
        let Some((name, last)) = self.followed.take() else { return };
        let Some(index) = frame.mechanism().drawn_bodies().find(|(_, body)| body.name == name).map(|own| own.0) else {
            return;
        };
        let body = &frame.mechanism().bodies[index];
        let z = body.pieces.first().map_or(0.0, |piece| piece.z[1]);
        let now = self.point(body.plane.to_world(frame.track(index, body.center), z) + stage.lift(index));
        self.focus = last.map_or(now, |last| self.focus + now - last);
        self.followed = Some((name, Some(now)));
    }

    pub fn lighting(&self, has_shadows: bool) -> Lighting {
        /// The blur of a shadow reaches past the model's own radius.
        const SHADOW_REACH: f32 = 1.25;
        Lighting {
            towards_light: self.upright() * Quat::from_rotation_y(self.yaw) * TOWARDS_LIGHT.normalize(),
            up: self.upright() * Vec3::Y,
            floor: self.floor,
            shadow_reach: has_shadows.then_some(SHADOW_REACH),
        }
    }

    /// Comes as close as leaves what it was fitted to in a view that is `aspect` times as wide as it is tall.
    pub fn close_in(&mut self, aspect: f32) {
        if self.framed.1.replace(aspect) != Some(aspect) {
            let reach = |point: &Vec3| {
                let seen = self.rotation().inverse() * *point;
                (seen.y.abs().max(seen.x.abs() / aspect) + seen.z * (FIELD_OF_VIEW / 2.0).tan()) * aspect.min(1.0)
            };
            self.zoom = self.framed.0.iter().map(reach).reduce(f32::max).map_or(self.zoom, |own| (1.1 * own).max(0.4));
        }
    }

    /// A point of the model's world in the scene.
    pub fn point(&self, point: clickwork_dynamics::Vec3) -> Vec3 {
        direction((point - self.center) / self.radius)
    }

    /// What takes coordinates in some axes of the world to the scene.
    pub fn transform(&self, pose: &Pose) -> Affine3A {
        clickwork_scene::transform_of(pose)
            .with_translation(self.point(pose.translation.vector))
            .with_scale(Vec3::splat(self.radius.recip() as f32))
            .compute_affine()
    }

    fn upright(&self) -> Quat {
        if self.is_z_up { Quat::from_rotation_x(FRAC_PI_2) } else { Quat::IDENTITY }
    }

    fn rotation(&self) -> Quat {
        self.upright() * Quat::from_euler(EulerRot::YXZ, self.yaw, -self.pitch, 0.0)
    }

    /// The camera of a view that fills `rect`, in the model's world.
    pub fn lens(&self, rect: egui::Rect) -> Lens {
        let camera = self.camera(rect.aspect_ratio());
        let at = self.center + clickwork_dynamics::Vec3::from(camera.translation.as_dvec3().to_array()) * self.radius;
        let axes = nalgebra::Matrix3::from_column_slice(&Mat3::from_quat(camera.rotation).as_dmat3().to_cols_array());
        Lens { eye: Pose::from_parts(at.into(), nalgebra::Rotation3::from_matrix_unchecked(axes)), rect }
    }

    /// The middle and the radius of what it was fitted to.
    pub fn sphere(&self) -> (clickwork_dynamics::Vec3, f64) {
        (self.center, self.radius)
    }

    /// The camera, for a view that is `aspect` times as wide as it is tall.
    pub fn camera(&self, aspect: f32) -> Transform {
        let distance = 1.02 * self.zoom / ((FIELD_OF_VIEW / 2.0).tan() * aspect.min(1.0));
        Transform {
            translation: self.focus + self.rotation() * Vec3::Z * distance,
            rotation: self.rotation(),
            ..default()
        }
    }

    /// Orbits with the primary button, pans with the others, and zooms with the wheel.
    pub fn handle(&mut self, ui: &egui::Ui, response: &egui::Response) {
        let drag = response.drag_delta();
        if response.dragged_by(egui::PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            (self.yaw, self.pitch) =
                (self.yaw - 0.01 * drag.x, (self.pitch + 0.01 * drag.y).clamp(-FRAC_PI_2, FRAC_PI_2));
        } else {
            self.focus += self.rotation()
                * Vec3::new(-drag.x, drag.y, 0.0)
                * (2.0 * self.zoom / response.rect.size().min_elem().max(1.0));
        }
        let factor = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / 300.0).exp());
        if response.hovered() && factor != 1.0 {
            (self.zoom, self.framed) = ((self.zoom / factor).clamp(0.02, 30.0), Default::default());
        }
    }

    /// How a direction of the world shows on the screen.
    pub fn on_screen(&self, axis: Vec3) -> egui::Vec2 {
        let seen = self.rotation().inverse() * axis;
        egui::vec2(seen.x, -seen.y)
    }
}

pub(crate) fn direction(vector: clickwork_dynamics::Vec3) -> Vec3 {
    Vec3::new(vector.x as f32, vector.y as f32, vector.z as f32)
}

/// Points that between them reach as far as the parts and springs do.
fn extremities(frame: &Frame, stage: &Stage) -> Vec<clickwork_dynamics::Vec3> {
    let ends = frame.mechanism().springs.iter().flat_map(|own| [(own, 0), (own, 1)]);
    let mut points: Vec<_> =
        ends.map(|(own, end)| own.planes[end].to_world(frame.track(own.bodies[end], own.points[end]), 0.0)).collect();
    for (index, body) in frame.mechanism().bodies.iter().enumerate().skip(1) {
        let place = |point, z| body.plane.to_world(frame.track(index, point), z) + stage.lift(index);
        points.extend(body.attachments.iter().chain([&body.center]).map(|point| place(*point, 0.0)));
        for piece in body.pieces.iter() {
            points.extend(
                piece
                    .region
                    .edges()
                    .flat_map(|edge| edge.points(0.8))
                    .flat_map(|point| piece.z.map(|z| place(point, z))),
            );
        }
    }
    points
}
