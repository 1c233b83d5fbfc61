//! The model's instances: showing and hiding them, and opening what they are of.

use bevy_egui::egui::{self, Button, RichText};
use clickwork_document::schema::instances;
use clickwork_document::{Source, Table};
use clickwork_editor::{Board, Id, Mode};
use clickwork_view::colors;
use clickwork_view2d::SheetView;

use crate::desk::Desk;
use crate::files::Departure;
use crate::landmarks;
use crate::theme;

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board) {
    let describe = |entry: &clickwork_document::Entry| {
        (entry.name.clone(), entry.fields.text(instances::OF).unwrap_or_default().to_owned())
    };
    let instances: Vec<_> = board.scene.written(Table::Instances).map(|(_, entry)| describe(entry)).collect();
    if !instances.is_empty() {
        theme::heading(ui, "Sub-assemblies", |_| {});
    }
    for (name, of) in instances {
        ui.horizontal(|ui| {
            let mut is_shown = !board.editor.hidden.has(&name);
            let response =
                ui.checkbox(&mut is_shown, &name).on_hover_text("Show it. Hidden, it still moves and touches");
            landmarks::mark(ui, format!("show {name}"), response.rect);
            response.surrender_focus();
            if response.changed() {
                board.editor.hidden.set(&name, !is_shown);
            }
            ui.add(egui::Label::new(RichText::new(format!("of {of}")).weak()).truncate());
        });
    }
}

/// The button that opens an assembly, or what an instance is of.
pub(crate) fn draw_opener(ui: &mut egui::Ui, desk: &mut Desk, id: &Id) {
    let scene = &desk.board.scene;
    let of = match id.0 {
        Table::Assemblies => Some(id.1.clone()),
        _ => scene.find(id).and_then(|entity| scene.entry(entity)?.fields.text(instances::OF)).map(String::from),
    };
    let Some(of) = of else { return };
    if !landmarks::button(
        ui,
        "Open to edit",
        "Draw in it alone. Every copy follows",
        Button::new(format!("Open {of} to edit")),
    ) {
        return;
    }
    if of.contains(['.', '/']) {
        match Source::read(desk.board.source().folder().join(&of)) {
            Ok(source) => desk.depart(Departure::Open(source)),
            Err(report) => _ = desk.board.refuse(report.message),
        }
    } else {
        desk.set_mode(Mode::Draw);
        desk.board.focus_on(Some(&of));
        desk.sheet.fit();
    }
}

/// While an assembly is open: which, and the way back.
pub(crate) fn draw_focus(ui: &mut egui::Ui, board: &mut Board, sheet: &mut SheetView) {
    let Some(name) = board.source().focus().map(String::from) else { return };
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        if landmarks::button(ui, "Back", "Back to the whole model", Button::new("Back")) {
            board.focus_on(None);
            sheet.fit();
        }
        ui.add(egui::Label::new(RichText::new(format!("Editing {name}")).color(colors::hand()).strong()).truncate());
    });
}
