//! Keeps a forecast of the playtest up to date, in the background.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use bevy_app::{App, Plugin, Update};
use bevy_ecs::prelude::*;
use clickwork_document::ClickworkSystems;

use crate::{Forecast, Playtest, Prepared, Script};

/// A design whose whole run takes less than this is not sketched first.
const QUICK: Duration = Duration::from_millis(20);
/// A first answer that has gone stale may still go on for this long. If each move of a slider cancelled it, nothing
/// would show until the hand stopped.
const GRACE: Duration = Duration::from_millis(300);

/// Runs the whole playtest again whenever its design or its pushes change.
#[derive(Default)]
pub struct ForesightPlugin;

impl Plugin for ForesightPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Foresight>().add_systems(Update, foresee.in_set(ClickworkSystems::Show));
    }
}

#[derive(Debug)]
struct Attempt {
    script: Script,
    /// When it began, unless it only refines an answer that is there.
    began: Option<Instant>,
    is_cancelled: Arc<AtomicBool>,
    thread: JoinHandle<Option<Forecast>>,
}

impl Drop for Foresight {
    fn drop(&mut self) {
        self.attempt.iter().for_each(|own| own.is_cancelled.store(true, Relaxed));
    }
}

/// What is known of the whole playtest.
#[derive(Resource, Debug, Default)]
pub struct Foresight {
    /// The newest forecast. While a slider moves it is a moment behind.
    pub latest: Option<Arc<Forecast>>,
    /// One that is kept to compare with.
    pub pinned: Option<Arc<Forecast>>,
    /// Whether none is wanted just now.
    pub is_resting: bool,
    /// How long the last one at full accuracy took.
    pub cost: Option<Duration>,
    attempt: Option<Attempt>,
    model: u64,
}

impl Foresight {
    /// Whether a better forecast is on its way.
    pub fn is_busy(&self) -> bool {
        self.attempt.is_some()
    }
}

fn foresee(playtest: Res<Playtest>, prepared: Res<Prepared>, mut foresight: ResMut<Foresight>) {
    if foresight.model != prepared.model() {
        *foresight = Foresight::default();
        foresight.model = prepared.model();
    }
    let finished = foresight.attempt.take_if(|own| own.thread.is_finished());
    if let Some(forecast) = finished.and_then(|own| own.thread.join().ok()?) {
        foresight.cost = if forecast.is_sketchy { foresight.cost } else { Some(forecast.spent) };
        foresight.latest = Some(Arc::new(forecast));
    }
    // While a part is being pushed, what follows is not known yet.
    let wanted = playtest.pushes_on_design().filter(|_| !playtest.is_pushed() && !foresight.is_resting);
    if let Some(attempt) = &foresight.attempt {
        let is_stale =
            wanted.as_ref() != Some(&attempt.script) && attempt.began.is_none_or(|began| began.elapsed() > GRACE);
        attempt.is_cancelled.fetch_or(is_stale, Relaxed);
        return;
    }
    let Some(script) = wanted else { return };
    let known = foresight.latest.as_ref().filter(|own| own.script == script).map(|own| own.is_sketchy);
    if known == Some(false) {
        return;
    }
    let (is_sketchy, is_cancelled) =
        (known.is_none() && foresight.cost.is_none_or(|cost| cost > QUICK), Arc::<AtomicBool>::default());
    let (own, flag) = (script.clone(), is_cancelled.clone());
    let thread = std::thread::Builder::new().spawn(move || Forecast::make(own, is_sketchy, || !flag.load(Relaxed)));
    foresight.attempt =
        thread.ok().map(|thread| Attempt { script, began: known.is_none().then(Instant::now), is_cancelled, thread });
}
