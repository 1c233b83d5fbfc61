//! Embeds a mechanism in a Bevy app of your own. Clickwork moves the parts, and the app draws them as it likes.
//!
//! Run it with `cargo run --release --example embed`. Hold Space to push the blade open.

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use clickwork::{ClickworkPlugins, ClickworkSystems, Edit, Edits, Part, PartPose, Playtest, Push, example, piece_mesh};

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, ClickworkPlugins))
        .add_systems(Startup, set_up)
        .add_systems(
            Update,
            (
                push_blade.before(ClickworkSystems::Step),
                (dress_parts, place_parts).chain().in_set(ClickworkSystems::Draw),
            ),
        )
        .run()
}

fn set_up(mut commands: Commands, mut edits: ResMut<Edits>, mut playtest: ResMut<Playtest>) {
    edits.push(Edit::Open(example("shutter").expect("the shutter is built in")));
    playtest.is_looping = true;
    // One unit of the scene is one millimetre of the model.
    commands.spawn((
        Camera3d::default(),
        Tonemapping::None,
        Transform::from_xyz(35.0, 20.0, 70.0).looking_at(Vec3::Y * 4.0, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight { illuminance: 3000.0, ..default() },
        Transform::from_xyz(1.0, 2.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

/// Gives each part's entity a mesh for each of its pieces, whenever its shape is new.
fn dress_parts(
    mut commands: Commands,
    parts: Query<(Entity, &Part), Changed<Part>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (entity, body) in parts.iter().filter_map(|(entity, part)| Some((entity, part.body()?))) {
        let material =
            materials.add(if body.is_fixed { Color::srgb(0.3, 0.3, 0.35) } else { Color::srgb(0.9, 0.7, 0.3) });
        commands.entity(entity).despawn_children().insert((Transform::default(), Visibility::default())).with_children(
            |pieces| {
                for piece in body.pieces.iter() {
                    pieces.spawn((Mesh3d(meshes.add(piece_mesh(piece))), MeshMaterial3d(material.clone())));
                }
            },
        );
    }
}

/// A part's pose is a motion within its plane, and the plane stands in the world.
fn place_parts(mut parts: Query<(&Part, &PartPose, &mut Transform)>) {
    for (part, PartPose(motion), mut transform) in &mut parts {
        let Some(plane) = part.body().map(|body| &body.plane) else { continue };
        let tilt = Quat::from_mat3(&Mat3::from_cols_slice(plane.axes.cast().as_slice()));
        transform.rotation = tilt * Quat::from_rotation_z(motion.rotation.y.atan2(motion.rotation.x) as f32);
        transform.translation = Vec3::from_slice(plane.to_world(motion.shift, 0.0).cast().as_slice());
    }
}

fn push_blade(keys: Res<ButtonInput<KeyCode>>, mut playtest: ResMut<Playtest>) {
    let push = Push::steady("blade", [0.0, 18.0].into(), [-0.2, 0.0].into());
    playtest.set_pushes(keys.pressed(KeyCode::Space).then_some(push).into_iter().collect());
}
