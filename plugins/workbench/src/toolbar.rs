//! The bar along the top: the model, the tools, and the overlays.

use bevy_egui::egui::{self, Button};
use clickwork_document::{Quantity, figure};
use clickwork_dynamics::Frame;
use clickwork_view2d::Tool;

use crate::layout::Desk;

const TOOLS: [(Tool, &str, &str); 3] = [
    (Tool::Grab, "Grab", "Drag a part to push it"),
    (Tool::Block, "Block", "Drag from a part to place and aim the block, then hold B"),
    (Tool::Trace, "Trace", "Click a point of a part to trace it, and again to stop"),
];

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    ui.horizontal_centered(|ui| {
        draw_model_menu(ui, desk, frame);
        ui.separator();
        for (number, (tool, name, hint)) in TOOLS.into_iter().enumerate() {
            if desk.button(
                ui,
                name,
                &format!("{hint} ({})", number + 1),
                Button::selectable(desk.planes.hand.tool == tool, name),
            ) {
                desk.planes.hand.tool = tool;
            }
        }
        draw_strength(ui, desk, frame);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            *desk.is_help_open ^=
                desk.button(ui, "Help", "Mouse and keys (F1)", Button::selectable(*desk.is_help_open, "Help"));
            ui.separator();
            ui.checkbox(&mut desk.planes.look.traces, "Traces").surrender_focus();
            ui.checkbox(&mut desk.planes.look.forces, "Forces").surrender_focus();
            let hint = TOOLS.iter().find(|(tool, ..)| *tool == desk.planes.hand.tool).map_or("", |(.., hint)| hint);
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(egui::RichText::new(hint).weak()).truncate())
            });
        });
    });
}

fn draw_model_menu(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let source = desk.document.source();
    let file_name = |source: &clickwork_document::Source| {
        source
            .path()
            .and_then(|path| path.file_name())
            .map_or(source.name().into(), |name| name.to_string_lossy().into_owned())
    };
    let title = frame.mechanism().title.clone().unwrap_or_else(|| file_name(source));
    let mut chosen = None;
    let menu =
        egui::ComboBox::from_id_salt("models").selected_text(title).width(236.0).height(480.0).truncate().show_ui(
            ui,
            |ui| {
                for (model, summary) in &desk.library.shelf {
                    let response =
                        ui.selectable_label(model.name() == source.name(), file_name(model)).on_hover_text(summary);
                    desk.landmarks.mark(format!("button {}", model.name()), response.rect);
                    chosen = response.clicked().then(|| model.clone()).or(chosen.take());
                }
            },
        );
    desk.landmarks.mark("button models", menu.response.rect);
    menu.response.surrender_focus();
    if let Some(model) = chosen {
        desk.library.open(model);
    }
}

fn draw_strength(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let newton = 1.0 / frame.mechanism().units.in_si(Quantity::Force);
    let typical = 10f64.powf((frame.mechanism().handling_force() / newton).log10().round());
    let mut strength = desk.planes.hand.strength / newton;
    ui.add_space(6.0);
    ui.label("Strength").on_hover_text("The block's force, and that of a firm pull with the mouse");
    let slider = egui::Slider::new(&mut strength, typical / 100.0..=typical * 1000.0)
        .logarithmic(true)
        .clamping(egui::SliderClamping::Edits);
    if ui.add(slider.custom_formatter(|force, _| figure(force, 3)).suffix(" N")).changed() {
        desk.planes.hand.strength = strength * newton;
    }
    ui.add_space(6.0);
}
