//! Work that must not hold up a frame.

use std::sync::{Arc, LazyLock};
use std::thread::JoinHandle;

/// Each running job holds a copy of this.
static TOKEN: LazyLock<Arc<()>> = LazyLock::new(Arc::default);

/// Whether any errand's job is going on, so that the window must look again soon.
pub fn is_any_errand_running() -> bool {
    Arc::strong_count(&TOKEN) > 1
}

/// One job at a time on a thread of its own, and the answer to the last question that was finished.
pub struct Errand<Question, Answer> {
    running: Option<(Question, JoinHandle<Answer>)>,
    finished: Option<(Question, Option<Answer>)>,
}

impl<Question, Answer> Default for Errand<Question, Answer> {
    fn default() -> Self {
        Self { running: None, finished: None }
    }
}

impl<Question: PartialEq, Answer: Send + 'static> Errand<Question, Answer> {
    /// Whether a job is still going on.
    pub fn is_busy(&mut self) -> bool {
        if let Some((question, job)) = self.running.take_if(|(_, job)| job.is_finished()) {
            self.finished = Some((question, job.join().ok()));
        }
        self.running.is_some()
    }

    /// Starts a job, unless one is going on or this question has been answered.
    pub fn ask(&mut self, question: Question, work: impl FnOnce() -> Answer + Send + 'static) {
        if !self.is_busy() && self.finished.as_ref().is_none_or(|(last, _)| *last != question) {
            let token = TOKEN.clone();
            let job = move || (work(), token).0;
            self.running = std::thread::Builder::new().stack_size(8 << 20).spawn(job).ok().map(|job| (question, job));
        }
    }

    /// The last question that was finished, and its answer.
    pub fn latest(&mut self) -> Option<(&Question, &Answer)> {
        self.is_busy();
        self.finished.as_ref().and_then(|(question, answer)| Some((question, answer.as_ref()?)))
    }

    /// Takes the last answer away.
    pub fn take(&mut self) -> Option<Answer> {
        self.is_busy();
        self.finished.take()?.1
    }
}
