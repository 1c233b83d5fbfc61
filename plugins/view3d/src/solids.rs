//! One entity for each body that has a shape, remade only when that shape changes.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::egui::Color32;
use clickwork_dynamics::{Piece, Shown};
use clickwork_view2d::{Selection, colors, fill_color};

use crate::matte::Matte;
use crate::mesh::{edge_mesh, piece_mesh};
use crate::orbit::Orbit;

/// A body in the scene. Its children are its pieces and its edges.
#[derive(Component)]
pub(crate) struct Solid {
    body: usize,
    pieces: Arc<[Piece]>,
    color: Color32,
    is_selected: bool,
}

pub(crate) fn color(color: Color32) -> Color {
    Color::srgb_u8(color.r(), color.g(), color.b())
}

pub(crate) fn update_solids(
    mut commands: Commands,
    shown: Res<Shown>,
    selection: Res<Selection>,
    orbit: Res<Orbit>,
    mut solids: Query<(Entity, &Solid, &mut Transform)>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Matte>>,
) {
    let Some(frame) = &shown.0 else { return };
    let mechanism = frame.mechanism();
    let mut is_missing: Vec<bool> = mechanism.bodies.iter().map(|body| !body.pieces.is_empty()).collect();
    for (entity, solid, mut transform) in &mut solids {
        let is_current = mechanism.bodies.get(solid.body).is_some_and(|body| {
            Arc::ptr_eq(&body.pieces, &solid.pieces)
                && solid.is_selected == selection.is(&body.name)
                && solid.color == fill_color(frame, solid.body)
        });
        if is_current {
            is_missing[solid.body] = false;
            transform.set_if_neq(orbit.placement(frame, solid.body));
        } else {
            commands.entity(entity).despawn();
        }
    }
    for (index, body) in mechanism.bodies.iter().enumerate().filter(|(index, _)| is_missing[*index]) {
        let solid = Solid {
            body: index,
            pieces: body.pieces.clone(),
            color: fill_color(frame, index),
            is_selected: selection.is(&body.name),
        };
        // A plate or housing must not hide the mechanism that it carries.
        let is_housing = body.is_fixed
            && mechanism.flexure_of(index).is_none()
            && mechanism.bodies.iter().all(|other| other.is_fixed || other.size < body.size);
        let fill = color(solid.color.lerp_to_gamma(colors::ACCENT, if solid.is_selected { 0.3 } else { 0.0 }))
            .with_alpha(if is_housing { 0.55 } else { 1.0 });
        let ink = color(if solid.is_selected { colors::ACCENT } else { colors::INK });
        let [material, ink] = [fill, ink].map(|color| materials.add(Matte { color: color.into() }));
        commands.spawn((solid, orbit.placement(frame, index), Visibility::default())).with_children(|children| {
            for piece in body.pieces.iter() {
                children.spawn((Mesh3d(meshes.add(piece_mesh(piece))), MeshMaterial3d(material.clone())));
                if mechanism.flexure_of(index).is_none() {
                    children
                        .spawn((Mesh3d(meshes.add(edge_mesh(piece, 2e-3 * body.size))), MeshMaterial3d(ink.clone())));
                }
            }
        });
    }
}
