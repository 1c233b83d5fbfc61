//! Finds every site that the next step could close, and bounds that step so that nothing passes through anything.

use super::{Contact, State};
use crate::Mechanism;
use crate::contact::{MOST_TURN, Pair, Site, SiteKey, near_pairs};
use crate::model::{Pose, Twist};

/// A mechanism at the end of a step, or at a restart.
pub(super) struct Scene<'a> {
    pub mechanism: &'a Mechanism,
    pub poses: &'a [Pose],
    pub velocities: &'a [Twist],
    /// The mean acceleration over the step that led here.
    pub accelerations: &'a [Twist],
    /// How long that step was; zero at a restart.
    pub last_step: f64,
    /// How far each body moved in it.
    pub moves: &'a [Twist],
    pub next_step: f64,
    pub ghosts: &'a [(Pair, SiteKey)],
}

/// What a survey found.
#[derive(Default)]
pub(super) struct Survey {
    pub contacts: Vec<Contact>,
    ghosts: Vec<(Pair, SiteKey)>,
    safe_step: f64,
    leashes: Vec<f64>,
    /// If the last step sank into something that was not watched, the share of it to try again.
    pub take_back: Option<f64>,
}

impl Scene<'_> {
    /// `engaged` are the contacts that the solver has followed to this scene, in order of their pairs.
    pub fn survey(&self, engaged: Vec<Contact>) -> Survey {
        let Self { mechanism, next_step, .. } = *self;
        let travel = |body: usize| {
            let reach = |twist: &Twist| mechanism.bodies[body].reach(twist);
            (reach(&self.velocities[body]) + reach(&self.accelerations[body]) * next_step / 2.0) * next_step
        };
        let leash = |body: usize| {
            let thinnest =
                mechanism.bodies[body].pieces.iter().map(|piece| piece.outline.thinnest).fold(f64::INFINITY, f64::min);
            1.5 * travel(body) + thinnest / 4.0
        };
        let mut survey =
            Survey { safe_step: next_step, leashes: (0..self.poses.len()).map(leash).collect(), ..Survey::default() };
        let mut sunk = vec![0.0; self.poses.len()];
        for (contact, body) in
            engaged.iter().flat_map(|contact| contact.moving_bodies(mechanism).map(move |body| (contact, body)))
        {
            sunk[body] = contact.depth().max(sunk[body]);
        }
        let near =
            near_pairs(
                mechanism,
                self.poses,
                |body| if mechanism.bodies[body].is_fixed { 0.0 } else { survey.leashes[body] },
            );
        let stops = (0..mechanism.stops.len()).map(|stop| (Pair::Stop(stop), 0.0));
        let mut engaged = engaged.into_iter().peekable();
        for (pair, apart) in near.into_iter().map(|(pieces, apart)| (Pair::Pieces(pieces), apart)).chain(stops) {
            while engaged.next_if(|contact| contact.pair < pair).is_some() {}
            let first = survey.contacts.len();
            survey.contacts.extend(std::iter::from_fn(|| engaged.next_if(|contact| contact.pair == pair)));
            self.survey_pair(pair, apart, first, &sunk, &mut survey);
        }
        survey
    }

    fn survey_pair(&self, pair: Pair, apart: f64, first: usize, sunk: &[f64], survey: &mut Survey) {
        let mechanism = self.mechanism;
        let bodies = pair.bodies(mechanism);
        let tolerance = bodies.map(|body| mechanism.tolerance(body)).into_iter().fold(0.0, f64::max);
        let (speed, spin) = self.relative(pair, self.velocities);
        let speed = speed + self.relative(pair, self.accelerations).0 * self.next_step / 2.0;
        let reach = match pair {
            Pair::Pieces(pieces) => pieces.map(|piece| mechanism.piece(piece).outline.thinnest / 2.0).iter().sum(),
            Pair::Stop(_) => f64::INFINITY,
        };
        let margin =
            if reach.is_finite() { (1.2 * speed * self.next_step).min(8.0 * reach) + tolerance } else { reach };
        let mut gap = margin;
        if apart < margin {
            let (placed, scale) = (pair.placed(mechanism, self.poses), pair.widths(mechanism)[0].min(mechanism.extent));
            placed.sites(margin, None, |site: Site| {
                if survey.contacts[first..].iter().any(|known| known.site.coincides(&site, scale)) {
                    return;
                }
                let mut contact = Contact::watching(pair, site, mechanism);
                // A site that takes over from a neighbour, as at a seam, starts about as deep as that was.
                let inherited = 3.0 * bodies.map(|body| sunk[body]).into_iter().fold(0.0, f64::max);
                let is_inherited = contact.depth() <= inherited
                    && contact.depth() > 2.0 * contact.rate(mechanism, self.velocities) * self.last_step;
                let is_deep = contact.depth() > 8.0 * mechanism.rounding() && !is_inherited;
                let is_known_ghost = contact.depth() > 0.0 && self.ghosts.contains(&(pair, contact.site.key));
                if is_deep && !is_known_ghost && contact.depth() <= 2.0 * self.relative(pair, self.moves).0 {
                    survey.take_back = survey.take_back.into_iter().chain(self.overshoot(&contact)).reduce(f64::min);
                } else if is_known_ghost || (contact.depth() > tolerance && !placed.is_solid(&contact.site, scale)) {
                    return survey.ghosts.push((pair, contact.site.key));
                } else if is_deep {
                    // The last step cannot have caused this. It holds from here on, but flings nothing.
                    contact.bias = contact.depth();
                }
                survey.contacts.push(contact);
            });
            gap = survey.contacts[first..].iter().map(|contact| -contact.site.depth).fold(gap, f64::min).max(0.0);
            survey.safe_step = survey.safe_step.min(MOST_TURN / spin);
        }
        survey.safe_step = survey.safe_step.min((gap.max(apart) + reach) / speed);
    }

    /// The share of the last step that would have stopped short of a site that it sank into unseen, unless it is
    /// shallow enough to pass for a touch.
    fn overshoot(&self, contact: &Contact) -> Option<f64> {
        let (depth, speed) = (contact.depth(), contact.rate(self.mechanism, self.velocities));
        let window = contact.approach(self.mechanism, speed, 0.0).window;
        let share = if speed > 0.0 { (1.0 - (depth + window / 2.0) / (speed * self.last_step)).max(0.2) } else { 0.5 };
        (depth > 0.2 * window).then_some(share)
    }

    /// Bounds on how fast the outlines of a pair move and turn against each other, given these rates of the bodies.
    fn relative(&self, pair: Pair, rates: &[Twist]) -> (f64, f64) {
        let mechanism = self.mechanism;
        let Pair::Pieces(pieces) = pair else { return (f64::MAX, 0.0) };
        let [(first, a), (second, b)] = pieces.map(|piece| (piece.0, &mechanism.piece(piece).outline));
        let centers = [self.poses[first].motion.point(a.ball.0), self.poses[second].motion.point(b.ball.0)];
        let own = [
            self.poses[first].velocity_at(&rates[first], centers[0]),
            self.poses[second].velocity_at(&rates[second], centers[1]),
        ];
        let relation = mechanism.relation(first, second);
        let drift = (own[0].push(0.0) - relation.axes * own[1].push(0.0)).norm();
        let spins =
            [(first, a), (second, b)].map(|(body, outline)| if outline.swing > 0.0 { rates[body].z } else { 0.0 });
        let apiece = (drift + spins[0].abs() * a.swing + spins[1].abs() * b.swing, spins[0].abs() + spins[1].abs());
        if !relation.is_same {
            return apiece;
        }
        // Pieces that turn together are better judged from one of them.
        let turn = (rates[first].z - rates[second].z).abs();
        let seen_from = |body: usize, side: usize, swing: f64| {
            (own[side] - self.poses[body].velocity_at(&rates[body], centers[side])).norm() + turn * swing
        };
        (apiece.0.min(seen_from(second, 0, a.swing)).min(seen_from(first, 1, b.swing)), apiece.1.min(turn))
    }
}

impl State {
    pub(super) fn adopt(&mut self, survey: Survey) {
        (self.contacts, self.ghosts, self.safe_step, self.leashes) =
            (survey.contacts, survey.ghosts, survey.safe_step, survey.leashes);
    }
}
