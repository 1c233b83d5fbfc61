//! What can be added, and how the product is shown.

use bevy_egui::egui::{self, Button};
use clickwork_document::{Quantity, Table, figure};
use clickwork_editor::{Aim, Board, Primitive};
use clickwork_view3d::SpaceView;

use crate::palette::{Item, draw_group};
use crate::status::sentence;
use crate::theme;
use crate::{commands, icons, landmarks};

pub(super) fn draw(ui: &mut egui::Ui, board: &mut Board, space: &mut SpaceView) {
    let aims = |board: &mut Board, ui: &mut egui::Ui, title: &str, aims: Vec<(Aim, Item)>| {
        let (aims, items): (Vec<Aim>, Vec<Item>) = aims
            .into_iter()
            .map(|(aim, item)| (aim.clone(), Item { is_chosen: board.editor.aim == aim, ..item }))
            .unzip();
        if let Some(chosen) = draw_group(ui, title, &items) {
            board.editor.take_aim(aims[chosen].clone());
        }
    };
    let solid = |name: &str, hint: String| Item {
        name: sentence(name),
        icon: icons::of_solid(name),
        hint,
        keys: String::new(),
        is_chosen: false,
    };
    ui.add_space(6.0);
    let pointing = [
        (Aim::Select, commands::SELECT, icons::POINTER, "Select, and slide or turn by the handles"),
        (Aim::Mate, commands::MATE, icons::MATE, "Place one solid against another by their faces, edges or corners"),
    ];
    let pointing = pointing
        .map(|(aim, own, icon, hint)| (aim, Item { icon, keys: own.keys().into(), ..solid(own.name, hint.into()) }));
    aims(board, ui, "", pointing.into());
    let additions: Vec<Option<Primitive>> = Primitive::ALL.map(Some).into_iter().chain([None]).collect();
    let item = |primitive: &Option<Primitive>| {
        let name = primitive.map_or("node", |own| own.0);
        solid(name, format!("Add a {name} under the selected node"))
    };
    if let Some(chosen) = draw_group(ui, "Add", &additions.iter().map(item).collect::<Vec<_>>()) {
        board.editor.take_aim(Aim::Select);
        board.add_node(additions[chosen]);
        space.fit();
    }
    let scene = &board.scene;
    let kinds = scene.index.table(Table::FeatureKinds).iter().filter_map(|&entity| scene.entry(entity));
    let feature = |name: &String| (Aim::Feature(name.clone()), solid(name, format!("Make a {name} on a face")));
    let features = kinds.take(18).map(|kind| feature(&kind.name)).collect();
    aims(board, ui, "Features", features);
    draw_staging(ui, board, space);
}

pub(crate) fn toggle_section(space: &mut SpaceView) {
    space.staging.section = space.staging.section.xor(Some(space.facing_section()));
}

fn draw_staging(ui: &mut egui::Ui, board: &Board, space: &mut SpaceView) {
    theme::heading(ui, "View", |ui| ui.checkbox(&mut space.staging.shows_nodes, "Nodes").surrender_focus());
    let rail = |ui: &mut egui::Ui, name: &str, value: &mut f64| {
        ui.spacing_mut().slider_width = ui.available_width();
        let response = ui.add(egui::Slider::new(value, 0.0..=1.0).show_value(false));
        landmarks::mark(ui, format!("slider {name}"), response.rect);
        response.surrender_focus();
    };
    let mut staging = space.staging.clone();
    ui.horizontal(|ui| {
        ui.add_sized([62.0, 18.0], egui::Label::new("Explode"));
        rail(ui, "explode", &mut staging.explosion);
    });
    let is_toggled = ui.horizontal(|ui| {
        let button = Button::new("Section").selected(staging.section.is_some()).min_size([62.0, 18.0].into());
        let is_toggled = landmarks::button(ui, "Section", "Cut through everything (X)", button);
        let Some(section) = &mut staging.section else { return is_toggled };
        ui.spacing_mut().item_spacing.x = 2.0;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            if landmarks::button(
                ui,
                &format!("section {name}"),
                "Click again to keep the other side",
                Button::selectable(section.axis == axis, name),
            ) {
                (section.is_flipped, section.axis) = (section.axis == axis && !section.is_flipped, axis);
            }
        }
        ui.weak(format!(" at {} {}", figure(space.level_of(*section), 4), board.scene.unit(Quantity::Length)));
        is_toggled
    });
    staging.section.iter_mut().for_each(|section| rail(ui, "section", &mut section.share));
    if *space.staging != staging {
        // What comes apart needs more room.
        if space.staging.explosion != staging.explosion {
            space.fit();
        }
        *space.staging = staging;
    }
    if is_toggled.inner {
        toggle_section(space);
    }
}
