//! Groups of bodies that act on each other, and so must be solved together.

use std::sync::LazyLock;

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::contact_rows::ContactRows;
use super::element_rows::ElementRows;
use super::sparse::Pattern;
use super::system::FIXED;
use crate::model::{Law, Measure, Twist};
use crate::motion::State;

/// Moving bodies joined by elements and by contacts that are touching, and their latest attempt at a step.
#[derive(Debug, Default)]
pub(crate) struct Island {
    /// In the order of elimination.
    pub bodies: Vec<usize>,
    pub elements: Vec<usize>,
    pub contacts: Vec<usize>,
    pub(super) pattern: Pattern,
    /// The greatest mass in it, counting inertia as mass at the rim.
    pub(super) mass: f64,
    /// The stiffness of its stiffest spring, as force per length.
    pub(super) stiffest_spring: f64,
    /// For each body, its displacement since the start of the step at each stage, and its change of velocity.
    pub moves: Vec<[Twist; 3]>,
    pub speed_ups: Vec<[Twist; 3]>,
    pub element_rows: Vec<ElementRows>,
    pub contact_rows: Vec<ContactRows>,
    /// The attempt's error as a share of what is allowed; none if Newton's method failed.
    pub error: Option<f64>,
}

/// Every moving body, in its island.
#[derive(Debug, Default)]
pub(crate) struct Islands {
    pub list: Vec<Island>,
    /// For each body, its place among its island's bodies.
    pub places: Vec<usize>,
    /// For each body, its island.
    homes: Vec<usize>,
    /// The pairs of moving bodies in touch that this grouping was made for.
    touching: Option<Vec<(usize, usize)>>,
}

impl Islands {
    /// Brings the grouping up to date with the state's engaged contacts.
    pub fn update(&mut self, state: &State) {
        let mechanism = &*state.mechanism;
        let engaged = || state.contacts.iter().enumerate().filter(|(_, contact)| contact.is_engaged);
        let both_move = |bodies: &[usize; 2]| bodies.iter().all(|&body| !mechanism.bodies[body].is_fixed);
        let links =
            || engaged().map(|(_, contact)| contact.pair.bodies(mechanism)).filter(both_move).map(|[a, b]| (a, b));
        if self.touching.as_ref().is_none_or(|known| !known.iter().copied().eq(links())) {
            self.regroup(state, links().collect());
        }
        self.list.iter_mut().for_each(|island| island.contacts.clear());
        for (index, contact) in engaged() {
            let home = self.home_of(contact.pair.bodies(mechanism));
            self.list[home].contacts.push(index);
        }
    }

    /// The island of two bodies in touch, of which one may be fixed.
    pub fn home_of(&self, [a, b]: [usize; 2]) -> usize {
        self.homes[a].min(self.homes[b])
    }

    fn regroup(&mut self, state: &State, touching: Vec<(usize, usize)>) {
        let bodies = &state.mechanism.bodies;
        let moving = |index: usize| state.element(index).coordinate.bodies().filter(|&body| !bodies[body].is_fixed);
        let mut links = touching.clone();
        for index in 0..state.forces.len() {
            links.extend(moving(index).flat_map(|a| moving(index).filter(move |&b| a < b).map(move |b| (a, b))));
        }
        let mut sets = UnionFind::new(bodies.len());
        links.iter().for_each(|&(a, b)| _ = sets.union(a, b));
        *self = Self {
            list: Vec::new(),
            places: vec![FIXED; bodies.len()],
            homes: vec![FIXED; bodies.len()],
            touching: Some(touching),
        };
        for (index, body) in bodies.iter().enumerate().filter(|(_, body)| !body.is_fixed) {
            let root = sets.find(index);
            if self.homes[root] == FIXED {
                self.homes[root] = self.list.len();
                self.list.push(Island::default());
            }
            self.homes[index] = self.homes[root];
            let island = &mut self.list[self.homes[index]];
            self.places[index] = island.bodies.len();
            island.bodies.push(index);
            island.mass = island.mass.max(body.mass).max(body.inertia / body.size.powi(2));
        }
        for index in 0..state.forces.len() {
            if let Some(body) = moving(index).next() {
                let (island, element) = (&mut self.list[self.homes[body]], state.element(index));
                island.elements.push(index);
                if let Law::Spring { stiffness, .. } = element.law {
                    let lever =
                        if matches!(element.coordinate.terms[0].1, Measure::Turn(_)) { bodies[body].size } else { 1.0 };
                    island.stiffest_spring = island.stiffest_spring.max(stiffness / (lever * lever));
                }
            }
        }
        let mut local_links = vec![Vec::new(); self.list.len()];
        links.iter().for_each(|&(a, b)| local_links[self.homes[a]].push((self.places[a], self.places[b])));
        for (island, links) in self.list.iter_mut().zip(local_links) {
            let (order, pattern) = Pattern::new(island.bodies.len(), links);
            (island.bodies, island.pattern) = (order.iter().map(|&place| island.bodies[place]).collect(), pattern);
            island.bodies.iter().enumerate().for_each(|(place, &body)| self.places[body] = place);
        }
    }
}

/// Cuts the islands into runs of about equal work, one for each core that is worth starting a thread on. Islands are
/// solved independently, so how they are shared out changes no result.
pub(crate) fn share_out(mut islands: &mut [Island]) -> SmallVec<[&mut [Island]; 4]> {
    /// This many bodies, elements and contacts take several times as long as starting a thread does.
    const WORTH_A_THREAD: usize = 120;
    static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    let work = |island: &Island| island.bodies.len() + island.elements.len() + 2 * island.contacts.len();
    let total: usize = islands.iter().map(work).sum();
    let count = if total < 2 * WORTH_A_THREAD { 1 } else { CORES.min(total / WORTH_A_THREAD) };
    let mut shares = SmallVec::new();
    while shares.len() + 1 < count && islands.len() > 1 {
        let mut done = 0;
        let length = islands
            .iter()
            .take_while(|island| {
                done += work(island);
                done - work(island) / 2 < total / count
            })
            .count();
        let (share, rest) = islands.split_at_mut(length.clamp(1, islands.len() - 1));
        shares.push(share);
        islands = rest;
    }
    shares.push(islands);
    shares
}
