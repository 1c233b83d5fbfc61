//! The document in the world: one entity for each entry, kept in step with the text.

use std::collections::{BTreeMap, HashMap};

use bevy_app::{App, Plugin, Update};
use bevy_ecs::prelude::*;

use crate::{Diagnostic, Edit, Entry, Report, Source, Table, Units};

/// The stages of a frame, which run in this order in `Update`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ClickworkSystems {
    /// Queued edits change the text, and the entries that differ.
    ApplyEdits,
    /// Whatever depends on a changed entry is evaluated again.
    Propagate,
    /// Free values move until the late constraints hold.
    Solve,
    /// Changed parts are rebuilt, and the mechanism is compiled.
    Rebuild,
    /// The motion advances, and is probed and recorded.
    Step,
    /// Poses and contacts are written to their entities.
    Show,
    /// The views draw.
    Draw,
}

/// Keeps the model's entries in the world as entities, and orders the frame.
#[derive(Default)]
pub struct DocumentPlugin;

impl Plugin for DocumentPlugin {
    fn build(&self, app: &mut App) {
        use ClickworkSystems::*;
        app.init_resource::<Document>()
            .init_resource::<Edits>()
            .init_resource::<Faults>()
            .init_resource::<Index>()
            .init_resource::<Revision>()
            .configure_sets(Update, (ApplyEdits, Propagate, Solve, Rebuild, Step, Show, Draw).chain())
            .add_systems(Update, apply_edits.in_set(ApplyEdits).run_if(|edits: Res<Edits>| !edits.0.is_empty()));
    }
}

/// The last text that could be read.
#[derive(Resource, Debug, Default)]
pub struct Document {
    source: Source,
    units: Units,
}

impl Document {
    /// The text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The units that it is written in.
    pub fn units(&self) -> Units {
        self.units
    }
}

/// Counts changes, so that a later stage can tell which kind has happened since it last looked.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision {
    /// How many models have been opened.
    pub model: u64,
    /// How many times the text has changed.
    pub text: u64,
}

/// The edits that the next frame will apply.
#[derive(Resource, Debug, Default)]
pub struct Edits(Vec<Edit>);

impl Edits {
    /// Queues an edit.
    pub fn push(&mut self, edit: Edit) {
        self.0.push(edit);
    }
}

/// What is wrong with the model now. While anything is, the last good mechanism stays in use.
#[derive(Resource, Debug, Default)]
pub struct Faults(BTreeMap<ClickworkSystems, Vec<Report>>);

impl Faults {
    /// The faults of the earliest stage that has any. Those of later stages may only be their consequences.
    pub fn reports(&self) -> &[Report] {
        self.0.values().find(|reports| !reports.is_empty()).map_or(&[], Vec::as_slice)
    }

    /// Whether evaluating the readable text has failed before `stage`.
    pub fn block(&self, stage: ClickworkSystems) -> bool {
        self.0.range(ClickworkSystems::Propagate..stage).any(|(_, reports)| !reports.is_empty())
    }

    /// Replaces the faults of one stage, and orders them by line.
    pub fn set(&mut self, stage: ClickworkSystems, reports: impl IntoIterator<Item = Report>) {
        let mut reports: Vec<Report> = reports.into_iter().collect();
        reports.sort_by_key(|report| report.line);
        self.0.insert(stage, reports);
    }

    /// Replaces the faults of one stage with these problems in the document's text.
    pub fn set_in(&mut self, stage: ClickworkSystems, source: &Source, faults: impl IntoIterator<Item = Diagnostic>) {
        /// Laying out a report reads the text up to it, so thousands of them would take minutes.
        const MOST_REPORTED: usize = 20;
        self.set(stage, faults.into_iter().take(MOST_REPORTED).map(|fault| fault.report(source)));
    }
}

/// What the model file says of this entity. It counts as changed only when its meaning does.
#[derive(Component, Debug)]
pub struct Definition(Entry);

impl std::ops::Deref for Definition {
    type Target = Entry;

    fn deref(&self) -> &Entry {
        &self.0
    }
}

/// Finds the entity of an entry. It counts as changed only when entries come, go or change places.
#[derive(Resource, Debug, Default, PartialEq)]
pub struct Index {
    by_name: BTreeMap<Table, HashMap<String, (Table, Entity)>>,
    by_table: BTreeMap<Table, Vec<Entity>>,
}

impl Index {
    /// The entry called `name` in the set of names that `table` uses, and the table that it is really in.
    pub fn find(&self, table: Table, name: &str) -> Option<(Table, Entity)> {
        self.by_name.get(&table.namespace())?.get(name).copied()
    }

    /// Every name in the set that `table` uses, in no order, each with its own table.
    pub fn names(&self, table: Table) -> impl Iterator<Item = (&str, Table)> {
        self.by_name.get(&table.namespace()).into_iter().flatten().map(|(name, (table, _))| (name.as_str(), *table))
    }

    /// The entries of one table: the built-in ones, then the model's in the order written.
    pub fn table(&self, table: Table) -> &[Entity] {
        self.by_table.get(&table).map_or(&[], Vec::as_slice)
    }

    /// Every entry, table by table.
    pub fn all(&self) -> impl Iterator<Item = Entity> {
        self.by_table.values().flatten().copied()
    }
}

fn apply_edits(
    mut commands: Commands,
    mut edits: ResMut<Edits>,
    mut document: ResMut<Document>,
    mut revision: ResMut<Revision>,
    mut faults: ResMut<Faults>,
    mut index: ResMut<Index>,
    mut definitions: Query<&mut Definition>,
) {
    let mut source = document.source.clone();
    let mut is_other_model = false;
    for edit in std::mem::take(&mut edits.0) {
        is_other_model |= matches!(edit, Edit::Open(_));
        source = match edit.apply(&source) {
            Ok(edited) => edited,
            Err(fault) => return faults.set_in(ClickworkSystems::ApplyEdits, &source, [fault]),
        };
    }
    let (units, entries) = match crate::reader::read(source.text()) {
        Ok(read) => read,
        Err(found) => return faults.set_in(ClickworkSystems::ApplyEdits, &source, found),
    };
    faults.set(ClickworkSystems::ApplyEdits, []);
    // No motion carries over into other units.
    let is_other_model = is_other_model || units != document.units;
    *document = Document { source, units };
    *revision = Revision { model: revision.model + u64::from(is_other_model), text: revision.text + 1 };

    let mut next = Index::default();
    for entry in entries {
        let (table, name) = (entry.table, entry.name.clone());
        let known = index.find(table, &name).filter(|(old_table, _)| *old_table == table && !is_other_model);
        let entity = match known.and_then(|(_, entity)| Some((entity, definitions.get_mut(entity).ok()?))) {
            Some((entity, mut definition)) => {
                if definition.0 != entry {
                    definition.set_changed();
                }
                // Its spans may have moved even if it has not changed.
                definition.bypass_change_detection().0 = entry;
                entity
            }
            None => commands.spawn(Definition(entry)).id(),
        };
        next.by_name.entry(table.namespace()).or_default().insert(name, (table, entity));
        next.by_table.entry(table).or_default().push(entity);
    }
    let kept: bevy_ecs::entity::EntityHashSet = next.all().collect();
    for entity in index.all().filter(|entity| !kept.contains(entity)) {
        commands.entity(entity).despawn();
    }
    index.set_if_neq(next);
}
