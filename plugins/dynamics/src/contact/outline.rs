//! A region's boundary as a chain of features along which the normal turns without a jump.
//!
//! A convex corner is an arc of radius zero. That leaves three forms: lines, knobs and hollows. Two outlines can be
//! nearest each other only where one of them has a knob.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use clickwork_geometry::{Bounds, Edge, Motion, Region, Vec2, cross, direction, left, turn_between};
use rapier2d::parry::bounding_volume::Aabb;
use rapier2d::parry::math::Vector;
use rapier2d::parry::partitioning::{Bvh, BvhBuildStrategy};
use smallvec::SmallVec;

use super::SHOULDER;

/// Edges that meet at less than this angle, in radians, are tangent. Booleans leave kinks of about 1e-9.
pub(super) const SMOOTH: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Line,
    /// A convex arc or corner.
    Knob,
    /// A concave arc.
    Hollow,
}

/// A stretch of boundary. In each pair, 0 is at its start and 1 at its end.
#[derive(Clone, Debug)]
pub(super) struct Feature {
    pub form: Form,
    pub ends: [Vec2; 2],
    /// The outward normals.
    pub normals: [Vec2; 2],
    /// The centre of an arc; the middle of a line.
    pub center: Vec2,
    pub radius: f64,
    /// The angle that the normal turns through, without its sign.
    pub sweep: f64,
    pub length: f64,
    /// The feature beyond each end; none past a concave corner.
    pub beyond: [Option<u32>; 2],
    /// A circle round it: centre and radius.
    pub ball: (Vec2, f64),
}

impl Feature {
    fn of_edge(edge: &Edge) -> Self {
        let (form, center, radius, sweep) = match edge.bend {
            None => (Form::Line, edge.at(0.5), 0.0, 0.0),
            Some(bend) => (
                if bend.sweep > 0.0 { Form::Knob } else { Form::Hollow },
                bend.circle.center,
                bend.circle.radius,
                bend.sweep.abs(),
            ),
        };
        let ends = [edge.start, edge.end];
        let ball = if sweep > PI {
            (center, radius)
        } else {
            ((edge.start + edge.end) / 2.0, (edge.end - edge.start).norm() / 2.0)
        };
        let normals = ends.map(|end| -left(edge.tangent_at(end)));
        Self { form, ends, normals, center, radius, sweep, length: edge.length(), beyond: [None; 2], ball }
    }

    fn corner(at: Vec2, normals: [Vec2; 2], sweep: f64) -> Self {
        Self {
            form: Form::Knob,
            ends: [at; 2],
            normals,
            center: at,
            radius: 0.0,
            sweep,
            length: 0.0,
            beyond: [None; 2],
            ball: (at, 0.0),
        }
    }

    pub fn is_corner(&self) -> bool {
        self.form == Form::Knob && self.radius == 0.0
    }

    /// How fast the boundary falls away from its tangent: positive where it is convex. A corner gives zero.
    pub fn curvature(&self) -> f64 {
        match self.form {
            Form::Knob if self.radius > 0.0 => 1.0 / self.radius,
            Form::Hollow => -1.0 / self.radius,
            _ => 0.0,
        }
    }

    /// The cosine and sine of the angle that the normal turns through on the way from `normal` to each end.
    #[inline]
    pub fn turns_left(&self, normal: Vec2) -> [Vec2; 2] {
        let way = if self.form == Form::Hollow { -1.0 } else { 1.0 };
        let [first, last] = self.normals;
        [
            Vec2::new(first.dot(&normal), way * cross(first, normal)),
            Vec2::new(last.dot(&normal), way * cross(normal, last)),
        ]
    }

    /// Whether an arc or corner has this outward normal somewhere.
    #[inline]
    pub fn faces(&self, normal: Vec2) -> bool {
        let [back, on] = self.turns_left(normal);
        let (after_start, before_end) = (back.y >= -2.0 * SMOOTH, on.y >= -2.0 * SMOOTH);
        if self.sweep > PI - 1e-3 {
            (after_start && before_end) || (self.sweep > PI + 1e-3 && (after_start || before_end))
        } else {
            after_start && before_end && back.x + on.x > 0.0
        }
    }

    /// The length from the point with this outward normal to each end: exact while short, which is when it matters.
    pub fn room(&self, normal: Vec2) -> [f64; 2] {
        if self.sweep >= TAU {
            return [self.length; 2];
        }
        self.turns_left(normal).map(|turn| match turn {
            _ if turn.x > 0.0 && turn.y > -4.0 * SMOOTH => {
                (2.0 * self.radius * turn.y.max(0.0) / (1.0 + turn.x)).min(self.length)
            }
            _ => (2.0 * self.radius).min(self.length),
        })
    }
}

/// The directions that a feature can be touched from: within an angle of `middle`, given as its cosine and sine.
#[derive(Debug)]
struct Cone {
    middle: Vec2,
    half: Vec2,
}

impl Cone {
    /// None for a corner, or an arc that overruns a concave corner: those have sites beyond their own normals.
    fn of(feature: &Feature, features: &[Feature]) -> Option<Self> {
        let [before, after] = [feature.beyond[0]?, feature.beyond[1]?].map(|next| features[next as usize].form);
        let has_shoulder = feature.form == Form::Knob && (before, after) != (Form::Knob, Form::Knob);
        let half = feature.sweep / 2.0 + if has_shoulder { 2.0 * SHOULDER } else { 1e-3 };
        (!feature.is_corner() && half < FRAC_PI_2)
            .then(|| Self { middle: (feature.normals[0] + feature.normals[1]).normalize(), half: direction(half) })
    }

    #[inline]
    fn opposes(&self, other: &Self) -> bool {
        -self.middle.dot(&other.middle) >= self.half.x * other.half.x - self.half.y * other.half.y
    }
}

/// A region prepared for contact.
#[derive(Debug)]
pub(crate) struct Outline {
    pub region: Region,
    /// The chain, and then a corner of no angle wherever a line runs smoothly into an arc.
    pub(super) features: Vec<Feature>,
    cones: Vec<Option<Cone>>,
    /// The chain's features by their boxes.
    tree: Bvh,
    /// A circle round the region: centre and radius.
    pub ball: (Vec2, f64),
    /// The least caliper width.
    pub width: f64,
    /// The thinnest wall, tooth or tip.
    pub thinnest: f64,
    /// How far its boundary can move when it turns by a radian about the centre of `ball`: nothing for a disc.
    pub swing: f64,
}

impl Outline {
    pub fn new(region: Region) -> Self {
        let (mut features, mut boxes, mut joins) = (Vec::new(), Vec::new(), Vec::new());
        for edges in region.loops() {
            let first = features.len();
            let mut is_open_after = Vec::new();
            for (edge, next) in edges.iter().zip(edges.iter().cycle().skip(1)) {
                let (feature, following) = (Feature::of_edge(edge), Feature::of_edge(next));
                let normals = [feature.normals[1], following.normals[0]];
                let mut turn = turn_between(normals[0], normals[1]);
                if turn.abs() > PI - SMOOTH {
                    // At a cusp the edges' curvatures tell a point of material from a point of air.
                    turn = PI.copysign(-(edge.curvature() + next.curvature()));
                }
                if turn.abs() <= SMOOTH && (feature.form == Form::Line) != (following.form == Form::Line) {
                    joins.push(Feature::corner(edge.end, normals, 0.0));
                }
                features.push(feature);
                boxes.push(edge.bounds());
                is_open_after.push(turn < -SMOOTH);
                if turn > SMOOTH {
                    features.push(Feature::corner(edge.end, normals, turn));
                    boxes.push(Bounds::EMPTY.with(edge.end));
                    is_open_after.push(false);
                }
            }
            for (offset, _) in is_open_after.iter().enumerate().filter(|(_, is_open)| !**is_open) {
                let (this, next) = (first + offset, first + (offset + 1) % is_open_after.len());
                features[this].beyond[1] = Some(next as u32);
                features[next].beyond[0] = Some(this as u32);
            }
        }
        features.extend(joins);
        let tree = Bvh::from_leaves(
            BvhBuildStrategy::Binned,
            &boxes.iter().map(|bounds| aabb(bounds.min, bounds.max)).collect::<Vec<_>>(),
        );
        let center = region.bounds().center();
        let radius = region.edges().map(|edge| farthest(edge, center)).fold(0.0, f64::max);
        let is_round = features.iter().all(|f| f.sweep >= TAU && (f.center - center).norm() <= 1e-12 * radius);
        let swing = if is_round { 0.0 } else { radius };
        Self {
            cones: features.iter().map(|feature| Cone::of(feature, &features)).collect(),
            features,
            tree,
            ball: (center, radius),
            width: region.width(),
            thinnest: thinnest(&region, radius),
            swing,
            region,
        }
    }

    #[inline]
    pub(super) fn feature(&self, index: u32) -> &Feature {
        &self.features[index as usize]
    }

    /// How far a feature counts as going on past one of its ends. Past a concave corner the material does go on, and a
    /// corner that sinks there must keep both of its walls.
    #[inline]
    pub(super) fn overrun(&self, feature: &Feature, end: usize) -> f64 {
        if feature.beyond[end].is_none() { self.thinnest / 4.0 } else { 0.0 }
    }

    /// A feature and the next few along the chain each way.
    pub(super) fn neighbours(&self, index: u32) -> SmallVec<[u32; 8]> {
        let mut found = SmallVec::from_elem(index, 1);
        for end in 0..2 {
            for next in std::iter::successors(Some(index), |&at| self.feature(at).beyond[end]).skip(1).take(3) {
                if !found.contains(&next) {
                    found.push(next);
                }
            }
        }
        found
    }

    /// The features of the chain whose boxes come within `radius` of `center`.
    fn near(&self, center: Vec2, radius: f64, mut visit: impl FnMut(u32)) {
        let reach = Vec2::repeat(radius);
        self.tree.intersect_aabb(&aabb(center - reach, center + reach)).for_each(&mut visit);
    }

    /// Visits every pair of features, one of each outline, that may face each other within `margin`.
    /// `into_other` takes this outline's coordinates to the other's. Only features near `focus` count, if it is given.
    pub(super) fn near_pairs(
        &self,
        other: &Self,
        into_other: &Motion,
        margin: f64,
        focus: Option<(Vec2, f64)>,
        mut visit: impl FnMut(u32, u32),
    ) {
        let other_ball = (into_other.inverse().point(other.ball.0), other.ball.1);
        let (center, radius) = focus.unwrap_or(other_ball);
        self.near(center, radius + margin, |own| {
            let (center, radius) = self.feature(own).ball;
            if (center - other_ball.0).norm_squared() > (radius + other_ball.1 + margin).powi(2) {
                return;
            }
            let cone =
                self.cones[own as usize].as_ref().map(|cone| Cone { middle: into_other.vector(cone.middle), ..*cone });
            other.near(into_other.point(center), radius + margin, |theirs| {
                if cone
                    .as_ref()
                    .zip(other.cones[theirs as usize].as_ref())
                    .is_none_or(|(own, theirs)| own.opposes(theirs))
                {
                    visit(own, theirs);
                }
            });
        });
    }
}

fn aabb(min: Vec2, max: Vec2) -> Aabb {
    Aabb::new(Vector::new(min.x, min.y), Vector::new(max.x, max.y))
}

fn farthest(edge: &Edge, from: Vec2) -> f64 {
    let outwards = edge.bend.and_then(|bend| (bend.circle.center - from).try_normalize(0.0));
    let crest = outwards.map_or(edge.start, |outwards| edge.extreme(outwards));
    [edge.start, edge.end, crest].iter().map(|point| (point - from).norm()).fold(0.0, f64::max)
}

/// The shortest way through the material, straight in from the middle of an edge.
fn thinnest(region: &Region, radius: f64) -> f64 {
    const MOST_RAYS: usize = 101;
    let edges: Vec<(&Edge, Bounds)> = region.edges().map(|edge| (edge, edge.bounds())).collect();
    let tolerance = region.bounds().tolerance();
    let mut least = 2.0 * radius;
    for ray in 0..edges.len().min(MOST_RAYS) {
        let (edge, _) = edges[ray * edges.len() / edges.len().min(MOST_RAYS)];
        let start = edge.at(0.5);
        let ray = Edge::line(start, start + left(edge.tangent_at(start)) * least);
        let near = edges.iter().filter(|(_, bounds)| bounds.distance(&ray.bounds()) <= tolerance);
        let depths = near.flat_map(|(other, _)| ray.meetings(other, tolerance)).map(|point| (point - start).norm());
        least = depths.filter(|depth| *depth > 100.0 * tolerance).fold(least, f64::min);
    }
    // One needle must not slow the whole part down; its own sites watch it.
    least.max(0.2 * region.section().area / region.perimeter())
}
