//! An app whose frames are timed, stage by stage.

use std::time::Instant;

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;
use clickwork::{ClickworkPlugins, ClickworkSystems, Edit, Edits, Faults, Playtest, Source};

/// When the text had been read, and when the constraints had been solved, in the last frame.
#[derive(Resource)]
struct Marks([Instant; 2]);

pub struct Timed(pub App);

impl Timed {
    pub fn new() -> Self {
        use ClickworkSystems::*;
        let (mut app, mark) = (App::new(), |own: usize| move |mut marks: ResMut<Marks>| marks.0[own] = Instant::now());
        app.add_plugins(ClickworkPlugins).insert_resource(Marks([Instant::now(); 2]));
        app.add_systems(Update, (mark(0).after(ApplyEdits).before(Propagate), mark(1).after(Solve).before(Rebuild)));
        app.world_mut().resource_mut::<Playtest>().is_playing = false;
        app.update();
        Self(app)
    }

    /// The milliseconds that a frame spends reading, evaluating and solving, and in all.
    pub fn frame(&mut self, edit: Option<Edit>) -> [f64; 3] {
        edit.into_iter().for_each(|edit| self.0.world_mut().resource_mut::<Edits>().push(edit));
        let began = Instant::now();
        self.0.update();
        let (whole, [read, solved]) = (began.elapsed(), self.0.world().resource::<Marks>().0);
        assert_eq!(self.0.world().resource::<Faults>().reports(), []);
        [read - began, solved - read, whole].map(|time| 1e3 * time.as_secs_f64())
    }

    pub fn open(&mut self, text: &str) -> [f64; 3] {
        self.frame(Some(Edit::Open(Source::new("bench", text))))
    }
}

pub fn print(work: &str, runs: impl Iterator<Item = [f64; 3]>) {
    let runs: Vec<[f64; 3]> = runs.collect();
    let [read, solve, whole] = [0, 1, 2].map(|stage| {
        let mut times: Vec<f64> = runs.iter().map(|run| run[stage]).collect();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    });
    let worst = runs.iter().map(|run| run[2]).fold(0.0, f64::max);
    println!("| {work} | {read:.2} | {solve:.2} | {whole:.2} | {worst:.2} |");
}
