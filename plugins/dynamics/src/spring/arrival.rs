//! When a watched contact will close. An implicit step stops just short of that, and a burst takes the touch.

use super::Contact;
use super::implicit::NODES;
use super::workspace::Kinematics;
use crate::Mechanism;
use crate::contact::Site;
use crate::motion::Cubic;

/// A drift too slow to cover the allowed error in this many seconds is no approach.
pub(super) const LONGEST_DRIFT: f64 = 1.0;

/// How a gap closes if it goes on as its rate and acceleration now would have it.
pub(super) struct Touch {
    pub delay: f64,
    pub speed: f64,
}

impl Touch {
    /// None if it does not close.
    #[inline]
    pub fn of(gap: f64, rate: f64, acceleration: f64) -> Option<Self> {
        let speed = (rate * rate + 2.0 * acceleration * gap).sqrt();
        // The two forms of the root each keep their digits for one sign of the rate.
        let delay = if rate > 0.0 { 2.0 * gap / (rate + speed) } else { (speed - rate) / acceleration };
        (delay >= 0.0).then_some(Self { delay, speed })
    }
}

/// How long it is until the first contact closes.
pub(super) fn predict(contacts: &[Contact], now: &Kinematics) -> f64 {
    let touch = |contact: &Contact| {
        let (gap, rate) = (-contact.depth(), contact.history.rate);
        let is_watched =
            if contact.is_engaged { gap > 0.0 && rate > contact.gentle_speed } else { !contact.site.is_loose };
        is_watched.then(|| Touch::of(gap, rate, contact.rate(&now.accelerations) + contact.centripetal(now)))?
    };
    contacts.iter().filter_map(touch).map(|touch| touch.delay).fold(f64::INFINITY, f64::min)
}

/// Follows a watched contact through the stages of a step of this `length`. Gives the share at which it closed, or else
/// its site at the end if it still has one. A site that `is_taken` at some stage belongs to an engaged contact.
pub(super) fn watch(
    mechanism: &Mechanism,
    contact: &Contact,
    stages: [&Kinematics; 3],
    length: f64,
    is_taken: impl Fn(usize, &Site) -> bool,
) -> Result<Option<Site>, f64> {
    /// One that slides on to other features is followed there if its gap is below this share of the bodies' travel.
    const WORTH_FOLLOWING: f64 = 0.2;
    let travel: f64 = contact.bodies.iter().map(|&body| mechanism.bodies[body].reach(&stages[2].moves[body])).sum();
    let (mut site, mut depths, mut known, mut is_loose) =
        (contact.site.clone(), [contact.site.depth; 4], 1, contact.site.is_loose);
    for (stage, now) in stages.into_iter().enumerate() {
        if !site.follow(contact.bodies.map(|body| &now.poses[body])) {
            let placed = contact.pair.among(mechanism, &now.poses);
            let is_free = |next: &Site| next.depth > site.depth && !is_taken(stage, next);
            let is_near = !is_loose && -site.depth < WORTH_FOLLOWING * travel;
            let Some(next) =
                placed.site(site.key).or_else(|| is_near.then(|| placed.successor(&site, travel, 0.0, is_free))?)
            else {
                break;
            };
            if is_taken(stage, &next) {
                return Ok(None);
            }
            site = next;
        }
        (depths[known], is_loose, known) = (site.depth, is_loose && site.is_loose, known + 1);
    }
    // It may clip a corner and slide off between two stages; where it is not known, go on in a straight line.
    let slope = match known {
        1 => contact.history.rate * length,
        _ => (depths[known - 1] - depths[known - 2]) / (NODES[known - 1] - NODES[known - 2]),
    };
    (known..4).for_each(|node| depths[node] = depths[known - 1] + slope * (NODES[node] - NODES[known - 1]));
    let path = Cubic::through(depths, [NODES[1], NODES[2]]);
    match path.first_reach(contact.bias + mechanism.rounding(), NODES[known.min(3)]).filter(|_| !is_loose) {
        Some(share) => Err(share),
        None => Ok((known == 4).then_some(site)),
    }
}
