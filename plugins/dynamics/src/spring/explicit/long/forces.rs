//! The forces of elements and contacts in a long substep, as the accelerations decide them.
//!
//! The velocities become v⁺ = v + a · kick and then hold for the substep h. So a coordinate C ends at C + h · ∇C · v⁺ + h² c / 2,
//! where c is its centripetal acceleration.

use super::solver::{Bounds, Force};
use crate::model::{Element, Law, Signal, Twist};
use crate::spring::Contact;
use crate::spring::explicit::demand::{Demand, JOINT_PENALTY, Sample};
use crate::spring::linear::Stencil;
use crate::spring::members::Members;
use crate::spring::workspace::Kinematics;

/// How much heavier than the heaviest body a grip is made. Each substep cuts its slip by about this factor.
const GRIP_PENALTY: f64 = 1e5;
/// Drift is taken out at no more than this share of the gentle speed, so that it flings nothing.
const RECOVERY: f64 = 0.05;

/// A change of velocities between two substeps.
#[derive(Clone, Copy)]
pub(super) struct Kick<'a> {
    pub members: &'a Members,
    /// Its velocities are those of the last substep, and its accelerations those of the last long one.
    pub now: &'a Kinematics,
    pub time: f64,
    /// The lengths of the two substeps. If the next is zero, the velocities are brought up to the present.
    pub last: f64,
    pub next: f64,
}

impl Kick<'_> {
    pub fn length(&self) -> f64 {
        (self.last + self.next) / 2.0
    }

    /// The velocity that the first guess gives a body.
    #[inline(always)]
    fn velocity(&self, body: usize) -> Twist {
        self.now.velocities[body] + self.now.accelerations[body] * self.length()
    }

    /// The force of an element, which was `last`.
    pub fn of_element(&self, Element { coordinate, law, .. }: &Element, stencil: Stencil, last: f64) -> Force {
        let (Self { members, now, time, next, .. }, kick) = (*self, self.length());
        let (value, row) = coordinate.at(&now.poses);
        let (before, acceleration) =
            (coordinate.along(&row, &now.velocities), coordinate.along(&row, &now.accelerations));
        let read = |signal: &Signal, sample| match sample {
            Sample::Now => signal.at(time),
            Sample::Middle => signal.at(time + next / 2.0),
            Sample::Slope if next > 0.0 => (signal.at(time + next) - signal.at(time)) / next,
            Sample::Slope => signal.rate(time, -kick / 2.0),
        };
        let linear = match Demand::of(law, [value, before + acceleration * self.last / 2.0], read) {
            Demand::Rate { rate: wanted, .. } => {
                let penalty = if law.most().is_some() { GRIP_PENALTY } else { JOINT_PENALTY };
                let leverage = members.leverage(&stencil, &row);
                let weight = if leverage > 0.0 { penalty * members.mass / leverage } else { 0.0 };
                let rate =
                    before + acceleration * kick + coordinate.centripetal(&now.poses, &now.velocities) * next / 2.0;
                [last + weight * (wanted - rate) / kick, weight]
            }
            // A strong damper would ring if it were taken at the mean of the two speeds. It is taken at the next, less what
            // the last acceleration would add to the present one.
            Demand::Force(force) => [force, if let Law::Spring { damping, .. } = law { damping * kick } else { 0.0 }],
            Demand::Feedback => unreachable!("an island with feedback takes no long substeps"),
        };
        Force::new(stencil, row, linear, Bounds::Within(law.most().unwrap_or(f64::INFINITY))).guessed_from(last, 0.0)
    }

    /// A contact's load, and its friction if it has any. `Contact::response` must be that at its depth.
    pub fn of_contact(&self, contact: &Contact, stencil: Stencil, centripetal: f64) -> (Force, Option<Force>) {
        let ([a, b], rows) = (contact.bodies, &contact.site.rows);
        let velocities = [self.velocity(a), self.velocity(b)];
        let against = |axis: usize| [-rows[axis][0], -rows[axis][1], Twist::zeros(), Twist::zeros()];
        // With no next substep, it is as if the last were taken again along straight lines.
        let ahead = if self.next > 0.0 { self.next } else { self.last };
        let deepening = ahead * (contact.site.rate(0, velocities.each_ref()) + centripetal * self.next / 2.0);
        let LinearLaw { force, stiffness } = LinearLaw::of(contact);
        let most = RECOVERY * contact.gentle_speed * self.next;
        let force = if self.next > 0.0 { force + stiffness * contact.drift.clamp(-most, most) } else { contact.load };
        let linear = [force + stiffness * deepening, stiffness * ahead * self.length()];
        let load = Force::new(stencil, against(0), linear, Bounds::Load).guessed_from(contact.load, 0.0);
        let friction = (contact.law.friction > 0.0).then(|| {
            // Sticking is a spring as stiff as the contact. The points that touch turn with their bodies as it lasts.
            let turning = velocities[0].z.powi(2) * rows[0][0].z + velocities[1].z.powi(2) * rows[0][1].z;
            let slip = ahead * (contact.site.rate(1, velocities.each_ref()) + turning * self.next / 2.0);
            let (stiffness, last) = (contact.stiffness(), contact.friction.x);
            let linear = [last + stiffness * slip, stiffness * ahead * self.length()];
            Force::new(stencil, against(1), linear, Bounds::Friction(contact.law.friction))
                .guessed_from(last, contact.load)
        });
        (load, friction)
    }
}

/// A contact's law, made linear about its depth. That of an open one pulls, until it has closed.
pub(super) struct LinearLaw {
    force: f64,
    stiffness: f64,
}

impl LinearLaw {
    #[inline(always)]
    pub fn of(contact: &Contact) -> Self {
        if contact.depth() > 0.0 && contact.response.stiffness > 0.0 {
            Self { force: contact.response.force, stiffness: contact.response.stiffness }
        } else {
            Self { force: contact.nominal_stiffness * contact.depth(), stiffness: contact.nominal_stiffness }
        }
    }

    /// By how much it must deepen to give a load.
    pub fn deepening_for(&self, load: f64) -> f64 {
        (load - self.force) / self.stiffness
    }
}
