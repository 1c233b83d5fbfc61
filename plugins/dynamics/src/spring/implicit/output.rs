//! Makes the island at the end of a solved step, and the segment that leads there.

use super::contact_rows::{ContactRows, partners};
use super::radau::{self, NODES};
use super::{Solver, Step};
use crate::contact::Site;
use crate::model::Twist;
use crate::motion::{Cubic, Linear, Path, Segment, Trace};
use crate::spring::island::{BodyState, Island};
use crate::spring::step::{Control, Rejection, Trial};
use crate::spring::workspace::Kinematics;
use crate::spring::{Contact, arrival, flats};

/// Over a step with (ωh)² above this, a contact has time to relax. An overlap that its load does not account for is then
/// an error of the step. That is small as a length, but would fling a light part, so it is made a bias and pushes nothing.
const QUASI_STATIC: f64 = 1e3;

/// How the forces of a step are drawn between its nodes.
#[derive(Clone, Copy)]
struct Fit {
    is_smooth: bool,
    /// A burst ends with forces that still ring, and a restart with none that fit the motion.
    knows_start: bool,
}

impl Fit {
    /// Round a corner or a jump the cubic would overshoot, so a straight line is taken.
    #[inline]
    fn of<T: Linear>(self, start: T, stages: [T; 3]) -> Cubic<T> {
        match self {
            Self { is_smooth: true, knows_start } => {
                radau::cubic(if knows_start { start } else { radau::back_to_start(&stages) }, stages)
            }
            Self { knows_start, .. } => Cubic::line(if knows_start { start } else { stages[0] }, stages[2]),
        }
    }
}

impl Solver {
    /// Follows the watched contacts through the step. Gives those that end it so near that their history matters, by
    /// their places and their sites then.
    pub(super) fn watch(&self, step: &Step) -> Result<Vec<(usize, Site)>, Rejection> {
        let (mut near, mut first) = (Vec::new(), None::<f64>);
        for (index, contact) in step.island.contacts.iter().enumerate().filter(|(_, contact)| !contact.is_engaged) {
            let is_taken = |stage: usize, site: &Site| {
                self.contacts
                    .iter()
                    .any(|rows| rows.contact(step).pair == contact.pair && rows.stages[stage].site.key == site.key)
            };
            match arrival::watch(step.mechanism, contact, self.stages.each_ref(), step.length, is_taken) {
                Ok(site) => near.extend(site.filter(|site| site.depth > -contact.tolerance).map(|site| (index, site))),
                Err(share) => first = Some(first.map_or(share, |first| first.min(share))),
            }
        }
        first.map_or(Ok(near), |share| Err(Rejection::Touched(share * step.length)))
    }

    pub(super) fn output(
        &self,
        step: &Step,
        control: Control,
        is_smooth: bool,
        watched: Vec<(usize, Site)>,
        end: &mut Kinematics,
    ) -> Trial {
        let (start, fit) = (step.island, Fit { is_smooth, knows_start: step.island.control.last_step.is_some() });
        let mut segment = Segment::starting(start.time, start.touching());
        let mut bodies = start.bodies.clone();
        for (place, (&body, state)) in start.members.bodies.iter().zip(&mut bodies).enumerate() {
            let (moves, last) = (self.stages.each_ref().map(|stage| stage.moves[body]), &self.stages[2]);
            let changes = [0, 1, 2].map(|stage| self.changes[place][stage] + self.alignments[place][stage]);
            let (mut displacement, mut velocity) =
                (radau::cubic(Twist::zeros(), moves), radau::cubic(Twist::zeros(), changes));
            state.trend = BodyState::trend_of(&velocity, step.length);
            (displacement.0[0], velocity.0[0]) = (state.displacement, state.velocity);
            segment.paths.push(Path { displacement, velocity });
            (state.displacement, state.velocity) = (state.displacement + moves[2], last.velocities[body]);
            (end.poses[body], end.velocities[body], end.moves[body]) = (last.poses[body], state.velocity, moves[2]);
            end.accelerations[body] = changes[2] / step.length;
        }
        let forces = self
            .elements
            .iter()
            .zip(&start.forces)
            .map(|(rows, force)| fit.of(*force, [0, 1, 2].map(|stage| rows.stages[stage].force)));
        segment.forces.extend(forces);
        let mut contacts = Vec::with_capacity(self.contacts.len() + watched.len());
        for group in self.contacts.chunk_by(|a, b| a.contact(step).pair == b.contact(step).pair) {
            contacts.extend((0..group.len()).filter_map(|number| record(group, number, step, fit, end, &mut segment)));
        }
        for (index, site) in watched {
            let mut contact = Contact { site, ..start.contacts[index].clone() };
            contact.remember(contact.depth(), contact.rate(&end.velocities));
            let place = contacts.partition_point(|other: &Contact| other.pair <= contact.pair);
            contacts.insert(place, contact);
        }
        segment.close_span(step.end);
        let forces = self.elements.iter().map(|rows| rows.stages[2].force).collect();
        let island = Island {
            members: start.members.clone(),
            time: step.end,
            bodies,
            forces,
            contacts,
            control,
            pattern: self.pattern.clone(),
        };
        Trial { island, segment }
    }
}

/// Adds an engaged contact to the segment, and gives it as it is at the end, unless it has slid off.
fn record(
    group: &[ContactRows],
    number: usize,
    step: &Step,
    fit: Fit,
    end: &Kinematics,
    segment: &mut Segment,
) -> Option<Contact> {
    let (rows, start) = (&group[number], group[number].contact(step));
    let (stages, last) = (rows.stages.each_ref(), &rows.stages[2]);
    let depths = [start.depth(), stages[0].depth, stages[1].depth, stages[2].depth];
    let mut contact = Contact {
        site: last.site.clone(),
        response: last.response,
        load: last.load,
        friction: last.friction,
        ..*start
    };
    let partners = partners(group, number, 2);
    contact.flat = flats::bearing_length(last.load, &partners);
    let is_stiff = contact.stiffness() * rows.mobility * step.length.powi(2) > QUASI_STATIC;
    let borne = |load: f64, elastic: f64| if is_stiff && elastic > 2.0 * load { load / elastic } else { 1.0 };
    let energies = stages.map(|own| own.response.energy * borne(own.load, own.response.force).powi(2));
    if is_stiff && contact.depth() > 0.0 {
        let share = borne(last.load, contact.respond(step.mechanism, contact.depth(), &partners).force);
        if share < 1.0 {
            contact.bias += contact.depth() * (1.0 - share);
            contact.response = contact.respond(step.mechanism, contact.depth(), &partners);
        }
    }
    for node in (1..4).filter(|node| !stages[node - 1].is_lost) {
        let share = NODES[node - 1]
            + (NODES[node] - NODES[node - 1]) * (depths[node - 1] / (depths[node - 1] - depths[node])).clamp(0.0, 1.0);
        segment.changes.extend(
            contact.note_touch(depths[node], step.mechanism.rounding(), || step.island.time + share * step.length),
        );
    }
    let is_loaded = stages.map(|own| own.load > 0.0);
    if is_loaded.contains(&true) || start.load > 0.0 || depths.iter().any(|depth| *depth >= 0.0) {
        let fit = Fit { is_smooth: fit.is_smooth && is_loaded == [start.load > 0.0; 3], ..fit };
        let lowest = |own: &super::contact_rows::ContactStage| if own.is_lost { own.depth.min(0.0) } else { own.depth };
        segment.traces.push(Trace {
            pair: start.pair,
            bodies: start.bodies,
            points: [start.site.point, last.site.point],
            force: fit.of(
                start.site.force(start.load, start.friction),
                stages.map(|own| own.site.force(own.load, own.friction)),
            ),
            load: fit.of(start.load, stages.map(|own| own.load)),
            depth: fit.of(depths[0], stages.map(lowest)),
            energy: fit.of(start.response.energy, energies),
            footprint: Some(contact.footprint()),
        });
        let peak = (0..3).max_by(|a, b| stages[*a].load.total_cmp(&stages[*b].load)).unwrap_or(2);
        let (time, stage) = (step.time_of(peak), stages[peak]);
        let overload = contact.overload(step.mechanism, contact.footprint(), stage.load, time, stage.site.point);
        let bind = contact.bind(step.mechanism, stage.depth, time, stage.site.point);
        segment.warnings.extend(overload.into_iter().chain(bind));
    }
    contact.remember(contact.depth(), contact.rate(&end.velocities));
    (!last.is_lost).then_some(contact)
}
