//! Puts the workbench into an app.

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy_egui::{
    EguiGlobalSettings, EguiInputSet, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass, PrimaryEguiContext,
};
use clickwork_document::ClickworkSystems;
use clickwork_editor::EditorPlugin;
use clickwork_playtest::ForesightPlugin;
use clickwork_view2d::View2dPlugin;
use clickwork_view3d::View3dPlugin;

use crate::theme::PANEL;
use crate::{Landmarks, Library, Recovery, files, keys, layout, library};

/// The whole workbench, filling the primary window. Insert a [`Library`] to give it a model.
#[derive(Default)]
pub struct WorkbenchPlugin;

impl Plugin for WorkbenchPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((EguiPlugin::default(), EditorPlugin, ForesightPlugin, View2dPlugin, View3dPlugin))
            .init_resource::<Library>()
            .init_resource::<Landmarks>()
            .init_resource::<Recovery>()
            .add_systems(Last, (files::keep_draft, crate::pace::set_pace).chain())
            .add_systems(Startup, spawn_camera)
            .add_systems(
                PreUpdate,
                keys::linger_modifiers
                    .after(EguiInputSet::InitReading)
                    .before(EguiInputSet::ReadBevyMessages)
                    .after(bevy::input::InputSystems),
            )
            .add_systems(
                PreUpdate,
                crate::pace::drop_repeated_modifiers
                    .after(EguiPreUpdateSet::ProcessInput)
                    .before(EguiPreUpdateSet::BeginPass),
            )
            .add_systems(
                Update,
                (
                    library::feed_document.before(ClickworkSystems::ApplyEdits),
                    library::greet_model.in_set(ClickworkSystems::Draw),
                ),
            )
            .add_systems(EguiPrimaryContextPass, layout::draw);
    }
}

fn spawn_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    // egui would otherwise take the first camera, which may be the 3D view's.
    settings.auto_create_primary_context = false;
    commands.spawn((
        PrimaryEguiContext,
        Camera2d,
        Camera { clear_color: Color::srgb_u8(PANEL.r(), PANEL.g(), PANEL.b()).into(), ..default() },
        Msaa::Off,
        Tonemapping::None,
    ));
}
