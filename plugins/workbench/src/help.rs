//! The sheet of mouse actions and keys.

use bevy_egui::egui;
use clickwork_editor::{Mode, Tool};

use crate::{commands, keys, theme};

const DRAWING: &[(&str, &str)] = &[
    ("Click, Shift+click", "Select, or add to the selection. Shift+drag selects a box"),
    ("Click a part", "Select it, and unfold what it is built on"),
    ("Drag a figure", "Move it, as far as its constraints allow"),
    ("Drag the sheet", "Pan. With a tool, use the right button. The wheel zooms"),
    ("Click a dimension", "Type a value or an expression, or give it a slider"),
    ("Right click", "End a polyline, a spline or a cord"),
    ("Ctrl, held", "Do not snap"),
    ("Blue, plain, red", "Free, fixed, in conflict. An orange constraint is redundant"),
];

const MODELLING: &[(&str, &str)] = &[
    ("Click, Shift+click", "Select a node or a solid, or add to the selection"),
    ("Drag an arrow, a ring", "Slide or turn the selected node or placement"),
    ("Ctrl, held", "Do not snap"),
    ("Drag the view", "Orbit; pan with the right button. The wheel zooms"),
    ("Mate", "Click a face, edge or vertex of the child, then one of its parent"),
];

const TESTING: &[(&str, &str)] = &[
    ("Drag a part", "Push it, or place the force block on it, by the chosen tool"),
    ("B, held", "Push with the placed block"),
    (
        "Click a part, a joint, a contact",
        "Plot its motion or force. Shift+click a second part for the force between them",
    ),
    ("Drag the sheet", "Pan a plane. In 3D, orbit; pan with the right button. The wheel zooms"),
    ("Click a check", "Go to its moment, and see why"),
    ("Drag the timeline", "Replay. A push or a slider there goes on from that moment"),
    ("In an enlarged plot", "Turn the wheel or drag over a stretch to zoom; pan with the right button"),
];

/// The width of a column of keys.
const COLUMN: f32 = 330.0;

pub(crate) fn draw(context: &egui::Context, is_open: &mut bool, mode: Mode) {
    let mouse = match mode {
        Mode::Draw => DRAWING,
        Mode::Solids => MODELLING,
        Mode::Test => TESTING,
    };
    let room = context.viewport_rect().size() - egui::vec2(60.0, 110.0);
    let columns = ((room.x / COLUMN) as usize).clamp(1, 3);
    let window = egui::Window::new("Mouse and keys").open(is_open).collapsible(false).resizable(false);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]).default_size([columns as f32 * COLUMN, room.y]).show(
        context,
        |ui| {
            ui.set_width(columns as f32 * COLUMN);
            egui::ScrollArea::vertical().max_height(room.y).show(ui, |ui| {
                egui::Grid::new("help").spacing([18.0, 3.0]).min_row_height(0.0).show(ui, |ui| {
                    for (action, effect) in mouse {
                        ui.weak(keys::spelt(action));
                        ui.label(*effect);
                        ui.end_row();
                    }
                });
                ui.separator();
                let offered = commands::ALL.iter().filter(|own| own.modes.contains(&mode) && !own.chords.is_empty());
                let tools = Tool::all()
                    .filter(|_| mode == Mode::Draw)
                    .filter_map(|tool| Some((tool.name(), tool.key()?.to_string())));
                let keyed: Vec<(&str, String)> =
                    offered.map(|own| (own.name, own.keys().into())).chain(tools).collect();
                ui.spacing_mut().item_spacing = egui::vec2(24.0, 1.0);
                ui.columns(columns, |columns| {
                    let rows = keyed.len().div_ceil(columns.len());
                    for (ui, keyed) in columns.iter_mut().zip(keyed.chunks(rows)) {
                        ui.spacing_mut().item_spacing.x = 4.0;
                        keyed
                            .iter()
                            .for_each(|(name, chord)| _ = theme::row(ui, *name, |ui| keys::draw_cap(ui, chord)));
                    }
                });
            });
        },
    );
}
