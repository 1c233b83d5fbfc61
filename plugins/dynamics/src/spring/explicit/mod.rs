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
use odometer::Odometers;
use recorder::Recorder;
pub(super) use substep::{is_lively, usual_substep};

use super::island::Island;
use super::step::{BREAK_EVEN, Control, LEAD, LONGEST_BURST, Rejection, Trial};
use super::vectorize::vectorized;
use super::workspace::{Context, Kinematics, Workspace};
use crate::model::Twist;
use crate::motion::Stage;

/// Whether a body has strayed is asked once in this many short substeps.
const STRAYING: u64 = 16;

/// Scratch space for bursts.
#[derive(Debug, Default)]
pub(super) struct Burst {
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

/// Takes substeps at least until `least`, and then until no contact is lively or about to close, but not past `most`.
pub(super) fn burst(
    start: &Island,
    control: Control,
    [mut least, most]: [f64; 2],
    context: &mut Context,
) -> Result<Trial, Rejection> {
    let Context { setup, workspace, profile } = context;
    let Workspace { places, start: at_start, end: now, burst, .. } = &mut **workspace;
    let Burst { loads, contacts, linkage, long, recorder } = burst;
    let mut island = Island { control, ..start.clone() };
    let mut clock = Clock { time: start.time, last: 0.0, substep: control.substep, frequency: control.substep.recip() };
    now.load(setup, start);
    let mut most = linkage.begin(setup, &island, places, now, most);
    contacts.begin(setup, &island, places, now);
    recorder.begin(start);
    long.begin(start);
    let mut count = 0;
    // It gives whether it ended in a long substep.
    let ending = vectorized(
        #[inline(always)]
        || loop {
            contacts.follow(setup, &mut island, now, NOTICE * clock.substep, 0.0);
            contacts.press(setup, &mut island, now, loads, linkage, &clock, recorder);
            if let Some(substep) = contacts.choose_substep(&island, now, &clock) {
                (clock.substep, clock.frequency) = (substep, substep.recip());
            }
            // A blow changes the speeds that the survey went by, so another survey must follow soon.
            if contacts.budget.frequency > 0.0 {
                most = most.min(clock.time + LONGEST_BURST * control.substep);
            }
            if long.are_due(&island, contacts, &clock) {
                let (island, clock) = (&mut island, &mut clock);
                let burst = &mut long::Burst { setup, island, places, start: at_start, now, contacts, recorder, clock };
                match long.take(burst, [least, most]) {
                    Outcome::NoneTaken => {}
                    Outcome::Interrupted => {
                        linkage.restart(setup, island, now, clock);
                        continue;
                    }
                    Outcome::Finished => break Ok(true),
                    Outcome::Overshot => break Err(Rejection::Unsafe(clock.time - clock.last / 2.0 - start.time)),
                }
            }
            let is_needed = island.control.keeps_bursting(clock.time);
            if clock.time >= least && !is_needed && contacts.is_quiet(&clock) {
                let delay = contacts.next_touch(&mut island, now, BREAK_EVEN * control.substep);
                least = delay.map_or(least, |delay| clock.time + delay + LEAD * control.substep);
            }
            let is_done = clock.last > 0.0
                && (clock.time >= most
                    || recorder.is_full()
                    || (clock.time >= least && !is_needed && contacts.is_quiet(&clock))
                    || (count % STRAYING == STRAYING - 1 && has_strayed(&island, at_start, now)));
            let left = most - clock.time;
            let next = if is_done {
                0.0
            } else if left <= clock.substep {
                left
            } else {
                clock.substep.min(left / 2.0)
            };
            linkage.accelerate(setup, &mut island, now, loads, &clock, next);
            recorder.observe(&setup.mechanism, &island, now, contacts, &clock, next);
            advance(&island, now, &mut clock, &mut contacts.odometers, next);
            if is_done {
                break Ok(false);
            }
            (clock.time, count) = (if next == left { most } else { clock.time + next }, count + 1);
        },
    );
    (profile.bursts, profile.substeps) = (profile.bursts + 1, profile.substeps + count);
    profile.long_substeps += long.count;
    profile.of_body(contacts.liveliest(&island, &setup.mechanism)).substeps += count;
    let is_calm = ending.inspect_err(|_| profile.finish(Stage::Explicit))?;
    if !island.members.bendings.is_empty() {
        island.control.last_substep = clock.substep;
    }
    let segment = recorder.finish(&setup.mechanism, &island);
    (island.time, island.control.is_calm) = (clock.time, is_calm);
    let is_whole = finish(&mut island, at_start, now, contacts, linkage);
    profile.finish(Stage::Explicit);
    if is_whole && linkage.holds(&island) {
        Ok(Trial { island, segment })
    } else {
        Err(Rejection::Halted(
            setup
                .undefined_signal(most)
                .or_else(|| start.undefined_feedback(setup))
                .unwrap_or_else(|| start.locked(setup)),
        ))
    }
}

/// Changes the velocities over half the last substep and half the `next`, and then the positions over the next.
#[inline(always)]
fn advance(island: &Island, now: &mut Kinematics, clock: &mut Clock, odometers: &mut Odometers, next: f64) {
    let kick = (clock.last + next) / 2.0;
    for (&body, inertia) in island.members.bodies.iter().zip(&island.members.inertias) {
        let velocity = now.velocities[body] + now.accelerations[body] * kick;
        (now.velocities[body], now.poses[body]) = (velocity, now.poses[body].moved(&(velocity * next)));
        odometers.advance(body, inertia, &velocity, next);
    }
    clock.last = next;
}

fn moved(start: &Kinematics, now: &Kinematics, body: usize) -> Twist {
    (now.poses[body].motion.shift - start.poses[body].motion.shift)
        .push(now.poses[body].angle - start.poses[body].angle)
}

/// Whether some body has gone most of the way that the contacts were surveyed for.
#[inline]
fn has_strayed(island: &Island, start: &Kinematics, now: &Kinematics) -> bool {
    const MOST_OF_RANGE: f64 = 0.9;
    let mut bodies = island.members.bodies.iter().zip(&island.members.inertias).zip(&island.bodies);
    bodies.any(|((&body, inertia), state)| inertia.reach(&moved(start, now, body)) > MOST_OF_RANGE * state.range)
}

/// Brings the island to the end of the burst, and says whether its motion is still finite.
fn finish(
    island: &mut Island,
    start: &Kinematics,
    now: &mut Kinematics,
    contacts: &Contacts,
    linkage: &Linkage,
) -> bool {
    contacts.finish(island, now);
    // What is left of a vibration would be a wild guide to the next step.
    let members = island.members.clone();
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
    island.bodies.iter().all(|state| (state.displacement + state.velocity).sum().is_finite())
}

impl Burst {
    pub fn new(bodies: usize) -> Self {
        Self { loads: vec![Twist::zeros(); bodies], contacts: Contacts::new(bodies), ..Self::default() }
    }
}
