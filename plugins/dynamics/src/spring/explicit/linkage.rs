//! The joints, springs, drives and forces in a burst.
//!
//! Each substep solves one linear system for the accelerations. Its matrix holds the joints by a penalty, and the
//! springs and dampers implicitly. It is kept while the bodies turn little. The coordinates are measured every few
//! substeps, and carried on in between by their rates.

use super::Clock;
use super::demand::{Demand, JOINT_PENALTY, Sample};
use super::flexing::Flexing;
use super::grip::stick_or_slide;
use crate::model::{Element, Gain, Law, Row, Signal, Twist};
use crate::motion::{Cubic, Setup};
use crate::spring::DRIFT_TIME;
use crate::spring::coupling::{Coupling, force_of};
use crate::spring::island::Island;
use crate::spring::linear::{Stencil, System};
use crate::spring::members::Members;
use crate::spring::workspace::Kinematics;

/// The matrix is made again when an entry of a joint's derivative has changed by this share.
const STALE: f64 = 0.01;
/// The coordinates are measured once in this many substeps, in which a body turns by a hundredth of a radian at most.
const MEASURED_EVERY: u32 = 8;
/// A contact that the joints leave less than this share of its mobility meets nothing that could give.
const IMMOVABLE: f64 = 1e-6;
/// A joint that has come apart by this many allowed errors is being forced past where it can go.
const TORN: f64 = 100.0;
/// A spring is soft for a substep h while h² · K + h · C, per mass, is below this. It then takes little of the stability.
const SOFT: f64 = 0.01;
/// The matrix is made again when a stiff force's gain has changed by this share.
const GAIN_DRIFT: f64 = 0.2;
/// A signal is followed by a cubic, to this share of the accuracy.
const SIGNAL_ERROR: f64 = 0.1;

/// An element in a burst.
#[derive(Clone, Debug)]
struct Running {
    stencil: Stencil,
    /// The derivative and the weight that the matrix was made with.
    row: Row,
    weight: f64,
    leverage: f64,
    /// How far ahead in time a spring's force is taken.
    lead: f64,
    /// For a grip, the mass that its spring is scaled to, and that spring's force.
    grip: f64,
    stuck: f64,
    signal: Cubic<f64>,
    /// Its coordinate, with the derivative and the centripetal acceleration of that when it was last measured.
    value: f64,
    slope: Row,
    centripetal: f64,
    /// By how much a rigid rule is broken.
    violation: f64,
    /// For a force that reads the motion: its gains now, and those that the matrix was made with.
    coupling: Coupling,
    gains: Vec<Gain>,
    factored: Vec<Gain>,
}

#[derive(Debug, Default)]
pub(super) struct Linkage {
    running: Vec<Running>,
    /// The places of those that read the motion.
    feedbacks: Vec<usize>,
    /// Each body's velocity and last acceleration, by its place.
    rates: Vec<[Twist; 2]>,
    flexing: Flexing,
    system: System<3>,
    /// The start and the length of the time that the signals are fitted over.
    span: [f64; 2],
    /// The substep that the matrix was made for, if it depends on that.
    substep: Option<f64>,
    is_stale: bool,
    /// When the coordinates were last measured, and in how many substeps they will be again.
    measured: (f64, u32),
}

/// A force that reads the motion is taken as in backward Euler, as a stiff spring is; but only where it is stiff, and
/// resists the motion that it causes.
impl Running {
    /// The share of itself that the force would take away in a substep, by moving the bodies if nothing held them.
    fn loop_gain(&self, gains: &[Gain], members: &Members, substep: f64) -> f64 {
        let of_body = |(stencil, [stiffness, damping]): (&Stencil, [Row; 2])| {
            let (Some((read, place)), mut sum) = (stencil.ends().last(), 0.0) else { return 0.0 };
            for (entry, _) in stencil.ends().filter(|own| own.1 == place) {
                sum += (stiffness[read] * substep + damping[read])
                    .dot(&self.slope[entry].component_mul(&members.inertias[place].inverse));
            }
            sum * substep
        };
        self.coupling.rows(gains).map(of_body).sum()
    }

    fn have_gains_changed(&self, members: &Members, substep: f64) -> bool {
        let [now, then] = [&self.gains, &self.factored].map(|gains| self.loop_gain(gains, members, substep).max(0.0));
        (now - then).abs() > SOFT.max(GAIN_DRIFT * then)
    }

    fn stiffen(&mut self, members: &Members, substep: f64, system: &mut System<3>) {
        let is_stiff = self.loop_gain(&self.gains, members, substep) > SOFT;
        self.factored = if is_stiff { self.gains.clone() } else { Vec::new() };
        self.lead = if is_stiff { substep / 2.0 } else { 0.0 };
        self.weights().for_each(|(stencil, row)| system.couple([0, 0], stencil, &self.row, &row, 1.0));
    }

    /// By how much the force falls for each body's acceleration.
    fn weights(&self) -> impl Iterator<Item = (&Stencil, Row)> {
        let substep = 2.0 * self.lead;
        self.coupling.rows(&self.factored).map(move |(stencil, [stiffness, damping])| {
            (stencil, std::array::from_fn(|own| (stiffness[own] * substep + damping[own]) * substep))
        })
    }

    /// By how much it falls through the substep, at the last accelerations.
    fn fall(&self, members: &Members, now: &Kinematics) -> f64 {
        let along = |stencil: &Stencil, row: &Row, twists: &[Twist]| {
            stencil.ends().map(|(entry, place)| row[entry].dot(&twists[members.bodies[place]])).sum::<f64>()
        };
        let moved = self
            .coupling
            .rows(&self.factored)
            .map(|(stencil, [stiffness, _])| self.lead * along(stencil, &stiffness, &now.velocities));
        moved.chain(self.weights().map(|(stencil, row)| along(stencil, &row, &now.accelerations))).sum()
    }
}

/// The cubic that follows a signal over `length` from `start`, if it does so closely enough.
fn fit(signal: &Signal, start: f64, length: f64, accuracy: f64) -> Result<Cubic<f64>, Cubic<f64>> {
    if signal.is_constant() {
        return Ok(Cubic::constant(signal.at(start)));
    }
    let values = [0.0, 0.25, 0.75, 1.0].map(|share| signal.at(start + share * length));
    let cubic = Cubic::through(values, [0.25, 0.75]);
    let spread = values.iter().map(|value| (value - values[0]).abs()).fold(0.0, f64::max);
    let allowed = SIGNAL_ERROR * accuracy * spread.max(values[0].abs() * length / DRIFT_TIME)
        + 64.0 * f64::EPSILON * values[0].abs();
    if (cubic.at(0.5) - signal.at(start + length / 2.0)).abs() > allowed { Err(cubic) } else { Ok(cubic) }
}

impl Linkage {
    /// Turns to an island, and gives the time that the burst may go on to: `most`, or sooner if its signals are quick.
    pub fn begin(&mut self, setup: &Setup, island: &Island, places: &[usize], now: &Kinematics, mut most: f64) -> f64 {
        let members = &*island.members;
        self.running.clear();
        self.running.extend(members.elements.iter().zip(&island.forces).map(|(&index, &force)| Running {
            stencil: Stencil::new(setup.element(index).coordinate.bodies(), places, &members.pattern),
            row: Row::default(),
            weight: 0.0,
            leverage: 0.0,
            lead: 0.0,
            grip: 0.0,
            stuck: -force,
            signal: Cubic::constant(0.0),
            value: 0.0,
            slope: Row::default(),
            centripetal: 0.0,
            violation: 0.0,
            coupling: Coupling::new(setup.element(index), places, &members.pattern),
            gains: Vec::new(),
            factored: Vec::new(),
        }));
        self.feedbacks.clear();
        self.feedbacks.extend(
            (0..members.elements.len())
                .filter(|&place| setup.element(members.elements[place]).law.feedback().is_some()),
        );
        loop {
            self.span = [island.time, (most - island.time) * (1.0 - f64::EPSILON)];
            let mut is_close = true;
            for (running, &index) in self.running.iter_mut().zip(&members.elements) {
                let fitted = setup
                    .element(index)
                    .law
                    .signal()
                    .map(|signal| fit(signal, self.span[0], self.span[1], setup.mechanism.settings.accuracy));
                is_close &= fitted.is_none_or(|fitted| fitted.is_ok());
                running.signal = fitted.map_or(running.signal, |(Ok(cubic) | Err(cubic))| cubic);
            }
            if is_close || self.span[1] < 4.0 * island.control.substep {
                break;
            }
            most = island.time + self.span[1] / 2.0;
        }
        self.flexing.begin(members, now);
        self.factor(setup, members, now, island.control.substep);
        self.measured = (island.time, 0);
        most
    }

    /// Goes on after long substeps.
    pub fn restart(&mut self, setup: &Setup, island: &Island, now: &Kinematics, clock: &Clock) {
        self.running.iter_mut().zip(&island.forces).for_each(|(running, force)| running.stuck = -force);
        self.factor(setup, &island.members, now, clock.substep);
        self.measured = (clock.time, 0);
    }

    #[cold]
    fn factor(&mut self, setup: &Setup, members: &Members, now: &Kinematics, substep: f64) {
        if members.are_loose() {
            return;
        }
        self.system.start_with(&members.pattern, members.inertias.iter().map(|inertia| inertia.masses));
        (self.substep, self.is_stale) = ((!members.bendings.is_empty()).then_some(substep), false);
        self.flexing.stiffen(members, substep, &mut self.system);
        let grips = members.elements.iter().filter(|&&index| setup.element(index).law.most().is_some()).count();
        for (running, &index) in self.running.iter_mut().zip(&members.elements) {
            let Element { coordinate, law, .. } = setup.element(index);
            running.row = coordinate.at(&now.poses).1;
            running.leverage = members.leverage(&running.stencil, &running.row);
            running.grip = 1.0 / ((grips + 1).min(3) as f64 * members.mobility(&running.stencil, &running.row));
            running.weight = match *law {
                Law::Spring { stiffness, damping, .. } => {
                    self.substep = Some(substep);
                    // A spring that is stiff for the substep would ring at a false pitch, and gain energy whenever the
                    // substep changed. So it is damped as in backward Euler, and a soft one keeps its energy.
                    let is_stiff =
                        (stiffness * substep + damping) * substep * members.mobility(&running.stencil, &running.row)
                            > SOFT;
                    running.lead = if is_stiff { substep / 2.0 } else { 0.0 };
                    if is_stiff { (stiffness * substep + damping) * substep } else { damping * substep / 2.0 }
                }
                Law::Feedback(_) => {
                    self.substep = Some(substep);
                    running.stiffen(members, substep, &mut self.system);
                    0.0
                }
                _ if law.is_rigid() && running.leverage > 0.0 => JOINT_PENALTY * members.mass / running.leverage,
                _ => 0.0,
            };
            self.system.couple([0, 0], &running.stencil, &running.row, &running.row, running.weight);
        }
        self.system.factor(&members.pattern);
    }

    /// The acceleration along a contact's `row` that a unit force along it gives the bodies at these places, as they
    /// are joined. None if they cannot give at all.
    pub fn mobility(&mut self, members: &Members, places: [usize; 2], row: &[Twist; 2]) -> Option<f64> {
        let ends = || places.into_iter().zip(row).filter(|(place, _)| *place < members.bodies.len());
        let free: f64 = ends().map(|(place, row)| members.inertias[place].mobility(row)).sum();
        if members.are_loose() {
            return Some(free).filter(|free| *free > 0.0);
        }
        self.system.clear_sides(&members.pattern);
        ends().for_each(|(place, row)| self.system.sides[place] = (*row).into());
        self.system.solve(&members.pattern);
        Some(ends().map(|(place, row)| row.dot(&self.system.unknowns(0, place))).sum())
            .filter(|joined| *joined > IMMOVABLE * free)
    }

    fn measure(&mut self, setup: &Setup, members: &Members, now: &Kinematics, time: f64) {
        self.measured = (time, MEASURED_EVERY);
        self.is_stale |= self.flexing.turn(members) > STALE;
        for (running, &index) in self.running.iter_mut().zip(&members.elements) {
            let coordinate = &setup.element(index).coordinate;
            (running.value, running.slope) = coordinate.at(&now.poses);
            running.centripetal = coordinate.centripetal(&now.poses, &now.velocities);
            for (entry, place) in running.stencil.ends() {
                let turn = running.slope[entry] - running.row[entry];
                self.is_stale |= turn.x.abs() + turn.y.abs() + turn.z.abs() / members.inertias[place].size > STALE;
            }
        }
    }

    /// Finds the accelerations under the contacts' `loads`, and the elements' forces, for the `next` substep.
    #[inline(always)]
    pub fn accelerate(
        &mut self,
        setup: &Setup,
        island: &mut Island,
        now: &mut Kinematics,
        loads: &[Twist],
        clock: &Clock,
        next: f64,
    ) {
        let members = &*island.members;
        let bodies = members.bodies.iter().zip(&members.inertias);
        if members.are_loose() {
            return bodies.for_each(|(&body, own)| {
                now.accelerations[body] = own.gravity + loads[body].component_mul(&own.inverse)
            });
        }
        let is_measured = self.measured.1 == 0 || next == 0.0;
        if is_measured {
            self.measure(setup, members, now, clock.time);
        }
        self.measured.1 -= 1;
        for &place in &self.feedbacks {
            let (running, force) = (&mut self.running[place], &mut island.forces[place]);
            let Some(feedback) = setup.element(members.elements[place]).law.feedback() else { continue };
            running.gains.resize(running.coupling.len(), Gain::default());
            *force = force_of(feedback, &setup.mechanism, clock.time, now, &mut running.gains);
            self.is_stale |= running.have_gains_changed(members, clock.substep);
        }
        if self.is_stale || self.substep.is_some_and(|made_for| !(0.4..1.4).contains(&(clock.substep / made_for))) {
            self.factor(setup, members, now, clock.substep);
        }
        self.system.sides.clear();
        let unbalanced =
            bodies.map(|(&body, own)| loads[body] + own.masses.component_mul(&(own.gravity - now.accelerations[body])));
        self.system.sides.extend(unbalanced.map(<[f64; 3]>::from));
        self.rates.clear();
        self.rates.extend(members.bodies.iter().map(|&body| [now.velocities[body], now.accelerations[body]]));
        let ([start, length], per_kick) = (self.span, 2.0 / (clock.last + next));
        let (share, ahead) = ((clock.time - start) / length, (clock.time + next / 2.0 - start) / length);
        let behind = share - clock.last / (2.0 * length);
        for ((running, force), &index) in self.running.iter_mut().zip(&mut island.forces).zip(&members.elements) {
            let (law, mut rate, mut acceleration) =
                (&setup.element(index).law, running.centripetal * (clock.time - self.measured.0), 0.0);
            running.stencil.for_ends(
                #[inline(always)]
                |entry, place| {
                    let (slope, [velocity, last]) = (&running.slope[entry % 4], &self.rates[place]);
                    (rate, acceleration) = (rate + slope.dot(velocity), acceleration + slope.dot(last));
                },
            );
            if !is_measured {
                running.value += (rate - running.centripetal * clock.last / 2.0) * clock.last;
            }
            // A rigid rule holds through the next substep. A grip goes by how far it slid in the last.
            let (previous, most) = (*force, law.most());
            let middle = if most.is_some() { behind } else { ahead };
            let read = |_: &Signal, sample| match sample {
                Sample::Now => running.signal.at(share),
                Sample::Middle => running.signal.at(middle),
                Sample::Slope => running.signal.slope(middle) / length,
            };
            *force = match (Demand::of(law, [running.value + running.lead * rate, rate], read), most) {
                (Demand::Rate { rate: wanted, violation }, None) => {
                    running.violation = violation;
                    let wanted = wanted - running.centripetal * next / 2.0;
                    previous + running.weight * ((wanted - rate) * per_kick - acceleration)
                }
                (Demand::Rate { rate: wanted, .. }, Some(most)) => {
                    -stick_or_slide(&mut running.stuck, rate - wanted, most, running.grip, clock)
                }
                (Demand::Force(force), _) => force - running.weight * acceleration,
                (Demand::Feedback, _) => previous - running.fall(members, now),
            };
            // The change of force is huge until it is solved for, so it must act along the matrix's own direction.
            let (known, change) = if running.weight > 0.0 { (previous, *force - previous) } else { (*force, 0.0) };
            running.stencil.for_ends(
                #[inline(always)]
                |entry, place| {
                    let push = running.slope[entry % 4] * known + running.row[entry % 4] * change;
                    self.system.sides[place] = (Twist::from(self.system.sides[place]) + push).into();
                },
            );
        }
        self.flexing.push(members, now, clock.last, &mut self.system);
        self.system.solve(&members.pattern);
        self.flexing.update(members, &self.system);
        for (running, force) in self.running.iter().zip(&mut island.forces) {
            *force -= running.weight * self.system.along(0, &running.stencil, &running.row);
        }
        for &place in &self.feedbacks {
            let falls = self.running[place].weights().map(|(stencil, row)| self.system.along(0, stencil, &row));
            island.forces[place] -= falls.sum::<f64>();
        }
        members
            .bodies
            .iter()
            .enumerate()
            .for_each(|(place, &body)| now.accelerations[body] += self.system.unknowns(0, place));
    }

    /// Whether it has a spring that is stiff for the substep, and may be ringing.
    pub fn has_stiff_spring(&self) -> bool {
        self.running.iter().any(|running| running.lead > 0.0)
    }

    /// Whether the joints and drives still hold.
    pub fn holds(&self, island: &Island) -> bool {
        let coarsest = island.members.inertias.iter().map(|inertia| inertia.tolerance).fold(0.0, f64::max);
        self.running.iter().all(|running| running.violation.abs() <= TORN * coarsest * running.leverage.sqrt())
    }
}
