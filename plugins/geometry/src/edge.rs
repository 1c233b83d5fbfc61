//! Straight and circular edges.

use std::f64::consts::TAU;

use crate::{Bounds, Motion, Vec2, cross, direction, left, turn_between};

/// A whole circle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    /// The centre.
    pub center: Vec2,
    /// The radius, which is positive.
    pub radius: f64,
}

impl Circle {
    /// The circle through three points, unless they lie on one line.
    pub fn through(a: Vec2, b: Vec2, c: Vec2) -> Option<Self> {
        let (u, v) = (b - a, c - a);
        let twice_area = cross(u, v);
        if twice_area.abs() <= crate::COINCIDENT * u.norm() * v.norm() {
            return None;
        }
        let to_center = left(u * v.norm_squared() - v * u.norm_squared()) / (2.0 * twice_area);
        Some(Self { center: a + to_center, radius: to_center.norm() })
    }
}

/// What makes an edge an arc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bend {
    /// The circle that the arc lies on.
    pub circle: Circle,
    /// The angle that it covers: positive counter-clockwise, up to a whole turn.
    pub sweep: f64,
}

/// A line segment or an arc, with a direction. In a region, the material lies to its left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// The first point.
    pub start: Vec2,
    /// The last point.
    pub end: Vec2,
    /// The arc, if the edge is not straight.
    pub bend: Option<Bend>,
}

impl Edge {
    /// A straight edge.
    pub fn line(start: Vec2, end: Vec2) -> Self {
        Self { start, end, bend: None }
    }

    /// An arc that starts at the angle `from` and covers `sweep`.
    pub fn arc(circle: Circle, from: f64, sweep: f64) -> Self {
        let at = |angle| circle.center + direction(angle) * circle.radius;
        let end = if sweep.abs() >= TAU { at(from) } else { at(from + sweep) };
        Self { start: at(from), end, bend: Some(Bend { circle, sweep }) }
    }

    /// The arc from `start` through `middle` to `end`, unless they lie on one line.
    pub fn arc_through(start: Vec2, middle: Vec2, end: Vec2) -> Option<Self> {
        let circle = Circle::through(start, middle, end)?;
        let counter_clockwise = turn_between(start - circle.center, end - circle.center).rem_euclid(TAU);
        let sweep = if cross(middle - start, end - middle) > 0.0 { counter_clockwise } else { counter_clockwise - TAU };
        Some(Self { start, end, bend: Some(Bend { circle, sweep }) })
    }

    /// The length along the edge.
    pub fn length(&self) -> f64 {
        self.bend.map_or_else(|| (self.end - self.start).norm(), |bend| bend.circle.radius * bend.sweep.abs())
    }

    /// The rate of turning per unit length: positive to the left.
    pub fn curvature(&self) -> f64 {
        self.bend.map_or(0.0, |bend| bend.sweep.signum() / bend.circle.radius)
    }

    /// The point a fraction `share` of the way along.
    pub fn at(&self, share: f64) -> Vec2 {
        match self.bend {
            None => self.start + (self.end - self.start) * share,
            Some(Bend { circle, sweep }) => {
                Motion::carrying(circle.center, circle.center, sweep * share).point(self.start)
            }
        }
    }

    /// The unit direction of travel at a point of the edge.
    pub fn tangent_at(&self, point: Vec2) -> Vec2 {
        match self.bend {
            None => (self.end - self.start).normalize(),
            Some(bend) => left(point - bend.circle.center).normalize() * bend.sweep.signum(),
        }
    }

    /// How far along the foot of `point` lies. It is outside 0..=1 beyond the nearer end.
    pub fn share_of(&self, point: Vec2) -> f64 {
        match self.bend {
            None => {
                let chord = self.end - self.start;
                (point - self.start).dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE)
            }
            Some(Bend { circle, sweep }) => {
                let turn = turn_between(self.start - circle.center, point - circle.center) * sweep.signum();
                let slack = (TAU - sweep.abs()) / 2.0;
                (if turn < -slack { turn + TAU } else { turn }) / sweep.abs()
            }
        }
    }

    /// The point of the edge that is nearest to `point`.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        match self.share_of(point) {
            share if share <= 0.0 => self.start,
            share if share >= 1.0 => self.end,
            share => self.at(share),
        }
    }

    /// The distance from `point` to the edge.
    pub fn distance(&self, point: Vec2) -> f64 {
        (self.nearest(point) - point).norm()
    }

    /// The point of the edge that lies farthest along the unit vector `towards`.
    pub fn extreme(&self, towards: Vec2) -> Vec2 {
        let crest = self.bend.map(|bend| bend.circle.center + towards * bend.circle.radius);
        match crest {
            Some(crest) if (0.0..=1.0).contains(&self.share_of(crest)) => crest,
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

    /// The same edge, travelled the other way.
    pub fn reversed(&self) -> Self {
        Self { start: self.end, end: self.start, bend: self.bend.map(|bend| Bend { sweep: -bend.sweep, ..bend }) }
    }

    /// The edge after a rigid motion.
    pub fn moved(&self, motion: &Motion) -> Self {
        self.mapped(|point| motion.point(point), false)
    }

    /// The edge under a map that keeps distances. `reflects` says whether the map swaps left and right.
    pub fn mapped(&self, map: impl Fn(Vec2) -> Vec2, reflects: bool) -> Self {
        let bend = self.bend.map(|Bend { circle, sweep }| Bend {
            circle: Circle { center: map(circle.center), ..circle },
            sweep: if reflects { -sweep } else { sweep },
        });
        Self { start: map(self.start), end: map(self.end), bend }
    }

    /// Points along the edge, from its start up to but not including its end, at most `step` radians apart.
    pub fn points(&self, step: f64) -> impl Iterator<Item = Vec2> + '_ {
        let count = self.bend.map_or(1, |bend| (bend.sweep.abs() / step).ceil().max(1.0) as usize);
        (0..count).map(move |index| self.at(index as f64 / count as f64))
    }

    /// The angle that the edge covers as seen from `point`. Round a closed loop these add up to its winding.
    pub(crate) fn angle_seen_from(&self, point: Vec2) -> f64 {
        let chord = turn_between(self.start - point, self.end - point);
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
