//! Spur gears with 20° involute teeth.

use std::f64::consts::{PI, TAU};

use crate::{Bend, Circle, Edge, Motion, Point, Real, Region, ShapeError, direction, left, plain, turn_between};

const PRESSURE_ANGLE: f64 = PI / 9.0;
/// The height of a tooth above the pitch circle, and the depth of a gap below it, in modules.
const ADDENDUM: f64 = 1.0;
const DEDENDUM: f64 = 1.25;
/// The most that one arc of a flank turns, in radians. The ratio of a pair ripples by an eighth of its square.
const ARC_TURN: f64 = 0.07;

impl<T: Real> Region<T> {
    /// A gear with a tooth centred on `angle` and thinned by `backlash` at the pitch circle.
    /// Below the base circle the flanks are radial, and there is no undercut.
    pub fn gear(center: Point<T>, module: T, teeth: u32, angle: T, backlash: T) -> Result<Self, ShapeError> {
        let pitch = module * f64::from(teeth) / 2.0;
        let (base, tip, root) = (pitch * PRESSURE_ANGLE.cos(), pitch + module * ADDENDUM, pitch - module * DEDENDUM);
        let half_tooth = (module * PI / 2.0 - backlash) / (pitch * 2.0) + PRESSURE_ANGLE.tan() - PRESSURE_ANGLE;
        let mut rising = flank(base, root.max(base), tip, -half_tooth);
        if root < base {
            rising.insert(0, Edge::line(rising[0].start.normalize() * root, rising[0].start));
        }
        let (foot, crest) = (rising[0].start, rising[rising.len() - 1].end);
        let mirror = |point: Point<T>| Point::new(point.x, -point.y);
        let land = |start: Point<T>, end: Point<T>, sweep: T| Edge {
            start,
            end,
            bend: Some(Bend { circle: Circle { center: Point::zeros(), radius: start.norm() }, sweep }),
        };
        let spacing = T::of(TAU / f64::from(teeth));
        let (top, bottom) = (turn_between(crest, mirror(crest)), spacing - turn_between(foot, mirror(foot)));
        if root.min(top).min(bottom) <= T::zero() {
            return Err(ShapeError::CrossesItself(plain(
                Motion::carrying(Point::zeros(), center, angle).point(if top <= T::zero() { crest } else { foot }),
            )));
        }
        let mut tooth = rising.clone();
        tooth.push(land(crest, mirror(crest), top));
        tooth.extend(rising.iter().rev().map(|edge| edge.mapped(mirror, true).reversed()));
        tooth.push(land(mirror(foot), Motion::carrying(Point::zeros(), Point::zeros(), spacing).point(foot), bottom));
        let placed = |number: u32| Motion::carrying(Point::zeros(), center, angle + spacing * f64::from(number));
        let mut edges: Vec<Edge<T>> =
            (0..teeth).map(placed).flat_map(|place| tooth.iter().map(move |edge| edge.moved(&place))).collect();
        (0..edges.len()).for_each(|index| edges[index].end = edges[(index + 1) % edges.len()].start);
        Ok(Self { loops: vec![edges] })
    }
}

/// The involute that leaves the circle `base` at the angle `origin`, from radius `low` to `high`.
///
/// A string unwound from a polygon, in place of the circle, draws arcs that meet without a kink. With sides as long
/// as the circle's arcs, they keep to the true involute within a few millionths of its radius.
fn flank<T: Real>(base: T, low: T, high: T, origin: T) -> Vec<Edge<T>> {
    let [first, last] =
        [low, high].map(|radius| if radius > base { ((radius / base).powi(2) - 1.0).sqrt() } else { T::zero() });
    let count = ((last - first) / ARC_TURN).plain().ceil().max(3.0);
    let turn = (last - first) / count;
    let corner_radius = base * (turn / 2.0) / (turn / 2.0).sin();
    let arc = |number: u32| {
        let roll = first + turn * (f64::from(number) + 0.5);
        let circle = Circle { center: direction(origin + roll) * corner_radius, radius: base * roll };
        // The first and last arcs run to where they cross the given radii.
        let crossing = |radius: T| {
            let sine = (radius.powi(2) - corner_radius.powi(2) - circle.radius.powi(2))
                / (corner_radius * 2.0 * circle.radius);
            sine.clamp(-T::one(), T::one()).asin()
        };
        let from = if number == 0 && first > turn { crossing(low) } else { -turn / 2.0 };
        let to = if number + 1 == count as u32 { crossing(high) } else { turn / 2.0 };
        Edge::arc(circle, crate::heading(-left(direction(origin + roll + from))), to - from)
    };
    (0..count as u32).map(arc).collect()
}
