//! The playtest that a person watches and handles: a playhead over a recording that grows as it is played.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use bevy_ecs::prelude::Resource;
use clickwork_dynamics::{Frame, Halt, Mechanism, Push, Simulation};
use clickwork_sketch::Moment;

use crate::sensors::Reader;
use crate::{Findings, Questions, Recording, Run};

/// The most that a recording takes by default, in bytes.
const MEMORY: usize = 256 << 20;

/// A playtest in progress.
///
/// Behind the end of the recording, playing replays it. A push or an edit there discards what followed, and the
/// mechanism goes on from that moment. Steps never depend on the frame rate: the playhead moves within them.
#[derive(Resource, Debug)]
#[non_exhaustive]
pub struct Playtest {
    /// Whether the playhead moves.
    pub is_playing: bool,
    /// Simulated seconds for each real one.
    pub speed: f64,
    /// Whether it starts again at the end of the model's duration. Otherwise it runs on.
    pub is_looping: bool,
    /// The run at the end of the recording.
    run: Option<Run>,
    recording: Recording,
    playhead: f64,
    pushes: Vec<Push>,
    halt: Option<Halt>,
    misfit: Option<Halt>,
    last_lap: Option<Findings>,
    /// Whether the design or the pushes have changed since time zero.
    is_disturbed: bool,
    keeping_up: f64,
    glimpses: OnceLock<Vec<Frame>>,
}

impl Default for Playtest {
    fn default() -> Self {
        Self::with_memory(MEMORY)
    }
}

impl Playtest {
    /// A playtest whose recording takes at most about this many bytes.
    pub fn with_memory(bytes: usize) -> Self {
        Self {
            is_playing: true,
            speed: 1.0,
            is_looping: false,
            run: None,
            recording: Recording::new(bytes),
            playhead: 0.0,
            pushes: Vec::new(),
            halt: None,
            misfit: None,
            last_lap: None,
            is_disturbed: false,
            keeping_up: 1.0,
            glimpses: OnceLock::new(),
        }
    }

    /// The time at the playhead, in seconds.
    pub fn time(&self) -> f64 {
        self.playhead
    }

    /// The steps taken so far.
    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    /// The mechanism as it is designed now, once there is one.
    pub fn mechanism(&self) -> Option<&Arc<Mechanism>> {
        self.run.as_ref().map(Run::mechanism)
    }

    /// What the probes and checks have found up to the end of the recording.
    pub fn findings(&self) -> Option<&Findings> {
        self.run.as_ref().map(Run::findings)
    }

    /// What they found in the last whole lap of this design that nobody disturbed.
    pub fn last_lap(&self) -> Option<&Findings> {
        self.last_lap.as_ref()
    }

    /// Why the recording ends, if the motion cannot go on.
    pub fn halt(&self) -> Option<&Halt> {
        self.halt.as_ref()
    }

    /// Whether the playhead stands where the motion cannot go on.
    pub fn is_halted(&self) -> bool {
        self.halt.is_some() && self.recording.span().is_none_or(|[_, last]| self.playhead >= last)
    }

    /// Why the last edit sent the playtest back to time zero, if it did.
    pub fn misfit(&self) -> Option<&Halt> {
        self.misfit.as_ref()
    }

    /// The share of the chosen speed that the engine has lately managed; 1 when it keeps up.
    pub fn keeping_up(&self) -> f64 {
        self.keeping_up
    }

    /// The mechanism at the playhead.
    pub fn frame(&self) -> Option<Frame> {
        let run = self.run.as_ref()?;
        let recorded = self.recording.stride(self.playhead).filter(|_| self.playhead < run.time());
        Some(recorded.unwrap_or(run.simulation.stride()).frame(self.playhead))
    }

    /// Frames spread over the model's duration, for judging how much room the motion takes. They come from a run of
    /// their own, as far as it gets in a moment.
    pub fn glimpses(&self) -> &[Frame] {
        const COUNT: u32 = 32;
        const PATIENCE: Duration = Duration::from_millis(250);
        let Some(mechanism) = self.mechanism() else { return &[] };
        self.glimpses.get_or_init(|| {
            let (duration, began, mut simulation) =
                (mechanism.settings.duration, Instant::now(), Simulation::new(mechanism.clone()));
            let glimpse = |time: f64| {
                while simulation.state().time() < time {
                    simulation.step(duration).ok().filter(|_| began.elapsed() < PATIENCE)?;
                }
                Some(simulation.stride().frame(time))
            };
            (0..=COUNT).map(|number| duration * (f64::from(number) / f64::from(COUNT))).map_while(glimpse).collect()
        })
    }

    /// The value of each probe in a frame, where it has one.
    pub fn read_probes(&self, frame: &Frame) -> Vec<Option<f64>> {
        let (reader, probes) =
            (Reader(frame), self.findings().into_iter().flat_map(|findings| &findings.questions.probes));
        let mut moment = Moment::at(frame.time()).with(&reader);
        probes.map(|probe| moment.value(&probe.value).ok()?.number()).collect()
    }

    /// Moves the playhead, as far as the recording goes.
    pub fn seek(&mut self, time: f64) {
        let [first, last] = self.recording.span().unwrap_or([self.playhead; 2]);
        self.playhead = time.max(first).min(last);
    }

    /// Goes back to time zero, and forgets the recording.
    pub fn reset(&mut self) {
        if let Some(run) = &self.run {
            self.begin(run.mechanism().clone(), run.findings.questions.clone());
        }
    }

    /// Replaces the pushes, from the playhead on.
    pub fn set_pushes(&mut self, pushes: Vec<Push>) {
        if pushes != self.pushes {
            self.pushes = pushes;
            self.branch(None);
        }
    }

    /// Starts another model.
    pub(crate) fn open(&mut self, mechanism: Arc<Mechanism>, questions: Arc<Questions>) {
        (self.pushes, self.last_lap, self.misfit, self.glimpses) = (Vec::new(), None, None, OnceLock::new());
        self.begin(mechanism, questions);
    }

    /// Goes on from the playhead with a changed design.
    pub(crate) fn redesign(&mut self, mechanism: Arc<Mechanism>, questions: Arc<Questions>) {
        (self.last_lap, self.misfit, self.glimpses) = (None, None, OnceLock::new());
        self.branch(Some((mechanism, questions)));
    }

    fn begin(&mut self, mechanism: Arc<Mechanism>, questions: Arc<Questions>) {
        let mut run = Run::new(mechanism, questions);
        run.simulation.set_pushes(self.pushes.clone());
        self.recording = Recording::new(self.recording.budget());
        (self.run, self.playhead, self.halt, self.is_disturbed) = (Some(run), 0.0, None, !self.pushes.is_empty());
    }

    /// Discards what lies past the playhead, and makes the run there suit the present pushes and design.
    fn branch(&mut self, design: Option<(Arc<Mechanism>, Arc<Questions>)>) {
        let Some(mut run) = self.run.take() else { return };
        let (mechanism, questions) =
            design.unwrap_or_else(|| (run.mechanism().clone(), run.findings.questions.clone()));
        if self.playhead == 0.0 {
            return self.begin(mechanism, questions);
        }
        if self.playhead < run.time() || self.halt.take().is_some() {
            run = self.recording.cut(self.playhead).unwrap_or(run);
            while run.time() < self.playhead && self.recording.step(&mut run, self.playhead).is_ok() {}
        }
        if !Arc::ptr_eq(run.mechanism(), &mechanism) {
            let findings = run.findings.carried_to(questions.clone(), mechanism.settings.duration);
            match Simulation::carried_to(&run.simulation, mechanism.clone()) {
                Ok(simulation) => run = Run::resume(simulation, findings),
                Err(misfit) => {
                    self.misfit = Some(misfit);
                    return self.begin(mechanism, questions);
                }
            }
        }
        run.simulation.set_pushes(self.pushes.clone());
        (self.playhead, self.run, self.halt, self.is_disturbed) = (run.time(), Some(run), None, true);
    }

    /// Moves the playhead on by `seconds` of simulated time, stepping the mechanism if the recording does not reach
    /// that far. After `patience` of real time it stops short.
    pub fn advance(&mut self, seconds: f64, patience: Duration) {
        let Some(run) = &mut self.run else { return };
        let (began, duration) = (Instant::now(), run.findings.duration);
        if self.is_looping && self.playhead >= duration {
            self.last_lap = Some(run.findings.clone()).filter(|_| !self.is_disturbed).or(self.last_lap.take());
            return self.reset();
        }
        let wanted = (self.playhead + seconds).min(if self.is_looping { duration } else { f64::MAX });
        while run.time() < wanted && self.halt.is_none() {
            self.halt = self.recording.step(run, if run.time() < duration { duration } else { f64::MAX }).err();
            if began.elapsed() > patience {
                break;
            }
        }
        let reached = wanted.min(self.recording.span().map_or(0.0, |[_, last]| last)).max(self.playhead);
        let share = if reached < wanted && self.halt.is_none() { (reached - self.playhead) / seconds } else { 1.0 };
        self.keeping_up += 0.2 * (share - self.keeping_up);
        self.playhead = reached;
    }
}
