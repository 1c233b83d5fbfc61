//! Finds every site that the next step could close, and bounds that step so that nothing passes through anything.

use super::arrival::LONGEST_DRIFT;
use super::flats::SHARING;
use super::island::Island;
use super::workspace::{Kinematics, Workspace};
use super::{Contact, explicit};
use crate::Mechanism;
use crate::contact::{Aabb, ContactLaw, MOST_TURN, Pair, Placed, Site, Travel, boxes_of, meeting_boxes};
use crate::model::{PieceId, Pose, Twist};
use crate::motion::Setup;

/// A step may take a pair this much further than its speed and acceleration now would.
pub(super) const SPARE: f64 = 1.2;
/// A body may move this much further than they would take it, and then by this share of its thinnest wall.
const RANGE: [f64; 2] = [1.5, 0.25];
/// Pieces are near when their gap is below this share of the thinner one's thinnest wall.
const SKIN: f64 = 0.02;
/// Sites are looked for no further off than this many times the overlap that would take one piece through the other.
const FARTHEST: f64 = 8.0;
/// A loose site is watched within this share of the margin. Further off, the site that it gives way to serves for both.
const LOOSE: f64 = 0.1;
/// A site that takes over from a neighbour, as at a seam, starts no more than this many times as deep as that was.
const INHERITED: f64 = 3.0;
/// The share of the smaller piece's width that parts may overlap by as drawn, with room to spare.
const AS_DRAWN: f64 = 1e-3;

/// How the outlines of a pair move against each other, for some rates of its bodies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relative {
    /// Bounds on how fast they move and turn.
    pub speed: f64,
    spin: f64,
    /// How fast the centre of the circle round each moves, as seen from the other.
    drifts: [f64; 2],
}

impl Relative {
    pub fn new(mechanism: &Mechanism, pieces: [PieceId; 2], poses: [&Pose; 2], rates: [&Twist; 2]) -> Self {
        let outlines = pieces.map(|piece| &mechanism.piece(piece).outline);
        let centers = [0, 1].map(|side| poses[side].motion.point(outlines[side].ball.0));
        let own = [0, 1].map(|side| poses[side].velocity_at(rates[side], centers[side]));
        let relation = mechanism.relation(pieces[0].0, pieces[1].0);
        let spins = [0, 1].map(|side| if outlines[side].swing > 0.0 { rates[side].z.abs() } else { 0.0 });
        let drift = if relation.is_same {
            (own[0] - own[1]).norm()
        } else {
            (own[0].push(0.0) - relation.axes * own[1].push(0.0)).norm()
        };
        let (speed, spin) = (drift + spins[0] * outlines[0].swing + spins[1] * outlines[1].swing, spins[0] + spins[1]);
        if !relation.is_same {
            return Self { speed, spin, drifts: [f64::INFINITY; 2] };
        }
        // Pieces that turn together are better judged from one of them.
        let turn = (rates[0].z - rates[1].z).abs();
        let drifts =
            [0, 1].map(|side| (own[side] - poses[1 - side].velocity_at(rates[1 - side], centers[side])).norm());
        let speed = (0..2).map(|side| drifts[side] + turn * outlines[side].swing).fold(speed, f64::min);
        Self { speed, spin: spin.min(turn), drifts }
    }
}

fn thinnest_walls(mechanism: &Mechanism, pieces: [PieceId; 2]) -> [f64; 2] {
    pieces.map(|piece| mechanism.piece(piece).outline.thinnest)
}

/// The gap below which two pieces are near, and the overlap that would take one through the other.
pub(super) fn skin_and_reach(mechanism: &Mechanism, pieces: [PieceId; 2]) -> [f64; 2] {
    let [a, b] = thinnest_walls(mechanism, pieces);
    [SKIN * a.min(b), (a + b) / 2.0]
}

fn thinnest(mechanism: &Mechanism, pair: Pair) -> f64 {
    let Pair::Pieces(pieces) = pair else { return f64::INFINITY };
    let [a, b] = thinnest_walls(mechanism, pieces);
    a.min(b)
}

/// The widest gap to look at, for a pair that may move by `travel`.
pub(super) fn widest_gap(travel: f64, [skin, reach]: [f64; 2]) -> f64 {
    (SPARE * travel).min(FARTHEST * reach) + 2.0 * skin
}

/// What led to a survey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Occasion {
    /// A step of this length, which can be taken back.
    Step(f64),
    /// Nothing that can be taken back, so any overlap that is found is let be.
    Restart,
    /// A change of the model, which may have left parts deep in each other.
    Change,
}

struct Survey<'a> {
    mechanism: &'a Mechanism,
    now: &'a Kinematics,
    occasion: Occasion,
    /// The longest that the next step may be.
    horizon: f64,
    /// The greatest depth of any contact that was known. A loose one does not count, since nothing holds it back.
    sunk: f64,
    /// Whether the last step may have lost a loaded site, and left it to be found. Long substeps find their own.
    has_heirs: bool,
    contacts: Vec<Contact>,
    safe_step: f64,
    /// If the last step sank into something that was not watched, the share of it that would not have.
    overshoot: Option<f64>,
}

impl Island {
    /// Renews the contacts, with the island as `workspace.end` has it. Those that it holds must have been followed there.
    /// It fails with the share of the last step to try again, if that ran into something unseen.
    pub(super) fn survey(&mut self, setup: &Setup, workspace: &Workspace, occasion: Occasion) -> Result<(), f64> {
        let (mechanism, now, horizon) = (&*setup.mechanism, &workspace.end, self.horizon());
        let near = self.near_pairs(mechanism, workspace, horizon);
        let sunk =
            self.contacts.iter().filter(|contact| !contact.site.is_loose).map(Contact::depth).fold(0.0, f64::max);
        let contacts = Vec::with_capacity(self.contacts.len() + 2);
        let has_heirs = match occasion {
            Occasion::Step(_) => self.control.last_step.is_some() || !self.control.is_calm,
            Occasion::Restart => true,
            Occasion::Change => false,
        };
        let mut survey = Survey {
            mechanism,
            now,
            occasion,
            horizon,
            sunk,
            has_heirs,
            contacts,
            safe_step: horizon,
            overshoot: None,
        };
        let mut known = std::mem::take(&mut self.contacts).into_iter().peekable();
        for pair in near.into_iter().map(Pair::Pieces).chain(self.members.stops.iter().copied().map(Pair::Stop)) {
            while known.next_if(|contact| contact.pair < pair).is_some() {}
            let first = survey.contacts.len();
            while let Some(contact) = known.next_if(|contact| contact.pair == pair) {
                // One that is well apart has nothing to remember, and is found again if it is still near.
                if (contact.load > 0.0 || contact.depth() > -contact.tolerance) && !contact.site.is_spent() {
                    survey.contacts.push(contact);
                }
            }
            survey.examine(pair, first);
            engage(mechanism, &mut survey.contacts[first..]);
        }
        (self.contacts, self.control.safe_step) = (survey.contacts, survey.safe_step);
        self.control.substep = explicit::usual_substep(mechanism, self, now);
        self.control.long_substep = explicit::usual_long_substep(setup, self, now);
        survey.overshoot.map_or(Ok(()), Err)
    }

    /// Sets how far each body may move in the next step, and gives the pairs of pieces that could then meet.
    fn near_pairs(&mut self, mechanism: &Mechanism, workspace: &Workspace, horizon: f64) -> Vec<[PieceId; 2]> {
        let (now, mut boxes) = (&workspace.end, Vec::new());
        for ((&body, inertia), state) in self.members.bodies.iter().zip(&self.members.inertias).zip(&mut self.bodies) {
            let travel = (inertia.reach(&now.velocities[body])
                + inertia.reach(&now.accelerations[body]) * horizon / 2.0)
                * horizon;
            let thinnest =
                mechanism.bodies[body].pieces.iter().map(|piece| piece.outline.thinnest).fold(f64::INFINITY, f64::min);
            state.range = RANGE[0] * travel + RANGE[1] * thinnest;
            boxes.extend(boxes_of(mechanism, body, now.poses[body], state.range));
        }
        let whole = boxes.iter().fold(Aabb::EMPTY, |whole, (_, own)| whole.union(*own));
        boxes.extend(workspace.fixed.iter().filter(|(_, own)| own.meets(&whole)));
        meeting_boxes(mechanism, &mut boxes)
    }
}

impl Survey<'_> {
    /// Adds the sites of a pair to those that it has from `first` on.
    fn examine(&mut self, pair: Pair, first: usize) {
        let (mechanism, now) = (self.mechanism, self.now);
        let Pair::Pieces(pieces) = pair else {
            let placed = pair.among(mechanism, &now.poses);
            return placed.sites(f64::INFINITY, f64::INFINITY, |site| self.add(pair, &placed, site, first));
        };
        let poses = pieces.map(|(body, _)| &now.poses[body]);
        let relative = |rates: &[Twist]| Relative::new(mechanism, pieces, poses, pieces.map(|(body, _)| &rates[body]));
        let (moving, accelerating) = (relative(&now.velocities), relative(&now.accelerations));
        let speed = moving.speed + accelerating.speed * self.horizon / 2.0;
        let [skin, reach] = skin_and_reach(mechanism, pieces);
        let margin = widest_gap(speed * self.horizon, [skin, reach]);
        let mut gap = ball_gap(mechanism, pieces, poses).max(margin);
        if gap <= margin {
            let placed = pair.among(mechanism, &now.poses);
            let is_clear = |side: usize| {
                let travel =
                    SPARE * (moving.drifts[side] + accelerating.drifts[side] * self.horizon / 2.0) * self.horizon;
                2.0 * travel < margin && placed.is_circle_clear(side, travel + 2.0 * skin)
            };
            if first == self.contacts.len() && (is_clear(0) || is_clear(1)) {
                return;
            }
            let unseen = if self.occasion == Occasion::Change { 1.0 } else { AS_DRAWN } * pair.widths(mechanism)[0];
            let deepest = (SPARE * relative(&now.moves).speed).min(reach) + INHERITED * self.sunk + unseen;
            let travel = mechanism.relation(pieces[0].0, pieces[1].0).is_same.then(|| {
                let (span, [a, b]) = (SPARE * self.horizon, pieces.map(|(body, _)| &now.velocities[body]));
                let (drift, turn) = (poses[0].velocity_at(a, poses[1].motion.shift) - b.xy(), (a.z - b.z) * span);
                // Paths bend as the bodies speed up, and as they turn.
                let bending = (accelerating.speed + moving.speed * (a.z.abs() + b.z.abs())) * span * self.horizon / 2.0;
                Travel { shift: poses[1].motion.inverse().vector(drift) * span, turn, spare: bending + 2.0 * skin }
            });
            placed.sites_within(travel, margin, deepest, |site| {
                if !site.is_loose || site.depth > -LOOSE * margin {
                    self.add(pair, &placed, site, first);
                }
            });
            gap = self.contacts[first..].iter().map(|contact| -contact.site.depth).fold(gap, f64::min).max(0.0);
            self.safe_step = self.safe_step.min(MOST_TURN / moving.spin);
        }
        self.safe_step = self.safe_step.min((gap + reach) / speed);
    }

    fn add(&mut self, pair: Pair, placed: &Placed, site: Site, first: usize) {
        let (mechanism, scale) = (self.mechanism, pair.widths(self.mechanism)[0].min(self.mechanism.extent));
        if let Some(known) = self.contacts[first..].iter_mut().find(|known| known.site.coincides(&site, scale)) {
            if known.site.key == site.key {
                known.site = site;
            }
            return;
        }
        let sibling = self.contacts.get(first).filter(|_| site.slip_axes == 1);
        let law = sibling.map_or_else(|| ContactLaw::new(mechanism, pair, &site), |sibling| sibling.law);
        let mut contact = Contact::new(mechanism, pair, site, law, &self.now.velocities);
        let (depth, rate) = (contact.depth(), contact.history.rate);
        if depth > contact.tolerance && !placed.is_solid(&contact.site, scale, thinnest(mechanism, pair)) {
            return;
        }
        let length = if let Occasion::Step(length) = self.occasion { length } else { 0.0 };
        let is_inherited = self.has_heirs && depth <= INHERITED * self.sunk && depth > 2.0 * rate * length;
        if depth > 8.0 * mechanism.rounding() && !is_inherited {
            if length > 0.0 && depth > contact.hair() {
                let share = if rate > 0.0 { (1.0 - SPARE * depth / (rate * length)).max(0.2) } else { 0.5 };
                self.overshoot = Some(self.overshoot.map_or(share, |other| other.min(share)));
            }
            // It holds from here on, but flings nothing.
            (contact.bias, contact.history.depth) = (depth, 0.0);
        }
        self.contacts.push(contact);
    }
}

/// A bound on the gap between two pieces, from the spheres round them.
pub(super) fn ball_gap(mechanism: &Mechanism, pieces: [PieceId; 2], poses: [&Pose; 2]) -> f64 {
    let ([a, b], relation) = (pieces.map(|piece| mechanism.piece(piece)), mechanism.relation(pieces[0].0, pieces[1].0));
    let centers = [poses[0].motion.point(a.outline.ball.0), poses[1].motion.point(b.outline.ball.0)];
    if relation.is_same {
        return (centers[0] - centers[1]).norm() - a.outline.ball.1 - b.outline.ball.1;
    }
    let [first, second] =
        [(a, centers[0]), (b, centers[1])].map(|(piece, center)| center.push((piece.z[0] + piece.z[1]) / 2.0));
    let radii = [a, b].map(|piece| piece.outline.ball.1.hypot((piece.z[1] - piece.z[0]) / 2.0));
    (first - relation.point(second)).norm() - radii[0] - radii[1]
}

/// Decides which of one pair's contacts an implicit step solves for.
fn engage(mechanism: &Mechanism, contacts: &mut [Contact]) {
    /// One that has borne load stays engaged within a hair, while it moves at less than this share of the gentle speed.
    const LINGERING: f64 = 0.1;
    let deepest = contacts.iter().map(Contact::depth).fold(0.0, f64::max);
    for contact in contacts {
        let (gap, history) = (-contact.depth(), &contact.history);
        let slow = if history.rebound.is_some() {
            LINGERING * contact.gentle_speed
        } else {
            contact.tolerance / LONGEST_DRIFT
        };
        let is_sharing = || gap < SHARING * deepest && contact.pair.flats(mechanism, &contact.site) != [None; 2];
        contact.is_engaged = !contact.site.is_loose
            && (gap < 0.0 || (gap <= contact.hair() && history.rate.abs() <= slow) || is_sharing());
        contact.shed_bias();
        contact.note_touch(contact.depth(), mechanism.rounding(), || 0.0);
        if !contact.is_engaged {
            (contact.is_touching, contact.load, contact.friction, contact.response) = Default::default();
        }
    }
}
