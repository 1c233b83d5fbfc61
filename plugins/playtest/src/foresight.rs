//! Keeps a forecast of the playtest up to date, in the background.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_app::{App, Plugin, Startup, Update};
use bevy_ecs::prelude::*;
use clickwork_document::ClickworkSystems;

use crate::{Background, Forecast, Playtest, Prepared, Script};

/// A design whose whole run takes less than this is not sketched first, since it is ready within a few frames.
const QUICK: Duration = Duration::from_millis(50);
/// A first answer that has gone stale may still go on for this long. If each move of a slider cancelled it, nothing
/// would show until the hand stopped.
const GRACE: Duration = Duration::from_millis(300);

/// Runs the whole playtest again whenever its design or its pushes change, and takes its steps ahead of the playhead.
#[derive(Default)]
pub struct ForesightPlugin;

impl Plugin for ForesightPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Foresight>()
            .add_systems(Startup, |mut playtest: ResMut<Playtest>| playtest.looks_ahead = true)
            .add_systems(Update, foresee.in_set(ClickworkSystems::Show));
    }
}

#[derive(Debug)]
struct Attempt {
    script: Script,
    /// When it began, unless it only refines an answer that is there.
    began: Option<Instant>,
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
    task: Background<Attempt, Option<Forecast>>,
    model: u64,
}

impl Foresight {
    /// Whether a better forecast is on its way.
    pub fn is_busy(&self) -> bool {
        self.task.question().is_some()
    }
}

fn foresee(playtest: Res<Playtest>, prepared: Res<Prepared>, mut foresight: ResMut<Foresight>) {
    if foresight.model != prepared.model() {
        *foresight = Foresight::default();
        foresight.model = prepared.model();
    }
    if let Some(forecast) = foresight.task.take().flatten() {
        foresight.cost = if forecast.is_sketchy { foresight.cost } else { Some(forecast.spent) };
        foresight.latest = Some(Arc::new(forecast));
    }
    // While a part is being pushed, what follows is not known yet.
    let wanted = playtest.pushes_on_design().filter(|_| !playtest.is_pushed() && !foresight.is_resting);
    if let Some(attempt) = foresight.task.question() {
        let is_stale =
            wanted.as_ref() != Some(&attempt.script) && attempt.began.is_none_or(|began| began.elapsed() > GRACE);
        if is_stale {
            foresight.task.cancel();
        }
        return;
    }
    let Some(script) = wanted else { return };
    let known = foresight.latest.as_ref().filter(|own| own.script == script).map(|own| own.is_sketchy);
    if known == Some(false) {
        return;
    }
    let is_sketchy = known.is_none() && foresight.cost.is_none_or(|cost| cost > QUICK);
    let attempt = Attempt { script: script.clone(), began: known.is_none().then(Instant::now) };
    foresight.task.start(attempt, move |goes_on| Forecast::make(script, is_sketchy, || goes_on(0.0)));
}
