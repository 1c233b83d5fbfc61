//! The panels whose edges can be dragged, and which come back at the same size.

use bevy_egui::egui::{self, Id, Panel};

use crate::preferences::Choices;

pub(crate) struct Resizable {
    name: &'static str,
    side: Side,
    /// Its least size, that which it starts with, and its greatest.
    sizes: [f32; 3],
}

#[derive(PartialEq)]
enum Side {
    Left,
    Right,
    Bottom,
}

pub(crate) const DESIGN: Resizable = Resizable { name: "design", side: Side::Left, sizes: [200.0, 252.0, 420.0] };
pub(crate) const INSPECTOR: Resizable =
    Resizable { name: "inspector", side: Side::Right, sizes: [220.0, 250.0, 480.0] };
pub(crate) const TEXT: Resizable = Resizable { name: "text", side: Side::Right, sizes: [260.0, 380.0, 800.0] };
pub(crate) const STUDIES: Resizable = Resizable { name: "studies", side: Side::Right, sizes: [260.0, 300.0, 600.0] };
pub(crate) const CHARTS: Resizable = Resizable { name: "charts", side: Side::Bottom, sizes: [120.0, 146.0, 500.0] };
pub(crate) const LARGE_CHART: Resizable =
    Resizable { name: "large chart", side: Side::Bottom, sizes: [180.0, 340.0, 1200.0] };

/// No panel takes more than this share of the room that is left when it is added.
const MOST_OF_ROOM: f32 = 0.62;

impl Resizable {
    pub fn panel(&self, ui: &egui::Ui, choices: &Choices) -> Panel {
        let ([least, usual, most], room) = (self.sizes, self.along(ui.available_size()));
        let panel = match self.side {
            Side::Left => Panel::left(self.name),
            Side::Right => Panel::right(self.name),
            Side::Bottom => Panel::bottom(self.name),
        };
        let size = choices.panels.get(self.name).copied().unwrap_or(usual);
        panel.resizable(true).default_size(size).size_range(least..=most.min(MOST_OF_ROOM * room).max(least))
    }

    fn along(&self, size: egui::Vec2) -> f32 {
        if self.side == Side::Bottom { size.y } else { size.x }
    }
}

/// Notes the sizes as a drag ends. At other times a panel may only have been squeezed.
pub(crate) fn remember(context: &egui::Context, choices: &mut Choices) {
    for own in
        [DESIGN, INSPECTOR, TEXT, STUDIES, CHARTS, LARGE_CHART].iter().filter(|_| context.drag_stopped_id().is_some())
    {
        if let Some(state) = egui::containers::panel::PanelState::load(context, Id::new(own.name)) {
            choices.panels.insert(own.name.into(), own.along(state.size()).round());
        }
    }
}
