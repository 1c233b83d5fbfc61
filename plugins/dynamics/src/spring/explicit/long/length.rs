//! Whether an island can take long substeps, and how long they may be at the most.

use crate::contact::Pair;
use crate::motion::Setup;
use crate::spring::Contact;
use crate::spring::island::Island;
use crate::spring::workspace::Kinematics;

/// A long substep costs about as much as this many short ones, so a shorter one is not worth taking.
pub(super) const SHORTEST: f64 = 6.0;
/// However badly the last one went, the next is first tried at this many short ones.
pub(super) const LEAST_PROPOSAL: f64 = 10.0;
/// The longest at the usual accuracy: in seconds, as the share of its size that a body moves by, and as a spring's phase.
const LONGEST: [f64; 3] = [1e-3, 0.02, 0.5];

/// The length of an island's next long substep, or zero if it can take none. They need a contact that bears, and know
/// only solids that meet in one plane.
pub(in crate::spring) fn usual_length(setup: &Setup, island: &Island, now: &Kinematics) -> f64 {
    let (members, control) = (&*island.members, &island.control);
    let is_plain = |contact: &Contact| match contact.pair {
        Pair::Pieces(_) => contact.site.slip_axes == 1 && !contact.law.needs_profile(),
        Pair::Stop(_) => true,
    };
    if !bears(island)
        || !members.bendings.is_empty()
        || !island.contacts.iter().all(is_plain)
        || members.elements.iter().any(|&element| setup.element(element).law.feedback().is_some())
    {
        return 0.0;
    }
    let (longest, least) = (longest(setup, island, now), LEAST_PROPOSAL * control.substep);
    let proposal = if control.long_substep > 0.0 { control.long_substep.max(least) } else { longest };
    if longest > least { proposal.min(longest) } else { 0.0 }
}

pub(super) fn bears(island: &Island) -> bool {
    island.contacts.iter().any(|contact| contact.load > 0.0)
}

pub(super) fn longest(setup: &Setup, island: &Island, now: &Kinematics) -> f64 {
    let (members, mut speed, mut mobility) = (&*island.members, 0.0_f64, 0.0_f64);
    for (&body, own) in members.bodies.iter().zip(&members.inertias) {
        speed = speed.max(own.reach(&now.velocities[body]) / own.size);
        mobility = mobility.max(own.inverse.x + own.inverse.z * own.size * own.size);
    }
    let for_springs = LONGEST[2] / (members.stiffness * mobility).sqrt();
    (LONGEST[0].min(LONGEST[1] / speed) * setup.mechanism.coarseness().sqrt()).min(for_springs)
}
