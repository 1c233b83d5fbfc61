//! The least change of velocities or positions, weighted by mass, that meets some linear demands.

use smallvec::SmallVec;

use super::radau::{self, RATE, apply};
use super::system::FIXED;
use super::{Attempt, Grip, Island, Workspace};
use crate::Mechanism;
use crate::model::{Gradient, Law, Twist, along};

/// How much a demand counts when demands conflict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Firmness {
    /// A joint, or a drive with no limit.
    Rigid,
    /// A contact under load, or a grip.
    Firm,
    /// Something wished for, which anything real overrules.
    Wished,
    /// As much as this mass.
    Mass(f64),
}

/// That a number should change by so much.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub gradient: Gradient,
    pub change: f64,
    pub firmness: Firmness,
    /// Whether any lower value will do too.
    pub is_ceiling: bool,
}

impl Demand {
    pub fn new(gradient: impl IntoIterator<Item = (usize, Twist)>, change: f64, firmness: Firmness) -> Self {
        Self { gradient: gradient.into_iter().collect(), change, firmness, is_ceiling: false }
    }

    pub fn or_less(self) -> Self {
        Self { is_ceiling: true, ..self }
    }

    fn weight(&self, mechanism: &Mechanism, heaviest: f64) -> f64 {
        let leverage = mechanism.leverage(&self.gradient);
        // A row that hardly moves anything must not be met by moving things a long way.
        let unit = if leverage > 0.0 { heaviest / leverage } else { 0.0 };
        match self.firmness {
            Firmness::Rigid => 1e8 * unit,
            Firmness::Firm => 1e5 * unit.min(1e2 * heaviest),
            Firmness::Wished => 1e2 * unit,
            Firmness::Mass(mass) => mass.min(1e5 * heaviest),
        }
    }
}

/// Whose force meets a demand, by its place among the island's rows.
#[derive(Clone, Copy)]
enum Owner {
    Element(usize),
    Contact(usize),
    Friction,
}

impl Island {
    /// The change for each of the island's bodies, in order.
    pub fn project<'a>(
        &self,
        mechanism: &Mechanism,
        places: &[usize],
        demands: &[Demand],
        workspace: &'a mut Workspace,
    ) -> impl Iterator<Item = Twist> + use<'a> {
        const MOST_ROUNDS: usize = 8;
        let (matrix, sides) = (&mut workspace.small_matrix, &mut workspace.small_sides);
        let moving = |demand: &'_ Demand| {
            demand
                .gradient
                .iter()
                .map(|(body, row)| (places[*body], *row))
                .filter(|(place, _)| *place != FIXED)
                .collect::<Gradient>()
        };
        let mut binding: SmallVec<[bool; 64]> =
            demands.iter().map(|demand| !demand.is_ceiling || demand.change < 0.0).collect();
        for _ in 0..MOST_ROUNDS {
            matrix.clear(&self.pattern);
            sides.clear();
            sides.resize(self.bodies.len(), [0.0; 3]);
            for (place, &body) in self.bodies.iter().enumerate() {
                (0..3)
                    .for_each(|i| matrix.block(&self.pattern, place, place)[i][i] = mechanism.bodies[body].masses()[i]);
            }
            for (demand, _) in demands.iter().zip(&binding).filter(|(_, is_binding)| **is_binding) {
                let (weight, rows) = (demand.weight(mechanism, self.mass), moving(demand));
                for (pushed, along) in &rows {
                    let along = along * weight;
                    (0..3).for_each(|i| sides[*pushed][i] += along[i] * demand.change);
                    for (moved, rate) in &rows {
                        let block = matrix.block(&self.pattern, *pushed, *moved);
                        (0..3).for_each(|i| (0..3).for_each(|j| block[i][j] += along[i] * rate[j]));
                    }
                }
            }
            matrix.factor(&self.pattern);
            matrix.solve(&self.pattern, sides);
            let mut is_settled = true;
            for (demand, is_binding) in demands.iter().zip(&mut binding).filter(|(demand, _)| demand.is_ceiling) {
                let is_exceeded =
                    moving(demand).iter().map(|(place, row)| row.dot(&Twist::from(sides[*place]))).sum::<f64>()
                        > demand.change;
                is_settled &= std::mem::replace(is_binding, is_exceeded) == is_exceeded;
            }
            if is_settled {
                break;
            }
        }
        sides.iter().map(|side| Twist::from(*side))
    }

    /// Makes the velocities at the end of a step agree with the joints and the stiff contacts, which the stages hold
    /// in position only. Gives the greatest change, in allowed errors per second.
    pub(super) fn align_end_velocities(
        &mut self,
        attempt: Attempt,
        workspace: &mut Workspace,
        tolerance: &dyn Fn(usize) -> f64,
    ) -> f64 {
        let (state, step) = (attempt.state, attempt.end - attempt.state.time);
        let mechanism = &*state.mechanism;
        self.spread(state, workspace);
        let (poses, velocities) = (&workspace.poses[2], &workspace.velocities[2]);
        let mut demands = std::mem::take(&mut workspace.demands);
        demands.clear();
        let mut owners = SmallVec::<[Owner; 32]>::new();
        for (number, rows) in self.element_rows.iter().enumerate() {
            let element = state.element(rows.index);
            let wanted = match &element.law {
                Law::Hold => Some(0.0),
                Law::Place(position) => Some(position.rate(attempt.end, -step / 32.0)),
                Law::Pace { .. } | Law::Chase { .. } if rows.stages[2].grip == Grip::Stuck => None,
                _ => continue,
            };
            let mut demand = Demand::new([], 0.0, Firmness::Rigid);
            element.coordinate.evaluate(poses, &mut demand.gradient);
            demand.change = wanted.map_or(0.0, |wanted| wanted - along(&demand.gradient, velocities));
            demands.push(demand);
            owners.push(Owner::Element(number));
        }
        for (number, rows) in self.contact_rows.iter_mut().enumerate().filter(|(_, rows)| !rows.stages[2].is_lost) {
            let contact = &state.contacts[rows.index];
            let rate = apply(&RATE, &[0, 1, 2].map(|stage| rows.stages[stage].depth - contact.depth()), 1.0 / step)[2];
            let (end, bodies) = (&mut rows.stages[2], contact.pair.bodies(mechanism));
            match contact.pair.placed(mechanism, poses).site(end.site.key) {
                Some(site) => end.site = site,
                None => end.is_lost = true,
            }
            if end.load > 0.0 {
                let stiffness = Firmness::Mass(contact.surfaces.stiffness * end.area.width * step * step / 10.0);
                let change = rate - end.site.rate(0, bodies.map(|body| &velocities[body]));
                demands.push(Demand::new(bodies.into_iter().zip(end.site.rows[0]), change, stiffness));
                let gripped =
                    if end.grip == Grip::Stuck && contact.surfaces.friction > 0.0 { end.site.slip_axes() } else { 0 };
                demands.extend(
                    (1..=gripped)
                        .map(|axis| Demand::new(bodies.into_iter().zip(end.site.rows[axis]), 0.0, Firmness::Firm)),
                );
                owners.push(Owner::Contact(number));
                owners.resize(demands.len(), Owner::Friction);
            }
        }
        let mut greatest = 0.0;
        if !demands.is_empty() {
            for (place, change) in self.project(mechanism, attempt.places, &demands, workspace).enumerate() {
                let (body, speed) = (self.bodies[place], mechanism.bodies[self.bodies[place]].reach(&change));
                self.speed_ups[place][2] += change;
                greatest = if speed.is_finite() { f64::max(greatest, speed / tolerance(body)) } else { f64::INFINITY };
            }
        }
        self.refine_forces(attempt, &demands, &owners, workspace);
        workspace.demands = demands;
        greatest
    }

    /// The stages' forces are of second order only. The impulses that have just aligned the velocities measure their
    /// leading error, so it can be taken out.
    fn refine_forces(&mut self, attempt: Attempt, demands: &[Demand], owners: &[Owner], workspace: &Workspace) {
        let step = attempt.end - attempt.state.time;
        let forces = demands.iter().map(|demand| {
            let met: f64 = demand
                .gradient
                .iter()
                .filter_map(|(body, row)| {
                    Some(row.dot(&Twist::from(*workspace.small_sides.get(attempt.places[*body])?)))
                })
                .sum();
            demand.weight(&attempt.state.mechanism, self.mass) * (demand.change - met) / step
        });
        let (forces, shares): (SmallVec<[f64; 32]>, _) = (forces.collect(), radau::force_error_shares());
        let size = |owner: &Owner| match *owner {
            Owner::Element(rows) => {
                self.element_rows[rows].stages.iter().map(|stage| stage.force.abs()).fold(0.0, f64::max)
            }
            Owner::Contact(rows) => self.contact_rows[rows].stages.iter().map(|stage| stage.load).fold(0.0, f64::max),
            Owner::Friction => 0.0,
        };
        // Round a jump, or where the joints lose rank, the impulses mean something else.
        if forces.iter().map(|force| (force * shares[2]).abs()).sum::<f64>()
            > 0.03 * owners.iter().map(size).sum::<f64>()
        {
            return;
        }
        for (owner, force) in owners.iter().zip(forces) {
            for (stage, share) in shares.iter().enumerate() {
                match *owner {
                    Owner::Element(rows) => self.element_rows[rows].stages[stage].force += force * share,
                    Owner::Contact(rows) => {
                        let load = &mut self.contact_rows[rows].stages[stage].load;
                        *load -= (force * share).clamp(-0.5 * *load, 0.5 * *load);
                    }
                    Owner::Friction => {}
                }
            }
        }
    }
}
