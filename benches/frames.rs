//! Times the real window's frames while models play: `cargo bench --bench frames [-- MODEL ...]`. It needs a display.

use std::time::{Duration, Instant};

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use clickwork::{Edit, Edits, Playtest, example};
use clickwork_workbench::{Preferences, Recovery};

const MODELS: [&str; 6] = ["shutter", "jansen", "buckle", "clock", "watch", "hopper"];
/// Each model plays for the first of these, while its bands and its forecast are made, and is then timed for the second.
const SPELLS: [Duration; 2] = [Duration::from_secs(12), Duration::from_secs(12)];

/// Schedules of their own, before and after all of a frame's others.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
enum Edge {
    Start,
    End,
}

#[derive(Resource)]
struct Timing {
    waiting: Vec<String>,
    /// The model that is playing, and since when.
    playing: Option<(String, Instant)>,
    began: (Instant, Duration),
    /// Each frame's time by the clock, and that which its thread spent on the processor.
    frames: Vec<[Duration; 2]>,
}

/// With a software renderer, the clock also counts the time that the frame waits for a core. Only Linux tells this one.
fn processor_time() -> Duration {
    // The count is brought up to date when the thread gives way.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    Duration::from_nanos(counts.split(' ').next().and_then(|own| own.parse().ok()).unwrap_or(0))
}

fn start(world: &mut World) {
    let spent = processor_time();
    world.resource_mut::<Timing>().began = (Instant::now(), spent);
}

fn end(world: &mut World) {
    world.resource_scope(|world, mut timing: Mut<Timing>| {
        let frame = [timing.began.0.elapsed(), processor_time() - timing.began.1];
        let mut playtest = world.resource_mut::<Playtest>();
        (playtest.is_playing, playtest.is_looping) = (true, true);
        match timing.playing.clone() {
            Some((_, since)) if since.elapsed() < SPELLS[0] => return,
            Some((_, since)) if since.elapsed() < SPELLS[0] + SPELLS[1] => return timing.frames.push(frame),
            Some((name, _)) => report(&name, std::mem::take(&mut timing.frames)),
            None => {}
        }
        timing.playing = timing.waiting.pop().map(|name| (name, Instant::now()));
        match &timing.playing {
            Some((name, _)) => world.resource_mut::<Edits>().push(Edit::Open(example(name).expect("it is built in"))),
            None => _ = world.write_message(AppExit::Success),
        }
    });
}

fn report(name: &str, frames: Vec<[Duration; 2]>) {
    let [clock, processor] = [0, 1].map(|kind| {
        let mut times: Vec<f64> = frames.iter().map(|own| 1e3 * own[kind].as_secs_f64()).collect();
        times.sort_by(f64::total_cmp);
        format!("{:.1} | {:.1}", times[times.len() / 2], times[times.len() * 99 / 100])
    });
    println!("| {name} | {:.0} | {processor} | {clock} |", frames.len() as f64 / SPELLS[1].as_secs_f64());
}

fn main() -> AppExit {
    let named: Vec<String> = std::env::args().skip(1).filter(|own| !own.starts_with('-')).collect();
    let waiting = if named.is_empty() { MODELS.map(String::from).into() } else { named }.into_iter().rev().collect();
    let mut app = clickwork::lean_workbench(clickwork_workbench::blank(), Vec::new());
    app.insert_resource(Preferences::default())
        .insert_resource(Recovery::default())
        // However slowly it is drawn, a frame has as much to step as at 60 a second.
        .insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60))
        .insert_resource(Timing { waiting, playing: None, began: (Instant::now(), Duration::ZERO), frames: Vec::new() })
        .add_systems(Edge::Start, start)
        .add_systems(Edge::End, end.run_if(|frames: Res<bevy::diagnostic::FrameCount>| frames.0 > 10));
    let mut order = app.world_mut().resource_mut::<MainScheduleOrder>();
    order.insert_before(First, Edge::Start);
    order.insert_after(Last, Edge::End);
    println!(
        "| model | frames a second | processor, median ms | 99% | clock, median ms | 99% |\n|---|--:|--:|--:|--:|--:|"
    );
    app.run()
}
