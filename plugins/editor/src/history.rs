//! Undo and redo. It watches the text, so it covers every edit whatever made it.

use std::collections::VecDeque;

use bevy_ecs::prelude::Resource;

/// The oldest steps are forgotten once the texts take more than this many bytes.
const MEMORY: usize = 128 << 20;

/// The texts that the model has had.
#[derive(Resource, Debug, Default)]
pub struct History {
    past: VecDeque<String>,
    present: String,
    future: Vec<String>,
    /// Whether the next change belongs to the same step as the last.
    joins_last: bool,
    /// Whether a gesture is going on, and whether it has made its step yet.
    gesture: Option<bool>,
    is_restarting: bool,
}

impl History {
    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Makes the next text the first, as when a model is opened.
    pub fn restart(&mut self) {
        self.is_restarting = true;
    }

    /// Says whether a drag or a burst of typing is going on. All of its changes make one step.
    pub fn set_gesture(&mut self, is_going_on: bool) {
        self.gesture = is_going_on.then(|| self.gesture.unwrap_or(false));
    }

    pub(crate) fn is_in_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub(crate) fn amend(&mut self) {
        self.joins_last = true;
    }

    pub(crate) fn observe(&mut self, text: &str) {
        let joins_last = std::mem::take(&mut self.joins_last) || self.gesture == Some(true);
        if self.is_restarting {
            *self = Self { present: text.into(), ..Self::default() };
        } else if text != self.present {
            let former = std::mem::replace(&mut self.present, text.into());
            self.past.extend((!joins_last).then_some(former));
            self.gesture = self.gesture.map(|_| true);
            self.future.clear();
            while self.past.len() > 1 && self.past.len() * text.len() > MEMORY {
                self.past.pop_front();
            }
        }
    }

    pub(crate) fn undo(&mut self) -> Option<String> {
        let earlier = self.past.pop_back()?;
        self.future.push(std::mem::replace(&mut self.present, earlier.clone()));
        self.gesture = None;
        Some(earlier)
    }

    pub(crate) fn redo(&mut self) -> Option<String> {
        let later = self.future.pop()?;
        self.past.push_back(std::mem::replace(&mut self.present, later.clone()));
        self.gesture = None;
        Some(later)
    }
}
