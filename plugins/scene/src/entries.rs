//! The typed components of a model's entries. Each is written when, and only when, what it says has changed.

use bevy::math::{DQuat, DVec2, DVec3};
use bevy::prelude::*;
use clickwork_document::schema::nodes;
use clickwork_document::{Definition, Index, Table};
use clickwork_dynamics::{JointKind, Shown};
use clickwork_geometry::Vec2 as Point;
use clickwork_playtest::BodyEntities;
use clickwork_sketch::{Diagnosis, Evaluated, Value, free_start};

use crate::transforms::{position_and_rotation, transform_of};

/// A geometric modelling primitive: a param or an entry of the sketch, computed from its `Supports`.
///
/// It is changed by an `Edit`, so that the model's text stays true.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
#[non_exhaustive]
pub struct Gmp {
    /// What it comes to, in the model's units.
    pub value: GmpValue,
    /// Whether the constraints may move it.
    pub is_free: bool,
    #[reflect(ignore)]
    whole: Option<Value>,
}

/// What a [`Gmp`] comes to.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(no_auto_register)]
#[non_exhaustive]
pub enum GmpValue {
    /// A number.
    Number(f64),
    /// A point of a plane.
    Point(DVec2),
    /// A point in space.
    Point3(DVec3),
    /// A straight line between two points.
    Line([DVec2; 2]),
    /// A whole circle, or with `ends` an arc of it that turns counter-clockwise.
    Circle {
        /// Its centre.
        center: DVec2,
        /// Its radius.
        radius: f64,
        /// An arc's ends.
        ends: Option<[DVec2; 2]>,
    },
    /// A conic, a spline or a formula's curve. [`Gmp::polylines`] has its shape.
    Curve,
    /// An area. [`Gmp::polylines`] has its outlines.
    Region,
    /// Something else, such as a list or an expression of the time.
    Other,
    /// It is at fault, or one of its supports is.
    Unsolved,
}

/// A node of the model's tree, as it stands in the model's world. Its entity's `Transform` says the same.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
#[non_exhaustive]
pub struct GeometricNode {
    /// Its origin.
    pub position: DVec3,
    /// Its axes.
    pub rotation: DQuat,
    /// The node that it hangs from.
    pub parent: Option<Entity>,
}

/// A constraint, as it stands. Its `Supports` are what it relates.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, no_auto_register)]
#[non_exhaustive]
pub enum Constraint {
    /// It holds.
    Holds,
    /// It holds, and is one of a group of which one adds nothing.
    Redundant,
    /// It is one of a group that cannot all hold.
    Conflicting,
    /// It is at fault, or one of its supports is.
    Unsolved,
}

/// A joint of the running mechanism, in the moment shown.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
#[non_exhaustive]
pub struct PartJoint {
    /// What it allows.
    pub kind: JointKind,
    /// The entities of the bodies a and b.
    pub bodies: [Entity; 2],
    /// Where its point on a and its point on b are, in the model's world. Only a rod's, or a sliding joint's, differ.
    pub points: [DVec3; 2],
    /// How far b has moved against a, in degrees or the model's unit of length, if it is of a kind that travels.
    pub travel: Option<f64>,
    /// Its place among the mechanism's joints, by which a `Frame` gives its reaction.
    pub index: usize,
}

fn point(point: Point) -> DVec2 {
    DVec2::new(point.x, point.y)
}

impl Gmp {
    fn of(whole: Option<&Value>, is_free: bool) -> Self {
        let circle = |own: clickwork_geometry::Circle, ends| GmpValue::Circle {
            center: point(own.center),
            radius: own.radius,
            ends,
        };
        let value = whole.map_or(GmpValue::Unsolved, |value| match value {
            Value::Number(number) => GmpValue::Number(*number),
            Value::Point(own) => GmpValue::Point(point(*own)),
            Value::Space(own) => GmpValue::Point3(DVec3::new(own.x, own.y, own.z)),
            Value::Edge(edge) => match (edge.bend, [edge.start, edge.end].map(point)) {
                (None, ends) => GmpValue::Line(ends),
                (Some(bend), [a, b]) => circle(bend.circle, Some(if bend.sweep < 0.0 { [b, a] } else { [a, b] })),
            },
            Value::Circle(own) => circle(*own, None),
            Value::Path(..) => GmpValue::Curve,
            Value::Region(_) => GmpValue::Region,
            _ => GmpValue::Other,
        });
        Self { value, is_free, whole: whole.cloned() }
    }

    /// Points along any line, curve or outline, to draw it by. Each list runs on with no gap.
    pub fn polylines(&self) -> Vec<Vec<DVec2>> {
        let mut lines: Vec<Vec<DVec2>> = Vec::new();
        for edge in self.whole.as_ref().map(Value::edges).unwrap_or_default().iter() {
            let joins = |line: &Vec<DVec2>| {
                line.last().is_some_and(|last| last.distance(point(edge.start)) <= JOINED * edge.length())
            };
            let mut line = lines.pop_if(|line| joins(line)).unwrap_or_else(|| vec![point(edge.start)]);
            line.extend(edge.points(crate::mesh::ARC_STEP).skip(1).chain([edge.end]).map(point));
            lines.push(line);
        }
        lines
    }
}

/// An edge follows on from another if the gap between them is within this share of its length, which rounding may leave.
const JOINED: f64 = 1e-6;

fn write<C: Component<Mutability = bevy::ecs::component::Mutable> + PartialEq>(
    commands: &mut Commands,
    known: &mut Query<&mut C>,
    entity: Entity,
    component: C,
) {
    match known.get_mut(entity) {
        Ok(mut known) => _ = known.set_if_neq(component),
        Err(_) => _ = commands.entity(entity).try_insert(component),
    }
}

pub(crate) fn write_values(
    mut commands: Commands,
    index: Res<Index>,
    changed: Query<(Entity, &Definition, &Evaluated), Or<(Changed<Evaluated>, Changed<Definition>)>>,
    mut gmps: Query<&mut Gmp>,
    mut nodes: Query<&mut GeometricNode>,
) {
    let is_own = |entity, entry: &Definition| index.find(entry.table, &entry.name) == Some((entry.table, entity));
    for (entity, entry, evaluated) in changed.iter().filter(|(entity, entry, _)| is_own(*entity, entry)) {
        match (entry.table, evaluated.value()) {
            (Table::Params | Table::Sketch | Table::Locals, value) => {
                write(&mut commands, &mut gmps, entity, Gmp::of(value, free_start(entry).is_some()));
            }
            (Table::Nodes, Some(Value::Frame(pose))) => {
                let parent =
                    entry.fields.references(nodes::PARENT).first().and_then(|own| index.find(own.table, &own.name));
                let (position, rotation) = position_and_rotation(pose);
                write(
                    &mut commands,
                    &mut nodes,
                    entity,
                    GeometricNode { position, rotation, parent: parent.map(|own| own.1) },
                );
                commands.entity(entity).try_insert(transform_of(pose));
            }
            _ => {}
        }
    }
}

pub(crate) fn write_constraints(
    mut commands: Commands,
    index: Res<Index>,
    diagnosis: Res<Diagnosis>,
    entries: Query<(Entity, &Definition, &Evaluated)>,
    mut constraints: Query<&mut Constraint>,
) {
    let [redundant, conflicting] = [&diagnosis.redundant, &diagnosis.conflicting]
        .map(|groups| groups.iter().flatten().collect::<std::collections::HashSet<_>>());
    for (entity, entry, evaluated) in entries.iter_many(index.table(Table::Constraints)) {
        let constraint = match &entry.name {
            name if conflicting.contains(name) => Constraint::Conflicting,
            _ if evaluated.record().is_none() => Constraint::Unsolved,
            name if redundant.contains(name) => Constraint::Redundant,
            _ => Constraint::Holds,
        };
        write(&mut commands, &mut constraints, entity, constraint);
    }
}

pub(crate) fn write_joints(
    mut commands: Commands,
    index: Res<Index>,
    shown: Res<Shown>,
    entities: Res<BodyEntities>,
    names: Query<(Entity, &Name), With<PartJoint>>,
    mut joints: Query<&mut PartJoint>,
) {
    let Some(frame) = &shown.0 else { return };
    // A replay may show an earlier design, which lacks a joint that the text has.
    for (entity, name) in names.iter_many(index.table(Table::Joints)) {
        if frame.mechanism().find(name).is_none() {
            commands.entity(entity).try_remove::<PartJoint>();
        }
    }
    for (place, joint) in frame.mechanism().joints.iter().enumerate() {
        if let Some((Table::Joints, entity)) = index.find(Table::Joints, &joint.name) {
            let bodies = joint.bodies.map(|body| entities.of(body));
            let points = [0, 1].map(|end| {
                let now = joint.planes[end].to_world(frame.track(joint.bodies[end], joint.points[end]), 0.0);
                DVec3::new(now.x, now.y, now.z)
            });
            write(
                &mut commands,
                &mut joints,
                entity,
                PartJoint { kind: joint.kind, bodies, points, travel: frame.travel(place), index: place },
            );
        }
    }
}
