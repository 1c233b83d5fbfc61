//! Long work in the background, which says how far it is and can be stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use clickwork_view3d::Errand;

pub(crate) struct Labour<T> {
    errand: Errand<(), T>,
    /// The thousandths that are done, and whether it is to stop.
    shared: Arc<(AtomicU32, AtomicBool)>,
}

impl<T> Default for Labour<T> {
    fn default() -> Self {
        Self { errand: Errand::default(), shared: Arc::default() }
    }
}

impl<T> Drop for Labour<T> {
    fn drop(&mut self) {
        self.shared.1.store(true, Relaxed);
    }
}

impl<T: Send + 'static> Labour<T> {
    /// The work is given a function to tell the share that is done, which says whether to go on.
    pub fn start(&mut self, work: impl FnOnce(&(dyn Fn(f64) -> bool + Sync)) -> T + Send + 'static) {
        *self = Self::default();
        let shared = self.shared.clone();
        self.errand.ask((), move || {
            work(&|share| {
                shared.0.store((1000.0 * share) as u32, Relaxed);
                !shared.1.load(Relaxed)
            })
        });
    }

    /// The share that is done, while it is going on.
    pub fn share(&mut self) -> Option<f32> {
        self.errand.is_busy().then(|| self.shared.0.load(Relaxed) as f32 / 1000.0)
    }

    pub fn cancel(&self) {
        self.shared.1.store(true, Relaxed);
    }

    /// What came of it, once.
    pub fn outcome(&mut self) -> Option<T> {
        self.errand.take()
    }
}
