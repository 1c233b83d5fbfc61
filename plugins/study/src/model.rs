//! A model outside any app, for programs that only want its numbers.

use std::fmt;

use bevy_app::App;
use bevy_ecs::schedule::{Schedules, SingleThreadedExecutor};
use clickwork_document::schema::probes;
use clickwork_document::{Blame, Definition, Document, Edit, Edits, Faults, Index, Report, Source, Table, Units};
use clickwork_dynamics::Halt;
use clickwork_playtest::{Playtest, Prepared, Run, Script};
use clickwork_sketch::{Diagnosis, Evaluated};

use crate::CorePlugins;

/// A model that has been read, solved and compiled. It runs the same schedule as the window does.
pub struct Model {
    app: App,
}

/// What is wrong with a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelError {
    /// Each problem, in order of their lines. There is at least one.
    pub reports: Vec<Report>,
    /// The values that could be evaluated all the same, as [`Model::values`] gives them.
    pub values: Vec<(String, Vec<f64>)>,
    /// What the constraint solver found.
    pub diagnosis: Diagnosis,
}

impl ModelError {
    /// The input's fault if any of its problems is, and otherwise the design's.
    pub fn blame(&self) -> Blame {
        if self.reports.iter().any(|report| report.blame == Blame::Input) { Blame::Input } else { Blame::Design }
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.reports.iter().map(Report::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for ModelError {}

impl From<Report> for ModelError {
    fn from(report: Report) -> Self {
        Self { reports: vec![report], values: Vec::new(), diagnosis: Diagnosis::default() }
    }
}

impl Model {
    /// Reads, solves and compiles a model.
    pub fn open(source: Source) -> Result<Self, ModelError> {
        Self::open_with(source, [])
    }

    /// The same, with edits. The model as written need only be readable: the edits may be what mends it.
    pub fn open_with(source: Source, edits: impl IntoIterator<Item = Edit>) -> Result<Self, ModelError> {
        let (model, outcome) = Self::attempt(source, edits);
        outcome.map(|()| model)
    }

    /// The model as far as it could be evaluated, and what is wrong with it. It cannot be run unless nothing is.
    #[doc(hidden)]
    pub fn attempt(source: Source, edits: impl IntoIterator<Item = Edit>) -> (Self, Result<(), ModelError>) {
        let mut model = Self { app: App::new() };
        model.app.add_plugins(CorePlugins).world_mut().resource_mut::<Playtest>().is_playing = false;
        // Studies open many models at once, and the window opens them from within its own systems. Waiting there for
        // Bevy's shared threads would deadlock.
        for (_, schedule) in model.app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        let opened = model.apply([Edit::Open(source)]);
        let edits: Vec<Edit> = edits.into_iter().collect();
        let is_readable = model.world().resource::<Document>().draft().is_none();
        let outcome = if is_readable && !edits.is_empty() { model.apply(edits) } else { opened };
        (model, outcome)
    }

    /// Applies an edit. If it leaves the model at fault, runs still start from the last sound one.
    pub fn edit(&mut self, edit: Edit) -> Result<(), ModelError> {
        self.apply([edit])
    }

    pub(crate) fn apply(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<(), ModelError> {
        edits.into_iter().for_each(|edit| self.app.world_mut().resource_mut::<Edits>().push(edit));
        self.app.update();
        match self.app.world().resource::<Faults>().reports() {
            [] => Ok(()),
            reports => Err(ModelError {
                reports: reports.to_vec(),
                values: self.values(),
                diagnosis: self.diagnosis().clone(),
            }),
        }
    }

    /// Its text, with every edit made.
    pub fn source(&self) -> &Source {
        self.app.world().resource::<Document>().source()
    }

    /// The units that it is written in.
    pub fn units(&self) -> Units {
        self.app.world().resource::<Document>().units()
    }

    /// The name and coordinates of each param and sketch entry that is a number or a point, in the order written.
    pub fn values(&self) -> Vec<(String, Vec<f64>)> {
        let (world, index) = (self.app.world(), self.app.world().resource::<Index>());
        let value = |&entity| {
            let coordinates = world.get::<Evaluated>(entity)?.value()?.coordinates();
            (!coordinates.is_empty()).then_some((world.get::<Definition>(entity)?.name.clone(), coordinates.to_vec()))
        };
        index.table(Table::Params).iter().chain(index.table(Table::Sketch)).filter_map(value).collect()
    }

    /// The world that holds its entries. The components there are not part of the stable interface.
    #[doc(hidden)]
    pub fn world(&self) -> &bevy_ecs::world::World {
        self.app.world()
    }

    /// What the constraint solver found.
    pub fn diagnosis(&self) -> &Diagnosis {
        self.app.world().resource()
    }

    /// A run from time zero.
    pub fn start(&self) -> Run {
        self.script().start()
    }

    /// Its design, with nothing done to it.
    #[doc(hidden)]
    pub fn script(&self) -> Script {
        Script::of(
            self.app
                .world()
                .resource::<Prepared>()
                .design()
                .expect("a model exists only once it has been sound")
                .clone(),
        )
    }

    /// What was passed over in its files, had to be assumed of them, or is likely a slip.
    pub fn warnings(&self) -> Vec<String> {
        self.world().resource::<crate::ModelWarnings>().0.clone()
    }

    /// The value of the entry called `name`, if it has one.
    #[doc(hidden)]
    pub fn value(&self, name: &str) -> Option<&clickwork_sketch::Value> {
        self.world().get::<Evaluated>(self.world().resource::<Index>().find(Table::Sketch, name)?.1)?.value()
    }

    /// The other files that it is made from: those of its sub-assemblies, drawings, solids and tables.
    #[doc(hidden)]
    pub fn named_files(&self) -> Vec<std::path::PathBuf> {
        let attached = self.world().resource::<clickwork_sketch::Functions>().files.paths();
        self.source().included().iter().cloned().chain(attached).collect()
    }

    /// A small picture of it at rest: the red, green, blue and alpha of each pixel, row by row.
    #[doc(hidden)]
    pub fn thumbnail(&self, size: [u32; 2]) -> Option<Vec<u8>> {
        let figures = self.entries(Table::Sketch).filter_map(|(entry, _)| self.value(&entry.name));
        let sketch: Vec<_> = figures.flat_map(|own| own.edges().to_vec()).collect();
        clickwork_exchange::thumbnail(&self.script(), &sketch, size)
    }

    /// Where a halt is the fault of an expression in the text, the report that points at it.
    pub fn locate(&self, halt: &Halt) -> Option<Report> {
        let Halt::Undefined { time, entry, cause, .. } = halt else { return None };
        let (world, index) = (self.app.world(), self.app.world().resource::<Index>());
        let can_fail = |(table, _): &(Table, _)| {
            matches!(table, Table::Probes | Table::Results | Table::Checks | Table::Drives | Table::Forces)
        };
        let (_, entity) =
            [Table::Probes, Table::Checks].into_iter().filter_map(|table| index.find(table, entry)).find(can_fail)?;
        Some(
            world
                .get::<Definition>(entity)?
                .fault(probes::VALUE, format!("it has no value at {time:.6} s: {cause}"))
                .report(self.source()),
        )
    }
}
