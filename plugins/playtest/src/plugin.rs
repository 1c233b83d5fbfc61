//! The systems that prepare the probes and checks, and advance the playtest each frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_app::{App, Plugin, Update};
use bevy_ecs::prelude::*;
use clickwork_document::schema::results;
use clickwork_document::{ClickworkSystems, Definition, Diagnostic, Document, Faults, Index, ModelApp, Table};
use clickwork_dynamics::{Compiled, Shown};
use clickwork_sketch::{Evaluated, Functions};

use crate::{Check, Design, Playtest, Probe, Questions, Run, Script};

/// A frame longer than this is a hiccup, not time that has passed.
const LONGEST_FRAME: Duration = Duration::from_millis(250);
/// Stepping may take half as long as the last frame did, within these bounds.
const PATIENCE: [Duration; 2] = [Duration::from_millis(8), Duration::from_millis(80)];

/// Runs the compiled mechanism in real time, with its probes, checks and recording.
#[derive(Default)]
pub struct PlaytestPlugin;

impl Plugin for PlaytestPlugin {
    fn build(&self, app: &mut App) {
        let mut functions = app.world_mut().get_resource_or_init::<Functions>();
        crate::sensors::functions().chain(crate::gauge::functions()).for_each(|function| functions.add(function));
        app.add_plugins(crate::show::plugin)
            .init_resource::<FrameTime>()
            .init_model_resource::<Prepared>()
            .init_model_resource::<Playtest>()
            .add_systems(
                Update,
                (
                    prepare.run_if(resource_changed::<Compiled>),
                    follow_design.run_if(resource_changed::<Prepared>),
                    advance,
                    show,
                )
                    .chain()
                    .in_set(ClickworkSystems::Step),
            );
    }
}

/// How far the app's own clock has gone on in this frame. Without one, play follows the wall clock.
#[derive(Resource, Debug, Default)]
pub struct FrameTime(pub Option<Duration>);

/// The last model that was sound throughout, ready to run.
#[derive(Resource, Debug, Default)]
pub struct Prepared {
    design: Option<Design>,
    model: u64,
}

impl Prepared {
    /// A new run of it from time zero, apart from the playtest.
    pub fn start(&self) -> Option<Run> {
        self.design.clone().map(|design| Script::of(design).start())
    }

    /// The design.
    pub fn design(&self) -> Option<&Design> {
        self.design.as_ref()
    }

    /// A number that changes when another model has been opened, and not when this one is edited.
    pub fn model(&self) -> u64 {
        self.model
    }
}

fn prepare(
    compiled: Res<Compiled>,
    index: Res<Index>,
    document: Res<Document>,
    entries: Query<(&Definition, &Evaluated)>,
    mut prepared: ResMut<Prepared>,
    mut faults: ResMut<Faults>,
) {
    let Some(mechanism) = compiled.mechanism() else { return };
    let questions = || -> Result<Questions, Diagnostic> {
        let mut questions = Questions::default();
        for (entry, value) in
            entries.iter_many(index.table(Table::Probes)).filter_map(|(entry, e)| Some((entry, e.value()?)))
        {
            questions.probes.push(Probe::new(&entry.name, value, mechanism));
        }
        for (entry, value) in
            entries.iter_many(index.table(Table::Results)).filter_map(|(entry, e)| Some((entry, e.value()?)))
        {
            crate::questions::check_windows(entry, results::VALUE, value)?;
            questions.results.push(Probe::new(&entry.name, value, mechanism));
        }
        for (entry, record) in
            entries.iter_many(index.table(Table::Checks)).filter_map(|(entry, e)| Some((entry, e.record()?)))
        {
            questions.checks.push(Check::new(entry, record)?);
        }
        Ok(questions)
    };
    let questions = questions();
    faults.set_in(ClickworkSystems::Step, document.source(), questions.as_ref().err().cloned());
    if let Ok(questions) = questions {
        let source = Arc::new(document.source().with_text(document.source().text().into()));
        let design = Design { mechanism: mechanism.clone(), questions: Arc::new(questions), source };
        *prepared = Prepared { design: Some(design), model: compiled.model() };
    }
}

fn follow_design(prepared: Res<Prepared>, mut playtest: ResMut<Playtest>, mut model: Local<Option<u64>>) {
    let Some(design) = prepared.design.clone() else { return };
    if model.replace(prepared.model) == Some(prepared.model) {
        playtest.redesign(design);
    } else {
        playtest.open(design);
    }
}

fn advance(mut playtest: ResMut<Playtest>, frame_time: Res<FrameTime>, mut last_frame: Local<Option<Instant>>) {
    let elapsed = last_frame.replace(Instant::now()).map(|last| last.elapsed().min(LONGEST_FRAME));
    if playtest.goal.is_some() {
        playtest.make_for_goal(PATIENCE[1] / 2);
    }
    if let Some(passed) = frame_time.0.or(elapsed).filter(|own| playtest.is_playing && !own.is_zero()) {
        let seconds = passed.as_secs_f64() * playtest.speed;
        playtest.advance(seconds, (elapsed.unwrap_or_default() / 2).clamp(PATIENCE[0], PATIENCE[1]));
    }
}

fn show(playtest: Res<Playtest>, mut shown: ResMut<Shown>) {
    if playtest.is_changed() {
        shown.0 = playtest.frame();
    }
}
