//! The drawing tools, and the grids of buttons that tools are chosen from.

use bevy_egui::egui::{self, vec2};
use clickwork_editor::{Board, Tool};

use crate::icons::{self, Icon, IconButton};
use crate::theme;

/// The width of the panel that holds them.
pub(crate) const WIDTH: f32 = 284.0;
const COLUMNS: usize = 3;

pub(crate) struct Item {
    pub name: String,
    pub icon: Icon,
    pub hint: String,
    pub keys: String,
    pub is_chosen: bool,
}

/// A grid of tools under a title. Gives the place of the one that was clicked.
pub(crate) fn draw_group(ui: &mut egui::Ui, title: &str, items: &[Item]) -> Option<usize> {
    let (mut clicked, size) = (None, vec2((ui.available_width() / COLUMNS as f32).floor(), 23.0));
    if !title.is_empty() {
        theme::heading(ui, title, |_| {});
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
        for (place, item) in items.iter().enumerate() {
            let button =
                IconButton::new(item.icon, &item.name).family("tool ").labelled(true).tip(&item.hint, &item.keys);
            clicked = button.chosen(item.is_chosen).at_least(size).clicked(ui).then_some(place).or(clicked);
        }
    });
    clicked
}

/// What to do at each click, numbered if there are several.
fn steps(hints: &[&str]) -> String {
    let numbered = |(hint, number): (&&str, usize)| format!("{number}. {hint}");
    if let [only] = hints { (*only).into() } else { hints.iter().zip(1..).map(numbered).collect::<Vec<_>>().join("\n") }
}

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board) {
    ui.add_space(6.0);
    for group in Tool::all().collect::<Vec<_>>().chunk_by(|a, b| a.group() == b.group()) {
        let item = |tool: &Tool| Item {
            name: tool.name().into(),
            icon: icons::of_tool(*tool),
            hint: steps(tool.hints()),
            keys: tool.key().into_iter().collect(),
            is_chosen: board.editor.tool() == *tool,
        };
        let items: Vec<Item> = group.iter().map(item).collect();
        if let Some(chosen) = draw_group(ui, group[0].group().title(), &items) {
            board.editor.choose(group[chosen]);
        }
    }
}
