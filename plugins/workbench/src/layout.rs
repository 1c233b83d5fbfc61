//! Where each panel and view goes.

use bevy::prelude::*;
use bevy::window::{FileDragAndDrop, WindowCloseRequested};
use bevy_egui::EguiContexts;
use bevy_egui::egui::{self, Rect, vec2};
use clickwork_document::Table;
use clickwork_dynamics::{Frame, Shown};
use clickwork_editor::{Board, Mode};

use crate::desk::Desk;
use crate::files::{self, Departure, Dialog};
use crate::icons::{self, IconButton};
use crate::theme::scrolling;
use crate::{
    Landmarks, bands, charts, checks, clashes, commands, guesses, help, inspector, instances, keys, landmarks,
    modelling, notices, outline, palette, panels, parts, search, sliders, status, studies, text, theme, timeline,
    toolbar, transport, views, warnings,
};

pub(crate) fn draw(
    mut contexts: EguiContexts,
    shown: Res<Shown>,
    mut desk: Desk,
    mut places: ResMut<Landmarks>,
    mut closings: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut last_model: Local<Option<u64>>,
    mut applied_theme: Local<Option<bool>>,
) -> Result {
    let context = contexts.ctx_mut()?.clone();
    theme::follow(&context, &desk.preferences.choices, &mut applied_theme);
    if std::mem::take(&mut desk.library.is_unasked)
        && desk.preferences.choices.offers_gallery
        && desk.recovery.offer().is_none()
    {
        desk.panels.dialog = Some(Dialog::Gallery(String::new()));
    }
    if closings.read().count() > 0 {
        desk.depart(Departure::Quit);
    }
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = egui::Ui::new(context.clone(), "window".into(), whole);
    let Some(frame) = shown.0.as_ref().filter(|_| desk.library.is_open()) else { return Ok(()) };
    let dropped = drops.read().filter_map(|own| {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = own { Some(path_buf.clone()) } else { None }
    });
    desk.library.wanted.extend(dropped);
    if desk.panels.frames_to_fit == 0 {
        let wanted = std::mem::take(&mut desk.library.wanted);
        desk.take_files(wanted);
    }
    if last_model.replace(desk.revision.model) != Some(desk.revision.model) {
        (desk.panels.charts, *desk.space.staging) = Default::default();
        desk.space.follow(None);
    }
    desk.follow_reading();
    desk.follow_saving(&context);
    if desk.panels.frames_to_fit > 0 {
        desk.panels.frames_to_fit -= 1;
        desk.sheet.fit();
    }
    desk.planes.foresight.is_resting = desk.mode() == Mode::Solids;
    bands::update(&desk.board, &desk.playtest, &desk.planes.foresight, &mut desk.panels.bands);
    keys::handle(&context, &mut desk);
    egui::Panel::top("toolbar").exact_size(34.0).show(&mut ui, |ui| toolbar::draw(ui, &mut desk, frame));
    let mode = desk.mode();
    match mode {
        Mode::Draw => draw_drafting(&mut ui, &mut desk, frame),
        Mode::Solids => modelling::draw(&mut ui, &mut desk, frame),
        Mode::Test => draw_playtest(&mut ui, &mut desk, frame),
    }
    help::draw(&context, &mut desk.panels.is_help_open, mode);
    files::draw_dialog(&context, &mut desk);
    search::draw(&context, &mut desk);
    panels::remember(&context, &mut desk.preferences.choices);
    let is_in_gesture = context.input(|input| {
        input.pointer.primary_down() || input.pointer.primary_released() || desk.panels.text.is_typing(input.time)
    });
    desk.board.history.set_gesture(is_in_gesture);
    desk.panels.was_typing = context.text_edit_focused();
    *places = Landmarks::take(&context);
    Ok(())
}

/// A section whose widgets keep their identity, and so a drag, when lines come and go above it.
fn steady(ui: &mut egui::Ui, name: &str, content: impl FnOnce(&mut egui::Ui)) {
    ui.scope_builder(egui::UiBuilder::new().id(egui::Id::new(("section", name))), content);
}

fn draw_charts(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let is_explaining = desk.panels.explained.is_some();
    desk.panels.charts.follow(&desk.planes.selection, is_explaining);
    charts::draw(
        ui,
        &mut desk.board,
        &mut desk.playtest,
        &mut desk.planes.foresight,
        &mut desk.planes.selection,
        &mut desk.panels.charts,
        &desk.preferences.choices,
        frame,
    );
}

fn draw_guesses(ui: &mut egui::Ui, desk: &mut Desk) {
    steady(ui, "guesses", |ui| {
        guesses::draw(ui, &mut desk.board, &mut desk.playtest, &mut desk.planes.selection, &mut desk.panels.notices)
    });
}

fn draw_drafting(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let frame = &frame.as_drawn();
    egui::Panel::bottom("status")
        .exact_size(26.0)
        .resizable(false)
        .show(ui, |ui| status::draw(ui, &desk.board, &mut desk.space));
    egui::Panel::left("tools").exact_size(palette::WIDTH).resizable(false).show(ui, |ui| {
        instances::draw_focus(ui, &mut desk.board, &mut desk.sheet);
        scrolling(ui, |ui| {
            palette::draw(ui, &mut desk.board);
            steady(ui, "params", |ui| sliders::draw_params(ui, &mut desk.board, &desk.library, &desk.panels.bands));
            draw_guesses(ui, desk);
            steady(ui, "outline", |ui| outline::draw(ui, &mut desk.board));
        });
    });
    draw_inspector(ui, desk, frame);
    draw_charts(ui, desk, frame);
    egui::CentralPanel::no_frame().show(ui, |ui| {
        let rect = ui.max_rect();
        let remarks = notices::marked_remarks(desk);
        desk.sheet.show(ui, rect, &mut desk.board, frame, &desk.planes, &remarks);
        desk.sheet.landmarks().iter().for_each(|(name, rect)| landmarks::mark(ui, name, *rect));
        let mut bar = views::caption(ui, rect, "");
        if views::fit_button(&mut bar, "sheet") {
            desk.sheet.fit();
        }
        let (command, hint) = (
            commands::CONSTRUCTION,
            "Show all that the parts are built on. Otherwise only the selected part's is shown",
        );
        let button = IconButton::new(icons::CONSTRUCTION, command.name).labelled(true).tip(hint, command.keys());
        desk.board.editor.shows_construction ^= button.chosen(desk.board.editor.shows_construction).clicked(&mut bar);
        views::draw_hidden_notice(ui, rect, &mut desk.board);
        draw_plane_menu(ui, desk, rect);
        notices::draw(ui, rect, desk);
    });
}

pub(crate) fn draw_inspector(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let content = |ui: &mut egui::Ui, desk: &mut Desk| {
        scrolling(ui, |ui| {
            inspector::draw(ui, desk);
            if desk.mode() == Mode::Draw {
                steady(ui, "checks", |ui| checks::draw(ui, desk));
            }
            steady(ui, "instances", |ui| instances::draw(ui, &mut desk.board));
            steady(ui, "parts", |ui| parts::draw(ui, &mut desk.board, &mut desk.planes.selection, frame));
        })
    };
    if desk.preferences.choices.is_text_open {
        panels::TEXT.panel(ui, &desk.preferences.choices).show(ui, |ui| {
            let upper =
                egui::Panel::top("inspector over text").resizable(true).default_size(ui.available_height() * 0.42);
            upper.frame(egui::Frame::NONE).show(ui, |ui| content(ui, desk));
            ui.add_space(8.0);
            text::draw(ui, &mut desk.board, &desk.faults, &mut desk.panels.text);
        });
    } else {
        panels::INSPECTOR.panel(ui, &desk.preferences.choices).show(ui, |ui| content(ui, desk));
    }
}

fn draw_plane_menu(ui: &mut egui::Ui, desk: &mut Desk, sheet: Rect) {
    let corner = Rect::from_min_size(sheet.left_top() + vec2(6.0, 5.0), vec2(160.0, 20.0));
    let (Board { scene, editor, .. }, mut ui) =
        (&mut desk.board, ui.new_child(egui::UiBuilder::new().max_rect(corner)));
    let menu = egui::ComboBox::from_id_salt("plane")
        .selected_text(format!("plane {}", editor.plane))
        .width(80.0)
        .show_ui(&mut ui, |ui| {
            for entry in scene.index.table(Table::Planes).iter().filter_map(|&entity| scene.entry(entity)) {
                ui.selectable_value(&mut editor.plane, entry.name.clone(), &entry.name);
            }
        });
    menu.response.surrender_focus();
}

fn draw_playtest(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    panels::DESIGN.panel(ui, &desk.preferences.choices).show(ui, |ui| {
        scrolling(ui, |ui| {
            checks::draw(ui, desk);
            let planes = &mut desk.planes;
            let sought = warnings::draw(ui, &desk.playtest, &planes.foresight, &mut planes.selection, frame);
            sought.into_iter().for_each(|time| desk.playtest.go_to_foreseen(time));
            clashes::draw(ui, &desk.board, &mut desk.playtest, &mut desk.panels.scan);
            draw_guesses(ui, desk);
            steady(ui, "params", |ui| sliders::draw_params(ui, &mut desk.board, &desk.library, &desk.panels.bands));
            steady(ui, "bending", |ui| {
                crate::bending::draw(ui, &mut desk.board, &mut desk.planes.look, &mut desk.panels.charts, frame)
            });
            steady(ui, "physics", |ui| sliders::draw_physics(ui, &mut desk.board, &desk.playtest));
            steady(ui, "instances", |ui| instances::draw(ui, &mut desk.board));
            steady(ui, "parts", |ui| parts::draw(ui, &mut desk.board, &mut desk.planes.selection, frame));
        });
    });
    studies::draw(
        ui,
        &mut desk.board,
        &mut desk.playtest,
        &mut desk.panels.studies,
        &desk.revision,
        &desk.preferences.choices,
    );
    match desk.panels.studies.to_save.take() {
        Some(Ok(report)) => desk.choose_file(report),
        Some(Err(cause)) => desk.panels.notices.tell(Err(cause)),
        None => {}
    }
    egui::Panel::bottom("time").exact_size(84.0).resizable(false).show(ui, |ui| {
        transport::draw(ui, &mut desk.playtest);
        timeline::draw(ui, &mut desk.playtest, &desk.planes.foresight);
    });
    draw_charts(ui, desk, frame);
    if desk.preferences.choices.is_text_open {
        let panel = panels::TEXT.panel(ui, &desk.preferences.choices);
        panel.show(ui, |ui| text::draw(ui, &mut desk.board, &desk.faults, &mut desk.panels.text));
    }
    egui::CentralPanel::no_frame().show(ui, |ui| views::draw(ui, desk, frame));
}
