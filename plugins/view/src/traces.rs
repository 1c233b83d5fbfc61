//! The paths that points of parts have taken.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use bevy::prelude::*;
use bevy_egui::egui::Color32;
use clickwork_dynamics::{Frame, Shown, Stride, Vec3};
use clickwork_geometry::Vec2;
use clickwork_playtest::{Forecast, Foresight, Playtest};

use crate::colors;

/// A path is found afresh from this many steps at the most.
const MOST_STEPS: usize = 6000;
/// A point is left out if it is within this share of its part's size of the last.
const FINENESS: f64 = 2e-3;

/// A part, and a point of it as drawn.
type Point = (Arc<str>, Vec2);

/// The points that someone has chosen to trace, and their paths. Those that probes follow with `track` are traced as well.
#[derive(Resource, Debug, Default)]
pub struct Traces {
    chosen: Vec<Point>,
    /// Those of the pinned run and of the forecast, with the run and the points that they were found for.
    foreseen: [(Weak<Forecast>, Vec<Point>, Vec<Trace>); 2],
    /// Those up to the shown moment, which grow with it.
    taken: Vec<(Point, Trace)>,
}

/// The path of a point through the world.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The plane of its part.
    pub plane: Arc<str>,
    /// The time and the place of each point, in order.
    samples: VecDeque<(f64, Vec3)>,
}

/// Where a point of a part is in a frame, on top of that part, and how near another place must be to count as the same.
fn locate((part, point): &Point, frame: &Frame) -> Option<(Vec3, f64)> {
    let index = frame.mechanism().body_at(part, *point)?;
    let body = &frame.mechanism().bodies[index];
    let top = body.pieces.iter().map(|piece| piece.z[1]).reduce(f64::max).unwrap_or(0.0);
    Some((body.plane.to_world(frame.track(index, *point), top), FINENESS * body.size))
}

impl Trace {
    fn new((part, point): &Point, frame: &Frame) -> Option<Self> {
        let plane = frame.mechanism().bodies[frame.mechanism().body_at(part, *point)?].plane.name.clone();
        Some(Self { plane, samples: VecDeque::new() })
    }

    /// Its points, the latest last.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = Vec3> {
        self.samples.iter().map(|own| own.1)
    }

    /// The last point only stands for the latest moment, until it is far enough from the one before to stay.
    fn add(&mut self, point: &Point, frame: &Frame) {
        let Some((place, near)) = locate(point, frame) else { return self.samples.clear() };
        if let [last, before] = self.points().rev().take(2).collect::<Vec<_>>()[..]
            && (last - before).norm() < near
        {
            self.samples.pop_back();
        }
        self.samples.push_back((frame.time(), place));
    }

    /// Goes on through some steps, between two times.
    fn extend<'a>(&mut self, point: &Point, strides: impl Iterator<Item = &'a Stride>, [from, to]: [f64; 2]) {
        for stride in strides {
            let times = [0.0, 0.25, 0.5, 0.75].map(|share| stride.start() + share * (stride.end() - stride.start()));
            times
                .into_iter()
                .filter(|time| (from..to).contains(time))
                .for_each(|time| self.add(point, &stride.frame(time)));
        }
    }
}

impl Traces {
    /// Starts tracing a point, or stops if one within `slack` of it is traced already.
    pub fn toggle(&mut self, part: Arc<str>, point: Vec2, slack: f64) {
        match self.chosen.iter().position(|(name, chosen)| *name == part && (chosen - point).norm() <= slack) {
            Some(place) => _ = self.chosen.remove(place),
            None => self.chosen.push((part, point)),
        }
    }

    /// Each traced point's path up to the shown moment. It reaches back by the model's duration.
    pub fn taken(&self) -> impl Iterator<Item = &Trace> {
        self.taken.iter().map(|own| &own.1)
    }

    /// Their whole paths in the pinned run and in the forecast, each with its colour.
    pub fn foreseen(&self) -> impl Iterator<Item = (&Trace, Color32)> {
        let runs = self.foreseen.iter().zip([colors::ghost(), colors::foreseen()]);
        runs.flat_map(|((.., traces), ink)| traces.iter().map(move |own| (own, ink)))
    }

    fn foresee(&mut self, foresight: &Foresight) {
        for ((run, points, traces), now) in self.foreseen.iter_mut().zip([&foresight.pinned, &foresight.latest]) {
            let probed = now.iter().flat_map(|own| own.findings.questions().tracked_points());
            let (wanted, is_same) =
                (now.as_ref().map(Arc::downgrade).unwrap_or_default(), |own: &Vec<Point>| own == points);
            let own: Vec<Point> = probed.chain(self.chosen.iter().cloned()).collect();
            if !run.ptr_eq(&wanted) || !is_same(&own) {
                *traces =
                    now.iter().flat_map(|forecast| own.iter().filter_map(|point| whole(point, forecast))).collect();
                (*run, *points) = (wanted, own);
            }
        }
    }

    fn follow(&mut self, playtest: &Playtest, frame: &Frame) {
        let probed = playtest.findings().map_or(Vec::new(), |findings| findings.questions().tracked_points());
        let (recording, now, mut former) = (playtest.recording(), frame.time(), std::mem::take(&mut self.taken));
        let start = now - frame.mechanism().settings.duration;
        for point in probed.into_iter().chain(self.chosen.iter().cloned()) {
            let known = former.iter().position(|own| own.0 == point).map(|place| former.swap_remove(place).1);
            let Some(mut trace) = known.or_else(|| Trace::new(&point, frame)) else { continue };
            // Going back, it would need the part that it has let go of.
            let is_short = start > 0.0 && trace.samples.back().is_some_and(|own| own.0 > now);
            trace.samples.retain(|(time, _)| !is_short && (start..=now).contains(time));
            // After a rewind with another design, the recording no longer goes through the path's end.
            let is_on_course = |(time, place): &&(f64, Vec3)| {
                recording
                    .frame(*time)
                    .and_then(|own| locate(&point, &own))
                    .is_some_and(|(own, near)| (own - place).norm() < near)
            };
            let reached = trace.samples.back().filter(is_on_course).map(|own| own.0);
            if reached.is_none() {
                trace.samples.clear();
            }
            let span = [reached.unwrap_or(start), now];
            let count = recording.strides(span).count();
            trace.extend(&point, recording.strides(span).step_by(1 + count / MOST_STEPS), span);
            trace.add(&point, frame);
            self.taken.push((point, trace));
        }
    }
}

fn whole(point: &Point, forecast: &Forecast) -> Option<Trace> {
    let (recording, span) = (&forecast.recording, forecast.recording.span()?);
    let last = recording.frame(span[1])?;
    let mut trace = Trace::new(point, &last)?;
    trace.extend(point, recording.strides(span).step_by(1 + recording.strides(span).count() / MOST_STEPS), span);
    trace.add(point, &last);
    Some(trace)
}

/// Brings the paths up to the shown moment, once for all views.
pub fn follow_traces(
    shown: Res<Shown>,
    playtest: Res<Playtest>,
    foresight: Res<Foresight>,
    mut traces: ResMut<Traces>,
) {
    traces.foresee(&foresight);
    shown.0.iter().for_each(|frame| traces.follow(&playtest, frame));
}

/// The pinned run at a time, or at its end if it is shorter.
pub fn ghost(foresight: &Foresight, time: f64) -> Option<Frame> {
    let recording = &foresight.pinned.as_ref()?.recording;
    recording.frame(time.min(recording.span()?[1]))
}
