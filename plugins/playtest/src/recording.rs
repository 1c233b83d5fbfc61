//! Every step of a playtest, kept for replay within a bound on memory.

use std::collections::VecDeque;
use std::sync::Arc;

use clickwork_dynamics::{Event, Frame, Halt, Simulation, State, Stride};

use crate::reading::Parabola;
use crate::{Findings, Probe, Questions, Run, Thinning};

/// The steps taken so far. Once they fill its budget, the oldest are forgotten.
#[derive(Debug)]
pub struct Recording {
    takes: VecDeque<Take>,
    bytes: usize,
    budget: usize,
}

/// A probe through a stretch of time.
#[derive(Clone, Debug, Default)]
pub struct Curve {
    /// Times and values, which are enough to draw it by.
    pub points: Vec<[f64; 2]>,
    /// Its mean, by Radau's rule, which a jump between steps does not upset.
    pub mean: Option<f64>,
}

/// One step, and what was read in it.
#[derive(Debug)]
pub(crate) struct Take {
    stride: Stride,
    questions: Arc<Questions>,
    /// For each sample, its time and then each probe.
    samples: Box<[f64]>,
    /// A forecast is never gone on with, so it keeps none.
    restart: Option<Restart>,
    bytes: usize,
}

/// What it takes to make a step again.
#[derive(Debug)]
struct Restart {
    before: State,
    findings: Findings,
    /// Whether it follows a step that was cut short for a cue, so that a replay might never be in this state.
    is_aside: bool,
}

impl Take {
    /// Each of the `samples` is its time, and then each probe.
    fn new(stride: Stride, questions: Arc<Questions>, samples: Vec<f64>, restart: Option<Restart>) -> Self {
        let restarting = restart.as_ref().map_or(0, |own| own.before.bytes() + own.findings.bytes());
        let bytes = size_of::<Self>() + restarting + stride.bytes() + size_of_val(&samples[..]);
        Self { stride, questions, samples: samples.into(), restart, bytes }
    }

    /// One that is only to be looked at.
    pub fn for_show(stride: Stride, questions: Arc<Questions>, samples: Vec<f64>) -> Self {
        Self::new(stride, questions, samples, None)
    }

    /// Makes a run take one step.
    pub fn of_next_step(run: &mut Run) -> Result<Self, Halt> {
        run.take_cues()?;
        let is_aside = run.is_approaching && run.steps() > 0;
        let (before, findings, mut samples) = (run.simulation.state().clone(), run.findings.clone(), Vec::new());
        let stride = run.step_on(|sample| samples.extend(std::iter::once(&sample.time).chain(sample.values)))?.clone();
        Ok(Self::new(stride, findings.questions.clone(), samples, Some(Restart { before, findings, is_aside })))
    }

    pub fn stride(&self) -> &Stride {
        &self.stride
    }

    fn samples(&self) -> std::slice::ChunksExact<'_, f64> {
        self.samples.chunks_exact(1 + self.questions.probes.len())
    }
}

impl Recording {
    pub(crate) fn new(budget: usize) -> Self {
        Self { takes: VecDeque::new(), bytes: 0, budget }
    }

    pub(crate) fn budget(&self) -> usize {
        self.budget
    }

    pub(crate) fn push(&mut self, mut take: Take) {
        // Each move of a slider leaves a mechanism behind, which its steps keep alive.
        let mechanism = take.stride.mechanism();
        let is_same = self.takes.back().is_some_and(|last| Arc::ptr_eq(last.stride.mechanism(), mechanism));
        take.bytes += if is_same { 0 } else { mechanism.bytes() };
        self.bytes += take.bytes;
        self.takes.push_back(take);
        while self.bytes > self.budget && self.takes.len() > 1 {
            self.bytes -= self.takes.pop_front().map_or(0, |oldest| oldest.bytes);
        }
    }

    /// Forgets everything from the step that holds `time` onwards, and gives the run as it was before that step.
    pub(crate) fn cut(&mut self, time: f64) -> Option<Run> {
        let holding = self.place_of(time).min(self.takes.len().checked_sub(1)?);
        let is_on_course = |own: &usize| self.takes[*own].restart.as_ref().is_some_and(|own| !own.is_aside);
        let mut later = self.takes.split_off((0..=holding).rfind(is_on_course).unwrap_or(0));
        self.bytes -= later.iter().map(|take| take.bytes).sum::<usize>();
        later.pop_front()?.restart.map(|own| Run::resume(Simulation::resume(own.before), own.findings))
    }

    /// The first step that ends at or after `time`.
    fn place_of(&self, time: f64) -> usize {
        self.takes.partition_point(|take| take.stride.end() < time)
    }

    fn between(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = &Take> {
        self.takes.range(self.place_of(from)..).take_while(move |take| take.stride.start() <= to)
    }

    /// The first and last time that it holds, if it holds anything.
    pub fn span(&self) -> Option<[f64; 2]> {
        Some([self.takes.front()?.stride.start(), self.takes.back()?.stride.end()])
    }

    /// About how many bytes it takes.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The step that holds `time`.
    pub fn stride(&self, time: f64) -> Option<&Stride> {
        self.takes.get(self.place_of(time)).map(|take| &take.stride)
    }

    /// The mechanism at `time`.
    pub fn frame(&self, time: f64) -> Option<Frame> {
        self.stride(time).map(|stride| stride.frame(time))
    }

    /// The steps between two times, in order.
    pub fn strides(&self, [from, to]: [f64; 2]) -> impl DoubleEndedIterator<Item = &Stride> {
        let first = self.place_of(from);
        self.takes.range(first..(self.place_of(to) + 1).clamp(first, self.takes.len())).map(|take| &take.stride)
    }

    /// The touches and releases in the steps between two times, in order.
    pub fn events(&self, span: [f64; 2]) -> impl Iterator<Item = &Event> {
        self.strides(span).flat_map(Stride::events)
    }

    /// Any probe between two times, thinned to so many stretches. It is read in each stretch and within each substep, so
    /// the briefest blow shows, and has its shape once the stretches are short enough.
    #[doc(hidden)]
    pub fn curve(&self, probe: &Probe, [from, to]: [f64; 2], stretches: f64) -> Curve {
        /// No substep is read in fewer pieces, so that the peak of its cubic is not stepped over.
        const LEAST_PIECES: f64 = 2.0;
        let (width, mut corners) = ((to - from) / stretches, Vec::new());
        let (mut thinning, mut integral, mut covered) = (Thinning::new(width), 0.0, 0.0);
        for stride in self.strides([from, to]) {
            let (mut start, mut frame) = (stride.start().max(from), stride.frame(from));
            let mut read = |time: f64| {
                stride.show(time, &mut frame);
                probe.read(&frame).inspect(|value| thinning.add([time, *value]))
            };
            if start == from {
                read(from);
            }
            stride.corners(&mut corners);
            for end in corners.iter().map(|own| own.min(to)) {
                let count = if end > start { ((end - start) / width).ceil().max(LEAST_PIECES) } else { continue };
                let length = (end - start) / count;
                for piece in (0..count as u32).map(f64::from) {
                    let [third, last] = [1.0 / 3.0, 1.0].map(|share| read((start + (piece + share) * length).min(end)));
                    if let Some((third, last)) = third.zip(last) {
                        (integral, covered) =
                            (integral + length * Parabola([third, third, last]).mean(), covered + length);
                    }
                }
                start = end;
            }
        }
        Curve { points: thinning.points(), mean: (covered > 0.0).then(|| integral / covered) }
    }

    /// The time and value of every sample of a probe in the steps between two times.
    pub fn series(&self, probe: &str, span: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        self.between(span).flat_map(move |take| {
            let column = take.questions.probes.iter().position(|known| *known.name == *probe);
            column.into_iter().flat_map(|column| take.samples().map(move |sample| [sample[0], sample[1 + column]]))
        })
    }
}
