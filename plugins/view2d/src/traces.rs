//! The paths that points of parts have taken.

use std::sync::Arc;

use bevy::prelude::Resource;
use clickwork_dynamics::{Frame, Vec3};
use clickwork_geometry::Vec2;
use clickwork_playtest::Playtest;

/// A trace reaches back by the model's duration, or by this many steps if that is less.
const MOST_STEPS: usize = 1500;

/// The points that someone has chosen to trace. Those that probes follow with `track` are traced as well.
#[derive(Resource, Debug, Default)]
pub struct Traces {
    chosen: Vec<(Arc<str>, Vec2)>,
}

impl Traces {
    /// Starts tracing a point, or stops if one within `slack` of it is traced already.
    pub(crate) fn toggle(&mut self, part: Arc<str>, point: Vec2, slack: f64) {
        match self.chosen.iter().position(|(name, chosen)| *name == part && (chosen - point).norm() <= slack) {
            Some(place) => _ = self.chosen.remove(place),
            None => self.chosen.push((part, point)),
        }
    }

    /// Each traced body, and the path of its point through the world, from the shown moment backwards.
    pub fn paths(&self, playtest: &Playtest, frame: &Frame) -> Vec<(usize, Vec<Vec3>)> {
        let probed = playtest.findings().map_or(Vec::new(), |findings| findings.questions().tracked_points());
        let (mechanism, now) = (frame.mechanism(), frame.time());
        let path = |(part, point): &(Arc<str>, Vec2)| {
            let index = mechanism.body_at(part, *point)?;
            let body = &mechanism.bodies[index];
            let top = body.pieces.iter().map(|piece| piece.z[1]).reduce(f64::max).unwrap_or(0.0);
            let mut points = vec![frame.track(index, *point)];
            let strides = playtest.recording().strides([now - mechanism.settings.duration, now]).rev().take(MOST_STEPS);
            for stride in strides
                .take_while(|stride| stride.mechanism().bodies.get(index).is_some_and(|other| other.name == *part))
            {
                let shares = [0.75, 0.5, 0.25, 0.0]
                    .into_iter()
                    .filter(|share| stride.start() + share * (stride.end() - stride.start()) < now);
                points.extend(shares.map(|share| stride.track(index, *point, share)));
            }
            points.dedup_by(|a, b| (*a - *b).norm() < 2e-3 * body.size);
            Some((index, points.into_iter().map(|point| body.plane.to_world(point, top)).collect()))
        };
        probed.iter().chain(&self.chosen).filter_map(path).collect()
    }
}
