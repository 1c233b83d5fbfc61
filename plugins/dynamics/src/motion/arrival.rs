//! How a watched site becomes a contact: a step is cut short to land on the touch, and the touch is met as a blow or
//! settled at once.

use clickwork_document::Quantity;

use super::contact::damping_number;
use super::state::Blow;
use super::{Contact, Simulation};
use crate::model::Pose;
use crate::solve::radau::{Cubic, NODES};
use crate::solve::{Demand, Firmness};

/// The least speed of approach that damping is reckoned from, in metres per second.
const SLOWEST_TOUCH: f64 = 0.01;

impl Simulation {
    /// Decides which contacts the solver sees in the next step, and gives the longest step that suits them.
    pub(super) fn meet_arrivals(&mut self, proposed: f64) -> f64 {
        let mechanism = self.state.mechanism.clone();
        let (mut longest, mut settling) = (proposed, Vec::new());
        for index in 0..self.state.contacts.len() {
            let contact = &self.state.contacts[index];
            let (depth, speed) = (contact.depth(), contact.rate(&mechanism, &self.state.velocities));
            if contact.is_engaged && depth > 0.0 {
                // The depth at which a jam is called must not be overshot by much.
                longest = longest.min(0.02 * contact.pair.widths(&mechanism)[0] / speed.max(0.0));
                continue;
            }
            let is_far =
                -depth > (0.1 * speed * proposed).max(contact.gentle_window(&mechanism)) && !contact.is_engaged;
            let approach = (!is_far).then(|| contact.approach(&mechanism, speed, self.closing(contact)));
            let contact = &mut self.state.contacts[index];
            (contact.load, contact.is_engaged) = (0.0, approach.is_some_and(|approach| -depth <= approach.window));
            let Some(approach) = approach else { continue };
            if !contact.is_engaged {
                // So near a touch, a straight line finds it without a wasted step.
                longest =
                    longest.min(if speed > 0.0 { (-depth - approach.window / 2.0) / speed } else { f64::INFINITY });
                continue;
            }
            let slowest = SLOWEST_TOUCH / mechanism.units.in_si(Quantity::Speed);
            contact.damping =
                mechanism.settings.damping * damping_number(contact.surfaces.restitution) / speed.max(slowest);
            let likely_depth = approach.blow_depth.unwrap_or(approach.window).max(depth);
            contact.stiffness = contact.surfaces.stiffness
                * contact.pair.area(&mechanism, &contact.site, likely_depth, [None; 2]).width;
            match approach.blow_depth {
                Some(blow_depth) => {
                    longest = longest.min(0.3 * blow_depth / speed);
                    self.state.next_step = self.state.next_step.min(0.3 * blow_depth / speed);
                    self.begin_blow(index, speed, 4.0 * blow_depth / speed);
                }
                None if speed * proposed > (-depth).max(1e-2 * approach.window) => settling.push(index),
                None => {}
            }
        }
        self.islands.update(&self.state);
        if !settling.is_empty() {
            self.settle(&settling);
        }
        longest
    }

    /// The acceleration with which a contact is closing, leaving out the curvature of its surfaces.
    pub(super) fn closing(&self, contact: &Contact) -> f64 {
        let [a, b] = contact.pair.bodies(&self.state.mechanism).map(|body| self.state.acceleration(body));
        contact.site.rate(0, [&a, &b])
    }

    pub(super) fn begin_blow(&mut self, index: usize, speed: f64, length: f64) {
        let state = &mut self.state;
        state.contacts[index].peak = f64::NEG_INFINITY;
        for body in state.contacts[index].moving_bodies(&state.mechanism) {
            let old = Some(state.blows[body]).filter(|blow| blow.until > state.time).unwrap_or_default();
            let speed = if old.speed > 0.0 { speed.clamp(0.03 * old.speed, old.speed) } else { speed };
            state.blows[body] = Blow { speed, began: state.time, until: old.until.max(state.time + length) };
        }
    }

    /// Keeps a blow going while any contact that it has reached is still deepening, so that it passes down a row of
    /// touching parts. Ringing that only repeats itself does not count.
    pub(super) fn prolong_blows(&mut self) {
        let state = &mut self.state;
        for island in &self.islands.list {
            let blows = island
                .bodies
                .iter()
                .map(|&body| state.blows[body])
                .filter(|blow| blow.until > state.time - state.last_step);
            let blow = blows.max_by(|a, b| a.began.total_cmp(&b.began));
            let mut is_deepening = false;
            for &index in &island.contacts {
                let contact = &mut state.contacts[index];
                let is_brisk = |blow: Blow| contact.rate(&state.mechanism, &state.velocities) > 0.02 * blow.speed;
                is_deepening |= contact.depth() > contact.peak && blow.is_some_and(is_brisk);
                contact.peak = if blow.is_some() { contact.peak.max(contact.depth()) } else { contact.depth() };
            }
            if let Some(blow) = blow.filter(|_| is_deepening) {
                let until = blow.until.max(state.time + 3.0 * (state.time - blow.began));
                island.bodies.iter().for_each(|&body| state.blows[body] = Blow { until, ..blow });
            }
        }
    }

    /// Closes gentle touches without a rebound. A long step cannot find a touch inside itself.
    fn settle(&mut self, settling: &[usize]) {
        for is_position in [true, false] {
            self.adjust(is_position, |state, island, poses, demands| {
                if !island.contacts.iter().any(|index| settling.contains(index)) {
                    return;
                }
                state.keep_rules(island, poses, demands);
                for &index in &island.contacts {
                    let contact = &state.contacts[index];
                    let rows = contact.pair.bodies(&state.mechanism).into_iter().zip(contact.site.rows[0]);
                    if settling.contains(&index) {
                        let now = if is_position {
                            contact.depth()
                        } else {
                            contact.rate(&state.mechanism, &state.velocities)
                        };
                        demands.push(Demand::new(rows, -now, Firmness::Wished));
                    } else if contact.load > 0.0 {
                        demands.push(Demand::new(rows, 0.0, Firmness::Firm));
                    }
                }
            });
        }
        self.refresh_sites();
    }

    /// The share of the step just tried at which it should have stopped for a watched site, if it should.
    pub(super) fn first_arrival(&self, poses: &[Vec<Pose>; 3], step: f64) -> Option<f64> {
        let mechanism = &*self.state.mechanism;
        let mut first: Option<f64> = None;
        for group in
            self.state.contacts.chunk_by(|a, b| a.pair == b.pair).filter(|group| group.iter().any(|c| !c.is_engaged))
        {
            let placed = [0, 1, 2].map(|stage| group[0].pair.placed(mechanism, &poses[stage]));
            for contact in group.iter().filter(|contact| !contact.is_engaged) {
                let (mut depths, mut known) = ([contact.depth(); 4], 1);
                while let Some(site) = placed.get(known - 1).and_then(|placed| placed.site(contact.site.key)) {
                    depths[known] = site.depth;
                    known += 1;
                }
                // It may clip a corner and slide off between two stages; where it is not known, go on in a straight line.
                let slope = match known {
                    1 => contact.rate(mechanism, &self.state.velocities) * step,
                    _ => (depths[known - 1] - depths[known - 2]) / (NODES[known - 1] - NODES[known - 2]),
                };
                for node in known..4 {
                    depths[node] = depths[known - 1] + slope * (NODES[node] - NODES[known - 1]);
                }
                let path = Cubic::through(depths);
                let Some(touch) = first_reach(&path, 0.0, NODES[known.min(3)]) else { continue };
                let window = contact.approach(mechanism, path.slope(touch) / step, self.closing(contact)).window;
                if known < 4 || first_reach(&path, 0.1 * window, 1.0).is_some() {
                    let aim = first_reach(&path, (-window).max(depths[0]) / 2.0, 1.0).unwrap_or(touch);
                    first = Some(first.map_or(aim, |other| other.min(aim)));
                }
            }
        }
        first.filter(|share| *share < 1.0)
    }
}

/// The first share, up to `last`, at which a path that starts below `level` reaches it.
fn first_reach(path: &Cubic<f64>, level: f64, last: f64) -> Option<f64> {
    // The path is monotonic between the roots of its slope a s² + b s + c.
    let (c, middle, end) = (path.slope(0.0), path.slope(0.5), path.slope(1.0));
    let (a, b) = (2.0 * (c + end) - 4.0 * middle, 4.0 * middle - 3.0 * c - end);
    let q = -(b + (b * b - 4.0 * a * c).sqrt().copysign(b)) / 2.0;
    let turns = [(q / a).min(c / q), (q / a).max(c / q)].into_iter().filter(|share| *share > 0.0 && *share < last);
    let (mut low, mut high) = (0.0, turns.chain([last]).find(|share| path.at(*share) >= level)?);
    for _ in 0..200 {
        let middle = (low + high) / 2.0;
        if path.at(middle) >= level {
            high = middle
        } else {
            low = middle
        }
        if high - low <= 1e-12 * high {
            break;
        }
    }
    Some(high)
}
