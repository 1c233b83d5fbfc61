//! The contacts that may bear in a long substep, and whether they let it be taken.

use super::Burst;
use super::forces::LinearLaw;
use super::solver::Solver;
use crate::Mechanism;
use crate::model::{Pose, Twist};
use crate::spring::Contact;
use crate::spring::arrival::{LONGEST_DRIFT, Touch};

/// A gap is watched while this many substeps at its bodies' speeds and accelerations would close it.
const LOOKAHEAD: f64 = 2.0;
/// It is also watched within this many allowed errors of that.
const NEARBY: f64 = 12.0;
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
    /// The length of substep that the sites were last followed for.
    pub length: f64,
    /// How far a gap could close within that, besides by its bodies' speeds.
    margin: f64,
}

impl Candidates {
    /// Moves the sites that may close within a `length` to the present poses.
    pub fn follow(&mut self, burst: &mut Burst, length: f64) {
        let members = &burst.island.members;
        let margins = members.bodies.iter().zip(&members.inertias).map(|(&body, own)| {
            LOOKAHEAD * own.reach(&burst.now.accelerations[body]) * length * length + NEARBY * own.tolerance
        });
        (self.length, self.margin) = (length, margins.fold(0.0, f64::max));
        burst.contacts.follow(burst.setup, &mut burst.island, burst.now, LOOKAHEAD * length, self.margin);
    }

    /// Lists those of them that may bear, and gives the time until one is in a blow that must not land dead.
    pub fn choose(&mut self, burst: &Burst) -> f64 {
        let (now, length, mut delay) = (&*burst.now, self.length, f64::INFINITY);
        let fastest = burst.island.members.fastest(&now.velocities);
        let loaded = burst.island.contacts.iter().filter(|contact| contact.load > 0.0).count();
        self.list.clear();
        for &index in &burst.contacts.awake {
            let (contact, running) = (&burst.island.contacts[index], &burst.contacts.running[index]);
            if contact.site.is_loose || running.is_lost() {
                continue;
            }
            let (gap, centripetal) = ((-contact.depth()).max(0.0), contact.centripetal(now));
            let is_in_blow = contact.history.lively_until > burst.clock.time;
            if contact.load == 0.0 || is_in_blow {
                let acceleration = contact.rate(&now.accelerations);
                let rate = contact.rate(&now.velocities) + acceleration * burst.clock.last / 2.0;
                if gap > self.margin + LOOKAHEAD * length * (rate + centripetal * length).max(0.0) {
                    continue;
                }
                let closing = acceleration + centripetal;
                let dead = dead_speed(&burst.setup.mechanism, contact, closing, loaded, fastest);
                if is_in_blow && contact.history.approach > dead {
                    delay = 0.0;
                } else if let Some(touch) =
                    Touch::of(gap, rate, closing).filter(|touch| contact.load == 0.0 && touch.speed > dead)
                {
                    delay = delay.min(touch.delay);
                }
            }
            self.list.push(Candidate { index, centripetal, force: 0 });
        }
        delay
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
        let (mechanism, island, now) = (&*burst.setup.mechanism, &burst.island, &*burst.now);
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
            if !is_bearing && predicted < -NEARBY * contact.tolerance {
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

/// The greatest speed at which a contact may land dead, if its gap is `closing` with this acceleration. In its island so
/// many contacts are `loaded`, and the `fastest` body has this speed.
fn dead_speed(mechanism: &Mechanism, contact: &Contact, closing: f64, loaded: usize, fastest: f64) -> f64 {
    // The gentle speed is that of a low bounce under gravity. Pressed less than that, a part bounces further.
    let pressed = contact.gentle_speed * (closing.max(0.0) / mechanism.standard_gravity()).sqrt();
    // With few contacts a blow is cheap to follow, and its peak is a large share of the load.
    let is_followed = contact.is_alone(loaded) && contact.history.rebound.is_none();
    let dead = if is_followed { 0.0 } else { pressed.max(NEGLIGIBLE * fastest).min(contact.gentle_speed) };
    dead.max(contact.tolerance / LONGEST_DRIFT)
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
