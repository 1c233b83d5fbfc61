//! A pair at given poses, and its sites there.

use std::f64::consts::FRAC_PI_2;

use clickwork_geometry::{Motion, Vec2, left};
use nalgebra::Matrix3;

use super::in_plane::{Candidate, knob_of};
use super::pair::shared_depth;
use super::prism::{Carrier, Facet, NearFacet, Prism};
use super::site::Hub;
use super::strips::Profile;
use super::tree::{Search, Travel};
use super::{Outline, Pair, Site, SiteKey, across};
use crate::model::{Pose, Relation, Twist};
use crate::{Mechanism, Vec3};

/// Where corners blend, a site lies up to this many depths to the side of its normal.
const SIDEWAYS: f64 = 4.0;
/// That is allowed for down to this share of the margin. A corner that is deeper has a plain site on the nearest edge.
const BLENDING: f64 = 0.01;

/// A pair at given poses.
pub(crate) struct Placed<'a> {
    mechanism: &'a Mechanism,
    poses: [Pose; 2],
    pub(super) relation: Relation,
    pub(super) layout: Layout<'a>,
}

pub(super) enum Layout<'a> {
    /// In parallel planes. `frames` take each outline's coordinates to a's plane.
    Flat {
        outlines: [&'a Outline; 2],
        into_other: [Motion; 2],
        frames: [Motion; 2],
        z: f64,
    },
    Across([Prism<'a>; 2]),
    Stop(usize),
}

impl Pair {
    /// The pair at these poses of all bodies.
    pub fn among<'a>(self, mechanism: &'a Mechanism, poses: &[Pose]) -> Placed<'a> {
        self.placed(mechanism, self.bodies(mechanism).map(|body| poses[body]))
    }

    /// The pair at these poses of a and b.
    pub fn placed(self, mechanism: &Mechanism, poses: [Pose; 2]) -> Placed<'_> {
        let [a, b] = self.bodies(mechanism);
        let relation = mechanism.relation(a, b);
        let layout = match self {
            Self::Stop(stop) => Layout::Stop(stop),
            Self::Pieces(pieces) if relation.is_parallel => {
                let [own, mut seen] = poses.map(|pose| pose.motion);
                if !relation.is_same {
                    let rotation = (relation.axes * seen.rotation.push(0.0)).xy();
                    seen = Motion { rotation, shift: relation.point(seen.shift.push(0.0)).xy() };
                }
                // Taking the difference of the centres first keeps digits far from the origin.
                let into_b = Motion { shift: Vec2::zeros(), ..seen }
                    .inverse()
                    .after(&Motion { shift: own.shift - seen.shift, ..own });
                let [low, high] = shared_depth(mechanism.piece(pieces[0]).z, mechanism.piece(pieces[1]).z, &relation);
                Layout::Flat {
                    outlines: self.outlines(mechanism, pieces),
                    into_other: [into_b, into_b.inverse()],
                    frames: [own, seen],
                    z: (low + high) / 2.0,
                }
            }
            Self::Pieces(pieces) => {
                let prism = |side: usize, axes: Matrix3<f64>, origin: Vec3| {
                    let (piece, Motion { rotation, shift }) = (mechanism.piece(pieces[side]), poses[side].motion);
                    let turned = Matrix3::from_columns(&[rotation.push(0.0), left(rotation).push(0.0), Vec3::z()]);
                    Prism {
                        outline: &piece.outline,
                        z: piece.z,
                        axes: axes * turned,
                        origin: origin + axes * shift.push(0.0),
                    }
                };
                Layout::Across([prism(0, Matrix3::identity(), Vec3::zeros()), prism(1, relation.axes, relation.origin)])
            }
        };
        Placed { mechanism, poses, relation, layout }
    }
}

impl Placed<'_> {
    /// Visits every site from a gap of `margin` to an overlap of `deepest`.
    pub fn sites(&self, margin: f64, deepest: f64, visit: impl FnMut(Site)) {
        self.sites_near(margin, deepest, None, None, visit);
    }

    /// The same, but for those whose gap is wider than the `travel` where they are.
    pub fn sites_within(&self, travel: Option<Travel>, margin: f64, deepest: f64, visit: impl FnMut(Site)) {
        self.sites_near(margin, deepest, None, travel, visit);
    }

    /// The same, within some distance of a point if `focus` is given.
    fn sites_near(
        &self,
        margin: f64,
        deepest: f64,
        focus: Option<(Vec3, f64)>,
        travel: Option<Travel>,
        mut visit: impl FnMut(Site),
    ) {
        let mut visit = |site: Site| {
            if site.depth <= if site.is_loose { 0.0 } else { deepest } {
                visit(site);
            }
        };
        match &self.layout {
            Layout::Stop(stop) => {
                Some(self.stop_site(*stop)).filter(|site| site.depth >= -margin).into_iter().for_each(visit)
            }
            Layout::Flat { outlines, into_other, frames, .. } => {
                let within = focus.map(|(point, radius)| (frames[0].inverse().point(point.xy()), radius));
                let search = Search {
                    margin,
                    aside: SIDEWAYS * deepest.min(BLENDING * margin) + self.mechanism.rounding(),
                    within,
                    travel,
                };
                outlines[0].tree.facing_pairs(&outlines[1].tree, &into_other[0], &search, &mut |a, b| {
                    let (center, radius) = outlines[1].feature(b).ball;
                    let (own, own_radius) = outlines[0].feature(a).ball;
                    let margin = search.margin_in(if radius < own_radius {
                        (center, radius)
                    } else {
                        (into_other[0].point(own), own_radius)
                    });
                    self.flat_site([a, b], -margin).into_iter().for_each(&mut visit);
                });
            }
            Layout::Across([a, b]) => {
                let is_in_focus = |near: &NearFacet| {
                    focus.is_none_or(|(point, reach)| (near.center - point).norm() <= near.radius + reach + margin)
                };
                let theirs = b.facets_near(a, margin);
                if theirs.is_empty() {
                    return;
                }
                for first in a.facets_near(b, margin).iter().filter(|near| is_in_focus(near)) {
                    let is_near = |second: &&NearFacet| {
                        (first.center - second.center).norm_squared() <= (first.radius + second.radius + margin).powi(2)
                            && across::can_meet(&first.solid, &second.solid)
                    };
                    for second in theirs.iter().filter(is_near) {
                        let (facets, solids) = ([first.facet, second.facet], [&first.solid, &second.solid]);
                        self.crossings([a, b], facets, solids, -margin, &mut visit);
                    }
                }
            }
        }
    }

    /// The site that an `earlier` one has become by sliding on to other features, while the bodies moved by `travel`:
    /// the nearest that faces the same way and is `free`.
    pub fn successor(
        &self,
        earlier: &Site,
        travel: f64,
        tolerance: f64,
        is_free: impl Fn(&Site) -> bool,
    ) -> Option<Site> {
        /// Its depth may have changed by this share of the travel, and its place by this multiple of it.
        const DEPTH_CHANGE: f64 = 0.3;
        const SLIDE: f64 = 3.0;
        /// A difference in depth counts for this much more than one in place.
        const DEPTH_WEIGHT: f64 = 10.0;
        let margin = DEPTH_CHANGE * travel + 2.0 * earlier.depth.abs() + tolerance;
        let mut nearest: Option<(f64, Site)> = None;
        let reach = SLIDE * travel + margin;
        let consider = |nearest: &mut Option<(f64, Site)>, site: Site| {
            let distance = earlier.distance_to(&site) + DEPTH_WEIGHT * (site.depth - earlier.depth).abs();
            if site.follows(earlier) && nearest.as_ref().is_none_or(|(least, _)| distance < *least) && is_free(&site) {
                *nearest = Some((distance, site));
            }
        };
        // Along smooth curves it is nearly always on the next arc.
        for features in self.smoothly_beside(earlier.key) {
            let site = self.flat_site(features, -margin);
            if let Some(site) = site.filter(|site| site.depth <= margin && earlier.distance_to(site) <= reach) {
                consider(&mut nearest, site);
            }
        }
        if nearest.is_none() {
            self.sites_near(margin, margin, Some((earlier.point, reach)), None, |site| consider(&mut nearest, site));
        }
        nearest.map(|(_, site)| site)
    }

    /// The pairs of features that are next to those of a site, along either outline or both, with no corner on the way.
    fn smoothly_beside(&self, key: SiteKey) -> impl Iterator<Item = [u32; 2]> {
        let beside = |side: usize| {
            let Layout::Flat { outlines, .. } = &self.layout else { return [None; 3] };
            let (outline, own) = (outlines[side], key.features[side]);
            let is_smooth = |next: &u32| !outline.feature(own).is_corner() && !outline.feature(*next).is_corner();
            let [before, after] = outline.feature(own).beyond.map(|next| next.filter(is_smooth));
            [Some(own), before, after]
        };
        let [own, theirs] = [0, 1].map(beside);
        own.into_iter().flatten().flat_map(move |a| theirs.into_iter().flatten().map(move |b| [a, b])).skip(1)
    }

    /// The site on these features, if they still have one.
    pub fn site(&self, key: SiteKey) -> Option<Site> {
        match &self.layout {
            Layout::Flat { .. } => self.flat_site(key.features, f64::NEG_INFINITY),
            Layout::Across([a, b]) => {
                let facets = [0, 1].map(|side| Facet { feature: key.features[side], level: key.levels[side] });
                let mut found = None;
                self.crossings([a, b], facets, [&a.solid(facets[0]), &b.solid(facets[1])], f64::NEG_INFINITY, |site| {
                    if site.key == key {
                        found = Some(site);
                    }
                });
                found
            }
            Layout::Stop(stop) => Some(self.stop_site(*stop)),
        }
    }

    fn stop_site(&self, stop: usize) -> Site {
        let stop = &self.mechanism.stops[stop];
        let (joint, (weight, measure)) = (&self.mechanism.joints[stop.joint], &stop.excess.terms[0]);
        let (travel, rows) = measure.evaluate([&self.poses[0], &self.poses[1]]);
        let point = self.poses[1].motion.point(joint.points[1] - self.mechanism.bodies[joint.bodies[1]].center);
        Site {
            key: SiteKey::default(),
            depth: weight * travel - stop.excess.zero,
            point: point.push(0.0),
            axes: [-rows[1].xy().push(0.0) * *weight, Vec3::zeros(), Vec3::zeros()],
            rows: [rows.map(|row| row * *weight), [Twist::zeros(); 2], [Twist::zeros(); 2]],
            slip_axes: 0,
            is_loose: false,
            profile: Profile::Strip(1.0),
            hub: None,
        }
    }

    #[inline]
    fn flat_site(&self, features: [u32; 2], shallowest: f64) -> Option<Site> {
        let Layout::Flat { outlines, into_other, frames, z } = &self.layout else { return None };
        let owner = knob_of(outlines[0].feature(features[0]), outlines[1].feature(features[1]))?;
        let (key, other) = (SiteKey { features, ..SiteKey::default() }, 1 - owner);
        let features = [features[owner], features[other]];
        let meeting = Candidate { outlines: [outlines[owner], outlines[other]], features, motion: &into_other[owner] }
            .meet(shallowest)?;
        let (center, outwards) = (frames[other].point(meeting.hub), frames[other].vector(meeting.normal));
        let point = (center + outwards * (meeting.radius - meeting.depth / 2.0)).push(*z);
        let normal = if owner == 0 { outwards } else { -outwards };
        let axes = [normal.push(0.0), left(normal).push(0.0), Vec3::zeros()];
        Some(Site {
            key,
            depth: meeting.depth,
            point,
            axes,
            rows: self.rows(point, &axes),
            slip_axes: 1,
            is_loose: meeting.is_loose,
            profile: meeting.profile,
            hub: self.relation.is_same.then_some(Hub { owner, center, swing: meeting.swing, tracker: meeting.tracker }),
        })
    }

    fn crossings(
        &self,
        prisms: [&Prism; 2],
        facets: [Facet; 2],
        solids: [&Carrier; 2],
        shallowest: f64,
        mut visit: impl FnMut(Site),
    ) {
        /// A direction that no flat or square face lies along, so that the sliding axes made from it turn smoothly.
        const SKEW: Vec3 = Vec3::new(0.31, 0.53, 0.79);
        across::meet(prisms, facets, solids, shallowest, |crossing| {
            let (normal, point) = (crossing.normal, crossing.point);
            let slide = normal.cross(&SKEW).try_normalize(1e-6).unwrap_or_else(|| normal.cross(&Vec3::x()).normalize());
            let axes = [normal, slide, normal.cross(&slide)];
            let key = SiteKey {
                features: facets.map(|facet| facet.feature),
                levels: facets.map(|facet| facet.level),
                branch: crossing.branch,
            };
            visit(Site {
                key,
                depth: crossing.depth,
                point,
                axes,
                rows: self.rows(point, &axes),
                slip_axes: 2,
                is_loose: false,
                profile: Profile::Strip(crossing.width),
                hub: None,
            });
        });
    }

    /// What either plane cannot follow of a force goes into its frame, and moves nothing.
    #[inline]
    fn rows(&self, point: Vec3, axes: &[Vec3; 3]) -> [[Twist; 2]; 3] {
        let [a, b] = &self.poses;
        let seen_by_b =
            |vector: Vec3| if self.relation.is_same { vector.xy() } else { self.relation.axes.tr_mul(&vector).xy() };
        let on_b = seen_by_b(point - self.relation.origin);
        [0, 1, 2].map(|axis| [a.row(point.xy(), axes[axis].xy()), -b.row(on_b, seen_by_b(axes[axis]))])
    }

    /// Whether the way between a deep site's two points lies inside both pieces. It does not for one that is seen
    /// through a wall, between faces that have passed each other. One that has gone right through a wall as `thin` as
    /// this is real if the wall is still inside the other piece.
    pub fn is_solid(&self, site: &Site, scale: f64, thin: f64) -> bool {
        // Flush sides leave a real one on the boundary, but a long one there is only the sliver of some flat contact.
        let slack = site.depth * if site.depth < 0.1 * scale { 0.05 } else { -0.05 };
        let is_inside = |side: usize, point: Vec3, slack: f64| match &self.layout {
            Layout::Stop(_) => true,
            Layout::Flat { outlines, frames, .. } => {
                outlines[side].holds(frames[side].inverse().point(point.xy()), slack)
            }
            Layout::Across(prisms) => prisms[side].signed_distance(point) <= slack,
        };
        let is_in_both =
            |offset: f64, slack: f64| (0..2).all(|side| is_inside(side, site.point + site.axes[0] * offset, slack));
        let is_within_corner = |(tip, way): (Vec2, Vec2)| {
            [0.25, 0.75]
                .into_iter()
                .all(|share| (0..2).all(|side| is_inside(side, (tip + way * share).push(0.0), slack)))
        };
        [-0.25, 0.25].into_iter().all(|share| is_in_both(share * site.depth, slack))
            || self.way_out_of_acute_corner(site).is_some_and(is_within_corner)
            || (site.depth > thin
                && [-0.5, 0.5].into_iter().any(|way| is_in_both(way * (site.depth - thin), -thin / 4.0)))
    }

    /// A site's normal may leave an acute corner at once, through its side. This gives the tip of such a corner, and the
    /// way from there along its bisector to the other piece's surface.
    fn way_out_of_acute_corner(&self, site: &Site) -> Option<(Vec2, Vec2)> {
        let Layout::Flat { outlines, frames, .. } = &self.layout else { return None };
        let features = [0, 1].map(|side| outlines[side].feature(site.key.features[side]));
        let owner = knob_of(features[0], features[1])?;
        let (corner, bisector) = (features[owner], frames[owner].vector(features[owner].middle));
        let cosine = bisector.dot(&site.axes[0].xy()) * if owner == 0 { 1.0 } else { -1.0 };
        (corner.is_corner() && corner.sweep > FRAC_PI_2 && cosine > 0.0)
            .then(|| (frames[owner].point(corner.center), bisector * (-site.depth / cosine)))
    }

    /// Whether the circle round one piece (0 or 1) is more than `reach` from the other's outline. If so, no turning
    /// about its centre can bring them together.
    pub fn is_circle_clear(&self, side: usize, reach: f64) -> bool {
        let Layout::Flat { outlines, into_other, .. } = &self.layout else { return false };
        let (center, radius) = outlines[side].ball;
        !outlines[1 - side].comes_within(into_other[side].point(center), radius + reach)
    }
}
