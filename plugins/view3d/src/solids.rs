//! One entity for each body that has a shape, remade only when that shape changes.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::egui::Color32;
use clickwork_dynamics::{Piece, Shown};
use clickwork_view2d::{Selection, colors, part_color};

use crate::mesh::{piece_edges, piece_mesh};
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
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut lines: ResMut<Assets<GizmoAsset>>,
) {
    let Some(frame) = &shown.0 else { return };
    let mechanism = frame.mechanism();
    let mut is_missing: Vec<bool> = mechanism.bodies.iter().map(|body| !body.pieces.is_empty()).collect();
    for (entity, solid, mut transform) in &mut solids {
        let is_current = mechanism.bodies.get(solid.body).is_some_and(|body| {
            Arc::ptr_eq(&body.pieces, &solid.pieces)
                && solid.is_selected == selection.is(&body.name)
                && solid.color == part_color(mechanism, solid.body)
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
            color: part_color(mechanism, index),
            is_selected: selection.is(&body.name),
        };
        // A plate or housing must not hide the mechanism that it carries.
        let is_housing = body.is_fixed && mechanism.bodies.iter().all(|other| other.is_fixed || other.size < body.size);
        let (alpha, alpha_mode) = if is_housing { (0.55, AlphaMode::Blend) } else { (1.0, AlphaMode::Opaque) };
        let material = materials.add(StandardMaterial {
            base_color: color(solid.color).with_alpha(alpha),
            alpha_mode,
            perceptual_roughness: 0.8,
            reflectance: 0.2,
            ..default()
        });
        let (ink, width) = if solid.is_selected { (colors::ACCENT, 2.5) } else { (colors::INK, 1.1) };
        let mut edges = GizmoAsset::new();
        body.pieces.iter().flat_map(piece_edges).for_each(|[from, to]| edges.line(from, to, color(ink)));
        commands.spawn((solid, orbit.placement(frame, index), Visibility::default())).with_children(|children| {
            children.spawn(Gizmo {
                handle: lines.add(edges),
                line_config: GizmoLineConfig { width, ..default() },
                depth_bias: -2e-4,
            });
            for piece in body.pieces.iter() {
                children.spawn((Mesh3d(meshes.add(piece_mesh(piece))), MeshMaterial3d(material.clone())));
            }
        });
    }
}
