//! A simulation with its probes and checks.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clickwork_dynamics::{Frame, Halt, Mechanism, Simulation, Stride};
use clickwork_sketch::{Moment, Value};

use crate::sensors::Reader;
use crate::{CheckKind, Cue, Findings, Questions};

/// The probes at one moment.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample<'a> {
    /// The time, in seconds.
    pub time: f64,
    /// Whether it is one of the evenly spaced rows, or the last moment. The others lie where the steps do.
    pub is_row: bool,
    /// Each probe's value, in the order of the questions.
    pub values: &'a [f64],
}

/// A mechanism in motion, with its probes and checks watching.
#[derive(Debug)]
pub struct Run {
    pub(crate) simulation: Simulation,
    pub(crate) findings: Findings,
    /// What is yet to be done to it.
    pub(crate) pending: VecDeque<Cue>,
    /// Whether it has gone back from a step that passed the next cue, and is now making for that exactly.
    pub(crate) is_approaching: bool,
    /// The time that its script goes on to.
    pub(crate) end: f64,
    keeps_margins: bool,
    /// Whether the probes are read at the end of each step and at the rows only, and not at the other stages.
    pub(crate) is_glancing: bool,
    frame: Frame,
    values: Vec<f64>,
    steps: u64,
    stepping: Duration,
}

impl Run {
    /// The mechanism at time zero.
    pub fn new(mechanism: Arc<Mechanism>, questions: Arc<Questions>) -> Self {
        let findings = Findings::new(questions, mechanism.settings.duration);
        Self::resume(Simulation::new(mechanism), findings)
    }

    pub(crate) fn resume(simulation: Simulation, findings: Findings) -> Self {
        Self {
            frame: simulation.stride().frame(0.0),
            simulation,
            findings,
            pending: VecDeque::new(),
            is_approaching: false,
            end: 0.0,
            keeps_margins: false,
            is_glancing: false,
            values: Vec::new(),
            steps: 0,
            stepping: Duration::ZERO,
        }
    }

    /// The same, finding how near each check comes to changing.
    #[doc(hidden)]
    pub fn keeping_margins(self) -> Self {
        Self { keeps_margins: true, ..self }
    }

    /// The time that it has reached, in seconds.
    pub fn time(&self) -> f64 {
        self.simulation.state().time()
    }

    /// The mechanism.
    pub fn mechanism(&self) -> &Arc<Mechanism> {
        self.simulation.state().mechanism()
    }

    /// The mechanism at a time within the last step.
    pub fn frame(&self, time: f64) -> Frame {
        self.simulation.stride().frame(time)
    }

    /// What the probes and checks have found so far.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// How many steps have been accepted.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time spent on stepping, without that spent on probes and checks.
    pub fn stepping_time(&self) -> Duration {
        self.stepping
    }

    /// The time that it is to run to: the model's duration, or the end of a longer playtest that it replays.
    pub fn end(&self) -> f64 {
        self.end.max(self.findings.duration)
    }

    /// Runs to its end.
    pub fn finish(&mut self) -> Result<&Findings, Halt> {
        while self.time() < self.end() {
            self.step_on(|_| {})?;
        }
        Ok(&self.findings)
    }

    /// Takes the next step towards its end, just as the window would.
    pub fn step_on(&mut self, observe: impl FnMut(Sample)) -> Result<&Stride, Halt> {
        if self.pending.is_empty() && self.end > self.time().max(self.findings.duration) {
            self.pending.push_back(Cue { time: self.end, design: None, pushes: None });
        }
        self.take_cues()?;
        self.step(self.horizon(), observe)
    }

    /// The time that no step may pass when nothing is done to it.
    pub(crate) fn horizon(&self) -> f64 {
        if self.time() < self.findings.duration { self.findings.duration } else { f64::MAX }
    }

    /// Does what is due. It fails if a changed design cannot take over the motion.
    pub(crate) fn take_cues(&mut self) -> Result<(), Halt> {
        let now = self.time();
        while let Some(cue) = self.pending.pop_front_if(|cue| cue.time <= now) {
            self.is_approaching = false;
            if let Some(design) = cue.design.filter(|design| !Arc::ptr_eq(&design.mechanism, self.mechanism())) {
                self.simulation = Simulation::carried_to(&self.simulation, design.mechanism.clone())?;
                self.findings = self.findings.carried_to(design.questions, design.mechanism.settings.duration);
                self.frame = self.simulation.stride().frame(now);
            }
            cue.pushes.into_iter().for_each(|pushes| self.simulation.set_pushes(pushes));
        }
        Ok(())
    }

    /// A person acts within a step that has been taken already, which is then taken back. A replay must do the same
    /// to give the same bits.
    fn advance(&mut self, until: f64) -> Result<(), Halt> {
        let Some(due) = self.pending.front().map(|cue| cue.time) else { return self.simulation.step(until).map(drop) };
        if !self.is_approaching {
            let before = self.simulation.state().clone();
            match self.simulation.step(until).map(Stride::end) {
                Ok(end) if end < due => return Ok(()),
                _ => (self.simulation, self.is_approaching) = (Simulation::resume(before), true),
            }
        }
        self.simulation.step(due.min(until)).map(drop)
    }

    /// Takes one step, not past `until`, and gives `observe` the probes at each row and each stage within it.
    pub fn step(&mut self, until: f64, mut observe: impl FnMut(Sample)) -> Result<&Stride, Halt> {
        self.take_cues()?;
        let began = Instant::now();
        let stepped = self.advance(until).map(|()| self.simulation.stride().stages());
        self.stepping += began.elapsed();
        let stages = stepped.map(|all| if self.is_glancing { [all[2]; 3] } else { all })?;
        self.steps += 1;
        let (sample, duration) = (self.mechanism().settings.sample, self.findings.duration);
        let questions = self.findings.questions.clone();
        let edges = || questions.checks.iter().filter_map(|check| check.during).flatten();
        let mut seen = self.findings.time.unwrap_or(-sample);
        while seen < stages[2] {
            let number = (seen / sample).round();
            let row = if number * sample > seen { number * sample } else { (number + 1.0) * sample };
            // A row that only rounding sets apart from the last moment is that moment.
            let row = if seen < duration && row > duration - 1e-6 * sample { duration } else { row };
            seen = stages.into_iter().chain(edges()).filter(|time| *time > seen && *time >= 0.0).fold(row, f64::min);
            self.look(seen)?;
            observe(Sample { time: seen, is_row: seen == row, values: &self.values });
        }
        Ok(self.simulation.stride())
    }

    /// Reads every probe and check at a time within the last step.
    fn look(&mut self, time: f64) -> Result<(), Halt> {
        let (stride, findings) = (self.simulation.stride(), &mut self.findings);
        let (questions, before) = (findings.questions.clone(), findings.time);
        self.values.clear();
        if !questions.probes.is_empty() || !questions.checks.is_empty() {
            stride.show(time, &mut self.frame);
        }
        let reader = Reader(&self.frame);
        let mut moment = Moment::at(time).with(&reader);
        let read = |moment: &mut Moment, name: &str, value: &Value| {
            moment.value(value).map_err(|cause| Halt::undefined(time, name, cause))
        };
        for probe in &questions.probes {
            self.values.push(read(&mut moment, &probe.name, &probe.value)?.number().unwrap_or_default());
        }
        for (check, evidence) in
            questions.checks.iter().zip(&mut findings.evidence).filter(|(check, _)| check.counts(time))
        {
            let holds = read(&mut moment, &check.name, &check.condition)? == Value::Truth(true);
            let earlier = before.filter(|before| evidence.latest.is_some() && *before >= stride.start());
            evidence.first[usize::from(holds)].get_or_insert_with(|| {
                earlier.map_or(time, |earlier| onset(stride, &check.condition, holds, [earlier, time]))
            });
            evidence.latest = Some((time, holds));
            if self.keeps_margins {
                let now = crate::margin::margin(&mut moment, &check.condition);
                let stands = |[old, _]: &[f64; 2]| {
                    (check.kind == CheckKind::Always && *old <= now)
                        || (check.kind == CheckKind::Eventually && *old >= now)
                };
                evidence.margin = evidence.margin.filter(stands).or(Some([now, time]));
            }
        }
        findings.note_probes(time, &self.values);
        Ok(())
    }
}

/// The moment between two times at which a condition came to be `truth`.
fn onset(stride: &Stride, condition: &Value, truth: bool, [mut before, mut after]: [f64; 2]) -> f64 {
    for _ in 0..24 {
        let middle = (before + after) / 2.0;
        let has_come =
            Moment::at(middle).with(&Reader(&stride.frame(middle))).value(condition) == Ok(Value::Truth(truth));
        if has_come { after = middle } else { before = middle }
    }
    after
}
