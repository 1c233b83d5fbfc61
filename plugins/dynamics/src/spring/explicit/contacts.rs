//! The contacts in a burst: where each is, and what it puts on its bodies.

use clickwork_geometry::Vec2;

use super::Clock;
use super::grip::stick_or_slide;
use super::linkage::Linkage;
use super::odometer::Odometers;
use super::recorder::Recorder;
use super::substep::{Budget, Share};
use crate::Mechanism;
use crate::contact::{Partner, Response, Site};
use crate::model::Twist;
use crate::motion::Setup;
use crate::spring::Contact;
use crate::spring::arrival::Touch;
use crate::spring::flats::{self, Flat, SHARING};
use crate::spring::island::Island;
use crate::spring::members::Members;
use crate::spring::workspace::Kinematics;

/// An open contact is near once it could close within this many substeps.
pub(super) const NOTICE: f64 = 2.5;
/// A site that has slid off is looked for as if its bodies had gone this many times as far, since it may outrun them.
const SLIDING: f64 = 2.0;

/// What a contact has in a burst besides its own state.
#[derive(Clone, Debug)]
pub(super) struct Running {
    /// The reading of its bodies' odometers before which it cannot close, and that at which it was last followed.
    wake: f64,
    seen: f64,
    /// The places of its pair's contacts.
    pub group: std::ops::Range<usize>,
    /// The places of its bodies in the island.
    pub places: [usize; 2],
    flats: [Option<Flat>; 2],
    /// Whether it is closed or about to be, so that the substep must allow for it.
    pub is_near: bool,
    /// The greatest rate of its present blow, if it is in one.
    pub vigour: f64,
    /// The stiffness that it will have at the height of that blow.
    pub peak_stiffness: f64,
    /// By how much its load rose in the last substep.
    rise: f64,
    /// The speed that its energy would give the mass that it meets.
    stored_speed: f64,
    /// Sticking is a spring and a damper, as stiff as the substep bears. This is the spring's force.
    pub stuck: Vec2,
    pub share: Share,
}

#[derive(Debug, Default)]
pub(super) struct Contacts {
    pub running: Vec<Running>,
    /// The places of those that were followed to the present substep.
    pub awake: Vec<usize>,
    astray: Vec<usize>,
    pub odometers: Odometers,
    pub(super) budget: Budget,
    /// Until when some contact is lively, and the place of the last that was.
    pub lively: (f64, usize),
}

impl Running {
    pub fn is_lost(&self) -> bool {
        self.wake == f64::INFINITY
    }

    /// Its contact's depth. One whose site is lost counts as clear.
    #[inline(always)]
    pub fn depth(&self, contact: &Contact) -> f64 {
        if self.is_lost() { contact.depth().min(-contact.tolerance) } else { contact.depth() }
    }

    /// Leaves its contact unfollowed until its gap could have closed. One that bears is always followed.
    #[inline(always)]
    pub fn sleep(&mut self, contact: &Contact) {
        if !self.is_lost() {
            self.wake = if contact.load > 0.0 { 0.0 } else { self.seen - contact.depth() };
        }
    }
}

impl Contacts {
    /// For a mechanism with this many bodies.
    pub fn new(bodies: usize) -> Self {
        Self { odometers: Odometers::new(bodies), ..Self::default() }
    }

    pub fn begin(&mut self, setup: &Setup, island: &Island, places: &[usize], now: &Kinematics) {
        self.odometers.reset(&island.members, &now.velocities);
        self.running.clear();
        for group in island.contacts.chunk_by(|a, b| a.pair == b.pair) {
            let range = self.running.len()..self.running.len() + group.len();
            self.running.extend(group.iter().map(|contact| Running {
                wake: 0.0,
                seen: 0.0,
                group: range.clone(),
                places: contact.bodies.map(|body| places[body]),
                flats: [None; 2],
                is_near: false,
                vigour: if contact.history.lively_until > island.time {
                    contact.history.approach.max(contact.history.rate.abs())
                } else {
                    0.0
                },
                peak_stiffness: 0.0,
                rise: 0.0,
                stored_speed: 0.0,
                stuck: contact.friction,
                share: Share::default(),
            }));
            self.pair_flats(&setup.mechanism, &island.contacts, range.start);
        }
        self.budget = Budget::new(&setup.mechanism, std::mem::take(&mut self.budget));
        self.lively = (0.0, 0);
    }

    /// Finds the flats among the contacts of the pair that the one at `index` is of.
    fn pair_flats(&mut self, mechanism: &Mechanism, contacts: &[Contact], index: usize) {
        let (group, contact) = (self.running[index].group.clone(), &contacts[index]);
        if group.len() > 1 {
            let sites = group.clone().map(|own| (!self.running[own].is_lost()).then_some(&contacts[own].site));
            let flats = flats::pair_up(mechanism, contact.pair, &contact.law, sites);
            self.running[group].iter_mut().zip(flats).for_each(|(running, flats)| running.flats = flats);
        }
    }

    /// Moves sites to the present poses: those that may be within a `margin` of closing so `soon`.
    #[inline(always)]
    pub fn follow(&mut self, setup: &Setup, island: &mut Island, now: &Kinematics, soon: f64, margin: f64) {
        self.awake.clear();
        for (index, (running, contact)) in self.running.iter_mut().zip(&mut island.contacts).enumerate() {
            if running.wake > self.odometers.reading_after(contact.bodies, soon) + margin {
                continue;
            }
            let is_followed = contact.site.follow([&now.poses[contact.bodies[0]], &now.poses[contact.bodies[1]]]);
            if is_followed
                && !contact.site.is_spent()
                && !(contact.law.needs_profile() && contact.depth() > -contact.tolerance)
            {
                running.seen = self.odometers.reading(contact.bodies);
            } else {
                self.astray.push(index);
            }
            self.awake.push(index);
        }
        if !self.astray.is_empty() {
            while let Some(index) = self.astray.pop() {
                self.find_again(&setup.mechanism, &mut island.contacts, index, now);
            }
        }
    }

    /// Looks for a site on its own features, and then on those that it may have slid on to.
    #[cold]
    fn find_again(&mut self, mechanism: &Mechanism, contacts: &mut [Contact], index: usize, now: &Kinematics) {
        let (contact, running) = (&contacts[index], &self.running[index]);
        let (placed, scale) =
            (contact.pair.among(mechanism, &now.poses), contact.pair.widths(mechanism)[0].min(mechanism.extent));
        let others = || running.group.clone().filter(|&other| other != index && !self.running[other].is_lost());
        let is_free = |site: &Site| !others().any(|other| contacts[other].site.coincides(site, scale));
        let reading = self.odometers.reading(contact.bodies);
        let travel = SLIDING * (reading - running.seen);
        let successor =
            || (!contact.site.is_loose).then(|| placed.successor(&contact.site, travel, contact.tolerance, is_free))?;
        let found = placed.site(contact.site.key).filter(|site| !site.is_spent() && is_free(site)).or_else(successor);
        let is_same =
            found.as_ref().is_some_and(|site| site.key == contact.site.key && site.is_loose == contact.site.is_loose);
        self.running[index].seen = reading;
        match found {
            Some(site) => contacts[index].site = site,
            None => self.running[index].wake = f64::INFINITY,
        }
        if !is_same {
            self.pair_flats(mechanism, contacts, index);
        }
    }

    /// The other ends of a contact's flats, where either is deep enough for them to share a load.
    #[inline(always)]
    pub fn partners(&mut self, contacts: &[Contact], index: usize) -> [Option<Partner>; 2] {
        if self.running[index].flats.iter().all(Option::is_none) {
            return [None; 2];
        }
        let (own, Running { flats, group, .. }) = (&contacts[index], &self.running[index]);
        let (first, depth, reading) = (group.start, own.depth(), self.odometers.reading(own.bodies));
        flats.map(|flat| {
            let (other, running) = (&contacts[first + flat?.other], &mut self.running[first + flat?.other]);
            if running.seen < reading {
                // It has not been followed this far, and could by now be this much deeper.
                if other.depth() + (reading - running.seen) > -SHARING * depth.max(0.0) && !running.is_lost() {
                    running.wake = 0.0;
                }
                return None;
            }
            (depth.min(other.depth()) > -SHARING * depth.max(other.depth()))
                .then(|| flat?.partner(&own.site, &other.site, other.depth(), other.load).into())?
        })
    }

    /// Puts the contacts' forces into `loads`.
    #[inline(always)]
    pub fn press(
        &mut self,
        setup: &Setup,
        island: &mut Island,
        now: &Kinematics,
        loads: &mut [Twist],
        linkage: &mut Linkage,
        clock: &Clock,
        recorder: &mut Recorder,
    ) {
        let mechanism = &*setup.mechanism;
        island.members.bodies.iter().for_each(|&body| loads[body] = Twist::zeros());
        self.lively.0 = 0.0;
        // The law's roots take long to come out, and a short loop lets those of several contacts overlap.
        for &index in &self.awake {
            let contact = &mut island.contacts[index];
            if contact.depth() > 0.0 && !contact.law.needs_profile() {
                contact.response = contact.law.line_response(contact.depth());
                self.running[index].stored_speed = contact.response.stored_speed(contact.mobility);
            }
        }
        for number in 0..self.awake.len() {
            let index = self.awake[number];
            let partners = self.partners(&island.contacts, index);
            let (contact, running) = (&mut island.contacts[index], &mut self.running[index]);
            let velocities = [&now.velocities[contact.bodies[0]], &now.velocities[contact.bodies[1]]];
            let (depth, rate, last_rate) =
                (running.depth(contact), contact.site.rate(0, velocities), contact.history.rate);
            contact.remember(depth, rate);
            let crossing = || {
                if running.is_lost() {
                    clock.time
                } else {
                    clock.time - (depth / rate).clamp(0.0, clock.time - island.time)
                }
            };
            recorder.changes.extend(contact.note_touch(depth, mechanism.rounding(), crossing));
            // A flat that is no stiffer than its ends gives a lifted end nothing to bear.
            let has_partner = partners.iter().flatten().any(|partner| partner.modulus > 0.0);
            let (is_closed, is_new) = (depth > 0.0 || has_partner, !running.is_near);
            let is_near = is_closed || -depth < NOTICE * rate.max(2.0 * rate - last_rate) * clock.substep;
            if is_near != running.is_near && (is_near || rate < 0.0) {
                running.is_near = is_near;
                self.budget.is_stale = true;
                if is_near {
                    prepare(mechanism, contact, running, &island.members, linkage);
                }
            }
            if !is_closed {
                running.sleep(contact);
                if running.is_near {
                    self.lively = (
                        self.lively.0.max(if running.vigour > 0.0 && rate > 0.0 { f64::INFINITY } else { 0.0 }),
                        self.lively.1,
                    );
                    recorder.wants_node |=
                        running.share.is_resolved && (contact.load > 0.0 || -depth < rate * clock.substep);
                }
                (contact.load, contact.friction, contact.response, running.stuck) = Default::default();
                continue;
            }
            if has_partner || is_new || contact.law.needs_profile() {
                contact.response = contact.respond(mechanism, depth, &partners);
                running.stored_speed = contact.response.stored_speed(contact.mobility);
            }
            let (response, stored_speed) = (&contact.response, running.stored_speed);
            // The velocities are half a substep behind, which would show in the rebound.
            let ahead =
                if running.share.is_resolved && clock.last > 0.0 { rate + (rate - last_rate) / 2.0 } else { rate };
            let damper =
                (response.force * contact.damping(stored_speed)).min(running.share.most_damping * clock.frequency);
            let load = (response.force + damper * ahead).max(0.0);
            let (rise, last_rise) = (load - contact.load, std::mem::replace(&mut running.rise, load - contact.load));
            let is_peak = rise > 0.0 && 2.0 * rise < last_rise;
            recorder.wants_node |= running.share.is_resolved && (is_peak || (load == 0.0 && contact.load > 0.0));
            (contact.load, contact.flat) = (load, flats::bearing_length(load, &partners));
            running.sleep(contact);
            self.budget.watch(contact, running, stored_speed, clock);
            if contact.history.lively_until > self.lively.0 {
                self.lively = (contact.history.lively_until, index);
            }
            if contact.law.friction > 0.0 {
                let (bound, mass) = (contact.law.friction * load, running.share.grip);
                contact.friction = match contact.site.slip_axes {
                    1 => Vec2::new(
                        stick_or_slide(&mut running.stuck.x, contact.site.rate(1, velocities), bound, mass, clock),
                        0.0,
                    ),
                    _ => stick_or_slide(&mut running.stuck, contact.site.slip(velocities), bound, mass, clock),
                };
            }
            apply(mechanism, contact, loads);
        }
    }

    pub fn is_quiet(&self, clock: &Clock) -> bool {
        self.lively.0 <= clock.time
    }

    /// How long it is until an open contact closes briskly at its present rate, if that is `within` some time.
    pub fn next_touch(&self, island: &mut Island, now: &Kinematics, within: f64) -> Option<f64> {
        let touch = |(running, contact): (&Running, &mut Contact)| {
            let may_close = running.wake <= self.odometers.reading_after(contact.bodies, within);
            let is_open = may_close && contact.load == 0.0 && !contact.site.is_loose;
            let rate = is_open.then(|| contact.rate(&now.velocities)).filter(|rate| *rate > contact.gentle_speed)?;
            contact
                .site
                .follow(contact.bodies.map(|body| &now.poses[body]))
                .then(|| Touch::of(-contact.depth(), rate, 0.0))?
        };
        let touches = self.running.iter().zip(&mut island.contacts).filter_map(touch);
        touches.map(|touch| touch.delay).filter(|delay| *delay < within).reduce(f64::min)
    }

    /// The lighter body of the contact that was last lively.
    pub fn liveliest(&self, island: &Island, mechanism: &Mechanism) -> usize {
        let [a, b] = island.contacts[self.lively.1].bodies;
        let is_lighter = !mechanism.bodies[a].is_fixed && mechanism.bodies[a].mass < mechanism.bodies[b].mass;
        if is_lighter || mechanism.bodies[b].is_fixed { a } else { b }
    }

    /// Leaves the island with the contacts that were followed to the end, and those so near that their history matters.
    pub fn finish(&self, island: &mut Island, now: &Kinematics) {
        let mut running = self.running.iter().enumerate();
        island.contacts.retain_mut(|contact| {
            let Some((index, _)) = running.next().filter(|(_, own)| !own.is_lost()) else { return false };
            self.awake.binary_search(&index).is_ok()
                || (contact.depth() > -contact.tolerance
                    && contact.site.follow(contact.bodies.map(|body| &now.poses[body])))
        });
        for contact in &mut island.contacts {
            contact.history.rate = contact.rate(&now.velocities);
        }
    }
}

/// Readies a contact that has come near: the mass that it will meet, and how hard its blow will be.
#[cold]
fn prepare(
    mechanism: &Mechanism,
    contact: &mut Contact,
    running: &mut Running,
    members: &Members,
    linkage: &mut Linkage,
) {
    contact.mobility = linkage.mobility(members, running.places, &contact.site.rows[0]).unwrap_or(contact.mobility);
    let approach = contact.history.approach;
    if contact.load == 0.0 {
        running.vigour = if contact.is_lively(0.0) { approach } else { 0.0 };
    }
    // The blow ends where the energy of the overlap is that of the approach, and energy goes as a power of depth.
    let (energy, mut depth, mut response) =
        (approach * approach / (2.0 * contact.mobility), contact.tolerance, Response::default());
    for _ in 0..if running.vigour > 0.0 && approach > 0.0 { 3 } else { 0 } {
        response = contact.respond(mechanism, depth, &[None; 2]);
        depth *= if response.energy > 0.0 {
            (energy / response.energy).powf(response.energy / (response.force * depth))
        } else {
            1.0
        };
    }
    running.peak_stiffness = response.stiffness;
    running.share = Share::provisional(contact);
}

#[inline(always)]
fn apply(mechanism: &Mechanism, contact: &Contact, loads: &mut [Twist]) {
    let (rows, centroid) = (&contact.site.rows, contact.response.centroid);
    let normal = if centroid == 0.0 { rows[0] } else { contact.pair.row_beside(mechanism, &contact.site, centroid) };
    for side in 0..2 {
        loads[contact.bodies[side]] -=
            normal[side] * contact.load + rows[1][side] * contact.friction.x + rows[2][side] * contact.friction.y;
    }
}
