//! Spur gears with 20° involute teeth.

use std::f64::consts::{PI, TAU};

use crate::{Bend, Circle, Edge, Motion, Region, ShapeError, Vec2, direction, left, turn_between};

const PRESSURE_ANGLE: f64 = PI / 9.0;
/// The height of a tooth above the pitch circle, and the depth of a gap below it, in modules.
const ADDENDUM: f64 = 1.0;
const DEDENDUM: f64 = 1.25;
/// The most that one arc of a flank turns, in radians. The ratio of a pair ripples by an eighth of its square.
const ARC_TURN: f64 = 0.07;

impl Region {
    /// A gear with a tooth centred on `angle` and thinned by `backlash` at the pitch circle.
    /// Below the base circle the flanks are radial, and there is no undercut.
    pub fn gear(center: Vec2, module: f64, teeth: u32, angle: f64, backlash: f64) -> Result<Self, ShapeError> {
        let pitch = module * f64::from(teeth) / 2.0;
        let (base, tip, root) = (pitch * PRESSURE_ANGLE.cos(), pitch + ADDENDUM * module, pitch - DEDENDUM * module);
        let half_tooth = (PI * module / 2.0 - backlash) / (2.0 * pitch) + PRESSURE_ANGLE.tan() - PRESSURE_ANGLE;
        let mut rising = flank(base, root.max(base), tip, -half_tooth);
        if root < base {
            rising.insert(0, Edge::line(rising[0].start.normalize() * root, rising[0].start));
        }
        let (foot, crest) = (rising[0].start, rising[rising.len() - 1].end);
        let mirror = |point: Vec2| Vec2::new(point.x, -point.y);
        let land = |start: Vec2, end: Vec2, sweep: f64| Edge {
            start,
            end,
            bend: Some(Bend { circle: Circle { center: Vec2::zeros(), radius: start.norm() }, sweep }),
        };
        let spacing = TAU / f64::from(teeth);
        let (top, bottom) = (turn_between(crest, mirror(crest)), spacing - turn_between(foot, mirror(foot)));
        if root <= 0.0 || top <= 0.0 || bottom <= 0.0 {
            return Err(ShapeError::CrossesItself(
                Motion::carrying(Vec2::zeros(), center, angle).point(if top <= 0.0 { crest } else { foot }),
            ));
        }
        let mut tooth = rising.clone();
        tooth.push(land(crest, mirror(crest), top));
        tooth.extend(rising.iter().rev().map(|edge| edge.mapped(mirror, true).reversed()));
        tooth.push(land(mirror(foot), Motion::carrying(Vec2::zeros(), Vec2::zeros(), spacing).point(foot), bottom));
        let placed = |number: u32| Motion::carrying(Vec2::zeros(), center, angle + spacing * f64::from(number));
        let mut edges: Vec<Edge> =
            (0..teeth).map(placed).flat_map(|place| tooth.iter().map(move |edge| edge.moved(&place))).collect();
        (0..edges.len()).for_each(|index| edges[index].end = edges[(index + 1) % edges.len()].start);
        Ok(Self { loops: vec![edges] })
    }
}

/// The involute that leaves the circle `base` at the angle `origin`, from radius `low` to `high`.
///
/// A string unwound from a polygon, in place of the circle, draws arcs that meet without a kink. With sides as long
/// as the circle's arcs, they keep to the true involute within a few millionths of its radius.
fn flank(base: f64, low: f64, high: f64, origin: f64) -> Vec<Edge> {
    let [first, last] = [low, high].map(|radius| ((radius / base).powi(2) - 1.0).max(0.0).sqrt());
    let count = ((last - first) / ARC_TURN).ceil().max(3.0);
    let turn = (last - first) / count;
    let corner_radius = base * (turn / 2.0) / (turn / 2.0).sin();
    let arc = |number: u32| {
        let roll = first + turn * (f64::from(number) + 0.5);
        let circle = Circle { center: direction(origin + roll) * corner_radius, radius: base * roll };
        // The first and last arcs run to where they cross the given radii.
        let crossing = |radius: f64| {
            let sine = (radius.powi(2) - corner_radius.powi(2) - circle.radius.powi(2))
                / (2.0 * corner_radius * circle.radius);
            sine.clamp(-1.0, 1.0).asin()
        };
        let from = if number == 0 && first > turn { crossing(low) } else { -turn / 2.0 };
        let to = if number + 1 == count as u32 { crossing(high) } else { turn / 2.0 };
        Edge::arc(circle, crate::heading(-left(direction(origin + roll + from))), to - from)
    };
    (0..count as u32).map(arc).collect()
}
