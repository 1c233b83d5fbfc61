//! The paths that points of parts have taken.

use std::sync::Arc;

use bevy::prelude::Resource;
use bevy_egui::egui::Color32;
use clickwork_dynamics::{Frame, Stride, Vec3};
use clickwork_geometry::Vec2;
use clickwork_playtest::{Foresight, Playtest};

use crate::colors;

/// A trace reaches back by the model's duration, or by this many steps if that is less.
const MOST_STEPS: usize = 1500;

/// The points that someone has chosen to trace. Those that probes follow with `track` are traced as well.
#[derive(Resource, Debug, Default)]
pub struct Traces {
    chosen: Vec<(Arc<str>, Vec2)>,
}

impl Traces {
    /// Starts tracing a point, or stops if one within `slack` of it is traced already.
    pub fn toggle(&mut self, part: Arc<str>, point: Vec2, slack: f64) {
        match self.chosen.iter().position(|(name, chosen)| *name == part && (chosen - point).norm() <= slack) {
            Some(place) => _ = self.chosen.remove(place),
            None => self.chosen.push((part, point)),
        }
    }

    /// Each traced point's path up to the shown moment, newest first.
    pub fn paths(&self, playtest: &Playtest, frame: &Frame) -> Vec<Trace> {
        let probed = playtest.findings().map_or(Vec::new(), |findings| findings.questions().tracked_points());
        let strides = || {
            playtest
                .recording()
                .strides([frame.time() - frame.mechanism().settings.duration, frame.time()])
                .rev()
                .take(MOST_STEPS)
        };
        probed.iter().chain(&self.chosen).filter_map(|own| trace(own, frame, strides(), colors::trace())).collect()
    }

    /// Their whole paths in the pinned run and in the forecast.
    pub fn foreseen(&self, foresight: &Foresight) -> Vec<Trace> {
        let mut traces = Vec::new();
        for (forecast, ink) in [(&foresight.pinned, colors::ghost()), (&foresight.latest, colors::foreseen())]
            .into_iter()
            .filter_map(|(own, ink)| Some((own.as_ref()?, ink)))
        {
            let Some((span, last)) =
                forecast.recording.span().and_then(|span| Some((span, forecast.recording.frame(span[1])?)))
            else {
                continue;
            };
            let strides = || {
                forecast
                    .recording
                    .strides(span)
                    .rev()
                    .step_by(1 + forecast.recording.strides(span).count() / (4 * MOST_STEPS))
            };
            let probed = forecast.findings.questions().tracked_points();
            traces.extend(probed.iter().chain(&self.chosen).filter_map(|own| trace(own, &last, strides(), ink)));
        }
        traces
    }
}

/// The path of a point through the world.
pub struct Trace {
    /// The plane of its part.
    pub plane: Arc<str>,
    /// Its points, the latest first.
    pub points: Vec<Vec3>,
    /// Its colour.
    pub ink: Color32,
}

/// The path from a frame back through some steps.
fn trace<'a>(
    (part, point): &(Arc<str>, Vec2),
    frame: &Frame,
    strides: impl Iterator<Item = &'a Stride>,
    ink: Color32,
) -> Option<Trace> {
    let index = frame.mechanism().body_at(part, *point)?;
    let body = &frame.mechanism().bodies[index];
    let top = body.pieces.iter().map(|piece| piece.z[1]).reduce(f64::max).unwrap_or(0.0);
    let mut points = vec![frame.track(index, *point)];
    for stride in
        strides.take_while(|stride| stride.mechanism().bodies.get(index).is_some_and(|other| other.name == *part))
    {
        let shares = [0.75, 0.5, 0.25, 0.0]
            .into_iter()
            .filter(|share| stride.start() + share * (stride.end() - stride.start()) < frame.time());
        points.extend(shares.map(|share| stride.track(index, *point, share)));
    }
    points.dedup_by(|a, b| (*a - *b).norm() < 2e-3 * body.size);
    Some(Trace {
        plane: body.plane.name.clone(),
        points: points.into_iter().map(|point| body.plane.to_world(point, top)).collect(),
        ink,
    })
}

/// The pinned run at a time, or at its end if it is shorter.
pub fn ghost(foresight: &Foresight, time: f64) -> Option<Frame> {
    let recording = &foresight.pinned.as_ref()?.recording;
    recording.frame(time.min(recording.span()?[1]))
}
