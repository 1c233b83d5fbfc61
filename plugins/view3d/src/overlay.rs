//! What is drawn in bars and lines: links, axles, rods, springs, forces and traces.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_egui::egui::Color32;
use clickwork_appearance::{Finish, body_rgb};
use clickwork_dynamics::{Frame, Joint, JointKind, Shown, Spring};
use clickwork_editor::{Editor, Mode, round_up};
use clickwork_playtest::{Contact, Foresight};
use clickwork_scene::PartJoint;
use clickwork_view::{Look, Selection, Traces, arrows, color, colors, ghost};

use crate::orbit::{Orbit, direction};
use crate::render::{Coat, Depth, Picture};
use crate::stage::Stage;

/// A cord is drawn round a pulley in steps of this many radians.
const CORD_STEP: f64 = 0.15;
/// The radius of an axle or a link, as a share of the model's.
const BAR: f32 = 0.011;
/// An axle is this share of the smaller part's reach, within bounds.
const AXLE_SHARE: f32 = 0.06;
const AXLE: Color32 = Color32::from_rgb(120, 126, 136);
/// The width of a force or a trace, in points.
const MARK: f32 = 1.8;

/// A grid on the world's xy plane, while solids stand on it.
pub(crate) fn draw_grid(orbit: Res<Orbit>, editor: Res<Editor>, mut picture: ResMut<Picture>) {
    let (center, radius) = orbit.sphere();
    let spacing = round_up(radius / 6.0);
    let (middle, count) = (center.xy().map(|own| (own / spacing).round() * spacing), (1.2 * radius / spacing).ceil());
    for line in (-count as i32..=count as i32).filter(|_| orbit.is_z_up && editor.mode == Mode::Solids).map(f64::from) {
        for ends in [[[line, -count], [line, count]], [[-count, line], [count, line]]] {
            let place =
                |own| orbit.point((middle + clickwork_geometry::Vec2::from(own) * spacing).push(-2e-3 * radius));
            picture.line(ends.map(place), 1.0, colors::rule().lerp_to_gamma(colors::backdrop(), 0.3), Depth::Hidden);
        }
    }
}

/// The lowest and highest face of a body, with the layers as far apart as they are drawn. A link has none.
fn depth(frame: &Frame, stage: &Stage, index: usize) -> Option<[f64; 2]> {
    let body = &frame.mechanism().bodies[index];
    let faces = body.pieces.iter().map(|piece| piece.z).reduce(|all, z| [all[0].min(z[0]), all[1].max(z[1])])?;
    Some(faces.map(|z| z + stage.lift(index).dot(&body.plane.axes.column(2))))
}

pub(crate) fn draw_connections(
    shown: Res<Shown>,
    orbit: Res<Orbit>,
    stage: Res<Stage>,
    editor: Res<Editor>,
    selection: Res<Selection>,
    joints: Query<&PartJoint>,
    mut picture: ResMut<Picture>,
) {
    let Some(frame) = shown.0.as_ref().filter(|_| stage.shows_connections) else { return };
    let (mechanism, hidden) = (frame.mechanism(), &editor.hidden);
    for (index, body) in
        mechanism.drawn_bodies().filter(|(_, body)| body.pieces.is_empty() && !body.is_fixed && !hidden.has(&body.name))
    {
        let place = |point| orbit.point(body.plane.to_world(frame.track(index, point), 0.0) + stage.lift(index));
        let coat = Coat::new(color(body_rgb(mechanism, index)), Finish::Plastic);
        body.attachments.iter().for_each(|point| picture.rod([body.center, *point].map(place), BAR, coat));
    }
    for cord in mechanism.cords.iter().filter(|cord| !hidden.has_all(mechanism, cord.bodies())) {
        let z = cord.bodies().find_map(|body| depth(frame, &stage, body)).map_or(0.0, |[low, high]| (low + high) / 2.0);
        for edge in frame.course_of(cord) {
            let points =
                edge.points(CORD_STEP).chain([edge.end]).map(|point| orbit.point(cord.plane.to_world(point, z)));
            picture.line(points, 3.0, colors::cord(), Depth::Hidden);
        }
    }
    // A weld between layers that move is a shaft. Any other would be a stray pin.
    let is_shaft = |joint: &Joint| {
        let [a, b] = joint.bodies.map(|own| depth(frame, &stage, own).filter(|_| !mechanism.bodies[own].is_fixed));
        a.zip(b).is_some_and(|(a, b)| a != b)
    };
    for (joint, [on_a, on_b]) in joints.iter().filter_map(|own| Some((mechanism.joints.get(own.index)?, own.points))) {
        let normal = clickwork_brep::Vec3::from(joint.planes[1].axes.column(2));
        let at =
            |point: bevy::math::DVec3, z: f64| orbit.point(clickwork_brep::Vec3::from(point.to_array()) + normal * z);
        let coat = Coat::new(if selection.is(&joint.name) { colors::accent() } else { AXLE }, Finish::Metal);
        match joint.kind {
            _ if hidden.has_all(mechanism, joint.bodies) => {}
            JointKind::Revolute | JointKind::Slot | JointKind::Weld
                if joint.kind != JointKind::Weld || is_shaft(joint) =>
            {
                let depths = joint.bodies.iter().filter_map(|&body| depth(frame, &stage, body));
                let [low, high] = depths.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
                let proud = direction(normal) * 2.0 * BAR;
                let sizes = joint
                    .bodies
                    .iter()
                    .filter(|own| **own > 0)
                    .map(|own| mechanism.bodies[*own].size / orbit.sphere().1);
                let radius = (AXLE_SHARE * sizes.fold(f64::MAX, f64::min) as f32).clamp(BAR, 2.2 * BAR);
                picture.rod([at(on_b, low) - proud, at(on_b, high) + proud], radius, coat);
            }
            JointKind::Rod => picture.rod([at(on_a, 0.0), at(on_b, 0.0)], 0.8 * BAR, coat),
            _ => {}
        }
    }
    for spring in mechanism.springs.iter().filter(|own| own.joint.is_none() && !hidden.has_all(mechanism, own.bodies)) {
        picture.line(coil(spring, frame, &stage, &orbit), 1.6, colors::faint(), Depth::Hidden);
    }
}

/// A spring acts at the plane's own height, but would be buried there; it is drawn on top of its parts.
fn coil(spring: &Spring, frame: &Frame, stage: &Stage, orbit: &Orbit) -> Vec<Vec3> {
    let moving = spring.bodies.iter().filter(|&&body| !frame.mechanism().bodies[body].is_fixed);
    let top = moving.filter_map(|&body| depth(frame, stage, body)).map(|z| z[1]).reduce(f64::max);
    let top = top.filter(|_| spring.planes[0] == spring.planes[1]).unwrap_or(0.0);
    let [from, to] = [0, 1]
        .map(|end| orbit.point(spring.planes[end].to_world(frame.track(spring.bodies[end], spring.points[end]), top)));
    let Some((across, up)) = (to - from).try_normalize().map(|along| along.any_orthonormal_pair()) else {
        return Vec::new();
    };
    let clear = direction(spring.planes[0].axes.column(2).into()) * 0.035;
    let turn = |share: f32| {
        let (sin, cos) = (9.0 * TAU * share).sin_cos();
        from.lerp(to, 0.12 + 0.76 * share) + clear + (across * cos + up * sin) * 0.025
    };
    [from, from + clear]
        .into_iter()
        .chain((0..=108).map(|step| turn(step as f32 / 108.0)))
        .chain([to + clear, to])
        .collect()
}

fn arrow(picture: &mut Picture, from: Vec3, span: Vec3, ink: Color32) {
    const HEAD: f32 = 0.04;
    let (tip, along) = (from + span, span.normalize_or_zero());
    let across = along.cross(picture.camera.translation - tip).normalize_or_zero() * 0.4 * HEAD;
    picture.line([from, tip], MARK, ink, Depth::ShowsThrough);
    picture.line([tip - along * HEAD + across, tip, tip - along * HEAD - across], MARK, ink, Depth::ShowsThrough);
}

pub(crate) fn draw_marks(
    shown: Res<Shown>,
    orbit: Res<Orbit>,
    stage: Res<Stage>,
    look: Res<Look>,
    selection: Res<Selection>,
    contacts: Query<&Contact>,
    traces: Res<Traces>,
    foresight: Res<Foresight>,
    editor: Res<Editor>,
    mut picture: ResMut<Picture>,
) {
    let Some(frame) = shown.0.as_ref().filter(|_| editor.mode == Mode::Test) else { return };
    let way = |force: clickwork_dynamics::Vec3| direction(force.try_normalize(0.0).unwrap_or_default());
    if look.forces {
        for own in arrows(frame, contacts.iter().map(|own| &own.touch), &selection, &editor.hidden) {
            let from = orbit.point(own.point + stage.lift(own.bodies[0]));
            arrow(&mut picture, from, way(own.force) * 0.5 * own.length as f32, own.color);
        }
    }
    for (body, point, force) in frame.pushes() {
        let (plane, top) = (&frame.mechanism().bodies[body].plane, depth(frame, &stage, body).unwrap_or_default()[1]);
        let from = orbit.point(plane.to_world(frame.track(body, point), top));
        arrow(&mut picture, from, way(plane.axes * force.push(0.0)) * 0.3, colors::hand());
    }
    // Paths lie where the parts would be if they were together.
    if stage.is_exploded() {
        return;
    }
    if look.traces {
        for (trace, ink) in traces.foreseen().chain(traces.taken().map(|own| (own, colors::trace()))) {
            picture.line(trace.points().map(|point| orbit.point(point)), MARK, ink, Depth::ShowsThrough);
        }
    }
    let Some(ghost) = ghost(&foresight, frame.time()) else { return };
    let bodies = ghost.mechanism().bodies.iter().enumerate();
    for (index, body) in bodies.filter(|(_, body)| !body.is_fixed && !editor.hidden.has(&body.name)) {
        let place = |point, z| orbit.point(body.plane.to_world(ghost.track(index, point), z));
        for (edges, z) in
            body.pieces.iter().flat_map(|piece| piece.region.loops().iter().map(|edges| (edges, piece.z[1])))
        {
            let points = edges.iter().flat_map(|edge| edge.points(0.25)).chain([edges[0].start]);
            picture.line(points.map(|own| place(own, z)), MARK, colors::ghost(), Depth::ShowsThrough);
        }
        for end in body.attachments.iter().filter(|_| body.pieces.is_empty()) {
            picture.line([body.center, *end].map(|own| place(own, 0.0)), MARK, colors::ghost(), Depth::ShowsThrough);
        }
    }
}
