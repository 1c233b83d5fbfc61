//! Two things that may touch, and their sites at given poses.

use clickwork_geometry::{Motion, Vec2, left};
use nalgebra::Matrix3;

use super::in_plane::{Candidate, knob_of};
use super::prism::{Facet, NearFacet, Prism, Solid};
use super::site::Hub;
use super::strips::Profile;
use super::{Area, Outline, Partner, Site, SiteKey, across};
use crate::model::{Gradient, PieceId, Pose, Relation, Twist};
use crate::{Mechanism, Vec3};

/// Two things that may touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pair {
    /// Pieces a and b; a's body comes first.
    Pieces([PieceId; 2]),
    /// A joint and one end of its travel.
    Stop(usize),
}

/// How a pair's surfaces act on each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surfaces {
    pub stiffness: f64,
    pub friction: f64,
    pub restitution: f64,
}

impl Pair {
    pub fn bodies(self, mechanism: &Mechanism) -> [usize; 2] {
        match self {
            Self::Pieces(pieces) => pieces.map(|(body, _)| body),
            Self::Stop(stop) => mechanism.joints[mechanism.stops[stop].joint].bodies,
        }
    }

    pub fn surfaces(self, mechanism: &Mechanism) -> Surfaces {
        let [a, b] = self.bodies(mechanism).map(|body| mechanism.bodies[body].material);
        match self {
            Self::Pieces(_) => Surfaces {
                stiffness: mechanism.settings.stiffness * a.stiffness * b.stiffness / (a.stiffness + b.stiffness),
                friction: mechanism.settings.friction * (a.friction * b.friction).sqrt(),
                restitution: a.restitution.min(b.restitution),
            },
            Self::Stop(stop) => {
                Surfaces { stiffness: mechanism.stops[stop].stiffness, friction: 0.0, restitution: 0.0 }
            }
        }
    }

    /// The least width of the smaller piece and of the larger. A stop has none.
    pub fn widths(self, mechanism: &Mechanism) -> [f64; 2] {
        let Self::Pieces(pieces) = self else { return [f64::INFINITY; 2] };
        let [a, b] = pieces.map(|piece| mechanism.piece(piece).outline.width);
        [a.min(b), a.max(b)]
    }

    /// The outline that owns a site's knob and the other one, and which of a and b the first is.
    fn outlines<'a>(self, mechanism: &'a Mechanism, site: &Site) -> Option<([&'a Outline; 2], usize)> {
        let (Self::Pieces([a, b]), Profile::Flanks { .. }) = (self, &site.profile) else { return None };
        let is_flipped = mechanism.relation(a.0, b.0).is_flipped();
        let both = [
            &mechanism.piece(a).outline,
            if is_flipped { mechanism.piece(b).mirror_image() } else { &mechanism.piece(b).outline },
        ];
        let owner = knob_of(both[0].feature(site.key.features[0]), both[1].feature(site.key.features[1]))?;
        Some(([both[owner], both[1 - owner]], owner))
    }

    /// The overlap that a site would have at `depth`.
    pub fn area(self, mechanism: &Mechanism, site: &Site, depth: f64, partners: [Option<Partner>; 2]) -> Area {
        match (self.outlines(mechanism, site), &site.profile) {
            (Some((outlines, owner)), profile) => {
                let area = profile.area(outlines, depth, partners);
                Area { moment: if owner == 0 { area.moment } else { -area.moment }, ..area }
            }
            (None, &Profile::Strip(width)) => Area::of_strip(width, depth),
            _ => Area::default(),
        }
    }

    /// For each flank of a site: the straight edges of a and b that lie flat there, and which way along a's it runs.
    /// Two sites with the same edges and opposite ways are each other's partners.
    pub fn flats(self, mechanism: &Mechanism, site: &Site) -> [Option<([u32; 2], usize)>; 2] {
        let Some((outlines, owner)) = self.outlines(mechanism, site) else { return [None; 2] };
        [0, 1].map(|end| site.profile.flat(outlines, end).map(|edges| ([edges[owner], edges[1 - owner]], end ^ owner)))
    }

    /// What moving a site's unit load a unit along its first sliding axis adds to the torque on each body.
    pub fn couple(self, mechanism: &Mechanism) -> [f64; 2] {
        let [a, b] = self.bodies(mechanism);
        [-1.0, if mechanism.relation(a, b).is_flipped() { -1.0 } else { 1.0 }]
    }

    /// The pair at these poses of all bodies.
    pub fn placed<'a>(self, mechanism: &'a Mechanism, poses: &'a [Pose]) -> Placed<'a> {
        let [a, b] = self.bodies(mechanism);
        let relation = mechanism.relation(a, b);
        let layout = match self {
            Self::Stop(stop) => Layout::Stop(stop),
            Self::Pieces(pieces) if relation.is_parallel => {
                let [first, second] = pieces.map(|piece| mechanism.piece(piece));
                let (mut seen, mut outline) = (poses[b].motion, &second.outline);
                if !relation.is_same {
                    let rotation = (relation.axes * seen.rotation.push(0.0)).xy();
                    seen = Motion { rotation, shift: relation.point(seen.shift.push(0.0)).xy() };
                    outline = if relation.is_flipped() { second.mirror_image() } else { outline };
                }
                // Taking the difference of the centres first keeps digits far from the origin.
                let own = poses[a].motion;
                let into_b = Motion { shift: Vec2::zeros(), ..seen }
                    .inverse()
                    .after(&Motion { shift: own.shift - seen.shift, ..own });
                let [low, high] = shared_depth(first.z, second.z, &relation);
                Layout::Flat {
                    outlines: [&first.outline, outline],
                    into_other: [into_b, into_b.inverse()],
                    frames: [own, seen],
                    z: (low + high) / 2.0,
                }
            }
            Self::Pieces(pieces) => {
                let prism = |side: usize, axes: Matrix3<f64>, origin: Vec3| {
                    let (piece, Motion { rotation, shift }) =
                        (mechanism.piece(pieces[side]), poses[pieces[side].0].motion);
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
        Placed { mechanism, poses, bodies: [a, b], relation, layout }
    }
}

/// The heights above a's plane that two pieces in parallel planes both span. It runs backwards if there are none.
pub(super) fn shared_depth(a: [f64; 2], b: [f64; 2], relation: &Relation) -> [f64; 2] {
    let [p, q] = b.map(|z| relation.origin.z + z * relation.axes.m33.signum());
    [a[0].max(p.min(q)), a[1].min(p.max(q))]
}

/// A pair at given poses.
pub(crate) struct Placed<'a> {
    mechanism: &'a Mechanism,
    poses: &'a [Pose],
    bodies: [usize; 2],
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

impl Placed<'_> {
    /// Visits every site whose gap is at most `margin`; or only those near `focus`, a point and a distance.
    pub fn sites(&self, margin: f64, focus: Option<(Vec3, f64)>, mut visit: impl FnMut(Site)) {
        match &self.layout {
            Layout::Stop(_) => {
                self.site(SiteKey::default()).filter(|site| site.depth >= -margin).into_iter().for_each(visit)
            }
            Layout::Flat { outlines, into_other, frames, .. } => {
                let focus = focus.map(|(point, radius)| (frames[0].inverse().point(point.xy()), radius));
                outlines[0].near_pairs(outlines[1], &into_other[0], margin, focus, |a, b| {
                    self.flat_site([a, b], -margin)
                        .filter(|site| !site.is_loose || site.depth < 0.0)
                        .into_iter()
                        .for_each(&mut visit);
                });
            }
            Layout::Across([a, b]) => {
                let is_in_focus = |near: &NearFacet| {
                    focus.is_none_or(|(point, reach)| (near.center - point).norm() <= near.radius + reach + margin)
                };
                let theirs = b.facets_near(a, margin);
                for first in a.facets_near(b, margin).iter().filter(|near| is_in_focus(near)) {
                    let is_near = |second: &&NearFacet| {
                        (first.center - second.center).norm_squared() <= (first.radius + second.radius + margin).powi(2)
                            && across::can_meet(&first.solid, &second.solid)
                    };
                    for second in theirs.iter().filter(is_near) {
                        self.crossings(
                            [a, b],
                            [first.facet, second.facet],
                            [&first.solid, &second.solid],
                            -margin,
                            &mut visit,
                        );
                    }
                }
            }
        }
    }

    /// The site that an `earlier` one has become by sliding on to other features, while the bodies moved by `travel`:
    /// the nearest that faces the same way and is `free`. Neighbouring features are tried first, and the rest only if
    /// `may_search`.
    pub fn successor(
        &self,
        earlier: &Site,
        travel: f64,
        tolerance: f64,
        may_search: bool,
        is_free: impl Fn(&Site) -> bool,
    ) -> Option<Site> {
        let margin = 0.3 * travel + 2.0 * earlier.depth.abs() + tolerance;
        let consider = |nearest: &mut Option<(f64, Site)>, site: Site| {
            let distance = earlier.distance_to(&site) + 10.0 * (site.depth - earlier.depth).abs();
            let is_like = !site.is_loose && site.axes[0].dot(&earlier.axes[0]) > 0.5 && site.depth < margin;
            if is_like && nearest.as_ref().is_none_or(|(least, _)| distance < *least) && is_free(&site) {
                *nearest = Some((distance, site));
            }
        };
        let (mut nearest, reach) = (None, 3.0 * travel + margin);
        if let Layout::Flat { outlines, .. } = &self.layout {
            let [own, theirs] = [0, 1].map(|side| outlines[side].neighbours(earlier.key.features[side]));
            for features in own.iter().flat_map(|&a| theirs.iter().map(move |&b| [a, b])) {
                if let Some(site) = self.flat_site(features, -margin).filter(|site| earlier.distance_to(site) <= reach)
                {
                    consider(&mut nearest, site);
                }
            }
        }
        if nearest.is_none() && may_search {
            self.sites(margin, Some((earlier.point, reach)), |site| consider(&mut nearest, site));
        }
        nearest.map(|(_, site)| site)
    }

    /// The site on these features, if they still have one that can carry load.
    pub fn firm_site(&self, key: SiteKey) -> Option<Site> {
        self.site(key).filter(|site| !site.is_loose)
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
            Layout::Stop(stop) => {
                let (stop, mut gradient) = (&self.mechanism.stops[*stop], Gradient::new());
                let depth = stop.excess.evaluate(self.poses, &mut gradient);
                let (joint, none) = (&self.mechanism.joints[stop.joint], [Twist::zeros(); 2]);
                let point = self.poses[self.bodies[1]]
                    .motion
                    .point(joint.points[1] - self.mechanism.bodies[self.bodies[1]].center);
                let (rows, axes) = (
                    [[gradient[0].1, gradient[1].1], none, none],
                    [-gradient[1].1.xy().push(0.0), Vec3::zeros(), Vec3::zeros()],
                );
                Some(Site {
                    key,
                    depth,
                    point: point.push(0.0),
                    axes,
                    rows,
                    is_loose: false,
                    profile: Profile::Strip(1.0),
                    hub: None,
                })
            }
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
        let hub = self.relation.is_same.then_some(Hub { owner, center, swing: meeting.swing });
        Some(Site {
            key,
            depth: meeting.depth,
            point,
            axes,
            rows: self.rows(point, &axes),
            is_loose: meeting.is_loose,
            profile: meeting.profile,
            hub,
        })
    }

    fn crossings(
        &self,
        prisms: [&Prism; 2],
        facets: [Facet; 2],
        solids: [&Solid; 2],
        shallowest: f64,
        mut visit: impl FnMut(Site),
    ) {
        across::meet(prisms, facets, solids, shallowest, |crossing| {
            let (normal, point) = (crossing.normal, crossing.point);
            // Any direction that no flat or square face lies along gives sliding axes that turn smoothly.
            let slide = normal
                .cross(&Vec3::new(0.31, 0.53, 0.79))
                .try_normalize(1e-6)
                .unwrap_or(normal.cross(&Vec3::x()).normalize());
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
                is_loose: false,
                profile: Profile::Strip(crossing.width),
                hub: None,
            });
        });
    }

    /// What either plane cannot follow of a force goes into its frame, and moves nothing.
    #[inline]
    fn rows(&self, point: Vec3, axes: &[Vec3; 3]) -> [[Twist; 2]; 3] {
        let [a, b] = self.bodies.map(|body| &self.poses[body]);
        let seen_by_b =
            |vector: Vec3| if self.relation.is_same { vector.xy() } else { self.relation.axes.tr_mul(&vector).xy() };
        let on_b = seen_by_b(point - self.relation.origin);
        [0, 1, 2].map(|axis| [a.row(point.xy(), axes[axis].xy()), -b.row(on_b, seen_by_b(axes[axis]))])
    }

    /// Whether the way between a deep site's two points lies inside both pieces. It does not for one that is seen
    /// through a wall, between faces that have passed each other.
    pub fn is_solid(&self, site: &Site, scale: f64) -> bool {
        // Flush sides leave a real one on the boundary, but a long one there is only the sliver of some flat contact.
        let slack = site.depth * if site.depth < 0.1 * scale { 0.05 } else { -0.05 };
        let is_inside = |side: usize, point: Vec3| match &self.layout {
            Layout::Stop(_) => true,
            Layout::Flat { outlines, frames, .. } => {
                outlines[side].region.signed_distance(frames[side].inverse().point(point.xy())) <= slack
            }
            Layout::Across(prisms) => prisms[side].signed_distance(point) <= slack,
        };
        [-0.25, 0.25]
            .into_iter()
            .all(|share| (0..2).all(|side| is_inside(side, site.point + site.axes[0] * (share * site.depth))))
    }
}

/// Whether two pieces push each other where their outlines meet. In parallel planes they must share some depth.
pub(crate) fn may_meet(mechanism: &Mechanism, pieces: [PieceId; 2]) -> bool {
    let relation = mechanism.relation(pieces[0].0, pieces[1].0);
    let [a, b] = pieces.map(|piece| mechanism.piece(piece).z);
    let [low, high] = shared_depth(a, b, &relation);
    (!relation.is_parallel || high - low > 1e-9 * (a[1] - a[0]).min(b[1] - b[0]))
        && mechanism.may_touch(pieces[0].0, pieces[1].0)
}

/// Every pair of pieces that may touch and whose spheres meet, each sphere grown by its body's `travel`.
/// With each comes the gap between the spheres as they are.
pub(crate) fn near_pairs(
    mechanism: &Mechanism,
    poses: &[Pose],
    travel: impl Fn(usize) -> f64,
) -> Vec<([PieceId; 2], f64)> {
    let mut spheres = Vec::new();
    for (index, body) in mechanism.bodies.iter().enumerate().filter(|(_, body)| body.collides) {
        for (number, piece) in body.pieces.iter().enumerate() {
            let center =
                body.plane.to_world(poses[index].motion.point(piece.outline.ball.0), (piece.z[0] + piece.z[1]) / 2.0);
            let radius = (piece.outline.ball.1.powi(2) + (piece.z[1] - piece.z[0]).powi(2) / 4.0).sqrt();
            spheres.push(((index, number), center, radius, radius + travel(index)));
        }
    }
    // A sweep along a skew line, since parts tend to stand in rows and columns.
    let along = |center: &Vec3| center.dot(&Vec3::new(0.8, 0.48, 0.36));
    spheres.sort_by(|a, b| (along(&a.1) - a.3).total_cmp(&(along(&b.1) - b.3)));
    let mut pairs = Vec::new();
    for (index, &(first, center, radius, grown)) in spheres.iter().enumerate() {
        let reached =
            spheres[index + 1..].iter().take_while(|other| along(&other.1) - other.3 <= along(&center) + grown);
        for &(second, far_center, far_radius, far_grown) in reached {
            let apart = (far_center - center).norm();
            let pieces = [first.min(second), first.max(second)];
            if apart <= grown + far_grown && may_meet(mechanism, pieces) {
                pairs.push((pieces, apart - radius - far_radius));
            }
        }
    }
    pairs.sort_by_key(|(pieces, _)| *pieces);
    pairs
}
