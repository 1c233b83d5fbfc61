//! The forces that are worth drawing.

use bevy_egui::egui::Color32;
use clickwork_dynamics::{Frame, JointKind, Touch, Vec3};
use clickwork_editor::Hidden;

use crate::{Selection, colors};

/// The most arrows that are drawn. All those of a crowd would hide its parts, so they are fewer and shorter.
const MOST_ARROWS: usize = 32;

/// A force at a point, both in the world.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arrow {
    /// The body that it acts on, and the one that it comes from.
    pub bodies: [usize; 2],
    /// Where it acts.
    pub point: Vec3,
    /// The force.
    pub force: Vec3,
    /// Its length as a share of the longest that is drawn. Blows are thousands of times as strong as springs, so
    /// length goes with the logarithm, and the number tells the rest.
    pub length: f64,
    /// What kind of force it is.
    pub color: Color32,
}

/// The strongest forces of some touches, and of the joints and loads in their frame, in order.
/// With a part selected, they are the forces on that part.
pub fn arrows<'a>(
    frame: &Frame,
    touches: impl Iterator<Item = &'a Touch>,
    selection: &Selection,
    hidden: &Hidden,
) -> Vec<Arrow> {
    let (mechanism, typical) = (frame.mechanism(), frame.mechanism().handling_force());
    let contacts = touches
        .filter(|touch| touch.stop.is_none())
        .map(|touch| (touch.bodies, touch.point, touch.force, colors::contact()));
    let reactions = mechanism.joints.iter().enumerate().map(|(index, joint)| {
        let piece = joint
            .bodies
            .iter()
            .rev()
            .find_map(|&body| mechanism.bodies[body].pieces.first())
            .filter(|_| joint.kind != JointKind::Rod);
        let point = joint.planes[1]
            .to_world(frame.track(joint.bodies[1], joint.points[1]), piece.map_or(0.0, |piece| piece.z[1]));
        (joint.bodies, point, joint.planes[1].axes * frame.reaction(index).push(0.0), colors::reaction())
    });
    let loads = mechanism.loads.iter().enumerate().filter_map(|(index, load)| {
        let plane = &mechanism.bodies[load.body].plane;
        Some((
            [0, load.body],
            plane.to_world(frame.track(load.body, load.point), 0.0),
            plane.axes * frame.load(index)?.push(0.0),
            colors::reaction(),
        ))
    });
    let is_selected = |body: usize| selection.is(&mechanism.bodies[body].name);
    let has_selection = (0..mechanism.bodies.len()).any(is_selected);
    let arrow = |([a, b], point, force, color): ([usize; 2], Vec3, Vec3, Color32)| {
        let is_on_a = is_selected(a) || (!has_selection && mechanism.bodies[b].is_fixed);
        let (bodies, force) = if is_on_a { ([a, b], -force) } else { ([b, a], force) };
        let length = 0.45 + 0.2 * (force.norm() / typical).log10();
        (length > 0.0 && !hidden.has(&mechanism.bodies[bodies[0]].name) && (!has_selection || is_selected(bodies[0])))
            .then_some(Arrow { bodies, point, force, length: length.clamp(0.12, 1.0), color })
    };
    let mut arrows: Vec<Arrow> = contacts.chain(reactions).chain(loads).filter_map(arrow).collect();
    arrows.sort_by(|a, b| b.force.norm().total_cmp(&a.force.norm()));
    if arrows.len() >= MOST_ARROWS {
        arrows.truncate(MOST_ARROWS);
        arrows.iter_mut().for_each(|arrow| arrow.length /= 3.0);
    }
    arrows
}
