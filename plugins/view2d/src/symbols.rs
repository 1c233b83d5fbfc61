//! The symbols for joints, the ground, springs and drives. They keep their size on the screen.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy_egui::egui::{self, Pos2, Rect, Shape, Stroke, StrokeKind, vec2};
use clickwork_dynamics::{Joint, JointKind, Spring};
use clickwork_view::colors::{blank, fail, faint, ink};

use crate::pen::Pen;

const THIN: f32 = 1.2;

/// Draws the cords and springs, and the joints at these places in the mechanism.
pub(crate) fn draw(pen: &Pen, joints: impl Iterator<Item = usize>) {
    let mechanism = pen.frame.mechanism();
    let is_here = |planes: &[std::sync::Arc<clickwork_dynamics::Plane>; 2]| {
        planes.iter().any(|plane| plane.name == pen.plane.name)
    };
    for cord in mechanism
        .cords
        .iter()
        .filter(|cord| cord.plane.name == pen.plane.name && !pen.hidden.has_all(mechanism, cord.bodies()))
    {
        for edge in pen.frame.course_of(cord) {
            let points = edge.points(pen.arc_step(edge.curvature().abs().recip())).chain([edge.end]);
            pen.line(points.map(|point| pen.locate(0, pen.plane, point)), 1.6, clickwork_view::colors::cord());
        }
    }
    for spring in mechanism
        .springs
        .iter()
        .filter(|spring| is_here(&spring.planes) && !pen.hidden.has_all(mechanism, spring.bodies))
    {
        draw_spring(pen, spring);
    }
    let joints = joints.filter_map(|index| Some((index, mechanism.joints.get(index)?)));
    for (index, joint) in
        joints.filter(|(_, joint)| is_here(&joint.planes) && !pen.hidden.has_all(mechanism, joint.bodies))
    {
        draw_joint(pen, joint, mechanism.drives.iter().any(|drive| drive.joint == index));
    }
}

/// The room that the symbols of the pivots in the plane take.
pub(crate) fn rooms(pen: &Pen) -> Vec<Rect> {
    let mechanism = pen.frame.mechanism();
    let room = |joint: &Joint| {
        let (at, is_grounded) =
            (layout(pen, joint).0[1], joint.bodies.iter().any(|&body| mechanism.bodies[body].is_fixed));
        if is_grounded {
            Rect::from_min_max(at - vec2(11.0, 5.0), at + vec2(11.0, 18.0))
        } else {
            Rect::from_pos(at).expand(5.0)
        }
    };
    mechanism.joints.iter().filter(|own| own.turns() && own.planes[1].name == pen.plane.name).map(room).collect()
}

/// A joint's point on a, its point on b, and the direction that it slides in.
fn layout(pen: &Pen, joint: &Joint) -> ([Pos2; 2], egui::Vec2) {
    let ends = [0, 1].map(|end| pen.locate(joint.bodies[end], &joint.planes[end], joint.points[end]));
    let along = joint.track.map_or(egui::Vec2::X, |[from, to]| {
        let way = pen.frame.motion(joint.bodies[0]).vector(to - from).normalize();
        vec2(way.x as f32, -way.y as f32)
    });
    (ends, along)
}

fn draw_joint(pen: &Pen, joint: &Joint, is_driven: bool) {
    let ([on_a, on_b], along) = layout(pen, joint);
    let is_grounded = joint.bodies.iter().any(|&body| pen.frame.mechanism().bodies[body].is_fixed);
    match joint.kind {
        JointKind::Revolute => {
            if is_grounded {
                let foot = on_b + vec2(0.0, 13.0);
                pen.painter.add(Shape::convex_polygon(
                    vec![on_b, foot + vec2(7.5, 0.0), foot - vec2(7.5, 0.0)],
                    blank(),
                    Stroke::new(THIN, ink()),
                ));
                ground(pen, foot, egui::Vec2::Y, 11.0);
            }
            pivot(pen, on_b);
        }
        JointKind::Prismatic => {
            for side in [along.rot90(), -along.rot90()] {
                if is_grounded {
                    ground(pen, on_b + side * 5.5, side, 14.0);
                } else {
                    pen.line([-14.0, 14.0].map(|reach| on_b + side * 5.5 + along * reach), THIN, ink());
                }
            }
            let corners =
                [(-7.0, -3.5), (7.0, -3.5), (7.0, 3.5), (-7.0, 3.5)].map(|(x, y)| on_b + along * x + along.rot90() * y);
            pen.painter.add(Shape::convex_polygon(corners.to_vec(), blank(), Stroke::new(THIN, ink())));
        }
        JointKind::Slot => {
            let [from, to] =
                joint.track.unwrap_or_default().map(|end| pen.locate(joint.bodies[0], &joint.planes[0], end));
            let cap = |center: Pos2, way: egui::Vec2| {
                (0..=8).map(move |step| {
                    center + egui::Vec2::angled(way.angle() - FRAC_PI_2 + TAU * step as f32 / 16.0) * 5.5
                })
            };
            pen.painter
                .add(Shape::closed_line(cap(to, along).chain(cap(from, -along)).collect(), Stroke::new(THIN, ink())));
            pivot(pen, on_b);
        }
        JointKind::Weld => {
            _ = pen.painter.rect(
                Rect::from_center_size(on_b, vec2(7.0, 7.0)),
                0.0,
                ink(),
                Stroke::new(1.0, blank()),
                StrokeKind::Outside,
            )
        }
        JointKind::Rod => {
            pen.line([on_a, on_b], 2.5, ink());
            [on_a, on_b].into_iter().for_each(|end| pivot(pen, end));
        }
        _ => pen.dashed(&[on_a, on_b], faint()),
    }
    if is_driven && joint.turns() {
        let turn: Vec<Pos2> =
            (0..=14).map(|step| on_b + egui::Vec2::angled(0.3 - 3.2 * step as f32 / 14.0) * 14.0).collect();
        pen.line(turn[..13].iter().copied(), 1.6, ink());
        pen.arrow(turn[12], turn[14] + (turn[14] - turn[13]) * 0.5, 1.6, ink());
    } else if is_driven {
        pen.arrow(on_b + along * 8.0, on_b + along * 26.0, 1.6, ink());
    }
}

fn draw_spring(pen: &Pen, spring: &Spring) {
    let Some(index) = spring.joint else {
        let ends = [0, 1].map(|end| pen.locate(spring.bodies[end], &spring.planes[end], spring.points[end]));
        for end in (0..2).filter(|&end| spring.bodies[end] == 0) {
            let outwards = (ends[end] - ends[1 - end]).normalized();
            ground(pen, ends[end] + outwards * 3.0, outwards, 8.0);
        }
        coil(pen, ends);
        return ends.into_iter().for_each(|end| _ = pen.painter.circle(end, 2.8, blank(), Stroke::new(THIN, ink())));
    };
    let joint = &pen.frame.mechanism().joints[index];
    let ([on_a, on_b], along) = layout(pen, joint);
    if joint.turns() {
        // The outer end stays with a, and the inner one winds up with b.
        let wound = 2.2 * TAU + (pen.frame.travel(index).unwrap_or(0.0).to_radians() as f32).clamp(-TAU, TAU);
        let outer = -(pen.frame.angle(joint.bodies[0]).to_radians() as f32);
        let spiral = (0..=60)
            .map(|step| step as f32 / 60.0)
            .map(|share| on_b + egui::Vec2::angled(outer - wound * share) * (13.0 - 8.0 * share));
        pen.line(spiral, THIN, ink());
    } else {
        let behind = (on_b - on_a).dot(along).min(0.0);
        let anchor = on_a + along * (behind - 44.0);
        coil(pen, [anchor, on_b - along * 7.0]);
        ground(pen, anchor, -along, 8.0);
    }
}

fn coil(pen: &Pen, [from, to]: [Pos2; 2]) {
    const ZIGS: usize = 14;
    let across = (to - from).normalized().rot90() * (from.distance(to) / 6.0).clamp(2.5, 5.5);
    let zig = |number: usize| {
        from.lerp(to, 0.14 + 0.72 * (number as f32 + 0.5) / ZIGS as f32)
            + across * if number.is_multiple_of(2) { 1.0 } else { -1.0 }
    };
    let points: Vec<Pos2> =
        [from, from.lerp(to, 0.14)].into_iter().chain((0..ZIGS).map(zig)).chain([from.lerp(to, 0.86), to]).collect();
    points.windows(2).for_each(|pair| pen.line([pair[0], pair[1]], 1.4, ink()));
}

fn pivot(pen: &Pen, at: Pos2) {
    pen.painter.circle(at, 4.0, blank(), Stroke::new(1.4, ink()));
    pen.painter.circle_filled(at, 1.1, ink());
}

/// A line through `at`, hatched on the side that `outwards` points to.
fn ground(pen: &Pen, at: Pos2, outwards: egui::Vec2, half_length: f32) {
    let along = outwards.rot90();
    pen.line([at - along * half_length, at + along * half_length], THIN, ink());
    for stroke in 0..=(half_length / 2.2) as usize {
        let foot = at + along * (half_length - 4.4 * stroke as f32);
        pen.line([foot, foot + (outwards - along) * 3.8], 1.0, ink());
    }
}

pub(crate) fn center_of_mass(pen: &Pen, at: Pos2) {
    pen.painter.circle(at, 5.0, blank(), Stroke::new(THIN, ink()));
    for first in [0.0, TAU / 2.0] {
        let rim = (0..=4).map(|step| at + egui::Vec2::angled(first + FRAC_PI_2 * step as f32 / 4.0) * 5.0);
        pen.painter.add(Shape::convex_polygon(std::iter::once(at).chain(rim).collect(), ink(), Stroke::NONE));
    }
}

/// Rings the places in the plane where the motion gives warnings about now, such as where parts bind.
pub(crate) fn draw_warnings(pen: &Pen, warnings: &[clickwork_dynamics::Warning]) {
    let mechanism = pen.frame.mechanism();
    // At other times its parts are elsewhere. This share of the run is long enough to be seen in play.
    let is_now = |time: f64| (time - pen.frame.time()).abs() < 0.03 * mechanism.settings.duration;
    let is_here = |name: &std::sync::Arc<str>| {
        mechanism.bodies.iter().any(|body| body.name == *name && body.plane.name == pen.plane.name)
    };
    for warning in warnings.iter().filter(|warning| is_now(warning.time) && warning.parts.iter().any(is_here)) {
        pen.painter.circle(pen.project(warning.point), 13.0, fail().gamma_multiply(0.15), (2.0, fail()));
    }
}
