//! All that a person did in a playtest, from which it can be made again bit for bit.

use std::sync::Arc;

use clickwork_document::Source;
use clickwork_dynamics::{Mechanism, Push};

use crate::{Questions, Run};

/// A model as it stood at some moment, ready to run.
#[derive(Clone, Debug)]
pub struct Design {
    /// The mechanism.
    pub mechanism: Arc<Mechanism>,
    /// Its probes and checks.
    pub questions: Arc<Questions>,
    /// The text that they came from.
    pub source: Arc<Source>,
}

impl PartialEq for Design {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.mechanism, &other.mechanism)
    }
}

/// What was done at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    /// When, in seconds.
    pub time: f64,
    /// The design from then on, if it was changed.
    pub design: Option<Design>,
    /// The pushes from then on, if they were.
    pub pushes: Option<Vec<Push>>,
}

/// A design, and what is done to it as it runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    /// The design at time zero.
    pub design: Design,
    /// What is done, in order of time.
    pub cues: Vec<Cue>,
    /// The time that it goes on to, if that is past the model's duration.
    pub end: f64,
}

impl Script {
    /// A design that is left alone.
    pub fn of(design: Design) -> Self {
        Self { design, cues: Vec::new(), end: 0.0 }
    }

    /// The same pushes, made on another design that is not changed as it runs.
    pub fn on(&self, design: Design) -> Self {
        let pushed = self.cues.iter().filter(|cue| cue.pushes.is_some());
        Self { design, cues: pushed.map(|cue| Cue { design: None, ..cue.clone() }).collect(), end: self.end }
    }

    /// The time that a run of it sets out to reach.
    pub fn length(&self) -> f64 {
        self.end.max(self.design.mechanism.settings.duration)
    }

    /// Whether anything is pushed.
    pub fn has_pushes(&self) -> bool {
        self.cues.iter().any(|cue| cue.pushes.as_ref().is_some_and(|pushes| !pushes.is_empty()))
    }

    /// A run of it from time zero.
    pub fn start(&self) -> Run {
        let mut run = Run::new(self.design.mechanism.clone(), self.design.questions.clone());
        run.pending = self.cues.iter().cloned().collect();
        run.end = self.end;
        // Pushes alone cannot fail, and a design at time zero is the script's own.
        _ = run.take_cues();
        run
    }
}
