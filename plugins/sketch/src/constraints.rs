//! Solves the late constraints, block by block.

use std::collections::BTreeSet;

use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use clickwork_document::{Blame, ClickworkSystems, Diagnostic, Document, Faults};
use nalgebra::DVector;

use crate::blocks::{Block, is_free, split};
use crate::newton::{follow, linearise, size_of};
use crate::plugin::{Moved, Sheet};
use crate::rank::dependences;
use crate::{Record, Value};

/// The strides in which a parameter is followed when it changes by its whole size.
const STRIDES: f64 = 64.0;

/// What the constraints leave free, and which of them are at fault.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// How many free coordinates the constraints do not fix.
    pub freedom: usize,
    /// The most unknowns that are solved together.
    pub largest_system: usize,
    /// Groups of constraints of which one adds nothing.
    pub redundant: Vec<Vec<String>>,
    /// Groups of constraints that cannot all hold.
    pub conflicting: Vec<Vec<String>>,
}

pub(crate) fn solve_late_constraints(
    mut sheet: Sheet,
    document: Res<Document>,
    mut moved: ResMut<Moved>,
    mut diagnosis: ResMut<Diagnosis>,
    mut faults: ResMut<Faults>,
) {
    let free = (0..sheet.order.entities.len()).filter(|&place| is_free(&sheet, place));
    let freedom =
        free.filter_map(|place| sheet.value(sheet.order.entities[place])).map(|v| v.coordinates().len()).sum();
    *diagnosis = Diagnosis { freedom, ..Diagnosis::default() };
    let (blocks, mut found) =
        split(&sheet).map_or_else(|fault| (Vec::new(), vec![fault]), |blocks| (blocks, Vec::new()));
    let mut all_hold = found.is_empty();
    for block in &blocks {
        let conflicts_before = diagnosis.conflicting.len();
        match solve(&sheet, block, &moved.0, &mut diagnosis) {
            Some(solution) => {
                let mut stale = BTreeSet::new();
                for (entity, value) in solution {
                    if let Some(old) = sheet.value(entity) {
                        // Later blocks follow this one's unknowns as they follow any edited value.
                        moved.0.entry(entity).or_insert_with(|| old.clone());
                    }
                    stale.extend(sheet.store(entity, Ok(Record::of_value(value))));
                }
                sheet.spread(stale);
            }
            None => all_hold = false,
        }
        found.extend(diagnosis.conflicting[conflicts_before..].iter().filter_map(|names| conflict(&sheet, names)));
    }
    if all_hold {
        moved.0.clear();
    }
    faults.set_in(ClickworkSystems::Solve, document.source(), found);
}

fn conflict(sheet: &Sheet, names: &[String]) -> Option<Diagnostic> {
    let (_, entity) = sheet.index.find(clickwork_document::Table::Constraints, names.last()?)?;
    let (definition, _) = sheet.definitions.get(entity).ok()?;
    let fault = match names.split_last()? {
        (_, []) => definition
            .fault("hold", "no free value that it may move makes it hold")
            .help("check its dimensions, and that it depends on a `free(…)` value that starts near the solution"),
        (_, others) => definition.fault("hold", format!("it cannot hold together with `{}`", others.join("`, `"))),
    };
    Some(fault.blaming(Blame::Design))
}

/// The values of a block's unknowns that make it hold. Whatever is wrong with it goes into `diagnosis`.
fn solve(
    sheet: &Sheet,
    block: &Block,
    moved: &EntityHashMap<Value>,
    diagnosis: &mut Diagnosis,
) -> Option<Vec<(Entity, Value)>> {
    let entity_at = |place: &usize| sheet.order.entities[*place];
    let starts = block.unknowns.iter().map(entity_at).map(|entity| Some((entity, sheet.value(entity)?.clone())));
    let starts: Vec<(Entity, Value)> = starts.collect::<Option<_>>()?;
    let with_coordinates = |unknowns: &DVector<f64>| {
        let mut values = starts.clone();
        let slots = values.iter_mut().flat_map(|(_, value)| value.coordinates_mut());
        slots.zip(unknowns).for_each(|(slot, unknown)| *slot = *unknown);
        values
    };
    let course = Course::new(sheet, block, moved);
    let sides = |share: f64, unknowns: &DVector<f64>| -> Option<Vec<Value>> {
        let mut trial: EntityHashMap<Value> = with_coordinates(unknowns).into_iter().collect();
        for (entity, old, new) in &course.edited {
            let mut between = new.clone();
            let pairs = between.coordinates_mut().iter_mut().zip(old.coordinates());
            pairs.for_each(|(coordinate, old)| *coordinate += (old - *coordinate) * (1.0 - share));
            trial.insert(*entity, between);
        }
        for &entity in &course.following {
            let record = sheet.evaluate(entity, &trial).ok()?;
            trial.extend(record.get("value").map(|value| (entity, value.clone())));
        }
        block
            .constraints
            .iter()
            .map(|place| sheet.evaluate(entity_at(place), &trial).ok()?.get("hold").cloned())
            .collect()
    };
    let flat = |values: &mut dyn Iterator<Item = &Value>| {
        DVector::from_vec(values.flat_map(Value::coordinates).copied().collect())
    };
    let residuals = |share: f64, unknowns: &DVector<f64>| Some(flat(&mut sides(share, unknowns)?.iter()));

    let mut unknowns = flat(&mut starts.iter().map(|(_, value)| value));
    let size = size_of(&unknowns);
    let holds = follow(&residuals, &mut unknowns, course.strides);
    // If the equations cannot even be evaluated, the entry at fault reports itself.
    let linear = linearise(&residuals, 1.0, &unknowns, size)?;
    let name_at =
        |place: &usize| sheet.definitions.get(entity_at(place)).map(|(definition, _)| definition.name.clone()).ok();
    let rows = block.constraints.iter().zip(sides(1.0, &unknowns)?);
    let owners: Vec<usize> = rows.flat_map(|(place, side)| vec![*place; side.coordinates().len()]).collect();
    let conflicts_before = diagnosis.conflicting.len();
    let groups = dependences(&linear, size.max(size_of(&unknowns)));
    diagnosis.freedom = diagnosis.freedom.saturating_sub(owners.len() - groups.len());
    diagnosis.largest_system = diagnosis.largest_system.max(unknowns.len());
    for group in groups {
        let places: BTreeSet<usize> = group.rows.iter().map(|&row| owners[row]).collect();
        let names: Vec<String> = places.iter().filter_map(name_at).collect();
        let list = if group.is_conflict && !holds { &mut diagnosis.conflicting } else { &mut diagnosis.redundant };
        if !list.contains(&names) {
            list.push(names);
        }
    }
    if !holds && diagnosis.conflicting.len() == conflicts_before {
        diagnosis.conflicting.push(block.constraints.iter().filter_map(name_at).collect());
    }
    holds.then(|| with_coordinates(&unknowns))
}

/// What changes on the way from a block's last solution to its next.
struct Course {
    /// The edited values that it rests on: each with its old and its new value.
    edited: Vec<(Entity, Value, Value)>,
    /// The entries that follow those or the unknowns, supports first.
    following: Vec<Entity>,
    strides: usize,
}

impl Course {
    fn new(sheet: &Sheet, block: &Block, moved: &EntityHashMap<Value>) -> Self {
        let mut course = Self { edited: Vec::new(), following: Vec::new(), strides: 0 };
        let mut changing: BTreeSet<Entity> = block.unknowns.iter().map(|&place| sheet.order.entities[place]).collect();
        for &place in block.cone.difference(&block.unknowns) {
            let entity = sheet.order.entities[place];
            let Ok((_, supports)) = sheet.definitions.get(entity) else { continue };
            if !is_free(sheet, place) && supports.entities().iter().any(|support| changing.contains(support)) {
                course.following.push(entity);
            } else if let (Some(old), Some(new)) = (moved.get(&entity), sheet.value(entity))
                && old.kind() == new.kind()
                && old != new
            {
                let [from, to] = [old, new].map(|value| DVector::from_column_slice(value.coordinates()));
                let change = (&to - &from).norm() / to.norm().max(from.norm());
                course.strides = course.strides.max((change * STRIDES).ceil() as usize);
                course.edited.push((entity, old.clone(), new.clone()));
            } else {
                continue;
            }
            changing.insert(entity);
        }
        course
    }
}
