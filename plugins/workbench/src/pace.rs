//! How often frames are made. When nothing is going on, none is.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::window::WindowEvent;
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::{EguiInput, egui};
use clickwork_document::Revision;
use clickwork_playtest::{Foresight, Playtest};

use crate::library::{WATCH_INTERVAL, stamp};
use crate::{Library, Preferences, Recovery};

/// After anything happens, frames go on for this long and for at least this many, so that what follows from it shows.
const AFTERGLOW: (Duration, u32) = (Duration::from_millis(600), 8);
/// The time between frames while only background work is going on, and while nothing is.
const WAITS: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(600)];

/// The files that a thread watches while the window sleeps, and whether one has changed.
#[derive(Default)]
pub(crate) struct Watch {
    paths: Mutex<Vec<PathBuf>>,
    has_news: AtomicBool,
}

fn start_watch(proxy: &EventLoopProxyWrapper) -> Arc<Watch> {
    let (watch, proxy) = (Arc::<Watch>::default(), (*proxy).clone());
    let (shared, mut seen) = (Arc::downgrade(&watch), Vec::new());
    // Without the thread, a changed file is seen at the next frame.
    _ = std::thread::Builder::new().spawn(move || {
        while let Some(watch) = shared.upgrade() {
            let paths = watch.paths.lock().map(|own| own.clone()).unwrap_or_default();
            let stamps: Vec<_> = paths.iter().map(|path| stamp(path)).collect();
            if std::mem::replace(&mut seen, stamps) != seen {
                watch.has_news.store(true, Relaxed);
                _ = proxy.send_event(WinitUserEvent::WakeUp);
            }
            std::thread::sleep(WATCH_INTERVAL);
        }
    });
    watch
}

/// `bevy_egui` tells egui of the modifier keys in every frame, and egui answers any event by asking for another frame.
pub(crate) fn drop_repeated_modifiers(mut inputs: Query<&mut EguiInput>, mut last: Local<Vec<egui::Event>>) {
    for mut input in &mut inputs {
        let is_repeated = matches!(input.events[..], [egui::Event::ModifiersChanged(_)]) && input.events == *last;
        if is_repeated { input.events.clear() } else { last.clone_from(&input.events) }
    }
}

pub(crate) fn set_pace(
    mut events: MessageReader<WindowEvent>,
    playtest: Res<Playtest>,
    foresight: Res<Foresight>,
    revision: Res<Revision>,
    library: Res<Library>,
    recovery: Res<Recovery>,
    preferences: Res<Preferences>,
    proxy: Option<Res<EventLoopProxyWrapper>>,
    settings: Option<ResMut<WinitSettings>>,
    mut watch: Local<Option<Arc<Watch>>>,
    mut lull: Local<Option<(Instant, u32, bool)>>,
) {
    let Some((proxy, mut settings)) = proxy.zip(settings) else { return };
    let watch = watch.get_or_insert_with(|| start_watch(&proxy));
    _ = watch.paths.lock().map(|mut paths| *paths = library.watched());
    let (since, frames, was_working) = lull.get_or_insert((Instant::now(), 0, false));
    let is_working = foresight.is_busy() || clickwork_playtest::is_any_task_running();
    let has_happened = events.read().count() > 0
        || watch.has_news.swap(false, Relaxed)
        || std::mem::replace(was_working, is_working) && !is_working;
    if has_happened
        || playtest.is_moving()
        || revision.is_changed()
        || recovery.is_behind()
        || preferences.is_behind()
        || !library.is_open()
    {
        (*since, *frames) = (Instant::now(), 0);
    }
    *frames = frames.saturating_add(1);
    let is_awake = since.elapsed() < AFTERGLOW.0 || *frames < AFTERGLOW.1;
    let mode =
        if is_awake { UpdateMode::Continuous } else { UpdateMode::reactive_low_power(WAITS[usize::from(!is_working)]) };
    (settings.focused_mode, settings.unfocused_mode) = (mode, mode);
}
