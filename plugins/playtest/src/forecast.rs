//! A whole playtest, run ahead of the playhead.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clickwork_dynamics::{Event, EventKind, Frame, Halt, Stride};

use crate::recording::Take;
use crate::{Design, Findings, Questions, Recording, Sample, Script, Thinning, Watcher};

/// The most that a forecast's recording takes, in bytes.
const MEMORY: usize = 96 << 20;
/// A sketchy one is run at this accuracy, with this many rows.
const SKETCHY: (f64, f64) = (1e-3, 200.0);
/// The stretches that each probe's curve is thinned to.
const STRETCHES: f64 = 1000.0;

/// Two parts, and the stretches of time in which they touch.
#[derive(Clone, Debug, PartialEq)]
pub struct Engagement {
    /// Their names.
    pub parts: [Arc<str>; 2],
    /// Each from a touch to its release, or to the end.
    pub spans: Vec<[f64; 2]>,
}

/// All that comes of a script.
#[derive(Debug)]
pub struct Forecast {
    /// What was run.
    pub script: Script,
    /// Whether it was run coarsely, to be ready sooner.
    pub is_sketchy: bool,
    /// Its steps.
    pub recording: Recording,
    /// What the probes and checks found.
    pub findings: Findings,
    /// Why it ends early, if it does.
    pub halt: Option<Halt>,
    /// The time that it was to run to.
    pub end: f64,
    /// Each probe against time.
    pub curves: Vec<Vec<[f64; 2]>>,
    /// Who touches whom when, in order of the first touch.
    pub engagements: Vec<Engagement>,
    /// The end of the stride at which an elastic part was most stressed.
    pub most_stressed: Option<Frame>,
    /// How long it took to make.
    pub spent: Duration,
}

/// What is gathered of a run as it goes.
struct Gathering<'a> {
    goes_on: &'a (dyn Fn() -> bool + Sync),
    end: f64,
    questions: Arc<Questions>,
    recording: Recording,
    /// Those of the stride that is being read.
    samples: Vec<f64>,
    curves: Vec<Thinning>,
    engagements: Vec<Engagement>,
    places: HashMap<[Arc<str>; 2], usize>,
    most_stressed: (f64, Option<Frame>),
}

impl Gathering<'_> {
    fn engage(&mut self, event: &Event) {
        let place = *self.places.entry(event.parts.clone()).or_insert(self.engagements.len());
        if place == self.engagements.len() {
            self.engagements.push(Engagement { parts: event.parts.clone(), spans: Vec::new() });
        }
        let spans = &mut self.engagements[place].spans;
        match spans.last_mut().filter(|[_, release]| *release == self.end) {
            Some([_, release]) if event.kind == EventKind::Release => *release = event.time,
            None if event.kind == EventKind::Touch => spans.push([event.time, self.end]),
            _ => {}
        }
    }
}

impl Watcher for Gathering<'_> {
    fn sample(&mut self, Sample { time, values, .. }: Sample) {
        self.samples.extend(std::iter::once(&time).chain(values));
        self.curves.iter_mut().zip(values).for_each(|(curve, value)| curve.add([time, *value]));
    }

    fn stride(&mut self, stride: &Stride) -> bool {
        self.recording.push(Take::for_show(stride.clone(), self.questions.clone(), std::mem::take(&mut self.samples)));
        for part in &stride.mechanism().elastic_parts {
            let frame = stride.frame(stride.end());
            let stress = frame.peak(part).stress;
            if stress > self.most_stressed.0 {
                self.most_stressed = (stress, Some(frame));
            }
        }
        stride.events().iter().for_each(|event| self.engage(event));
        (self.goes_on)()
    }
}

impl Forecast {
    /// Runs a script to its end, for as long as `goes_on` says so.
    pub fn make(script: Script, is_sketchy: bool, goes_on: impl Fn() -> bool + Sync) -> Option<Self> {
        let (began, design) = (Instant::now(), &script.design);
        let coarse = || Arc::new(design.mechanism.coarsened(SKETCHY.0, design.mechanism.settings.duration / SKETCHY.1));
        let mechanism = if is_sketchy { coarse() } else { design.mechanism.clone() };
        let mut run = script.on(Design { mechanism, ..design.clone() }).start().keeping_margins();
        run.readings.is_glancing = is_sketchy;
        let end = run.end();
        let mut gathering = Gathering {
            goes_on: &goes_on,
            end,
            questions: design.questions.clone(),
            recording: Recording::new(MEMORY),
            samples: Vec::new(),
            curves: vec![Thinning::new(end / STRETCHES); design.questions.probes.len()],
            engagements: Vec::new(),
            places: HashMap::new(),
            most_stressed: (0.0, None),
        };
        let halt = run.play_out(&mut gathering).err();
        (halt.is_some() || run.time() >= end).then_some(())?;
        let Gathering { recording, curves, mut engagements, most_stressed, .. } = gathering;
        let reached = recording.span().map_or(0.0, |[_, last]| last);
        for [_, release] in engagements.iter_mut().flat_map(|own| own.spans.last_mut()) {
            *release = release.min(reached);
        }
        let (findings, curves) = (run.findings().clone(), curves.iter().map(Thinning::points).collect());
        Some(Self {
            script,
            is_sketchy,
            recording,
            findings,
            halt,
            end,
            curves,
            engagements,
            most_stressed: most_stressed.1,
            spent: began.elapsed(),
        })
    }

    /// The curve of the probe of this name.
    pub fn curve(&self, probe: &str) -> Option<&[[f64; 2]]> {
        Some(&self.curves[self.findings.questions.probes.iter().position(|own| *own.name == *probe)?])
    }
}
