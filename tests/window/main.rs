//! Opens the real window and works it with a real mouse and keyboard.
//!
//! It needs an X display of at least 1280 × 720 and `xdotool`, so `cargo test` leaves it out. Run it with
//! `xvfb-run -s '-screen 0 1280x720x24' cargo test --release --test window`. A word after `--` starts at the first test
//! that has it in its name.

mod bending;
mod drawing;
mod driver;
mod files;
mod foresight;
mod importing;
mod looking;
mod modelling;
#[path = "../suite/step_writer.rs"]
#[expect(dead_code, reason = "only its linkage is used here")]
mod step_writer;
mod testing;

use std::path::Path;
use std::sync::mpsc::{Receiver, channel};

use bevy::prelude::*;
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};
use clickwork::Source;

use driver::{Driver, Question};

type Test = fn(&Driver, &Path);

/// They share one window, and each starts where the last one ended.
const TESTS: &[(&str, Test)] = &[
    ("the_model_opens_running_and_shows_its_failed_check", testing::opens_running),
    ("scrubbing_replays_the_recording_and_play_goes_on_from_there", testing::scrubbing),
    ("the_spring_slider_frees_the_stuck_blade_and_cures_the_check", testing::slider),
    ("dragging_a_part_pushes_it", testing::grabbing),
    ("a_placed_block_pushes_while_its_key_is_held", testing::block),
    ("slow_motion_and_stepping_move_time_as_they_say", testing::slow_motion),
    ("a_saved_file_reloads_and_a_broken_one_leaves_the_model_running", testing::reloading),
    ("a_four_bar_drawn_from_nothing_has_its_known_swing", drawing::four_bar),
    ("a_drag_is_one_step_of_undo_and_the_text_can_be_typed_in", drawing::editing),
    ("a_ball_bearing_is_built_by_pattern", drawing::bearing),
    ("a_cam_and_follower_drawn_from_nothing_work_by_contact", drawing::cam),
    ("a_dragged_node_changes_what_its_tree_says", modelling::node),
    ("a_mate_is_made_by_picking_faces", modelling::mate),
    ("closing_asks_first", files::closing),
    ("a_dropped_drawing_becomes_parts_and_is_exported", files::drop_and_export),
    ("a_playtest_by_hand_is_saved_and_replayed_exactly", files::playtest),
    ("a_file_that_changed_on_disk_is_not_overwritten_unasked", files::rival),
    ("unsaved_work_survives_a_kill", files::kill),
    ("the_band_shows_where_the_spring_must_go_and_a_failed_check_says_why", foresight::band),
    ("the_whole_run_follows_a_held_slider_beside_a_pinned_one", foresight::slider),
    ("studies_run_in_the_background_and_their_runs_open", foresight::studies),
    ("a_cut_sheet_of_gears_is_pinned_together_and_runs", importing::cut_sheet),
    ("a_dropped_assembly_runs_after_one_click_and_follows_its_file", importing::assembly),
    ("one_tick_lets_a_stuck_hook_bend_and_one_click_plots_its_force", bending::hook),
    ("the_search_finds_a_tool_and_the_theme_and_scale_are_kept", looking::search),
    ("the_3d_view_shows_picks_hides_and_follows_a_part", looking::space),
    ("a_selection_is_plotted_and_a_blow_is_zoomed_in_on", looking::plots),
    ("construction_is_shown_on_demand", looking::construction),
    ("a_paused_window_sleeps", foresight::sleep),
];

fn main() -> AppExit {
    let first = std::env::args().nth(1).and_then(|word| TESTS.iter().position(|(name, _)| name.contains(&word)));
    let tests = &TESTS[first.unwrap_or(0)..];
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("shutter.toml");
    std::fs::write(&file, clickwork::example("shutter-sticks").unwrap().text()).unwrap();
    let (asker, questions) = channel::<Question>();
    let mut app = clickwork::lean_workbench(Source::read(&file).unwrap(), Vec::new());
    app.insert_resource(clickwork_workbench::Recovery::in_folder(&folder.path().join("drafts")));
    // The system's dialog is no part of this window, so the driver could not work it.
    std::fs::write(file.with_file_name("preferences.json"), "{\"uses_system_dialogs\": false}").unwrap();
    app.insert_resource(clickwork_workbench::Preferences::in_folder(folder.path()));
    app.insert_non_send(questions).add_systems(Last, |world: &mut World| {
        while let Ok(question) = world.non_send::<Receiver<Question>>().try_recv() {
            question(world);
        }
    });
    let proxy = (*app.world().resource::<EventLoopProxyWrapper>()).clone();
    std::thread::spawn(move || {
        let driver = Driver(asker, Box::new(move || _ = proxy.send_event(WinitUserEvent::WakeUp)));
        driver.frames(10);
        driver.send("search --sync --name ^Clickwork$ windowmove 0 0 windowfocus");
        let passed = tests.iter().take_while(|(name, test)| {
            let is_passed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(&driver, &file))).is_ok();
            println!("test {name} ... {}", if is_passed { "ok" } else { "FAILED" });
            is_passed
        });
        let failed = tests.len() - passed.count();
        println!("window: {} passed, {failed} failed", tests.len() - failed);
        let exit = if failed == 0 { AppExit::Success } else { AppExit::error() };
        driver.0.send(Box::new(|world| _ = world.write_message(exit))).unwrap();
        driver.1();
        // A window that has hung cannot act on that.
        std::thread::sleep(std::time::Duration::from_secs(30));
        std::process::exit(1);
    });
    app.run()
}
