//! The app that the program opens.

use bevy::app::PluginGroupBuilder;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::window::WindowResizeConstraints;
use clickwork_workbench::{Library, Preferences, Recovery, WorkbenchPlugin};

use crate::{ClickworkPlugins, Edit, Source};

/// The whole workbench as an app, ready to run, showing `source` with these edits made.
///
/// # Panics
/// As Bevy does, here or when it is run, if there is no display or no graphics adapter.
pub fn workbench(source: Source, edits: Vec<Edit>) -> App {
    assemble(DefaultPlugins.build(), source, edits)
}

/// The same as the program opens it: without Bevy's lights and materials, which the 3D view does not use.
#[doc(hidden)]
pub fn lean_workbench(source: Source, edits: Vec<Edit>) -> App {
    let plugins = DefaultPlugins.build().disable::<bevy::pbr::PbrPlugin>().disable::<bevy::light::LightPlugin>();
    let mut app = assemble(plugins, source, edits);
    // Each system has microseconds of work, which is less than it costs to hand it to another thread.
    for part in app.sub_apps_mut().iter_mut() {
        let schedules = part.world_mut().resource_mut::<Schedules>().into_inner();
        schedules.iter_mut().for_each(|(_, schedule)| _ = schedule.set_executor(SingleThreadedExecutor::new()));
    }
    app
}

fn assemble(plugins: PluginGroupBuilder, source: Source, edits: Vec<Edit>) -> App {
    let window = Window {
        title: "Clickwork".into(),
        resolution: (1280, 720).into(),
        resize_constraints: WindowResizeConstraints { min_width: 800.0, min_height: 520.0, ..default() },
        ..default()
    };
    let examples = crate::examples().iter().map(|example| (example.source(), example.summary().to_owned()));
    let mut app = App::new();
    app.add_plugins(
        plugins
            .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
            // The file dialog complains of each kind that is missing before it tries the next.
            .set(LogPlugin { level: Level::ERROR, filter: "rfd=off".into(), ..default() }),
    )
    .add_plugins((ClickworkPlugins, WorkbenchPlugin))
    .insert_resource(Recovery::for_user())
    .insert_resource(Preferences::for_user())
    .insert_resource(Library::new(source, edits, examples));
    // The renderer would report each frame's time a frame late, so that play after a pause would start with a leap.
    app.world_mut().remove_resource::<bevy::time::TimeReceiver>();
    app
}
