//! A burst of substeps, by the leapfrog method, through a blow or a stretch of many touches.
//!
//! A short substep is short enough for the stiffest contact and needs no iteration. It takes the same elastic law as an
//! implicit step does, but its dampers are capped and its sticking is a stiff spring, so that it stays stable. Between
//! blows, `long` ones take over.

mod contacts;
mod demand;
mod flexing;
mod grip;
mod linkage;
mod long;
mod odometer;
mod recorder;
mod substep;

use contacts::{Contacts, NOTICE};
use linkage::Linkage;
pub(super) use long::usual_length as usual_long_substep;
use long::{LongSubsteps, Outcome};
use recorder::Recorder;
pub(super) use substep::{is_lively, usual_substep};

use super::island::Island;
use super::step::{BREAK_EVEN, Control, LEAD, LONGEST_BURST, Rejection, Trial};
use super::vectorize::vectorized;
use super::workspace::{Context, Kinematics, Workspace};
use crate::model::Twist;
use crate::motion::{Setup, Stage};

/// Whether a body has strayed is asked once in this many short substeps.
const STRAYING: u64 = 16;
/// A short substep is at most this many times the one that touches were looked for at. It is below `NOTICE`, so none is missed.
const GROWTH: f64 = 2.0;

/// Scratch space for bursts.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    /// The force and torque on every body of the mechanism.
    loads: Vec<Twist>,
    contacts: Contacts,
    linkage: Linkage,
    long: LongSubsteps,
    recorder: Recorder,
}

/// Where a burst has got to. Positions are at `time`, and velocities half the last substep behind.
#[derive(Clone, Copy, Debug)]
struct Clock {
    time: f64,
    last: f64,
    /// The length that substeps now have.
    substep: f64,
    /// One over that.
    frequency: f64,
}

/// A burst that is under way.
struct Burst<'a> {
    setup: &'a Setup,
    island: Island,
    places: &'a [usize],
    start: &'a Kinematics,
    now: &'a mut Kinematics,
    loads: &'a mut [Twist],
    contacts: &'a mut Contacts,
    linkage: &'a mut Linkage,
    recorder: &'a mut Recorder,
    clock: Clock,
    /// The times that it must reach, and must not pass.
    least: f64,
    most: f64,
    /// How many short substeps it has taken.
    count: u64,
}

/// How a burst ended.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Short,
    /// In a long substep, so that nothing rings.
    Long,
    /// In a long substep that ran into something.
    Overshot,
}

/// Takes substeps at least until `least`, and then until no contact is lively or about to close, but not past `most`.
pub(super) fn burst(
    before: &Island,
    control: Control,
    [least, most]: [f64; 2],
    context: &mut Context,
) -> Result<Trial, Rejection> {
    let Context { setup, workspace, profile } = context;
    let Workspace { places, start, end: now, burst, .. } = &mut **workspace;
    let Scratch { loads, contacts, linkage, long, recorder } = burst;
    recorder.begin(before);
    let (time, island) = (before.time, Island { control, ..before.clone() });
    let clock = Clock { time, last: 0.0, substep: control.substep, frequency: control.substep.recip() };
    now.load(setup, &island);
    let most = linkage.begin(setup, &island, places, now, most);
    contacts.begin(setup, &island, places, now);
    long.begin(&island);
    let mut burst =
        Burst { setup, island, places, start, now, loads, contacts, linkage, recorder, clock, least, most, count: 0 };
    let ending = vectorized(
        #[inline(always)]
        || burst.run(long),
    );
    (profile.bursts, profile.substeps) = (profile.bursts + 1, profile.substeps + burst.count);
    profile.long_substeps += long.count;
    profile.of_body(burst.contacts.liveliest(&burst.island, &setup.mechanism)).substeps += burst.count;
    let most = burst.most;
    let trial = match ending {
        Ending::Overshot => Err(Rejection::Unsafe(burst.clock.time - burst.clock.last / 2.0 - time)),
        _ => burst.finish(ending).ok_or_else(|| {
            let halt = setup.undefined_signal(most).or_else(|| before.undefined_feedback(setup));
            Rejection::Halted(halt.unwrap_or_else(|| before.locked(setup)))
        }),
    };
    profile.finish(Stage::Explicit);
    trial
}

impl Burst<'_> {
    #[inline(always)]
    fn run(&mut self, long: &mut LongSubsteps) -> Ending {
        loop {
            self.press_contacts();
            let longest = self.choose_substep();
            if long.are_due(self) {
                match long.take(self) {
                    Outcome::NoneTaken => {}
                    Outcome::Interrupted => {
                        self.linkage.restart(self.setup, &self.island, self.now, &self.clock);
                        continue;
                    }
                    Outcome::Ended(ending) => return ending,
                }
            }
            self.wait_for_touch();
            let is_done = self.is_done();
            let next = if is_done { 0.0 } else { self.next_length(longest) };
            self.accelerate(next);
            self.record(next);
            self.advance(next);
            if is_done {
                return Ending::Short;
            }
            self.count += 1;
        }
    }

    #[inline(always)]
    fn press_contacts(&mut self) {
        let Self { setup, island, now, loads, contacts, linkage, recorder, clock, .. } = self;
        contacts.follow(setup, island, now, NOTICE * clock.substep, 0.0);
        contacts.press(setup, island, now, loads, linkage, clock, recorder);
    }

    /// Gives the longest that the next may be. Touches were looked for at the old length, so it may not yet be much more.
    #[inline(always)]
    fn choose_substep(&mut self) -> f64 {
        let foreseen = GROWTH * self.clock.substep;
        if let Some(substep) = self.contacts.choose_substep(&self.island, self.now, &self.clock) {
            (self.clock.substep, self.clock.frequency) = (substep, substep.recip());
        }
        // A blow changes the speeds that the survey went by, so another survey must follow soon.
        if self.contacts.budget.frequency > 0.0 {
            self.most = self.most.min(self.clock.time + LONGEST_BURST * self.island.control.substep);
        }
        self.clock.substep.min(foreseen)
    }

    /// Goes on through a touch that is due too soon for an implicit step to be worth taking.
    #[inline(always)]
    fn wait_for_touch(&mut self) {
        if self.has_served() && self.contacts.is_quiet(&self.clock) {
            let usual = self.island.control.substep;
            if let Some(delay) = self.contacts.next_touch(&mut self.island, self.now, BREAK_EVEN * usual) {
                self.least = self.clock.time + delay + LEAD * usual;
            }
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.clock.last > 0.0
            && (self.is_at_limit()
                || (self.has_served() && self.contacts.is_quiet(&self.clock))
                || (self.count % STRAYING == STRAYING - 1 && self.has_strayed()))
    }

    /// Whether it has gone on for as long as it was asked to.
    #[inline(always)]
    fn has_served(&self) -> bool {
        self.clock.time >= self.least && !self.island.control.keeps_bursting(self.clock.time)
    }

    #[inline(always)]
    fn is_at_limit(&self) -> bool {
        self.clock.time >= self.most || self.recorder.is_full()
    }

    /// Whether some body has gone most of the way that the contacts were surveyed for.
    #[inline]
    fn has_strayed(&self) -> bool {
        const MOST_OF_RANGE: f64 = 0.9;
        let members = &self.island.members;
        let mut bodies = members.bodies.iter().zip(&members.inertias).zip(&self.island.bodies);
        bodies.any(|((&body, own), state)| own.reach(&moved(self.start, self.now, body)) > MOST_OF_RANGE * state.range)
    }

    /// Two equal substeps to the end are better than a long one and a sliver.
    #[inline(always)]
    fn next_length(&self, longest: f64) -> f64 {
        let left = self.most - self.clock.time;
        if left <= longest { left } else { longest.min(left / 2.0) }
    }

    #[inline(always)]
    fn accelerate(&mut self, next: f64) {
        self.linkage.accelerate(self.setup, &mut self.island, self.now, self.loads, &self.clock, next);
    }

    #[inline(always)]
    fn record(&mut self, next: f64) {
        self.recorder.observe(&self.setup.mechanism, &self.island, self.now, self.contacts, &self.clock, next);
    }

    /// Changes the velocities over half the last substep and half the `next`, and then the positions over the next.
    #[inline(always)]
    fn advance(&mut self, next: f64) {
        let Self { island, now, contacts, clock, most, .. } = self;
        let kick = (clock.last + next) / 2.0;
        for (&body, inertia) in island.members.bodies.iter().zip(&island.members.inertias) {
            let velocity = now.velocities[body] + now.accelerations[body] * kick;
            (now.velocities[body], now.poses[body]) = (velocity, now.poses[body].moved(&(velocity * next)));
            contacts.odometers.advance(body, inertia, &velocity, next);
        }
        (clock.time, clock.last) = (if next == *most - clock.time { *most } else { clock.time + next }, next);
    }

    /// Brings the island to the end, if its motion is still finite and its joints still hold.
    fn finish(self, ending: Ending) -> Option<Trial> {
        let Self { setup, mut island, start, now, contacts, linkage, recorder, clock, .. } = self;
        let (members, segment) = (island.members.clone(), recorder.finish(&setup.mechanism, &island));
        (island.time, island.control.is_calm) = (clock.time, ending == Ending::Long);
        if !members.bendings.is_empty() {
            island.control.last_substep = clock.substep;
        }
        contacts.finish(&mut island, now);
        // What is left of a vibration would be a wild guide to the next step.
        let cluster = |body: usize| Some(members.clusters[members.bodies.binary_search(&body).ok()?]);
        let mut is_ringing = vec![linkage.has_stiff_spring() || !members.bendings.is_empty(); members.bodies.len()];
        let loaded = island.contacts.iter().filter(|contact| contact.load > 0.0);
        loaded.flat_map(|contact| contact.bodies).filter_map(cluster).for_each(|cluster| is_ringing[cluster] = true);
        for ((&body, &cluster), state) in members.bodies.iter().zip(&members.clusters).zip(&mut island.bodies) {
            if is_ringing[cluster] && !island.control.is_calm {
                now.accelerations[body] = Twist::zeros();
            }
            now.moves[body] = moved(start, now, body);
            state.displacement += now.moves[body];
            (state.velocity, state.trend) =
                (now.velocities[body], [now.accelerations[body], Twist::zeros(), Twist::zeros()]);
        }
        let is_finite = island.bodies.iter().all(|state| (state.displacement + state.velocity).sum().is_finite());
        (is_finite && linkage.holds(&island)).then_some(Trial { island, segment })
    }
}

fn moved(start: &Kinematics, now: &Kinematics, body: usize) -> Twist {
    (now.poses[body].motion.shift - start.poses[body].motion.shift)
        .push(now.poses[body].angle - start.poses[body].angle)
}

impl Scratch {
    pub fn new(bodies: usize) -> Self {
        Self { loads: vec![Twist::zeros(); bodies], contacts: Contacts::new(bodies), ..Self::default() }
    }
}
