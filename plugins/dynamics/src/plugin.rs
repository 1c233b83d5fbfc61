//! The systems that rebuild changed parts and compile the mechanism.

use std::sync::Arc;

use bevy_app::{App, Plugin, Update};
use bevy_ecs::prelude::*;
use clickwork_document::schema::parts;
use clickwork_document::{
    ClickworkSystems, Definition, Diagnostic, Document, Faults, Index, KeyOf, ModelApp, Revision, Table, kind,
};
use clickwork_sketch::Evaluated;

use crate::build::{Item, build_part, build_plane, compile};
use crate::{Body, Frame, Mechanism, Plane};

/// Builds parts and compiles the mechanism whenever the model changes.
#[derive(Default)]
pub struct DynamicsPlugin;

impl Plugin for DynamicsPlugin {
    fn build(&self, app: &mut App) {
        let is_sound = |faults: Res<Faults>| !faults.block(ClickworkSystems::Rebuild);
        app.init_model_resource::<Compiled>().init_model_resource::<Shown>().add_systems(
            Update,
            (rebuild_planes, rebuild_parts, compile_mechanism)
                .chain()
                .in_set(ClickworkSystems::Rebuild)
                .run_if(resource_changed::<Revision>.and_then(is_sound)),
        );
    }
}

/// The last mechanism that could be compiled.
#[derive(Resource, Debug, Default)]
pub struct Compiled {
    mechanism: Option<Arc<Mechanism>>,
    model: u64,
}

impl Compiled {
    /// The mechanism, once there has been one.
    pub fn mechanism(&self) -> Option<&Arc<Mechanism>> {
        self.mechanism.as_ref()
    }

    /// Which opened model it belongs to, as [`Revision`] counts them.
    pub fn model(&self) -> u64 {
        self.model
    }
}

/// The moment that the views show, and that the entities' poses and contacts follow.
#[derive(Resource, Debug, Default)]
pub struct Shown(pub Option<Frame>);

/// Where a plane lies in the world.
#[derive(Component, Debug)]
pub struct Placement(pub Arc<Plane>);

/// A part's shape and mass. It changes only when the part, its material or its plane does.
#[derive(Component, Debug)]
#[cfg_attr(
    feature = "reflect",
    derive(bevy_reflect::Reflect),
    reflect(Component, from_reflect = false, no_auto_register)
)]
pub struct Part(#[cfg_attr(feature = "reflect", reflect(ignore))] Result<Vec<Body>, Diagnostic>);

impl Part {
    /// The body, unless the part is at fault. For a part with copies it is the first; a [`Frame`] has them all.
    pub fn body(&self) -> Option<&Body> {
        self.0.as_ref().ok()?.first()
    }
}

fn rebuild_planes(
    mut commands: Commands,
    index: Res<Index>,
    changed: Query<(Entity, &Definition, &Evaluated), Changed<Evaluated>>,
) {
    for (entity, entry, evaluated) in changed.iter_many(index.table(Table::Planes)) {
        if let Some(record) = evaluated.record() {
            commands.entity(entity).insert(Placement(Arc::new(build_plane(Item { entry, record }))));
        }
    }
}

fn rebuild_parts(
    mut commands: Commands,
    index: Res<Index>,
    document: Res<Document>,
    entries: Query<(Ref<Definition>, Ref<Evaluated>)>,
    planes: Query<Ref<Placement>>,
    parts: Query<&Part>,
) {
    for &entity in index.table(Table::Parts) {
        let Ok((entry, evaluated)) = entries.get(entity) else { continue };
        let named = |table: Table, key: &KeyOf<kind::Names>, default: &str| {
            index
                .find(table, entry.fields.references(key).first().map_or(default, |reference| &reference.name))
                .map(|(_, entity)| entity)
        };
        let material = named(Table::Materials, parts::MATERIAL, "steel").and_then(|entity| entries.get(entity).ok());
        let plane = named(Table::Planes, parts::PLANE, "xy").and_then(|entity| planes.get(entity).ok());
        let (Some((_, material)), Some(plane)) = (material, plane) else { continue };
        // A fault is made afresh, since its place in the text may have moved.
        let is_faulty = !parts.get(entity).is_ok_and(|part| part.0.is_ok());
        let is_stale = is_faulty
            || index.is_changed()
            || entry.is_changed()
            || evaluated.is_changed()
            || material.is_changed()
            || plane.is_changed();
        if let (Some(record), Some(material), true) = (evaluated.record(), material.record(), is_stale) {
            commands.entity(entity).insert(Part(build_part(
                Item { entry: &entry, record },
                material,
                plane.0.clone(),
                document.units(),
            )));
        }
    }
}

fn compile_mechanism(
    index: Res<Index>,
    document: Res<Document>,
    revision: Res<Revision>,
    entries: Query<(&Definition, &Evaluated)>,
    parts: Query<&Part>,
    scenery: Res<clickwork_solid::Scenery>,
    mut compiled: ResMut<Compiled>,
    mut faults: ResMut<Faults>,
) {
    if revision.text == 0 {
        return;
    }
    let items = |table: Table| {
        entries
            .iter_many(index.table(table))
            .filter_map(|(entry, evaluated)| Some(Item { entry, record: evaluated.record()? }))
            .collect()
    };
    let bodies: Result<Vec<&[Body]>, Diagnostic> =
        parts.iter_many(index.table(Table::Parts)).map(|part| part.0.as_deref().map_err(Clone::clone)).collect();
    match bodies.and_then(|bodies| compile(document.units(), bodies, &scenery.0, items)) {
        Ok(mechanism) => {
            *compiled = Compiled { mechanism: Some(Arc::new(mechanism)), model: revision.model };
            faults.set(ClickworkSystems::Rebuild, []);
        }
        Err(fault) => faults.set_in(ClickworkSystems::Rebuild, document.source(), [fault]),
    }
}
