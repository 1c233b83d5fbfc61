//! What can be added, and how the product is shown.

use bevy_egui::egui::{self, Button};
use clickwork_document::{Quantity, Table, figure};
use clickwork_editor::{Aim, Primitive};

use crate::layout::Desk;
use crate::palette::{Item, draw_group};
use crate::status::sentence;
use crate::theme;

pub(super) fn draw(ui: &mut egui::Ui, desk: &mut Desk) {
    let aims = |desk: &mut Desk, ui: &mut egui::Ui, title: &str, aims: Vec<(Aim, String, String)>| {
        let items = aims.iter().map(|(aim, name, hint)| Item {
            name: name.clone(),
            hint: hint.clone(),
            is_chosen: desk.board.editor.aim == *aim,
        });
        let items: Vec<Item> = items.collect();
        if let Some(chosen) = draw_group(ui, desk, title, &items) {
            desk.board.editor.take_aim(aims[chosen].0.clone());
        }
    };
    ui.add_space(6.0);
    let pointing = [
        (Aim::Select, "Select", "Select, and slide or turn by the handles (S)"),
        (Aim::Mate, "Mate", "Place one solid against another by their faces, edges or corners (M)"),
    ];
    aims(desk, ui, "", pointing.map(|(aim, name, hint)| (aim, name.into(), hint.into())).into());
    let additions: Vec<Option<Primitive>> = Primitive::ALL.map(Some).into_iter().chain([None]).collect();
    let item = |primitive: &Option<Primitive>| {
        let name = primitive.map_or("node", |own| own.0);
        Item { name: sentence(name), hint: format!("Add a {name} under the selected node"), is_chosen: false }
    };
    if let Some(chosen) = draw_group(ui, desk, "Add", &additions.iter().map(item).collect::<Vec<_>>()) {
        desk.board.editor.take_aim(Aim::Select);
        desk.board.add_node(additions[chosen]);
        desk.space.fit();
    }
    let scene = &desk.board.scene;
    let kinds = scene.index.table(Table::FeatureKinds).iter().filter_map(|&entity| scene.entry(entity));
    let feature = |name: &String| (Aim::Feature(name.clone()), sentence(name), format!("Make a {name} on a face"));
    let features = kinds.take(18).map(|kind| feature(&kind.name)).collect();
    aims(desk, ui, "Features", features);
    draw_staging(ui, desk);
}

pub(super) fn toggle_section(desk: &mut Desk) {
    desk.space.staging.section = desk.space.staging.section.xor(Some(desk.space.facing_section()));
}

fn draw_staging(ui: &mut egui::Ui, desk: &mut Desk) {
    theme::heading(ui, "View", |ui| ui.checkbox(&mut desk.space.staging.shows_nodes, "Nodes").surrender_focus());
    let rail = |ui: &mut egui::Ui, desk: &mut Desk, name: &str, value: &mut f64| {
        ui.spacing_mut().slider_width = ui.available_width();
        let response = ui.add(egui::Slider::new(value, 0.0..=1.0).show_value(false));
        desk.landmarks.mark(format!("slider {name}"), response.rect);
        response.surrender_focus();
    };
    let mut staging = desk.space.staging.clone();
    ui.horizontal(|ui| {
        ui.add_sized([62.0, 18.0], egui::Label::new("Explode"));
        rail(ui, desk, "explode", &mut staging.explosion);
    });
    let is_toggled = ui.horizontal(|ui| {
        let button = Button::new("Section").selected(staging.section.is_some()).min_size([62.0, 18.0].into());
        let is_toggled = desk.button(ui, "Section", "Cut through everything (X)", button);
        let Some(section) = &mut staging.section else { return is_toggled };
        ui.spacing_mut().item_spacing.x = 2.0;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            if desk.button(
                ui,
                &format!("section {name}"),
                "Click again to keep the other side",
                Button::selectable(section.axis == axis, name),
            ) {
                (section.is_flipped, section.axis) = (section.axis == axis && !section.is_flipped, axis);
            }
        }
        ui.weak(format!(
            " at {} {}",
            figure(desk.space.level_of(*section), 4),
            desk.board.scene.unit(Quantity::Length)
        ));
        is_toggled
    });
    staging.section.iter_mut().for_each(|section| rail(ui, desk, "section", &mut section.share));
    if *desk.space.staging != staging {
        // What comes apart needs more room.
        if desk.space.staging.explosion != staging.explosion {
            desk.space.fit();
        }
        *desk.space.staging = staging;
    }
    if is_toggled.inner {
        toggle_section(desk);
    }
}
