//! Puts the workbench into an app.

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy_egui::{
    EguiGlobalSettings, EguiInputSet, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass, PrimaryEguiContext,
};
use clickwork_document::ClickworkSystems;
use clickwork_editor::EditorPlugin;
use clickwork_playtest::ForesightPlugin;
use clickwork_view::colors;
use clickwork_view2d::View2dPlugin;
use clickwork_view3d::View3dPlugin;

use crate::{Landmarks, Library, Preferences, Recovery, files, keys, layout, library, preferences};

/// The whole workbench, filling the primary window. Insert a [`Library`] to give it a model.
#[derive(Default)]
pub struct WorkbenchPlugin;

impl Plugin for WorkbenchPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((EguiPlugin::default(), EditorPlugin, ForesightPlugin, View2dPlugin, View3dPlugin))
            .init_resource::<Library>()
            .init_resource::<Landmarks>()
            .init_resource::<Recovery>()
            .init_resource::<Preferences>()
            .add_systems(Last, (files::keep_draft, preferences::keep, crate::pace::set_pace).chain())
            .add_systems(Startup, (spawn_camera, preferences::restore))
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
            .add_systems(EguiPrimaryContextPass, (layout::draw, clear_to_panel).chain());
    }
}

fn spawn_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    settings.auto_create_primary_context = false;
    commands.spawn((PrimaryEguiContext, Camera2d, Msaa::Off, Tonemapping::None));
}

fn clear_to_panel(mut clear: ResMut<ClearColor>) {
    let [red, green, blue, _] = colors::panel().to_array();
    clear.0 = Color::srgb_u8(red, green, blue);
}
