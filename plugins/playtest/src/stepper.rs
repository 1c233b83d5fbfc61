//! Gives a playtest its next step: taken there and then, or taken beforehand on another thread so that it costs the frame
//! nothing. The steps are the same either way.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use clickwork_dynamics::{Halt, Stride};

use crate::recording::Take;
use crate::{Background, Findings, Run};

/// A step or the reason that there is none, and what had been found by then.
type Made = (Result<Take, Halt>, Findings);

#[derive(Debug)]
pub(crate) struct Stepper {
    /// Nothing while the task has it.
    run: Option<Run>,
    /// The last step that was handed on and its findings, while the run may be beyond them.
    handed_on: Option<(Stride, Findings)>,
    /// It gives the run back, and whether that has halted.
    task: Background<(), (Run, bool)>,
    made: (Sender<Made>, Mutex<Receiver<Made>>),
    has_halted: bool,
    /// Whether it has lasted a frame. One that is replaced in each, as while a slider moves, would look ahead in vain.
    has_lasted: bool,
}

impl Stepper {
    pub fn new(run: Run) -> Self {
        let (sender, receiver) = channel();
        let made = (sender, receiver.into());
        Self {
            run: Some(run),
            handed_on: None,
            task: Background::default(),
            made,
            has_halted: false,
            has_lasted: false,
        }
    }

    fn latest(&self) -> (&Stride, &Findings) {
        let of_run = || self.run.as_ref().map(|run| (run.simulation.stride(), &run.findings));
        let handed_on = self.handed_on.as_ref().map(|(stride, findings)| (stride, findings));
        handed_on.or_else(of_run).expect("the run leaves its last step behind when it goes")
    }

    /// The last step that was handed on.
    pub fn stride(&self) -> &Stride {
        self.latest().0
    }

    pub fn findings(&self) -> &Findings {
        self.latest().1
    }

    fn collect(&mut self) {
        if let Some((run, has_halted)) = self.task.take() {
            (self.run, self.has_halted) = (Some(run), has_halted);
        }
    }

    /// The next step, unless it is still being taken.
    pub fn next(&mut self) -> Option<Result<Take, Halt>> {
        // All that the task made is in the channel by the time that it has given the run back.
        self.collect();
        if let Ok((step, findings)) = self.made.1.get_mut().ok()?.try_recv() {
            self.handed_on = Some((step.as_ref().map_or(self.stride(), Take::stride).clone(), findings));
            return Some(step);
        }
        if self.run.is_none() && self.task.question().is_none() {
            return Some(Err(Halt::undefined(
                self.stride().end(),
                "run",
                "the engine has failed, which is a fault in Clickwork",
            )));
        }
        let run = self.run.as_mut()?;
        self.handed_on = None;
        Some(Take::of_next_step(run))
    }

    /// Has the steps up to a time taken in the background.
    pub fn look_ahead(&mut self, until: f64) {
        self.collect();
        let is_worth_it = std::mem::replace(&mut self.has_lasted, true) && !self.has_halted;
        let Some(mut run) = self.run.take_if(|run| is_worth_it && run.time() < until) else { return };
        self.handed_on.get_or_insert_with(|| (run.simulation.stride().clone(), run.findings.clone()));
        let sender = self.made.0.clone();
        self.task.start((), move |goes_on| {
            let mut has_halted = false;
            while run.time() < until && !has_halted && goes_on(0.0) {
                let step = Take::of_next_step(&mut run);
                has_halted = step.is_err();
                _ = sender.send((step, run.findings.clone()));
            }
            (run, has_halted)
        });
    }
}
