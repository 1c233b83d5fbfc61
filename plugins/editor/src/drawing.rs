//! What is on the sheet of one plane: figures, dimensions and marks.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use clickwork_document::schema::parts;
use clickwork_document::{Expression, Table, Term};
use clickwork_geometry::{Bounds, Edge, Vec2, direction, left};
use clickwork_sketch::{Kind, Value};

use crate::enclosures::Enclosure;
use crate::{Dimension, Id, Mark, Measure, Scene};

/// How the constraints stand with something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Firmness {
    /// It rests on a value that can still move.
    Free,
    /// It is fully determined.
    Fixed,
    /// It is one of a group of constraints that say the same thing twice.
    Redundant,
    /// It is part of a conflict, or has no solution and is shown where it last was.
    Conflicting,
}

/// A point, curve or region of the sketch.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Its entry's name.
    pub name: String,
    /// Its entry.
    pub entity: Entity,
    /// Its geometry.
    pub value: Value,
    /// The lines and arcs that draw it; none for a point.
    pub edges: Arc<[Edge]>,
    /// How it stands.
    pub firmness: Firmness,
    /// Whether it is a closed shape that another region is made from.
    pub is_operand: bool,
    /// Whether a region is made from it.
    pub(crate) is_in_region: bool,
    /// Whether a part rests on it.
    pub is_in_part: bool,
    pub(crate) bounds: Bounds,
}

impl Figure {
    /// Which entry it is.
    pub fn id(&self) -> Id {
        (Table::Sketch, self.name.clone())
    }

    /// A point of it to hang a label on.
    pub fn anchor(&self) -> Vec2 {
        let share = if self.value.kind() == Kind::Circle { 0.375 } else { 0.5 };
        self.value.point().or(self.edges.get(self.edges.len() / 2).map(|edge| edge.at(share))).unwrap_or_default()
    }

    /// Its point that is nearest to `point`.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        let feet = self.edges.iter().map(|edge| edge.nearest(point));
        feet.min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm())).unwrap_or_else(|| self.anchor())
    }

    /// The first and last points of an open curve.
    pub(crate) fn ends(&self) -> Option<[Vec2; 2]> {
        let is_open = matches!(self.value.kind(), Kind::Line | Kind::Arc | Kind::Spline);
        is_open.then(|| [self.edges[0].start, self.edges[self.edges.len() - 1].end])
    }
}

/// The sheet of the plane that is being drawn in.
#[derive(Resource, Debug, Default)]
pub struct Drawing {
    /// The figures, in the order written.
    pub figures: Vec<Figure>,
    /// The dimensions.
    pub dimensions: Vec<Dimension>,
    /// The signs of relations.
    pub marks: Vec<Mark>,
    places: HashMap<String, usize>,
    /// The entries of the sketch that the mechanism is built on.
    pub(crate) construction: EntityHashSet,
    pub(crate) enclosures: OnceLock<Vec<Enclosure>>,
}

impl Drawing {
    /// The figure called `name`.
    pub fn figure(&self, name: &str) -> Option<&Figure> {
        self.places.get(name).map(|&place| &self.figures[place])
    }

    /// The box round all the figures, with room for the dimensions that have been placed.
    pub fn extent(&self) -> Bounds {
        let placed = self.dimensions.iter().filter_map(|dimension| match (dimension.measure, dimension.offset?) {
            (Measure::Length(ends, along), offset) => Some((ends[0] + ends[1]) / 2.0 + left(along) * offset),
            (Measure::Angle(vertex, [from, to], _), offset) => Some(vertex + direction((from + to) / 2.0) * offset),
            _ => None,
        });
        placed.fold(self.bounds(), Bounds::with)
    }

    /// The box round all the figures.
    pub fn bounds(&self) -> Bounds {
        self.figures.iter().fold(Bounds::EMPTY, |all, figure| all.union(figure.bounds))
    }

    /// The unit directions in which curves leave a point. In a large sketch only the first curves are looked at.
    pub fn ways_from(&self, point: Vec2, reach: f64) -> impl Iterator<Item = Vec2> {
        let edges = self.figures.iter().flat_map(|figure| figure.edges.iter().take(64)).take(1000);
        let outwards =
            edges.flat_map(|edge| [*edge, edge.reversed()]).filter(move |edge| (edge.start - point).norm() <= reach);
        outwards.filter_map(|edge| (edge.at(0.1) - edge.start).try_normalize(0.0))
    }

    /// The figures within `reach` of a point: points first, then curves, then regions, and the nearest first in each.
    pub(crate) fn near(&self, point: Vec2, reach: f64) -> Vec<&Figure> {
        let (spot, distance) = (Bounds::EMPTY.with(point), |figure: &Figure| (figure.nearest(point) - point).norm());
        let rank = |figure: &Figure| (!figure.edges.is_empty(), figure.is_operand, figure.value.kind() == Kind::Region);
        let mut near: Vec<&Figure> = self
            .figures
            .iter()
            .filter(|figure| figure.bounds.distance(&spot) <= reach && distance(figure) <= reach)
            .collect();
        near.sort_by(|a, b| rank(a).cmp(&rank(b)).then(distance(a).total_cmp(&distance(b))));
        near
    }

    /// Draws up the sheet. What has lost its value is taken from the `last` one.
    pub(crate) fn new(scene: &Scene, plane: &str, last: &Self) -> Self {
        let named = |table: Table, name: &String| scene.find(&(table, name.clone()));
        let loose = scene.with_dependants(scene.diagnosis.loose.keys().filter_map(|name| named(Table::Sketch, name)));
        let conflicts = scene.diagnosis.conflicting.iter().flatten().filter_map(|name| named(Table::Constraints, name));
        let strained: EntityHashSet = conflicts.flat_map(|constraint| scene.supports(constraint)).copied().collect();
        let is_region = |entity: Entity| matches!(scene.value(entity), Some(Value::Region(_)));
        let regions = scene.written(Table::Sketch).filter(|(entity, _)| is_region(*entity));
        let stuff = regions.filter_map(|(_, entry)| entry.fields.value()).flat_map(stuff_of);
        let operands: EntityHashSet = stuff.filter_map(|name| Some(scene.index.find(Table::Sketch, name)?.1)).collect();
        let in_parts = scene.with_supports(scene.index.table(Table::Parts).iter().copied());
        let (elsewhere, mut drawing) = (elsewhere(scene, plane), Self::default());
        drawing.construction = crate::visibility::construction(scene);
        for (entity, entry) in scene.written(Table::Sketch).filter(|(entity, _)| !elsewhere.contains(entity)) {
            let Some(value) = scene.value(entity).or(last.figure(&entry.name).map(|figure| &figure.value)).cloned()
            else {
                continue;
            };
            let edges = value.edges();
            let bounds = edges.iter().fold(value.point().into_iter().fold(Bounds::EMPTY, Bounds::with), |all, edge| {
                all.union(edge.bounds())
            });
            let firmness = match scene.value(entity) {
                Some(_) if !strained.contains(&entity) => {
                    if loose.contains(&entity) {
                        Firmness::Free
                    } else {
                        Firmness::Fixed
                    }
                }
                _ => Firmness::Conflicting,
            };
            let is_operand =
                operands.contains(&entity) && matches!(value.kind(), Kind::Region | Kind::Circle | Kind::Loop);
            if !bounds.is_empty() {
                drawing.places.insert(entry.name.clone(), drawing.figures.len());
                drawing.figures.push(Figure {
                    name: entry.name.clone(),
                    entity,
                    value,
                    edges,
                    firmness,
                    is_operand,
                    is_in_region: operands.contains(&entity),
                    is_in_part: in_parts.contains(&entity),
                    bounds,
                });
            }
        }
        crate::dimensions::annotate(scene, &elsewhere, &mut drawing);
        drawing
    }
}

/// The names of what a region is made of. What it only measures or meshes with stays a shape in its own right.
fn stuff_of(expression: &Expression) -> Vec<&str> {
    const BESIDE: [&str; 6] = ["center", "radius", "gear", "internal_gear", "clock_gear", "rack"];
    match &expression.term {
        Term::Call(function, arguments) if !BESIDE.contains(&function.as_str()) => {
            arguments.iter().flat_map(stuff_of).collect()
        }
        _ => expression.name().into_iter().collect(),
    }
}

/// The entries that only the parts and joints of other planes rest on. A sketch entry has no plane of its own.
fn elsewhere(scene: &Scene, plane: &str) -> EntityHashSet {
    let is_here = |part: Entity| {
        let entry = scene.entry(part).filter(|entry| entry.table == Table::Parts && !entry.span.is_nowhere());
        entry.map(|entry| entry.fields.references(parts::PLANE).first().map_or("xy", |own| &own.name) == plane)
    };
    let users = || {
        [Table::Parts, Table::Joints, Table::Springs, Table::Flexures]
            .into_iter()
            .flat_map(|table| scene.written(table))
    };
    let [here, there] = [true, false].map(|wanted| {
        let belongs =
            |&entity: &Entity| [entity].iter().chain(scene.supports(entity)).any(|&part| is_here(part) == Some(wanted));
        let supports = users().map(|(entity, _)| entity).filter(belongs).flat_map(|entity| scene.supports(entity));
        scene.with_supports(supports.copied().filter(|&support| is_here(support).is_none()))
    });
    there.difference(&here).copied().collect()
}
