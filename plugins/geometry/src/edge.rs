//! Straight and circular edges.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::{Bounds, Motion, Point, Real, Vec2, cross, direction, left, turn_between};

/// A whole circle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle<T: Real = f64> {
    /// The centre.
    pub center: Point<T>,
    /// The radius, which is positive.
    pub radius: T,
}

impl<T: Real> Circle<T> {
    /// The circle through three points, unless they lie on one line.
    pub fn through(a: Point<T>, b: Point<T>, c: Point<T>) -> Option<Self> {
        let (u, v) = (b - a, c - a);
        let twice_area = cross(u, v);
        if twice_area.abs() <= u.norm() * crate::COINCIDENT * v.norm() {
            return None;
        }
        let to_center = left(u * v.norm_squared() - v * u.norm_squared()) / (twice_area * 2.0);
        Some(Self { center: a + to_center, radius: to_center.norm() })
    }

    /// The same circle in other numbers.
    pub fn cast<U: Real>(&self, cast: impl Fn(T) -> U) -> Circle<U> {
        Circle { center: self.center.map(&cast), radius: cast(self.radius) }
    }
}

/// What makes an edge an arc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bend<T: Real = f64> {
    /// The circle that the arc lies on.
    pub circle: Circle<T>,
    /// The angle that it covers: positive counter-clockwise, up to a whole turn.
    pub sweep: T,
}

/// A line segment or an arc, with a direction. In a region, the material lies to its left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge<T: Real = f64> {
    /// The first point.
    pub start: Point<T>,
    /// The last point.
    pub end: Point<T>,
    /// The arc, if the edge is not straight.
    pub bend: Option<Bend<T>>,
}

impl<T: Real> Edge<T> {
    /// A straight edge.
    pub fn line(start: Point<T>, end: Point<T>) -> Self {
        Self { start, end, bend: None }
    }

    /// An arc that starts at the angle `from` and covers `sweep`.
    pub fn arc(circle: Circle<T>, from: T, sweep: T) -> Self {
        let at = |angle: T| circle.center + direction(angle) * circle.radius;
        let end = if sweep.plain().abs() >= TAU { at(from) } else { at(from + sweep) };
        Self { start: at(from), end, bend: Some(Bend { circle, sweep }) }
    }

    /// The arc from `start` through `middle` to `end`, unless they lie on one line.
    pub fn arc_through(start: Point<T>, middle: Point<T>, end: Point<T>) -> Option<Self> {
        let circle = Circle::through(start, middle, end)?;
        let counter_clockwise = turn_between(start - circle.center, end - circle.center).modulo(T::two_pi());
        let sweep =
            if cross(middle - start, end - middle) > T::zero() { counter_clockwise } else { counter_clockwise - TAU };
        Some(Self { start, end, bend: Some(Bend { circle, sweep }) })
    }

    /// The length along the edge.
    pub fn length(&self) -> T {
        self.bend.map_or_else(|| (self.end - self.start).norm(), |bend| bend.circle.radius * bend.sweep.abs())
    }

    /// The rate of turning per unit length: positive to the left.
    pub fn curvature(&self) -> T {
        self.bend.map_or(T::zero(), |bend| bend.sweep.signum() / bend.circle.radius)
    }

    /// The point a fraction `share` of the way along.
    pub fn at(&self, share: T) -> Point<T> {
        match self.bend {
            None => self.start + (self.end - self.start) * share,
            Some(Bend { circle, sweep }) => {
                Motion::carrying(circle.center, circle.center, sweep * share).point(self.start)
            }
        }
    }

    /// The unit direction of travel at a point of the edge.
    pub fn tangent_at(&self, point: Point<T>) -> Point<T> {
        match self.bend {
            None => (self.end - self.start).normalize(),
            Some(bend) => left(point - bend.circle.center).normalize() * bend.sweep.signum(),
        }
    }

    /// How far along the foot of `point` lies. It is outside 0..=1 beyond the nearer end.
    pub fn share_of(&self, point: Point<T>) -> T {
        match self.bend {
            None => {
                let chord = self.end - self.start;
                (point - self.start).dot(&chord) / chord.norm_squared().max(T::of(f64::MIN_POSITIVE))
            }
            Some(Bend { circle, sweep }) => {
                let turn = turn_between(self.start - circle.center, point - circle.center) * sweep.signum();
                let slack = (T::two_pi() - sweep.abs()) / 2.0;
                (if turn < -slack { turn + TAU } else { turn }) / sweep.abs()
            }
        }
    }

    /// The point of the edge that is nearest to `point`.
    pub fn nearest(&self, point: Point<T>) -> Point<T> {
        let Some(Bend { circle, .. }) = self.bend else {
            return match self.share_of(point) {
                share if share <= T::zero() => self.start,
                share if share >= T::one() => self.end,
                share => self.at(share),
            };
        };
        let (spoke, apart) = (point - circle.center, |end: Point<T>| (end - point).norm_squared());
        match spoke.norm() {
            length if length > T::zero() && self.spans(spoke.map(T::plain)) => {
                circle.center + spoke * (circle.radius / length)
            }
            _ if apart(self.start) <= apart(self.end) => self.start,
            _ => self.end,
        }
    }

    /// Whether it is an arc with a point in the direction `spoke` from its centre. It takes no angle, which would be slow.
    #[inline]
    fn spans(&self, spoke: Vec2) -> bool {
        let Some(Bend { circle, sweep }) = self.bend else { return false };
        let (sweep, [first, last]) =
            (sweep.plain(), [self.start, self.end].map(|end| (end - circle.center).map(T::plain)));
        let (is_after, is_before) = (cross(first, spoke) * sweep >= 0.0, cross(spoke, last) * sweep >= 0.0);
        match sweep.abs() {
            ..FRAC_PI_2 => is_after && is_before && spoke.dot(&first) > 0.0,
            ..PI => is_after && is_before,
            ..TAU => is_after || is_before,
            _ => true,
        }
    }

    /// The distance from `point` to the edge.
    pub fn distance(&self, point: Point<T>) -> T {
        (self.nearest(point) - point).norm()
    }

    /// The same edge, travelled the other way.
    pub fn reversed(&self) -> Self {
        Self { start: self.end, end: self.start, bend: self.bend.map(|bend| Bend { sweep: -bend.sweep, ..bend }) }
    }

    /// The edge after a rigid motion.
    pub fn moved(&self, motion: &Motion<T>) -> Self {
        self.mapped(|point| motion.point(point), false)
    }

    /// The edge under a map that keeps distances. `reflects` says whether the map swaps left and right.
    pub fn mapped(&self, map: impl Fn(Point<T>) -> Point<T>, reflects: bool) -> Self {
        let bend = self.bend.map(|Bend { circle, sweep }| Bend {
            circle: Circle { center: map(circle.center), ..circle },
            sweep: if reflects { -sweep } else { sweep },
        });
        Self { start: map(self.start), end: map(self.end), bend }
    }

    /// The stretch from one point of the edge to a later one.
    pub(crate) fn between(&self, (from, start): (T, Point<T>), (to, end): (T, Point<T>)) -> Self {
        Self { start, end, bend: self.bend.map(|bend| Bend { sweep: bend.sweep * (to - from), ..bend }) }
    }

    /// The same edge in other numbers.
    pub fn cast<U: Real>(&self, cast: impl Fn(T) -> U) -> Edge<U> {
        let bend = self.bend.map(|bend| Bend { circle: bend.circle.cast(&cast), sweep: cast(bend.sweep) });
        Edge { start: self.start.map(&cast), end: self.end.map(&cast), bend }
    }

    /// The edge without any derivative.
    pub fn plain(&self) -> Edge {
        self.cast(T::plain)
    }
}

impl Edge {
    /// The point of the edge that lies farthest along the unit vector `towards`.
    pub fn extreme(&self, towards: Vec2) -> Vec2 {
        match self.bend {
            Some(bend) if self.spans(towards) => bend.circle.center + towards * bend.circle.radius,
            _ if self.start.dot(&towards) >= self.end.dot(&towards) => self.start,
            _ => self.end,
        }
    }

    /// The least box round the edge.
    pub fn bounds(&self) -> Bounds {
        let ends = Bounds::EMPTY.with(self.start).with(self.end);
        if self.bend.is_none() {
            return ends;
        }
        [Vec2::x(), Vec2::y(), -Vec2::x(), -Vec2::y()].into_iter().fold(ends, |all, axis| all.with(self.extreme(axis)))
    }

    /// Points along the edge, from its start up to but not including its end, at most `step` radians apart.
    pub fn points(&self, step: f64) -> impl Iterator<Item = Vec2> + '_ {
        let count = self.bend.map_or(1, |bend| (bend.sweep.abs() / step).ceil().max(1.0) as usize);
        (0..count).map(move |index| self.at(index as f64 / count as f64))
    }

    /// The angle that the edge covers as seen from `point`, to a part in 10,000. Round a closed loop these add up to its
    /// winding.
    pub(crate) fn angle_seen_from(&self, point: Vec2) -> f64 {
        let chord = rough_turn(self.start - point, self.end - point);
        match self.bend {
            // From inside its circle an arc is seen to turn its own way only.
            Some(Bend { circle, sweep }) if (point - circle.center).norm() < circle.radius => {
                let own_way = (chord * sweep.signum()).rem_euclid(TAU);
                (if sweep.abs() >= TAU - 1e-9 { TAU } else { own_way }) * sweep.signum()
            }
            _ => chord,
        }
    }
}

/// The turn from `a` to `b` to a part in 10,000, and with the right sign, at a fraction of the cost of `atan2`.
fn rough_turn(a: Vec2, b: Vec2) -> f64 {
    let (along, across) = (a.dot(&b), cross(a, b));
    let ratio = along.abs().min(across.abs()) / along.abs().max(across.abs()).max(f64::MIN_POSITIVE);
    // Gauss's continued fraction for the arctangent, cut off after seven terms.
    let x = ratio * ratio;
    let least = ratio * (15015.0 + x * (19250.0 + x * (5943.0 + x * 256.0)))
        / (15015.0 + x * (24255.0 + x * (11025.0 + x * 1225.0)));
    let acute = if across.abs() > along.abs() { FRAC_PI_2 - least } else { least };
    (if along < 0.0 { PI - acute } else { acute }).copysign(across)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortcuts_agree_with_angles() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..20_000 {
            let sweep = [1e-7, FRAC_PI_2, PI, TAU - 1e-12, TAU].get(round % 10).copied().unwrap_or(TAU * rng.f64());
            let circle = Circle { center: Vec2::new(rng.f64(), rng.f64()), radius: 0.1 + rng.f64() };
            let arc = Edge::arc(circle, TAU * rng.f64(), if rng.bool() { sweep } else { -sweep });
            let point = circle.center + direction(TAU * rng.f64()) * (2.0 * rng.f64());
            let by_angle = (arc.at(arc.share_of(point).clamp(0.0, 1.0)) - point).norm();
            assert!((arc.distance(point) - by_angle).abs() < 1e-12, "{arc:?} {point}");
            let turn = turn_between(arc.start, point);
            assert!((rough_turn(arc.start, point) - turn).abs() <= 1e-4 * turn.abs());
        }
    }
}
