//! The bar along the top: the menus, the modes, undo, and the hand's tools.

use bevy_egui::egui::{self, Button};
use clickwork_document::{Quantity, Source, figure};
use clickwork_dynamics::Frame;
use clickwork_editor::Mode;
use clickwork_exchange::Format;
use clickwork_view2d::{Hand, Tool};

use crate::commands::{self, Command};
use crate::desk::Desk;
use crate::files::Purpose;
use crate::icons::{self, Icon, IconButton};
use crate::{keys, landmarks, theme};

/// In a bar narrower than this, only the modes keep their words.
const ROOMY: f32 = 1180.0;

const MODES: [(Mode, Command, Icon, &str); 3] = [
    (Mode::Draw, commands::DRAW, icons::PENCIL, "Draw the mechanism at rest"),
    (Mode::Solids, commands::SOLIDS, icons::CUBE, "Model and assemble what stands round it"),
    (Mode::Test, commands::TEST, icons::RUN, "Run it, and push it"),
];

const TOOLS: [(Tool, Command, Icon, &str); 3] = [
    (
        Tool::Grab,
        commands::GRAB,
        icons::POINTER,
        "Drag a part to push it. Click a part, a joint or a contact to plot it",
    ),
    (Tool::Block, commands::BLOCK, icons::BLOCK, "Drag from a part to place and aim the block, then hold B"),
    (Tool::Trace, commands::TRACE, icons::TRACE, "Click a point of a part to trace it, and again to stop"),
];

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let (is_roomy, mode) = (ui.available_width() >= ROOMY, desk.mode());
    let button = |ui: &mut egui::Ui, desk: &mut Desk, command: Command, icon, hint, is_chosen, is_labelled| {
        if IconButton::new(icon, command.name)
            .tip(hint, command.keys())
            .chosen(is_chosen)
            .labelled(is_labelled)
            .clicked(ui)
        {
            (command.act)(desk, ui.ctx());
        }
    };
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        draw_file_menu(ui, desk);
        draw_view_menu(ui, desk);
        button(ui, desk, commands::GALLERY, icons::GALLERY, "Built-in models, and your recent files", false, is_roomy);
        ui.separator();
        for (own, command, icon, hint) in MODES {
            button(ui, desk, command, icon, hint, mode == own, true);
        }
        ui.separator();
        let history = &desk.board.history;
        for (can, command, icon) in
            [(history.can_undo(), commands::UNDO, icons::UNDO), (history.can_redo(), commands::REDO, icons::REDO)]
        {
            ui.add_enabled_ui(can, |ui| button(ui, desk, command, icon, "", false, false));
        }
        ui.separator();
        if mode == Mode::Test {
            for (tool, command, icon, hint) in TOOLS {
                let is_chosen = desk.planes.hand.tool == tool;
                button(ui, desk, command, icon, hint, is_chosen, is_roomy);
            }
            draw_strength(ui, &mut desk.planes.hand, frame, is_roomy);
            ui.separator();
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let choices = &desk.preferences.choices;
            let [is_help_open, is_text_open, is_study_open] =
                [desk.panels.is_help_open, choices.is_text_open, choices.is_study_open];
            button(ui, desk, commands::HELP, icons::HELP, "The mouse and the keys", is_help_open, false);
            button(ui, desk, commands::SEARCH, icons::SEARCH, "Find any command, tool, part or model", false, is_roomy);
            button(
                ui,
                desk,
                commands::TEXT,
                icons::TEXT,
                "Show the model's text, which can be edited too",
                is_text_open,
                is_roomy,
            );
            if mode == Mode::Test {
                button(
                    ui,
                    desk,
                    commands::STUDY,
                    icons::STUDY,
                    "Sweep, scatter or optimize the sliders",
                    is_study_open,
                    is_roomy,
                );
            }
            let name = frame.mechanism().title.clone().unwrap_or_else(|| file_name(desk.board.source()));
            let title = format!("{name}{}", if desk.is_unsaved() { " (not saved)" } else { "" });
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add_space(4.0);
                ui.add(egui::Label::new(egui::RichText::new(title).weak()).truncate())
                    .on_hover_text(desk.board.source().name())
            });
        });
    });
}

pub(crate) fn file_name(source: &Source) -> String {
    source
        .path()
        .and_then(|path| path.file_name())
        .map_or(source.name().into(), |name| name.to_string_lossy().into_owned())
}

fn menu(ui: &mut egui::Ui, name: &str, content: impl FnOnce(&mut egui::Ui)) {
    let (response, _) = egui::containers::menu::MenuButton::from_button(Button::selectable(false, name)).ui(ui, |ui| {
        ui.set_min_width(230.0);
        let room = ui.ctx().viewport_rect().height() - 50.0;
        egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, content);
    });
    landmarks::mark(ui, format!("button {name}"), response.rect);
    response.surrender_focus();
}

/// A line of a menu. One that is on or off has a tick while it is on.
pub(crate) fn menu_item(ui: &mut egui::Ui, desk: &mut Desk, command: Command, is_on: Option<bool>) {
    let tick = is_on.map(|is_on| {
        egui::RichText::new("✓").color(if is_on { ui.visuals().text_color() } else { egui::Color32::TRANSPARENT })
    });
    let button = tick.map_or(Button::new(command.name), |tick| Button::new((tick, command.name)));
    if command.modes.contains(&desk.mode())
        && landmarks::button(ui, command.name, "", button.shortcut_text(keys::spelt(command.keys())))
    {
        (command.act)(desk, ui.ctx());
    }
}

fn draw_file_menu(ui: &mut egui::Ui, desk: &mut Desk) {
    use commands::*;
    menu(ui, "File", |ui| {
        [NEW, OPEN, IMPORT, SAVE, SAVE_AS, SAVE_PLAYTEST, QUIT]
            .into_iter()
            .for_each(|own| menu_item(ui, desk, own, None));
        theme::heading(ui, "Export", |_| {});
        for (format, _, name) in Format::ALL {
            if landmarks::button(ui, name, "", Button::new(name)) {
                desk.choose_file(Purpose::Export(format));
            }
        }
        ui.separator();
        menu_item(ui, desk, SYSTEM_DIALOGS, Some(desk.preferences.choices.uses_system_dialogs));
    });
}

fn draw_view_menu(ui: &mut egui::Ui, desk: &mut Desk) {
    use commands::*;
    menu(ui, "View", |ui| {
        let (look, is_built) = (*desk.planes.look, desk.board.editor.shows_construction);
        let shown = [
            (CONSTRUCTION, is_built),
            (FORCES, look.forces),
            (TRACES, look.traces),
            (SHADOWS, look.shadows),
            (MATERIALS, look.materials),
        ];
        shown.into_iter().for_each(|(own, is_on)| menu_item(ui, desk, own, Some(is_on)));
        ui.separator();
        [FIT, HIDE, ISOLATE, SHOW_ALL].into_iter().for_each(|own| menu_item(ui, desk, own, Some(false)));
        ui.separator();
        menu_item(ui, desk, DARK, Some(desk.preferences.choices.is_dark));
        [LARGER, SMALLER].into_iter().for_each(|own| menu_item(ui, desk, own, Some(false)));
        menu_item(ui, desk, USUAL_SCALE, Some(ui.ctx().zoom_factor() == 1.0));
    });
}

fn draw_strength(ui: &mut egui::Ui, hand: &mut Hand, frame: &Frame, is_labelled: bool) {
    const HINT: &str = "The block's force, and that of a firm pull with the mouse";
    let newton = 1.0 / frame.mechanism().units.in_si(Quantity::Force);
    let typical = 10f64.powf((frame.mechanism().handling_force() / newton).log10().round());
    let mut strength = hand.strength / newton;
    ui.add_space(6.0);
    if is_labelled {
        ui.weak("Strength").on_hover_text(HINT);
    }
    ui.spacing_mut().slider_width = 70.0;
    let slider = egui::Slider::new(&mut strength, typical / 100.0..=typical * 1000.0)
        .logarithmic(true)
        .clamping(egui::SliderClamping::Edits);
    if ui.add(slider.custom_formatter(|force, _| figure(force, 3)).suffix(" N")).on_hover_text(HINT).changed() {
        hand.strength = strength * newton;
    }
    ui.add_space(3.0);
}
