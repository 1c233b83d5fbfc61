//! The sheet of mouse actions and keys.

use bevy_egui::egui;

const LINES: &[(&str, &str)] = &[
    ("Drag a part", "Push it, or place the force block on it, by the chosen tool"),
    ("Click a part", "Select it, and show only the forces on it"),
    ("Drag the sheet", "Pan a plane. In 3D, orbit; pan with the right button"),
    ("Wheel", "Zoom"),
    ("F", "Fit every view"),
    ("1, 2, 3", "Choose Grab, Block or Trace"),
    ("B, held", "Push with the placed block"),
    ("Delete", "Take the block away"),
    ("Space", "Play or pause"),
    ("Left, Right", "Step back or on"),
    ("[ and ]", "Slower, faster"),
    ("R", "Reset to time zero"),
    ("L", "Loop, or run on past the end"),
    ("Drag the timeline", "Replay. A push or a slider there goes on from that moment"),
];

pub(crate) fn draw(context: &egui::Context, is_open: &mut bool) {
    egui::Window::new("Mouse and keys")
        .open(is_open)
        .collapsible(false)
        .resizable(false)
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
        .show(context, |ui| {
            egui::Grid::new("help").spacing([18.0, 5.0]).show(ui, |ui| {
                for (action, effect) in LINES {
                    ui.weak(*action);
                    ui.label(*effect);
                    ui.end_row();
                }
            });
        });
}
