//! Chooses the length of the substeps: short enough to be stable, and to give each blow its rebound.
//!
//! Leapfrog is stable while h² · K + 2 · h · C < 4 for every mode, with K and C the stiffness and damping per mass. The
//! sums over a body's contacts bound those (Gershgorin), and the 4 is shared out between the normals and the grips.

use std::cell::LazyCell;
use std::f64::consts::PI;

use super::contacts::{Contacts, Running};
use super::{Clock, grip};
use crate::Mechanism;
use crate::spring::Contact;
use crate::spring::island::Island;
use crate::spring::members::{Inertia, Members};
use crate::spring::workspace::Kinematics;

/// The normals' share of the 4.
const STABLE: f64 = 2.6;
/// Every contact has room for at least this damper, as 2ζ.
const LEAST_RINGING: f64 = 0.5;
/// The phase of a blow that one substep covers at the usual accuracy, in radians. It gives the rebound to about 0.1%.
const PHASE: f64 = 0.18;
/// Among this many loaded contacts a blow spreads through them, and takes this multiple of that: about 0.3% of its rebound.
const PILE: (usize, f64) = (5, 1.7);
/// A nearly elastic blow may be repeated for ever, and takes down to this share of that.
const ELASTIC: f64 = 0.25;
/// Among other loaded contacts, a blow slower than this many gentle speeds is resolved less finely, in proportion.
const FULL_VIGOUR: f64 = 4.0;
/// But one that comes at this share of the speed of its island's fastest body decides the motion, however slow it is.
const DECISIVE: f64 = 0.5;
/// The longest substep at the usual accuracy: in seconds, and as the share of its size that a body moves by.
const LONGEST: [f64; 2] = [2e-5, 1e-3];
/// A blow that would last longer than this many substeps is left to implicit steps.
const LONGEST_BLOW: f64 = 400.0;
/// A grip's spring may give by this many allowed errors, or so far that it holds this share of the contact's energy.
const GIVE: [f64; 2] = [1.0, 0.01];
/// By the first of those it may hold no more than this share of its island's kinetic energy, and that of the gentle speed.
/// What it holds grows whenever the substep does, and is then given to the parts.
const SPARE_ENERGY: f64 = 0.003;
/// The substep is chosen again when a contact's stiffness or vigour has grown by this factor, and grows by no less.
const MARGIN: f64 = 1.3;

/// What the substep allows one contact.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    /// The stiffness, friction and vigour that it was chosen for.
    stiffness: f64,
    friction: f64,
    vigour: f64,
    /// The greatest damper, times the substep.
    pub most_damping: f64,
    /// The mass that its grip's spring is scaled to.
    pub grip: f64,
    /// Whether it is in a blow that is followed closely, and recorded.
    pub is_resolved: bool,
}

impl Share {
    /// That of a contact which has just come near. For one substep its damper may take half of its rate.
    pub fn provisional(contact: &Contact) -> Self {
        Self { most_damping: 0.5 / contact.mobility, ..Self::default() }
    }

    /// A grip's spring is softer than the parts, and would store and give back energy that they do not have. This gives the
    /// longest substep at which that is little beside the contact's energy, or beside a `spare` one.
    fn limit_give(&mut self, contact: &Contact, spare: f64, clock: &Clock) -> f64 {
        let (friction, allowed) = (MARGIN * contact.friction.norm(), GIVE[0] * contact.tolerance);
        let give = allowed.min(2.0 * spare / friction).max(GIVE[1] * contact.load * contact.depth() / friction);
        let stiffness = grip::SPRING * self.grip * clock.frequency.powi(2);
        self.friction = friction.max((stiffness * allowed).min((2.0 * stiffness * spare).sqrt()));
        (grip::SPRING * self.grip * give / friction).sqrt()
    }
}

/// The sums over one body's near contacts.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    stiffness: f64,
    damping: f64,
    grips: f64,
}

#[derive(Debug, Default)]
pub(super) struct Budget {
    pub is_stale: bool,
    /// The longest stable substep, as last chosen.
    stable: f64,
    /// The greatest frequency of a resolved blow; zero if there is none.
    pub frequency: f64,
    /// `PHASE` and the factor on `LONGEST`, at this accuracy.
    pub phase: f64,
    coarseness: f64,
    sums: Vec<Sums>,
}

/// The h at which h² · `stiffness` + 2 · h · `damping` is the normals' share.
fn stable_step(stiffness: f64, damping: f64) -> f64 {
    STABLE / (damping + (damping * damping + STABLE * stiffness).sqrt())
}

/// The damper that a contact is given room for.
fn damper(contact: &Contact, stiffness: f64) -> f64 {
    contact.law.damping.of_ringing.max(LEAST_RINGING) * (stiffness / contact.mobility).sqrt()
}

/// The longest substep that the bodies' speeds allow, at the usual accuracy.
fn longest_substep(members: &Members, now: &Kinematics) -> f64 {
    let speeds =
        members.bodies.iter().zip(&members.inertias).map(|(&body, own)| own.reach(&now.velocities[body]) / own.size);
    (LONGEST[1] / speeds.fold(0.0, f64::max)).min(LONGEST[0])
}

fn kinetic_energy(members: &Members, now: &Kinematics) -> f64 {
    let of_body =
        |(&body, own): (&usize, &Inertia)| own.masses.dot(&now.velocities[body].map(|speed| speed * speed)) / 2.0;
    members.bodies.iter().zip(&members.inertias).map(of_body).sum()
}

/// About the substep that an island's contacts would take, one at a time.
pub(in crate::spring) fn usual_substep(mechanism: &Mechanism, island: &Island, now: &Kinematics) -> f64 {
    let fastest = island.contacts.iter().map(|contact| contact.stiffness() * contact.mobility).fold(0.0, f64::max);
    stable_step(2.0 * fastest, fastest.sqrt())
        .min(longest_substep(&island.members, now) * mechanism.coarseness().sqrt())
}

/// Whether an island is in a blow that is short enough to be followed explicitly.
pub(in crate::spring) fn is_lively(island: &Island) -> bool {
    let is_lively = |contact: &Contact| {
        let is_brief = || half_period(contact, 0.0) < LONGEST_BLOW * island.control.substep;
        let stored_speed =
            || if contact.response.force > 0.0 { contact.response.stored_speed(contact.mobility) } else { 0.0 };
        contact.history.lively_until > island.time
            || (contact.is_engaged
                && contact.depth() > -contact.hair()
                && contact.is_lively(stored_speed())
                && is_brief())
    };
    island.contacts.iter().any(is_lively)
}

fn half_period(contact: &Contact, stiffness: f64) -> f64 {
    PI / (contact.stiffness().max(stiffness) * contact.mobility).sqrt()
}

impl Budget {
    pub fn new(mechanism: &Mechanism, old: Self) -> Self {
        let phase = PHASE * mechanism.coarseness().powf(0.4).min(2.0);
        Self {
            is_stale: true,
            stable: f64::INFINITY,
            frequency: 0.0,
            phase,
            coarseness: mechanism.coarseness().sqrt(),
            sums: old.sums,
        }
    }

    /// Keeps up with a closed contact that has just been pressed.
    #[inline(always)]
    pub fn watch(&mut self, contact: &mut Contact, running: &mut Running, stored_speed: f64, clock: &Clock) {
        if contact.is_lively(stored_speed) {
            // The rate passes through zero at the height of a blow, which is not its end.
            let lasts = half_period(contact, running.peak_stiffness);
            if lasts < LONGEST_BLOW * clock.substep.max(self.stable) {
                contact.history.lively_until = clock.time + lasts;
            }
            running.vigour = running.vigour.max(contact.history.rate.abs());
        } else if running.vigour > 0.0 && contact.history.lively_until < clock.time && contact.history.approach == 0.0 {
            (running.vigour, self.is_stale) = (0.0, true);
        }
        self.is_stale |= contact.response.stiffness > running.share.stiffness
            || running.vigour > running.share.vigour
            || contact.friction.x.abs() > running.share.friction;
    }
}

impl Contacts {
    /// A new length, if the contacts have changed enough to ask for one.
    #[inline]
    pub(super) fn choose_substep(&mut self, island: &Island, now: &Kinematics, clock: &Clock) -> Option<f64> {
        self.budget.is_stale.then(|| self.share_out(island, now, clock))
    }

    fn share_out(&mut self, island: &Island, now: &Kinematics, clock: &Clock) -> f64 {
        let Self { running, awake, budget, .. } = self;
        let (members, sums) = (&*island.members, &mut budget.sums);
        let mobility = |place: usize, row| members.inertias.get(place).map_or(0.0, |inertia| inertia.mobility(row));
        sums.clear();
        sums.resize(members.bodies.len(), Sums::default());
        // One that is not being followed is not allowed for, so it must come near afresh.
        let mut followed = awake.iter().peekable();
        for (index, own) in running.iter_mut().enumerate() {
            own.is_near &= followed.next_if_eq(&&index).is_some();
        }
        let (mut total_damping, mut loaded) = (0.0, 0);
        for &index in awake.iter() {
            let (contact, own) = (&island.contacts[index], &mut running[index]);
            if own.is_near {
                own.share.stiffness = MARGIN.sqrt() * contact.stiffness().max(own.peak_stiffness);
                own.share.most_damping = damper(contact, own.share.stiffness);
                (total_damping, loaded) = (
                    total_damping + own.share.most_damping * contact.mobility,
                    loaded + usize::from(contact.load > 0.0),
                );
                for (place, row) in own.places.into_iter().zip(&contact.site.rows[0]) {
                    let Some(sum) = sums.get_mut(place) else { continue };
                    sum.stiffness += own.share.stiffness * mobility(place, row);
                    sum.damping += own.share.most_damping * mobility(place, row);
                    sum.grips += f64::from(u8::from(contact.law.friction > 0.0));
                }
            }
        }
        let longest = longest_substep(members, now) * budget.coarseness;
        let (longest, mut stable, mut fine) = (longest.min(2.0 * island.control.substep), f64::MAX, f64::INFINITY);
        budget.frequency = 0.0;
        let fastest = LazyCell::new(|| members.fastest(&now.velocities));
        let spare = SPARE_ENERGY * kinetic_energy(members, now);
        for &index in awake.iter() {
            let (contact, own) = (&island.contacts[index], &mut running[index]);
            if !own.is_near {
                continue;
            }
            let [a, b] = own.places.map(|place| sums.get(place).copied().unwrap_or_default());
            stable = stable.min(stable_step(a.stiffness + b.stiffness, (a.damping + b.damping).min(total_damping)));
            let sliding = |side: usize| {
                (1..3).map(|axis| mobility(own.places[side], &contact.site.rows[axis][side])).fold(0.0, f64::max)
            };
            own.share.grip = 1.0 / (a.grips * sliding(0) + b.grips * sliding(1)).max(contact.mobility);
            let spare = spare + members.mass * contact.gentle_speed.powi(2) / 2.0;
            fine = fine.min(own.share.limit_give(contact, spare, clock));
            let is_decisive = || !contact.history.is_returning() && contact.history.approach > DECISIVE * *fastest;
            let keenness = if own.vigour > 0.0 && (contact.is_alone(loaded) || is_decisive()) {
                1.0
            } else {
                (own.vigour / (FULL_VIGOUR * contact.gentle_speed)).min(1.0)
            };
            own.share.vigour =
                if keenness < 1.0 { MARGIN * own.vigour.max(contact.gentle_speed / MARGIN) } else { f64::INFINITY };
            own.share.is_resolved = keenness * FULL_VIGOUR >= 1.0;
            if own.share.is_resolved {
                let damping = &contact.law.damping;
                // Strong damping stops a blow sooner than its spring would.
                let frequency = (own.share.stiffness * contact.mobility * (1.0 + damping.of_blow / 2.0)).sqrt();
                let phase = budget.phase
                    * if loaded >= PILE.0 { PILE.1 } else { 1.0 }
                    * (2.0 * (1.0 - damping.restitution)).sqrt().clamp(ELASTIC, 1.0);
                (fine, budget.frequency) = (fine.min(phase / (keenness * frequency)), budget.frequency.max(frequency));
            }
        }
        awake
            .iter()
            .for_each(|&index| running[index].share.most_damping *= if running[index].is_near { stable } else { 0.0 });
        let (stable, wanted) = (stable.min(longest), stable.min(longest).min(fine));
        (budget.stable, budget.is_stale) = (stable, false);
        // A steady substep keeps a vibration's energy best.
        if wanted < clock.substep || wanted > MARGIN * clock.substep { wanted } else { clock.substep }
    }
}
