//! The drawing tools.

use bevy_egui::egui::{self, Button, vec2};
use clickwork_editor::Tool;

use crate::layout::Desk;
use crate::theme;

const COLUMNS: usize = 3;

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk) {
    let (tools, gap): (Vec<Tool>, _) = (Tool::all().collect(), 3.0);
    let size = vec2(((ui.available_width() - gap * (COLUMNS - 1) as f32) / COLUMNS as f32).floor(), 21.0);
    ui.add_space(6.0);
    for group in tools.chunk_by(|a, b| a.group() == b.group()) {
        if !group[0].group().is_empty() {
            theme::heading(ui, group[0].group(), |_| {});
        }
        for row in group.chunks(COLUMNS) {
            ui.horizontal(|ui| {
                (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (gap, 4.0);
                for &tool in row {
                    let hint =
                        format!("{}{}", tool.hints()[0], tool.key().map(|key| format!(" ({key})")).unwrap_or_default());
                    let button = Button::new(tool.name()).selected(desk.board.editor.tool() == tool).min_size(size);
                    if desk.button(ui, &format!("tool {}", tool.name()), &hint, button) {
                        desk.board.editor.choose(tool);
                    }
                }
            });
        }
    }
}
