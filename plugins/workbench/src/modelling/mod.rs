//! The panels round the 3D view while solids are modelled.

mod details;
mod tools;
mod trees;
mod variations;

use bevy_egui::egui;
use clickwork_document::Table;
use clickwork_dynamics::Frame;

pub(crate) use details::{draw_details, step_solution};
pub(crate) use tools::toggle_section;

use crate::desk::Desk;
use crate::layout::draw_inspector;
use crate::theme::scrolling;
use crate::{landmarks, notices, palette, status, views};

/// What is worked out in the background for these panels.
#[derive(Default)]
pub(crate) struct Workings {
    details: details::Workings,
    synthesis: variations::Workings,
}

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    egui::Panel::bottom("status")
        .exact_size(26.0)
        .resizable(false)
        .show(ui, |ui| status::draw(ui, &desk.board, &mut desk.space));
    egui::Panel::left("tools").exact_size(palette::WIDTH).resizable(false).show(ui, |ui| {
        tools::draw(ui, &mut desk.board, &mut desk.space);
        scrolling(ui, |ui| trees::draw(ui, &mut desk.board));
    });
    draw_inspector(ui, desk, frame);
    if let Some(tree) =
        desk.board.scene.node_tree().filter(|_| !desk.board.scene.index.table(Table::Dimensions).is_empty())
    {
        let height = 78.0 + 23.0 * tree.variations.len().min(5) as f32;
        egui::Panel::bottom("variations")
            .exact_size(height)
            .resizable(false)
            .show(ui, |ui| variations::draw(ui, &mut desk.board, &mut desk.panels.workings, tree));
    }
    egui::CentralPanel::no_frame().show(ui, |ui| {
        let rect = ui.max_rect();
        for (name, place) in desk.space.model(ui, rect, &mut desk.board) {
            landmarks::mark(ui, name, place);
        }
        let mut bar = views::caption(ui, rect, "3D");
        let is_fitted = views::fit_button(&mut bar, "3D");
        views::draw_camera_menu(&mut bar, desk, is_fitted);
        views::draw_hidden_notice(ui, rect, &mut desk.board);
        notices::draw(ui, rect, desk);
    });
}
