//! The contacts that may bear in a long substep, and whether they let it be taken.

use super::Burst;
use super::forces::LinearLaw;
use super::solver::Solver;
use crate::model::{Pose, Twist};
use crate::spring::Contact;
use crate::spring::arrival::LONGEST_DRIFT;

/// A gap is watched while this many substeps at its bodies' speeds and accelerations would close it, or it is within so
/// many allowed errors of that.
const NOTICE: [f64; 2] = [2.0, 12.0];
/// A touch with nothing to press it home may land dead only if it is slower than this share of the island's fastest body.
const NEGLIGIBLE: f64 = 0.01;
/// A contact's depth lags its load by a substep. That error does not add up, so it may be this many allowed errors.
const LAG: f64 = 4.0;
/// A contact's depth may be mispredicted by this share of the island's deepest, which keeps its loads well shared. That is held
/// to between these shares of its allowed error.
const MISPREDICTED: (f64, [f64; 2]) = (0.03, [0.02, 0.25]);
/// A substep that leaves this many times that unaccounted for has run into something.
const OVERSHOOT: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// Its place among the island's contacts.
    pub index: usize,
    pub centripetal: f64,
    /// The place of its load among the forces.
    pub force: usize,
}

#[derive(Debug, Default)]
pub(super) struct Candidates {
    pub list: Vec<Candidate>,
    /// For each body, its pose at the end of the solved substep and its move there.
    ends: Vec<(Pose, Twist)>,
}

impl Candidates {
    /// Lists the contacts that may bear within a `length`, and gives the time until one of them is in a blow that must not land dead.
    pub fn choose(&mut self, burst: &Burst, length: f64) -> f64 {
        let (now, margin, mut touch) = (&*burst.now, margin(burst, length), f64::INFINITY);
        let bodies = burst.island.members.bodies.iter().zip(&burst.island.members.inertias);
        let fastest = bodies.map(|(&body, own)| own.reach(&now.velocities[body])).fold(0.0, f64::max);
        let loaded = burst.island.contacts.iter().filter(|contact| contact.load > 0.0).count();
        self.list.clear();
        for &index in &burst.contacts.awake {
            let (contact, running) = (&burst.island.contacts[index], &burst.contacts.running[index]);
            if contact.site.is_loose || running.is_lost() {
                continue;
            }
            let ([a, b], gap) = (contact.bodies, (-contact.depth()).max(0.0));
            let centripetal =
                contact.site.centripetal([&now.poses[a], &now.poses[b]], [&now.velocities[a], &now.velocities[b]]);
            let is_in_blow = contact.history.lively_until > burst.clock.time;
            if contact.load == 0.0 || is_in_blow {
                let acceleration = contact.rate(&now.accelerations);
                let rate = contact.rate(&now.velocities) + acceleration * burst.clock.last / 2.0;
                if gap > margin + NOTICE[0] * length * (rate + centripetal * length).max(0.0) {
                    continue;
                }
                let closing = acceleration + centripetal;
                // The gentle speed is that of a low bounce under gravity. Pressed less than that, a part bounces further.
                let pressed =
                    contact.gentle_speed * (closing.max(0.0) / burst.setup.mechanism.standard_gravity()).sqrt();
                // With few contacts a blow is cheap to follow, and its peak is a large share of the load.
                let is_alone = loaded <= usize::from(contact.load > 0.0) + 1 && contact.history.rebound.is_none();
                let dead = if is_alone { 0.0 } else { pressed.max(NEGLIGIBLE * fastest).min(contact.gentle_speed) };
                let dead = dead.max(contact.tolerance / LONGEST_DRIFT);
                let speed = (rate * rate + 2.0 * closing * gap).sqrt();
                if is_in_blow && contact.history.approach > dead {
                    touch = 0.0;
                } else if contact.load == 0.0 && speed > dead && rate + speed > 0.0 {
                    touch = touch.min(2.0 * gap / (rate + speed));
                }
            }
            self.list.push(Candidate { index, centripetal, force: 0 });
        }
        touch
    }

    /// Lists those that bear now.
    pub fn choose_bearing(&mut self, burst: &Burst) {
        let bearing = burst.contacts.awake.iter().filter(|&&index| burst.island.contacts[index].load > 0.0);
        self.list.clear();
        self.list.extend(bearing.map(|&index| Candidate { index, centripetal: 0.0, force: 0 }));
    }

    /// Measures the depths where the solved substep ends, and says whether any was mispredicted, as one is that slides on to
    /// another arc. Its centripetal acceleration is then made that which gives the right depth.
    pub fn correct(&mut self, burst: &Burst, solver: &Solver, next: f64) -> bool {
        let (mechanism, island, now) = (&*burst.setup.mechanism, &*burst.island, &*burst.now);
        let kick = (burst.clock.last + next) / 2.0;
        self.ends.clear();
        self.ends.extend(island.members.bodies.iter().zip(&solver.accelerations).map(|(&body, acceleration)| {
            let moved = (now.velocities[body] + acceleration * kick) * next;
            (now.poses[body].moved(&moved), moved)
        }));
        let deepest = self.list.iter().map(|own| island.contacts[own.index].depth()).fold(0.0, f64::max);
        let mut is_wrong = false;
        for Candidate { index, centripetal, force } in &mut self.list {
            let (contact, places) = (&island.contacts[*index], burst.contacts.running[*index].places);
            let end = |side: usize| {
                self.ends.get(places[side]).copied().unwrap_or((now.poses[contact.bodies[side]], Twist::zeros()))
            };
            let [(a, first), (b, second)] = [end(0), end(1)];
            let predicted =
                contact.site.depth + contact.site.rate(0, [&first, &second]) + *centripetal * next * next / 2.0;
            let is_bearing = solver.forces[*force].value > 0.0;
            if !is_bearing && predicted < -NOTICE[1] * contact.tolerance {
                continue;
            }
            let elsewhere = || {
                let placed = contact.pair.placed(mechanism, [a, b]);
                let travel = mechanism.bodies[contact.bodies[0]].reach(&first)
                    + mechanism.bodies[contact.bodies[1]].reach(&second);
                let site = placed.site(contact.site.key).filter(|site| !site.is_loose);
                site.or_else(|| placed.successor(&contact.site, travel, contact.tolerance, |_| true))
                    .map(|site| site.depth)
            };
            let Some(depth) = contact.site.depth_at([&a, &b]).or_else(elsewhere) else { continue };
            is_wrong |=
                (depth - predicted).abs() > allowed_drift(contact, deepest) && (is_bearing || depth > contact.bias);
            *centripetal += 2.0 * (depth - predicted) / (next * next);
        }
        is_wrong
    }

    /// Whether no contact closes, is squeezed or springs back briskly in the solved substep, or lags too far.
    pub fn are_calm(&self, burst: &Burst, solver: &Solver, next: f64) -> bool {
        self.list.iter().all(|candidate| {
            let (contact, load) = (&burst.island.contacts[candidate.index], solver.forces[candidate.force].value);
            let deepening =
                if load > 0.0 { LinearLaw::of(contact).deepening_for(load) } else { contact.depth().max(0.0) };
            let lag = if contact.load > 0.0 { LAG * contact.tolerance } else { f64::INFINITY };
            deepening.abs() <= lag.min(contact.gentle_speed * next)
        })
    }

    /// Whether a site that was near or closing has slid off with no successor, so that an unseen one may be about to bear.
    pub fn have_lost_track(&self, burst: &Burst) -> bool {
        let is_near = |index: usize| self.list.iter().any(|own| own.index == index);
        burst.contacts.awake.iter().any(|&index| {
            let contact = &burst.island.contacts[index];
            burst.contacts.running[index].is_lost() && (is_near(index) || contact.rate(&burst.now.velocities) > 0.0)
        })
    }
}

/// Moves the sites that may close within a `length` to the present poses.
pub(super) fn follow(burst: &mut Burst, length: f64) {
    let margin = margin(burst, length);
    burst.contacts.follow(burst.setup, burst.island, burst.now, NOTICE[0] * length, margin);
}

/// How far a gap could close within a `length` besides by its bodies' speeds.
fn margin(burst: &Burst, length: f64) -> f64 {
    let members = &burst.island.members;
    let margins = members.bodies.iter().zip(&members.inertias).map(|(&body, own)| {
        NOTICE[0] * own.reach(&burst.now.accelerations[body]) * length * length + NOTICE[1] * own.tolerance
    });
    margins.fold(0.0, f64::max)
}

/// Whether some loaded contact still vibrates by more than its allowed error.
pub(super) fn is_ringing(burst: &Burst) -> bool {
    burst.contacts.awake.iter().map(|&index| &burst.island.contacts[index]).any(|contact| {
        let rate = contact.history.rate;
        contact.load > 0.0
            && rate.abs() > contact.gentle_speed
            && rate * rate > contact.tolerance.powi(2) * contact.stiffness() * contact.mobility
    })
}

/// By how much a contact's depth may be mispredicted, beside the `deepest` of its island.
fn allowed_drift(contact: &Contact, deepest: f64) -> f64 {
    let (share, [least, most]) = MISPREDICTED;
    (share * deepest).clamp(least * contact.tolerance, most * contact.tolerance)
}

/// Whether some contact is much deeper than its load accounts for.
pub(super) fn has_overshot(burst: &Burst) -> bool {
    let followed = burst.contacts.awake.iter().filter(|&&index| !burst.contacts.running[index].is_lost());
    let mut contacts = followed.map(|&index| &burst.island.contacts[index]);
    let deepest = contacts.clone().map(Contact::depth).fold(0.0, f64::max);
    contacts.any(|contact| contact.drift > OVERSHOOT * allowed_drift(contact, deepest))
}
