//! How a watched site becomes a contact: a step is cut short to land on the touch, and the touch is met as a blow or
//! settled at once.

use clickwork_document::Quantity;

use super::contact::{Approach, damping_number};
use super::state::Blow;
use super::{Contact, Simulation};
use crate::contact::Site;
use crate::model::{Pose, Twist};
use crate::solve::radau::{Cubic, NODES};
use crate::solve::{Demand, Firmness};

/// The least speed of approach that damping is reckoned from, in metres per second.
const SLOWEST_TOUCH: f64 = 0.01;

/// What a contact asks of the next step.
enum Arrival {
    None,
    /// That it be no longer than this.
    Limits(f64),
    /// That the contact be closed first.
    Gentle,
}

impl Simulation {
    /// Decides which contacts the solver sees in the next step, and gives the longest step that suits them.
    pub(super) fn meet_arrivals(&mut self, proposed: f64) -> f64 {
        let (mut longest, settling) = self.engage(proposed);
        if !settling.is_empty() {
            self.settle(&settling);
            // Settling one touch can make another.
            longest = self.engage(proposed).0;
        }
        longest
    }

    /// Gives the longest step, and the gentle touches that are about to close.
    fn engage(&mut self, proposed: f64) -> (f64, Vec<usize>) {
        let (mut longest, mut settling) = (proposed, Vec::new());
        let mut first = 0;
        while let Some(pair) = self.state.contacts.get(first).map(|contact| contact.pair) {
            let group = self.state.contacts[first..].iter().take_while(|contact| contact.pair == pair);
            let (count, deepest) =
                group.fold((0, 0.0), |(count, deepest), contact| (count + 1, contact.depth().max(deepest)));
            for index in first..first + count {
                match self.meet(index, deepest, proposed) {
                    Arrival::Limits(step) => longest = longest.min(step),
                    Arrival::Gentle => settling.push(index),
                    Arrival::None => {}
                }
            }
            first += count;
        }
        self.islands.update(&self.state);
        (longest, settling)
    }

    /// Engages a contact or lets it go. `deepest` is the greatest depth among its pair's.
    fn meet(&mut self, index: usize, deepest: f64, proposed: f64) -> Arrival {
        let (contact, mechanism) = (&self.state.contacts[index], &*self.state.mechanism);
        let (gap, speed) = (-contact.depth(), contact.rate(mechanism, &self.state.velocities));
        if contact.is_engaged && gap < 0.0 {
            // The depth at which a jam is called must not be overshot by much.
            return Arrival::Limits(0.02 * contact.pair.widths(mechanism)[0] / speed.max(f64::MIN_POSITIVE));
        }
        let hair = contact.gentle_window(mechanism);
        // The lifted end of a flat shares its load long before it lands.
        let is_sharing = gap < deepest * if contact.load > 0.0 { 300.0 } else { 3.0 };
        if !contact.is_engaged && gap > hair && (contact.site.is_loose || (!is_sharing && gap > 0.1 * speed * proposed))
        {
            return Arrival::None;
        }
        let mut approach = contact.approach(mechanism, speed, self.closing(contact));
        if contact.has_borne && gap <= hair {
            // It never came apart by more than a hair, so this is the old blow still ringing, and not a new one.
            approach = Approach { blow_depth: None, window: hair };
        }
        let is_in_blow = contact.moving_bodies(mechanism).any(|body| self.state.blows[body].until > self.state.time);
        let (contact, has_arrived) = (&mut self.state.contacts[index], gap <= approach.window);
        contact.is_engaged = has_arrived || is_sharing;
        contact.has_borne &= gap <= hair;
        contact.load *= f64::from(u8::from(is_sharing));
        if !contact.is_engaged {
            // So near a touch, a straight line finds it without a wasted step.
            return Arrival::Limits((gap - approach.window / 2.0) / speed.max(f64::MIN_POSITIVE));
        }
        let slowest = SLOWEST_TOUCH / mechanism.units.in_si(Quantity::Speed);
        contact.damping =
            mechanism.settings.damping * damping_number(contact.surfaces.restitution) / speed.max(slowest);
        let likely_depth = approach.blow_depth.unwrap_or(approach.window).max(-gap);
        contact.stiffness =
            contact.surfaces.stiffness * contact.pair.area(mechanism, &contact.site, likely_depth, [None; 2]).width;
        match approach.blow_depth {
            Some(depth) if gap < 0.3 * depth => Arrival::Limits(self.begin_blow(index, speed, depth)),
            Some(_) => Arrival::Limits(gap / speed),
            None if has_arrived && !is_in_blow && contact.load == 0.0 && speed * proposed > gap.max(1e-2 * hair) => {
                Arrival::Gentle
            }
            None => Arrival::None,
        }
    }

    /// The acceleration with which a contact is closing, leaving out the curvature of its surfaces.
    pub(super) fn closing(&self, contact: &Contact) -> f64 {
        let [a, b] = contact.pair.bodies(&self.state.mechanism).map(|body| self.state.acceleration(body));
        contact.site.rate(0, [&a, &b])
    }

    /// Starts a blow that is expected to sink to `depth`, and gives the step to begin it with.
    pub(super) fn begin_blow(&mut self, index: usize, speed: f64, depth: f64) -> f64 {
        let (state, length) = (&mut self.state, 4.0 * depth / speed);
        state.next_step = state.next_step.min(0.3 * depth / speed);
        state.contacts[index].peak = f64::NEG_INFINITY;
        for body in state.contacts[index].moving_bodies(&state.mechanism) {
            let old = Some(state.blows[body]).filter(|blow| blow.until > state.time).unwrap_or_default();
            let speed = if old.speed > 0.0 { speed.clamp(0.03 * old.speed, old.speed) } else { speed };
            state.blows[body] =
                Blow { speed, began: state.time, until: old.until.max(state.time + length), steps: old.steps };
        }
        state.next_step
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
            island.bodies.iter().for_each(|&body| state.blows[body].steps = state.blows[body].steps.saturating_add(1));
            let mut is_deepening = false;
            for &index in &island.contacts {
                let contact = &mut state.contacts[index];
                let is_brisk = |blow: Blow| contact.rate(&state.mechanism, &state.velocities) > 0.02 * blow.speed;
                is_deepening |= contact.depth() > contact.peak && blow.is_some_and(is_brisk);
                contact.peak = if blow.is_some() { contact.peak.max(contact.depth()) } else { contact.depth() };
            }
            if let Some(blow) = blow.filter(|_| is_deepening) {
                let until = blow.until.max(state.time + 3.0 * (state.time - blow.began));
                island
                    .bodies
                    .iter()
                    .for_each(|&body| state.blows[body] = Blow { until, steps: blow.steps.saturating_add(1), ..blow });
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

    /// Whether one of these contacts had this site at a stage of the step just tried.
    fn is_engaged_at(&self, contacts: std::ops::Range<usize>, stage: usize, site: &Site) -> bool {
        let bodies = self.state.contacts[contacts.start].pair.bodies(&self.state.mechanism);
        let island = &self.islands.list[self.islands.home_of(bodies)];
        island.contact_rows.iter().any(|rows| contacts.contains(&rows.index) && rows.stages[stage].site.key == site.key)
    }

    /// The share of the step just tried at which it should have stopped for a watched site, if it should.
    pub(super) fn first_arrival(&self, poses: &[Vec<Pose>; 3], moves: &[Twist], step: f64) -> Option<f64> {
        let mechanism = &*self.state.mechanism;
        let mut first: Option<f64> = None;
        let mut group_end = 0;
        for group in self.state.contacts.chunk_by(|a, b| a.pair == b.pair) {
            let group_start = group_end;
            group_end += group.len();
            if group.iter().all(|contact| contact.is_engaged) {
                continue;
            }
            let travel =
                group[0].pair.bodies(mechanism).map(|body| mechanism.bodies[body].reach(&moves[body])).iter().sum();
            let placed = [0, 1, 2].map(|stage| group[0].pair.placed(mechanism, &poses[stage]));
            for contact in group.iter().filter(|contact| !contact.is_engaged) {
                let (mut depths, mut known, mut is_loose) = ([contact.depth(); 4], 1, contact.site.is_loose);
                let mut latest = None;
                while let Some(placed) = placed.get(known - 1) {
                    let earlier: &Site = latest.as_ref().unwrap_or(&contact.site);
                    // One that slides on to other features is followed there, if it is near enough to close.
                    let is_distinct = |site: &Site| {
                        site.depth > earlier.depth
                            && !self.is_engaged_at(group_start..group_start + group.len(), known - 1, site)
                    };
                    let follow = || {
                        (!is_loose && -earlier.depth < 0.2 * travel)
                            .then(|| placed.successor(earlier, travel, 0.0, true, is_distinct))
                            .flatten()
                    };
                    let Some(site) = placed.site(earlier.key).or_else(follow) else { break };
                    (depths[known], is_loose, known) = (site.depth, is_loose && site.is_loose, known + 1);
                    latest = Some(site);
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
                let Some(touch) = first_reach(&path, 0.0, NODES[known.min(3)]).filter(|_| !is_loose) else { continue };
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
