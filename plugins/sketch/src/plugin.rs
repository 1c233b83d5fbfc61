//! The systems that keep every entry evaluated.

use std::collections::BTreeSet;

use bevy_app::{App, Plugin, Update};
use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use clickwork_document::{ClickworkSystems, Definition, Diagnostic, Document, Faults, Index, Revision, Table};

use crate::constraints::solve_late_constraints;
use crate::evaluate::{Evaluator, Unavailable};
use crate::graph::{Order, free_start};
use crate::{Diagnosis, Functions, Record, Supports, Value};

/// Evaluates the model's expressions, propagates changes, and solves late constraints.
#[derive(Default)]
pub struct SketchPlugin;

impl Plugin for SketchPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Functions>()
            .init_resource::<Order>()
            .init_resource::<Moved>()
            .init_resource::<Diagnosis>()
            .register_required_components::<Definition, Supports>()
            .register_required_components::<Definition, Evaluated>()
            .add_systems(
                Update,
                (
                    (link, propagate).chain().in_set(ClickworkSystems::Propagate),
                    (solve_late_constraints, report_faults).chain().in_set(ClickworkSystems::Solve),
                )
                    .run_if(resource_changed::<Revision>),
            );
    }
}

/// The values of an entry's keys. It counts as changed only when one of them does.
#[derive(Component, Debug, PartialEq)]
pub struct Evaluated {
    pub(crate) record: Result<Record, Unavailable>,
    /// Set while the entry names something that does not exist, or lies on a cycle.
    unlinked: Option<Unavailable>,
}

impl Default for Evaluated {
    fn default() -> Self {
        Self { record: Err(Unavailable::Upstream), unlinked: None }
    }
}

impl Evaluated {
    /// The values, unless the entry or one of its supports is at fault.
    pub fn record(&self) -> Option<&Record> {
        self.record.as_ref().ok()
    }

    /// The value of a param, a sketch entry or a probe.
    pub fn value(&self) -> Option<&Value> {
        self.record()?.get("value")
    }
}

/// For each number or point that has been edited since the constraints last held, the value that it had then.
#[derive(Resource, Debug, Default)]
pub(crate) struct Moved(pub EntityHashMap<Value>);

/// Resolves names, and orders the entries if that has changed what rests on what.
fn link(
    index: Res<Index>,
    functions: Res<Functions>,
    mut order: ResMut<Order>,
    definitions: Query<Ref<Definition>>,
    mut links: Query<(&mut Supports, &mut Evaluated)>,
) {
    let mut is_rewired = index.is_changed();
    for entity in index.all() {
        let (Ok(definition), Ok((mut supports, mut evaluated))) = (definitions.get(entity), links.get_mut(entity))
        else {
            continue;
        };
        if index.is_changed() || definition.is_changed() || evaluated.unlinked.is_some() {
            let found = Supports::of(&definition, &index, &functions);
            evaluated.bypass_change_detection().unlinked = found.as_ref().err().cloned().map(Unavailable::Fault);
            is_rewired |= supports.set_if_neq(found.unwrap_or_default());
        }
    }
    if is_rewired || !order.cyclic.is_empty() {
        *order = Order::new(&index, |entity| {
            let supports = links.get(entity).map_or(&[][..], |(supports, _)| supports.entities());
            (definitions.get(entity).expect("the index lists entries only").into_inner(), supports)
        });
    }
    for (&entity, fault) in &order.cyclic {
        if let Ok((_, mut evaluated)) = links.get_mut(entity) {
            evaluated.bypass_change_detection().unlinked =
                Some(fault.clone().map_or(Unavailable::Upstream, Unavailable::Fault));
        }
    }
}

/// Every entry with its value, and what it takes to evaluate one.
#[derive(SystemParam)]
pub(crate) struct Sheet<'w, 's> {
    pub index: Res<'w, Index>,
    pub order: Res<'w, Order>,
    functions: Res<'w, Functions>,
    pub definitions: Query<'w, 's, (Ref<'static, Definition>, Ref<'static, Supports>)>,
    pub values: Query<'w, 's, &'static mut Evaluated>,
}

impl Sheet<'_, '_> {
    /// Evaluates one entry. Values in `trial` stand in for the stored ones.
    pub fn evaluate(&self, entity: Entity, trial: &EntityHashMap<Value>) -> Result<Record, Unavailable> {
        let (definition, _) = self.definitions.get(entity).map_err(|_| Unavailable::Upstream)?;
        if let Some(fault) = self.values.get(entity).ok().and_then(|evaluated| evaluated.unlinked.clone()) {
            return Err(fault);
        }
        let lookup = |name: &str| match self.index.find(Table::Sketch, name)? {
            (Table::Params | Table::Sketch | Table::Probes, support) => {
                trial.get(&support).or(self.value(support)).cloned()
            }
            (table, _) => Some(Value::Item(table, name.into())),
        };
        let evaluator = Evaluator { functions: &self.functions, lookup: &lookup };
        let record = match free_start(&definition) {
            Some(start) => evaluator.value(start).and_then(|value| match value {
                Value::Number(_) | Value::Point(_) => Ok(Record::of_value(value)),
                _ => Err(Diagnostic::new(start.span, "only a constant number or point can be free").into()),
            }),
            None => Record::evaluate(&definition.fields, &evaluator),
        };
        record.map_err(|why| match why {
            Unavailable::Fault(fault) => Unavailable::Fault(fault.within(&**definition)),
            upstream => upstream,
        })
    }

    pub fn value(&self, entity: Entity) -> Option<&Value> {
        self.values.get(entity).ok()?.value()
    }

    /// Stores a record, and gives the places of the entries that must follow it.
    pub fn store(&mut self, entity: Entity, record: Result<Record, Unavailable>) -> &[usize] {
        let Ok(mut evaluated) = self.values.get_mut(entity) else { return &[] };
        let is_same = evaluated.record == record;
        // An equal fault may have moved in the text.
        evaluated.bypass_change_detection().record = record;
        if is_same {
            return &[];
        }
        evaluated.set_changed();
        &self.order.dependants[self.order.place[&entity]]
    }

    /// Evaluates the entries at these places, and each dependant of one whose value changes.
    pub fn spread(&mut self, mut stale: BTreeSet<usize>) {
        let no_trial = EntityHashMap::default();
        while let Some(place) = stale.pop_first() {
            let entity = self.order.entities[place];
            let record = self.evaluate(entity, &no_trial);
            stale.extend(self.store(entity, record).iter().filter(|&&dependant| dependant > place));
        }
    }
}

fn propagate(mut sheet: Sheet, mut moved: ResMut<Moved>) {
    let mut stale = BTreeSet::new();
    for (place, &entity) in sheet.order.entities.iter().enumerate() {
        let (Ok((definition, supports)), Ok(evaluated)) = (sheet.definitions.get(entity), sheet.values.get(entity))
        else {
            continue;
        };
        if definition.is_changed() || supports.is_changed() || evaluated.record.is_err() || evaluated.unlinked.is_some()
        {
            stale.insert(place);
        }
        if let Some(old) = evaluated.value().filter(|old| definition.is_changed() && !old.coordinates().is_empty()) {
            moved.0.entry(entity).or_insert_with(|| old.clone());
        }
    }
    sheet.spread(stale);
}

fn report_faults(document: Res<Document>, order: Res<Order>, values: Query<&Evaluated>, mut faults: ResMut<Faults>) {
    let found = values.iter_many(&order.entities).filter_map(|evaluated| match &evaluated.record {
        Err(Unavailable::Fault(fault)) => Some(fault.clone()),
        _ => None,
    });
    faults.set_in(ClickworkSystems::Propagate, document.source(), found);
}
