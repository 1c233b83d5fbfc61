//! The list of the model's entries, table by table.

use bevy_egui::egui::{self, RichText};
use clickwork_document::Table;
use clickwork_editor::Board;
use clickwork_view::colors;

use crate::landmarks;
use crate::theme;

/// A table with more entries than this starts folded, and one with far more is cut short.
const MOST_UNFOLDED: usize = 8;
const MOST_LISTED: usize = 400;

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board) {
    let mut chosen = None;
    let tables = Table::all().filter(|table| !table.is_single());
    let lists =
        tables.map(|table| (table, board.scene.written(table).map(|(_, entry)| &entry.name).collect::<Vec<_>>()));
    for (number, (table, names)) in lists.filter(|(_, names)| !names.is_empty()).enumerate() {
        if number == 0 {
            theme::heading(ui, "Model", |_| {});
        }
        let is_open =
            names.len() <= MOST_UNFOLDED && !matches!(table, Table::Sketch | Table::Constraints | Table::Params);
        let header = egui::CollapsingHeader::new(format!("{} ({})", table.word(), names.len())).id_salt(table.word());
        header.default_open(is_open).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                (ui.spacing_mut().item_spacing, ui.spacing_mut().button_padding.x) = (egui::vec2(2.0, 1.0), 4.0);
                for &name in names.iter().take(MOST_LISTED) {
                    let id = (table, name.clone());
                    let is_conflicting = table == Table::Constraints
                        && board.scene.diagnosis.conflicting.iter().any(|group| group.contains(name));
                    let text = RichText::new(name).color(if is_conflicting { colors::fail() } else { colors::ink() });
                    let response = ui.selectable_label(board.editor.selection.contains(&id), text);
                    response.surrender_focus();
                    landmarks::mark(ui, format!("entry {name}"), response.rect);
                    chosen = response.clicked().then_some(id).or(chosen.take());
                }
                if names.len() > MOST_LISTED {
                    ui.weak(format!("and {} more in the text", names.len() - MOST_LISTED));
                }
            });
        });
    }
    if chosen.is_some() {
        board.editor.select(chosen, ui.input(|input| input.modifiers.shift));
    }
}
