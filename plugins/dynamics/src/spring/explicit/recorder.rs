//! Makes a segment of a burst, with far fewer spans than it has substeps.
//!
//! A blow is drawn in a few spans, from its touch to its release. Elsewhere a span has each force's mean. Either way a
//! span has the impulse that its substeps had, so means over time lose nothing.

use super::Clock;
use super::contacts::Contacts;
use crate::contact::Footprint;
use crate::model::Twist;
use crate::motion::{Change, Cubic, Linear, Path, Segment, Trace};
use crate::spring::Contact;
use crate::spring::island::Island;
use crate::spring::step::RINGING;
use crate::spring::workspace::Kinematics;
use crate::{Mechanism, Vec3};

/// A span within a blow covers this many of its substeps.
const SUBSTEPS_IN_BLOW: f64 = 6.0;
/// While a contact is squeezed briskly, one ends when its load has changed by this share of the greatest so far.
const LOAD_CHANGE: f64 = 0.25;
/// A segment of this many paths and traces takes a few megabytes, and a burst in a large pile stops there.
const MOST_ENTRIES: usize = 20_000;
/// Any other lasts no longer than this, in seconds.
const LONGEST_SPAN: f64 = 2e-4;

/// A contact at a node.
#[derive(Clone, Copy, Debug, Default)]
struct Reading {
    force: Vec3,
    load: f64,
    depth: f64,
    rate: f64,
    energy: f64,
    power: f64,
    point: Vec3,
}

impl Reading {
    fn of(contact: &Contact, rate: f64) -> Self {
        let (force, load, response) =
            (contact.site.force(contact.load, contact.friction), contact.load, &contact.response);
        Self {
            force,
            load,
            depth: contact.history.depth,
            rate,
            energy: response.energy,
            power: response.force * rate,
            point: contact.site.point,
        }
    }
}

/// A contact since the last node.
#[derive(Clone, Debug)]
struct Log {
    start: Reading,
    /// The sums of force and of load over time.
    impulse: (Vec3, f64),
    is_active: bool,
    peak: Peak,
}

/// A contact at its greatest load in a burst.
#[derive(Clone, Copy, Debug)]
struct Peak {
    load: f64,
    /// Its depth if it was held there, and zero in a blow.
    depth: f64,
    time: f64,
    point: Vec3,
    footprint: Footprint,
}

#[derive(Debug, Default)]
pub(super) struct Recorder {
    segment: Segment,
    pub changes: Vec<Change>,
    /// Whether a blow begins, peaks or ends here.
    pub wants_node: bool,
    /// Whether this span is of long substeps, in which nothing rings.
    is_calm: bool,
    /// At the last node: each body's displacement, velocity and acceleration, and each element's force.
    bodies: Vec<[Twist; 3]>,
    forces: Vec<f64>,
    /// Since then: each element's impulse, and the phase of the fastest blow.
    impulses: Vec<f64>,
    phase: f64,
    /// Whether a contact has been squeezed or relieved briskly, as a light part is between heavy ones.
    is_brisk: bool,
    logs: Vec<Log>,
    knows_forces: bool,
}

impl Recorder {
    pub fn begin(&mut self, island: &Island) {
        self.segment = Segment::starting(island.time, island.touching());
        self.forces.clone_from(&island.forces);
        self.impulses.clear();
        self.impulses.resize(island.forces.len(), 0.0);
        self.logs.clear();
        self.logs.extend(island.contacts.iter().map(|contact| Log {
            start: Reading::of(contact, contact.history.rate),
            impulse: Default::default(),
            is_active: false,
            peak: Peak { load: 0.0, depth: 0.0, time: 0.0, point: Vec3::zeros(), footprint: contact.footprint() },
        }));
        (self.phase, self.wants_node, self.is_calm, self.knows_forces) =
            (0.0, false, false, island.control.knows_forces);
    }

    /// Whether the segment is as large as one should get.
    pub fn is_full(&self) -> bool {
        self.segment.paths.len() + self.segment.traces.len() > MOST_ENTRIES
    }

    /// Takes note of a substep's forces, before they have changed the velocities.
    #[inline(always)]
    pub fn observe(
        &mut self,
        mechanism: &Mechanism,
        island: &Island,
        now: &Kinematics,
        contacts: &Contacts,
        clock: &Clock,
        next: f64,
    ) {
        let elapsed = clock.time - self.segment.end();
        // An elastic part may be ringing, which a span follows no further than an implicit step would.
        let longest = if island.members.bendings.is_empty() {
            LONGEST_SPAN
        } else {
            LONGEST_SPAN.min(RINGING * island.control.substep)
        };
        let is_in_blow = contacts.budget.frequency > 0.0;
        let is_full = self.phase >= SUBSTEPS_IN_BLOW * contacts.budget.phase || elapsed >= longest;
        let is_node = elapsed > 0.0
            && (next == 0.0 || std::mem::take(&mut self.wants_node) || is_full || is_in_blow != (self.phase > 0.0));
        if clock.last == 0.0 {
            self.bodies.clear();
            self.bodies.extend(island.members.bodies.iter().map(|&body| at_node(mechanism, now, body, clock)));
            if !self.knows_forces {
                self.forces.clone_from(&island.forces);
            }
        }
        if is_node {
            self.add(island, contacts, clock.time, clock.last / 2.0);
            self.close_span(mechanism, island, now, contacts, clock);
        }
        self.add(island, contacts, clock.time, if is_node { next } else { clock.last + next } / 2.0);
        self.phase += contacts.budget.frequency * next;
    }

    /// Ends the span here if it would otherwise be longer than `longest` by this `time`.
    pub fn limit_span(&mut self, time: f64, longest: f64) {
        self.wants_node |= time - self.segment.end() > longest;
    }

    /// Takes note of whether a span that starts at this `time`, if one does, is of long substeps.
    pub fn note_calm(&mut self, time: f64, is_calm: bool) {
        if self.segment.end() == time {
            self.is_calm = is_calm;
        }
    }

    /// Adds the present forces, acting for `length`.
    #[inline(always)]
    fn add(&mut self, island: &Island, contacts: &Contacts, time: f64, length: f64) {
        self.impulses.iter_mut().zip(&island.forces).for_each(|(impulse, force)| *impulse += force * length);
        for &index in &contacts.awake {
            let (contact, log) = (&island.contacts[index], &mut self.logs[index]);
            if contact.load > 0.0 || contact.history.depth >= 0.0 {
                log.impulse.0 += contact.site.force(contact.load, contact.friction) * length;
                (log.impulse.1, log.is_active) = (log.impulse.1 + contact.load * length, true);
                if contacts.budget.frequency == 0.0 && contact.history.rate.abs() > contact.gentle_speed {
                    self.is_brisk = true;
                    self.wants_node |= (contact.load - log.start.load).abs() > LOAD_CHANGE * log.peak.load;
                }
                // No cubic follows the energy both into a squeeze and out of it.
                self.wants_node |=
                    self.is_brisk && log.start.rate > contact.gentle_speed && contact.history.rate <= 0.0;
                if contact.load > log.peak.load {
                    let (load, depth) = (contact.load, if self.is_calm { contact.depth() } else { 0.0 });
                    log.peak = Peak { load, depth, time, point: contact.site.point, footprint: contact.footprint() };
                }
            }
        }
    }

    fn close_span(
        &mut self,
        mechanism: &Mechanism,
        island: &Island,
        now: &Kinematics,
        contacts: &Contacts,
        clock: &Clock,
    ) {
        let (length, is_resolved) = (
            clock.time - self.segment.end(),
            (std::mem::take(&mut self.phase) > 0.0) | std::mem::take(&mut self.is_brisk),
        );
        let fit = Fit { length, knows_rates: is_resolved && !self.is_calm, knows_forces: is_resolved || self.is_calm };
        for (start, &body) in self.bodies.iter_mut().zip(&island.members.bodies) {
            let end = at_node(mechanism, now, body, clock);
            let displacement = Cubic::hermite([start[0], end[0]], [start[1], end[1]], length);
            self.segment
                .paths
                .push(Path { displacement, velocity: fit.of_rates([start[1], end[1]], [start[2], end[2]]) });
            *start = end;
        }
        for ((start, impulse), end) in self.forces.iter_mut().zip(&mut self.impulses).zip(&island.forces) {
            self.segment.forces.push(fit.of_impulse([std::mem::replace(start, *end), *end], std::mem::take(impulse)));
        }
        let mut awake = contacts.awake.iter().peekable();
        for (index, (log, contact)) in self.logs.iter_mut().zip(&island.contacts).enumerate() {
            if awake.next_if_eq(&&index).is_none() && !log.is_active {
                continue;
            }
            let end = Reading::of(contact, contact.history.rate + contact.rate(&now.accelerations) * clock.last / 2.0);
            let (start, impulse) = (std::mem::replace(&mut log.start, end), std::mem::take(&mut log.impulse));
            if std::mem::take(&mut log.is_active) {
                self.segment.traces.push(Trace {
                    pair: contact.pair,
                    bodies: contact.bodies,
                    points: [start.point, end.point],
                    force: fit.of_impulse([start.force, end.force], impulse.0),
                    load: fit.of_impulse([start.load, end.load], impulse.1),
                    depth: fit.of_rates([start.depth, end.depth], [start.rate, end.rate]),
                    energy: fit.of_rates([start.energy, end.energy], [start.power, end.power]),
                    footprint: Some(contact.footprint()),
                });
            }
        }
        self.segment.close_span(clock.time);
    }

    pub fn finish(&mut self, mechanism: &Mechanism, island: &Island) -> Segment {
        let mut segment = std::mem::take(&mut self.segment);
        segment.changes = std::mem::take(&mut self.changes);
        for (contact, log) in island.contacts.iter().zip(&self.logs).filter(|(_, log)| log.peak.load > 0.0) {
            let Peak { load, depth, time, point, footprint } = log.peak;
            segment.warnings.extend(contact.overload(mechanism, footprint, load, time, point));
            segment.warnings.extend(contact.bind(mechanism, depth, time, point));
        }
        segment
    }
}

/// A body's displacement, velocity and acceleration, all at the present time.
fn at_node(mechanism: &Mechanism, now: &Kinematics, body: usize, clock: &Clock) -> [Twist; 3] {
    let (pose, acceleration) = (&now.poses[body], now.accelerations[body]);
    let displacement = (pose.motion.shift - mechanism.bodies[body].center).push(pose.angle);
    [displacement, now.velocities[body] + acceleration * (clock.last / 2.0), acceleration]
}

/// How a span is drawn. One that is longer than the contacts' vibrations cannot trust what its ends caught of them.
#[derive(Clone, Copy)]
struct Fit {
    length: f64,
    knows_rates: bool,
    knows_forces: bool,
}

impl Fit {
    #[inline]
    fn of_rates<T: Linear>(self, ends: [T; 2], rates: [T; 2]) -> Cubic<T> {
        if self.knows_rates { Cubic::hermite(ends, rates, self.length) } else { Cubic::line(ends[0], ends[1]) }
    }

    #[inline]
    fn of_impulse<T: Linear>(self, ends: [T; 2], impulse: T) -> Cubic<T> {
        let mean = impulse * self.length.recip();
        if self.knows_forces { Cubic::with_mean(ends[0], ends[1], mean) } else { Cubic::constant(mean) }
    }
}
