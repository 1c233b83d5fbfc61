//! Brings positions and velocities into line with the joints and drives when they may not be: at the start, after a
//! jump in a drive's speed, and when the mechanism is changed under them.

use std::sync::Arc;

use super::survey::Scene;
use super::{Halt, Simulation, State};
use crate::Mechanism;
use crate::contact::{Pair, near_pairs, overlap};
use crate::model::{Law, Pose, Twist, along};
use crate::solve::{Demand, Firmness, Island};

impl State {
    /// Demands that an island's rigid rules stay as they are.
    pub(super) fn keep_rules(&self, island: &Island, poses: &[Pose], demands: &mut Vec<Demand>) {
        for element in island.elements.iter().map(|&index| self.element(index)).filter(|element| element.law.is_rigid())
        {
            let mut demand = Demand::new([], 0.0, Firmness::Rigid);
            element.coordinate.evaluate(poses, &mut demand.gradient);
            demands.push(demand);
        }
    }

    /// Demands that an island's velocities keep its joints and follow its drives. At the `start`, drives that can
    /// stall count too.
    fn obey_rates(&self, island: &Island, poses: &[Pose], is_start: bool, demands: &mut Vec<Demand>) {
        let is_drive = |index: usize| self.mechanism.drives.iter().any(|drive| drive.element == index);
        for (index, element) in island.elements.iter().map(|&index| (index, self.element(index))) {
            let wanted = match &element.law {
                _ if !(element.law.is_rigid() || (is_start && is_drive(index))) => continue,
                Law::Hold => 0.0,
                Law::Place(position) | Law::Chase { position, .. } => {
                    position.rate(self.time, 1e-3 * self.mechanism.settings.sample)
                }
                Law::Pace { speed, .. } => speed.at(self.time),
                Law::Spring { .. } | Law::Push(_) => continue,
            };
            let mut demand =
                Demand::new([], wanted, if element.law.is_rigid() { Firmness::Rigid } else { Firmness::Firm });
            element.coordinate.evaluate(poses, &mut demand.gradient);
            demand.change -= along(&demand.gradient, &self.velocities);
            demands.push(demand);
        }
    }
}

impl Simulation {
    /// Changes the positions, or else the velocities, of each island as little as meets the demands made of it.
    /// Gives the greatest change, in allowed errors.
    pub(super) fn adjust(
        &mut self,
        is_position: bool,
        ask: impl Fn(&State, &Island, &[Pose], &mut Vec<Demand>),
    ) -> f64 {
        let (mechanism, mut demands, mut greatest) = (self.state.mechanism.clone(), Vec::new(), 0.0_f64);
        for island in &self.islands.list {
            demands.clear();
            ask(&self.state, island, &self.poses, &mut demands);
            if demands.is_empty() {
                continue;
            }
            let changes: Vec<Twist> =
                island.project(&mechanism, &self.islands.places, &demands, &mut self.workspaces[0]).collect();
            let shares = island
                .bodies
                .iter()
                .zip(&changes)
                .map(|(&body, change)| mechanism.bodies[body].reach(change) / mechanism.bodies[body].size);
            // The demands are linear, so a move is good for a small share of a body's size only.
            let scale = if is_position { (0.1 / shares.fold(0.0, f64::max)).min(1.0) } else { 1.0 };
            for (&body, change) in island.bodies.iter().zip(changes).filter(|(_, change)| change.sum().is_finite()) {
                greatest = greatest.max(mechanism.bodies[body].reach(&change) / mechanism.tolerance(body));
                if is_position {
                    self.state.displacements[body] += change * scale;
                    self.poses[body] = mechanism.bodies[body].pose(&self.state.displacements[body]);
                } else {
                    self.state.velocities[body] += change;
                }
            }
        }
        greatest
    }

    /// Finds the contacts' sites again after the bodies have been nudged.
    pub(super) fn refresh_sites(&mut self) {
        for contact in &mut self.state.contacts {
            if let Some(site) = contact.pair.placed(&self.state.mechanism, &self.poses).site(contact.site.key) {
                contact.site = site;
            }
        }
    }

    /// Gives the bodies the velocities that the model writes, as far as the joints and drives allow.
    pub(super) fn launch(&mut self) {
        self.state.velocities = self
            .state
            .mechanism
            .bodies
            .iter()
            .map(|body| Twist::from(body.start.map(Option::unwrap_or_default)))
            .collect();
        self.islands.update(&self.state);
        for _ in 0..3 {
            self.adjust(false, |state, island, poses, demands| {
                state.obey_rates(island, poses, true, demands);
                for (body, freedom) in island.bodies.iter().flat_map(|&body| (0..3).map(move |freedom| (body, freedom)))
                {
                    let wish = |rate: f64| {
                        Demand::new(
                            [(body, Twist::ith(freedom, 1.0))],
                            rate - state.velocities[body][freedom],
                            Firmness::Wished,
                        )
                    };
                    demands.extend(state.mechanism.bodies[body].start[freedom].map(wish));
                }
            });
        }
    }

    /// Starts afresh from the present positions: velocities are made to obey, and contacts are surveyed.
    pub(super) fn restart(&mut self) {
        self.islands.update(&self.state);
        let before = self.state.velocities.clone();
        for _ in 0..2 {
            self.adjust(false, |state, island, poses, demands| state.obey_rates(island, poses, false, demands));
        }
        self.state.last_step = 0.0;
        self.state.next_step = self.state.next_step.min(self.state.mechanism.settings.sample);
        self.survey_here();
        // Parts in touch with one that has just been jerked are struck.
        for index in 0..self.state.contacts.len() {
            let (contact, mechanism) = (&self.state.contacts[index], &*self.state.mechanism);
            let jerk = (contact.rate(mechanism, &self.state.velocities) - contact.rate(mechanism, &before)).abs();
            if let Some(depth) = contact
                .approach(mechanism, jerk, 0.0)
                .blow_depth
                .filter(|_| contact.is_engaged && jerk > 1e3 * contact.tolerance(mechanism))
            {
                self.begin_blow(index, jerk, depth);
            }
        }
    }

    fn survey_here(&mut self) {
        let state = &mut self.state;
        if state.mechanism.settings.is_rigid {
            return;
        }
        let engaged = std::mem::take(&mut state.contacts).into_iter().filter(|contact| contact.is_engaged).collect();
        let none = vec![Twist::zeros(); self.poses.len()];
        let scene = Scene {
            mechanism: &state.mechanism,
            poses: &self.poses,
            velocities: &state.velocities,
            accelerations: &none,
            last_step: 0.0,
            moves: &none,
            next_step: state.next_step,
            ghosts: &state.ghosts,
        };
        state.adopt(scene.survey(engaged));
    }

    /// The same motion, carried over to a changed mechanism. Parts keep their places by name, and then move as little
    /// as they must to suit new joints and to clear new outlines.
    pub fn carried_to(&self, mechanism: Arc<Mechanism>) -> Result<Self, Halt> {
        let old = &self.state;
        let mut state = State::drawn(mechanism.clone(), old.time);
        let successor = |body: usize| {
            let was = &old.mechanism.bodies[body];
            let members = mechanism.members(mechanism.body_at(&was.name, was.center)?);
            let is_alike = members.len() == old.mechanism.members(body).len()
                && mechanism.bodies[members.start].plane == was.plane;
            is_alike.then_some(members.start + body - was.part)
        };
        for (was, is) in (0..self.poses.len())
            .filter_map(|was| Some((was, successor(was).filter(|&is| !mechanism.bodies[is].is_fixed)?)))
        {
            let (pose, center) = (&self.poses[was], mechanism.bodies[is].center);
            let now = pose.motion.point(center - old.mechanism.bodies[was].center);
            state.displacements[is] = (now - center).push(pose.angle);
            state.velocities[is] = pose.velocity_at(&old.velocities[was], now).push(old.velocities[was].z);
        }
        let pair_of = |bodies: [usize; 2]| {
            Some([successor(bodies[0])?, successor(bodies[1])?]).map(|[a, b]| [a.min(b), a.max(b)])
        };
        state.touching = old.touching.iter().filter_map(|&bodies| pair_of(bodies)).collect();
        state.touching.sort_unstable();
        // Parts that were pressed into each other may stay so.
        let pressed: Vec<([usize; 2], f64)> = old
            .contacts
            .iter()
            .filter(|c| c.is_engaged)
            .filter_map(|c| Some((pair_of(c.pair.bodies(&old.mechanism))?, c.depth().max(0.0))))
            .collect();
        let allowance = |bodies: [usize; 2]| {
            pressed.iter().filter(|(pair, _)| *pair == bodies).map(|(_, depth)| *depth).fold(0.0, f64::max)
        };
        let mut carried = Self::resume(state);
        if !carried.assemble(&allowance) {
            return Err(Halt::Misfit { time: old.time });
        }
        for contact in &mut carried.state.contacts {
            contact.bias = (contact.site.depth - allowance(contact.pair.bodies(&mechanism))).max(0.0);
        }
        carried.set_pushes(self.pushes().to_vec());
        Ok(carried)
    }

    /// Moves the bodies until the joints hold and no overlap exceeds its allowance. Says whether that could be done.
    fn assemble(&mut self, allowance: &dyn Fn([usize; 2]) -> f64) -> bool {
        let mechanism = self.state.mechanism.clone();
        let (next_step, velocities) = (
            self.state.next_step,
            std::mem::replace(&mut self.state.velocities, vec![Twist::zeros(); self.poses.len()]),
        );
        let mut is_still = false;
        for _ in 0..200 {
            (self.state.contacts, self.state.ghosts) = (Vec::new(), Vec::new());
            self.survey_here();
            self.state.contacts.iter_mut().for_each(|contact| contact.is_engaged = true);
            self.islands.update(&self.state);
            let greatest = self.adjust(true, |state, island, poses, demands| {
                for element in island.elements.iter().map(|&index| state.element(index)) {
                    let target = match &element.law {
                        Law::Hold => 0.0,
                        Law::Place(position) => position.at(state.time),
                        _ => continue,
                    };
                    let mut demand = Demand::new([], target, Firmness::Rigid);
                    demand.change -= element.coordinate.evaluate(poses, &mut demand.gradient);
                    demands.push(demand);
                }
                for contact in island.contacts.iter().map(|&index| &state.contacts[index]) {
                    let bodies = contact.pair.bodies(&mechanism);
                    demands.push(
                        Demand::new(
                            bodies.into_iter().zip(contact.site.rows[0]),
                            allowance(bodies) - contact.site.depth,
                            Firmness::Firm,
                        )
                        .or_less(),
                    );
                }
            });
            is_still = greatest < 1e-3;
            if is_still {
                break;
            }
        }
        self.state.contacts.clear();
        (self.state.next_step, self.state.velocities) = (next_step, velocities);
        self.restart();
        let holds = mechanism.elements.iter().filter(|element| element.law == Law::Hold);
        let is_whole = holds
            .map(|element| element.coordinate.value(&self.poses).abs())
            .all(|error| error < 1e-7 * mechanism.extent);
        let is_clear = near_pairs(&mechanism, &self.poses, |_| 0.0).into_iter().all(|(pieces, _)| {
            let most = 2.0 * allowance(pieces.map(|piece| piece.0)) + 1e-3 * Pair::Pieces(pieces).widths(&mechanism)[0];
            overlap(&mechanism, pieces, &self.poses).is_none_or(|(thickness, _)| thickness <= most)
        });
        // The rigid engine eases parts out of each other by itself.
        is_still && is_whole && (mechanism.settings.is_rigid || is_clear)
    }
}
