//! The playtest that a person watches and handles: a playhead over a recording that grows as it is played.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use bevy_ecs::prelude::Resource;
use clickwork_dynamics::{Frame, Halt, Mechanism, Push, Simulation, Stride};

use crate::recording::Take;
use crate::stepper::Stepper;
use crate::{Cue, Design, Findings, Recording, Script};

/// The most that a recording takes by default, in bytes.
const MEMORY: usize = 256 << 20;
const MOST_OLD_DESIGNS: usize = 2000;
/// Steps are taken this many seconds of play ahead, which carries it through the dense ones of a blow.
const LEAD: f64 = 0.4;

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
    /// Whether steps are taken ahead of the playhead, on another thread.
    pub(crate) looks_ahead: bool,
    /// What goes on from the end of the recording.
    stepper: Option<Stepper>,
    recording: Recording,
    playhead: f64,
    /// How many times it has gone back to time zero.
    pub(crate) lap: u64,
    /// The design as it is now, and the pushes of the hand.
    design: Option<Design>,
    pushes: Vec<Push>,
    /// All that has been done since time zero, and is still to be.
    script: Option<Script>,
    is_script_forgotten: bool,
    /// A time that the playhead is making for, as fast as the engine goes.
    pub(crate) goal: Option<f64>,
    /// The step that would follow a change which was made while paused.
    preview: Option<Stride>,
    /// A time at which play pauses, once.
    stop: Option<f64>,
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
            looks_ahead: false,
            stepper: None,
            recording: Recording::new(bytes),
            playhead: 0.0,
            lap: 0,
            design: None,
            pushes: Vec::new(),
            script: None,
            is_script_forgotten: false,
            goal: None,
            preview: None,
            stop: None,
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
        self.stepper.as_ref().map(|own| own.stride().mechanism())
    }

    /// What the probes and checks have found up to the end of the recording.
    pub fn findings(&self) -> Option<&Findings> {
        self.stepper.as_ref().map(Stepper::findings)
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
        let last = self.stepper.as_ref()?.stride();
        let recorded = self.recording.stride(self.playhead).filter(|_| self.playhead < last.end());
        Some(self.previewed().or(recorded).unwrap_or(last).frame(self.playhead))
    }

    /// The step that is shown, if it is not one of the recording's.
    pub(crate) fn previewed(&self) -> Option<&Stride> {
        self.preview.as_ref().filter(|own| own.start() == self.playhead)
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
        self.findings().into_iter().flat_map(|findings| &findings.questions.probes).map(|own| own.read(frame)).collect()
    }

    /// Moves the playhead, as far as the recording goes.
    pub fn seek(&mut self, time: f64) {
        let [first, last] = self.recording.span().unwrap_or([self.playhead; 2]);
        self.playhead = time.max(first).min(last);
    }

    /// Goes back to time zero, and forgets the recording and its pushes.
    pub fn reset(&mut self) {
        self.script.iter_mut().for_each(|script| (script.cues, script.end) = (Vec::new(), 0.0));
        self.rewind();
    }

    /// Goes back to time zero, to make the recorded pushes again on the design as it is now.
    pub fn rewind(&mut self) {
        let Some(mut script) = self.pushes_on_design() else { return };
        if !self.pushes.is_empty() {
            script.cues = vec![Cue { time: 0.0, design: None, pushes: Some(self.pushes.clone()) }];
        }
        self.rehearse(script);
    }

    /// The recorded pushes, made on the design as it is now.
    #[doc(hidden)]
    pub fn pushes_on_design(&self) -> Option<Script> {
        let mut script = self.script.as_ref()?.on(self.design.clone()?);
        // What a late push sets going needs time to play out.
        let (last, duration) =
            (script.cues.last().map_or(0.0, |cue| cue.time), script.design.mechanism.settings.duration);
        script.end = if last > 0.9 * duration { (1.1 * last).max(last + 0.25 * duration) } else { 0.0 };
        Some(script)
    }

    /// All that has been done, up to the end of the recording. Nothing once it has been too much to keep.
    #[doc(hidden)]
    pub fn script(&self) -> Option<Script> {
        let script = self.script.as_ref().filter(|_| !self.is_script_forgotten)?;
        let reached =
            self.recording.span().map_or(0.0, |[_, last]| last) * if self.halt.is_some() { 1.01 } else { 1.0 };
        Some(Script {
            end: reached.max(script.cues.last().map_or(0.0, |cue| cue.time)).max(script.end),
            ..script.clone()
        })
    }

    /// Starts again from time zero, and does all that a script says as its time comes.
    #[doc(hidden)]
    pub fn rehearse(&mut self, script: Script) {
        self.lap += 1;
        (self.recording, self.goal, self.stop) = (Recording::new(self.recording.budget()), None, None);
        self.stepper = Some(Stepper::new(Script { end: 0.0, ..script.clone() }.start()));
        (self.playhead, self.halt, self.preview) = (0.0, None, None);
        (self.is_disturbed, self.is_script_forgotten, self.script) = (!script.cues.is_empty(), false, Some(script));
    }

    /// Plays a script once, and pauses at its end.
    #[doc(hidden)]
    pub fn play_once(&mut self, script: Script) {
        let end = script.length();
        self.rehearse(script);
        (self.is_playing, self.is_looping, self.stop) = (true, false, Some(end));
    }

    /// Whether the hand is pushing anything.
    #[doc(hidden)]
    pub fn is_pushed(&self) -> bool {
        !self.pushes.is_empty()
    }

    /// Whether the design has changed since time zero, so that the recording is not what this one would do.
    #[doc(hidden)]
    pub fn is_patched(&self) -> bool {
        self.script.as_ref().is_some_and(|script| {
            Some(&script.design) != self.design.as_ref() || script.cues.iter().any(|cue| cue.design.is_some())
        })
    }

    /// Pauses at `time`. If the recording does not reach that far, the next frames simulate up to it.
    #[doc(hidden)]
    pub fn go_to(&mut self, time: f64) {
        self.seek(time);
        (self.is_playing, self.goal) = (false, Some(time).filter(|time| *time > self.playhead));
    }

    /// Pauses at a time of the playtest as it is foreseen: from the start, with the design as it is now.
    #[doc(hidden)]
    pub fn go_to_foreseen(&mut self, time: f64) {
        if self.is_patched() || self.recording.span().is_some_and(|[first, _]| first > time) {
            self.rewind();
        }
        self.go_to(time);
    }

    /// Whether the playhead will move with nothing more done.
    #[doc(hidden)]
    pub fn is_moving(&self) -> bool {
        (self.is_playing && !self.is_halted()) || self.goal.is_some()
    }

    pub(crate) fn make_for_goal(&mut self, patience: Duration) {
        let Some(goal) = self.goal.take().filter(|_| !self.is_playing) else { return };
        let kept = (std::mem::take(&mut self.is_looping), self.keeping_up);
        self.advance(goal - self.playhead, patience);
        (self.is_looping, self.keeping_up) = kept;
        self.goal = Some(goal).filter(|goal| goal - self.playhead > 1e-12 * goal && self.halt.is_none());
    }

    /// Replaces the pushes, from the playhead on.
    pub fn set_pushes(&mut self, pushes: Vec<Push>) {
        if pushes != self.pushes {
            self.pushes = pushes.clone();
            self.branch(Some(pushes));
        }
    }

    /// Starts another model.
    pub(crate) fn open(&mut self, design: Design) {
        (self.pushes, self.last_lap, self.misfit, self.glimpses) = (Vec::new(), None, None, OnceLock::new());
        self.design = Some(design.clone());
        self.rehearse(Script::of(design));
    }

    /// Goes on from the playhead with a changed design.
    pub(crate) fn redesign(&mut self, design: Design) {
        (self.last_lap, self.misfit, self.glimpses, self.design) = (None, None, OnceLock::new(), Some(design));
        self.branch(None);
    }

    /// Discards what lies past the playhead, and goes on from there with the present design. New pushes take the place
    /// of all later ones; otherwise those are still to come.
    fn branch(&mut self, pushes: Option<Vec<Push>>) {
        let (Some(script), Some(design), now) = (&mut self.script, self.design.clone(), self.playhead) else { return };
        let mut later = script.cues.split_off(script.cues.partition_point(|cue| cue.time < now));
        later.retain(|cue| cue.pushes.is_some() && pushes.is_none());
        later.iter_mut().for_each(|cue| cue.design = None);
        let pushes = pushes
            .or_else(|| later.first().is_some_and(|cue| cue.time == now).then(|| later.remove(0).pushes).flatten());
        let former = script.cues.iter().rev().find_map(|cue| cue.design.as_ref()).unwrap_or(&script.design);
        let first = script.cues.len();
        script.cues.push(Cue { time: now, design: Some(design).filter(|own| own != former), pushes });
        script.cues.extend(later);
        let Some(mut run) = self.recording.cut(now).filter(|_| now > 0.0) else { return self.rewind() };
        (run.pending, run.is_approaching) = (script.cues[first..].iter().cloned().collect(), true);
        (self.halt, self.stop) = (None, None);
        while run.time() < now && self.halt.is_none() {
            self.halt = Take::of_next_step(&mut run).map(|take| self.recording.push(take)).err();
        }
        if let Err(misfit) = run.take_cues() {
            self.misfit = Some(misfit);
            return self.rewind();
        }
        // Each move of a slider leaves a design behind. Those before the recording are let go once they are many.
        let start = self.recording.span().map_or(0.0, |[start, _]| start);
        let mut forgotten: Vec<&mut Cue> =
            script.cues.iter_mut().take_while(|cue| cue.time < start).filter(|cue| cue.design.is_some()).collect();
        if forgotten.len() > MOST_OLD_DESIGNS {
            forgotten.pop();
            forgotten.into_iter().for_each(|cue| cue.design = None);
            self.is_script_forgotten = true;
        }
        self.playhead = run.time();
        // Forces are known only within a step, so one is taken on the side for a playhead that will stay here.
        let mut aside = (!self.is_playing).then(|| Simulation::resume(run.simulation.state().clone()));
        self.preview = aside.as_mut().and_then(|own| own.step(now + run.findings.duration).ok().cloned());
        (self.stepper, self.is_disturbed) = (Some(Stepper::new(run)), true);
    }

    /// Moves the playhead on by `seconds` of simulated time, stepping the mechanism if the recording does not reach
    /// that far. After `patience` of real time it stops short.
    pub fn advance(&mut self, seconds: f64, patience: Duration) {
        let lap = self.is_looping.then(|| self.pushes_on_design()).flatten().map_or(0.0, |script| script.end);
        let Some(stepper) = &mut self.stepper else { return };
        let (began, duration) = (Instant::now(), stepper.findings().duration.max(lap));
        if self.is_looping && self.playhead >= duration {
            self.last_lap = Some(stepper.findings().clone()).filter(|_| !self.is_disturbed).or(self.last_lap.take());
            return self.rewind();
        }
        let limit = if self.is_looping { duration } else { self.stop.unwrap_or(f64::MAX) };
        let wanted = (self.playhead + seconds).min(limit);
        while stepper.stride().end() < wanted && self.halt.is_none() {
            let Some(step) = stepper.next() else { break };
            self.halt = step.map(|take| self.recording.push(take)).err();
            if began.elapsed() > patience {
                break;
            }
        }
        if self.looks_ahead && self.halt.is_none() {
            stepper.look_ahead((wanted + LEAD * self.speed).min(limit));
        }
        let reached = wanted.min(self.recording.span().map_or(0.0, |[_, last]| last)).max(self.playhead);
        let share = if reached < wanted && self.halt.is_none() { (reached - self.playhead) / seconds } else { 1.0 };
        self.keeping_up += 0.2 * (share - self.keeping_up);
        self.playhead = reached;
        self.is_playing &= self.stop.take_if(|stop| reached >= *stop).is_none();
    }
}
