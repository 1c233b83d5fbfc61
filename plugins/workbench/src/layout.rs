//! Where each panel and view goes.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::{FileDragAndDrop, WindowCloseRequested};
use bevy_egui::EguiContexts;
use bevy_egui::egui::{self, Rect, vec2};
use clickwork_appearance::planes_in_use;
use clickwork_document::{Faults, Revision, Table};
use clickwork_dynamics::{Frame, Shown};
use clickwork_editor::{Aim, Board, Mode};
use clickwork_playtest::{Background, Playtest};
use clickwork_view2d::{PlaneViews, SheetView};
use clickwork_view3d::SpaceView;

use crate::files::{self, Departure, Dialog};
use crate::icons::{self, IconButton};
use crate::theme::scrolling;
use crate::{
    Landmarks, Library, Preferences, Recovery, bands, charts, checks, clashes, commands, guesses, help, inspector,
    instances, keys, landmarks, modelling, notices, outline, palette, panels, parts, search, sliders, status, studies,
    text, theme, timeline, toolbar, transport, views, warnings,
};

/// Which of the panels that come and go are open.
#[derive(Default)]
pub(crate) struct Panels {
    pub is_help_open: bool,
    /// Whether a text field had the focus at the end of the last frame.
    pub was_typing: bool,
    pub frames_to_save: u8,
    pub search: Option<search::Search>,
    pub pictures: files::Pictures,
    /// The view that has all the room, if one has.
    pub sole_view: Option<String>,
    pub text: text::Pane,
    pub dialog: Option<files::Dialog>,
    pub workings: modelling::Workings,
    pub scan: clashes::Scan,
    pub exporting: Background<(), Result<String, String>>,
    pub reading: files::Reading,
    pub bands: bands::Bands,
    pub charts: charts::Charts,
    pub studies: studies::Studies,
    /// The check whose reasons are shown.
    pub explained: Option<std::sync::Arc<str>>,
    pub notices: notices::Notices,
    /// The frames until what has just been added is on the sheet, and can be fitted.
    pub frames_to_fit: u8,
}

/// The whole state of the window. The layout, the keys and the file commands take it, and give each panel what that needs.
#[derive(SystemParam)]
pub(crate) struct Desk<'w, 's> {
    pub board: Board<'w, 's>,
    pub revision: Res<'w, Revision>,
    pub faults: Res<'w, Faults>,
    pub warnings: Res<'w, clickwork_study::ModelWarnings>,
    pub playtest: ResMut<'w, Playtest>,
    pub library: ResMut<'w, Library>,
    pub recovery: ResMut<'w, Recovery>,
    pub preferences: ResMut<'w, Preferences>,
    pub planes: PlaneViews<'w, 's>,
    pub sheet: SheetView<'w, 's>,
    pub space: SpaceView<'w, 's>,
    pub panels: Local<'s, Panels>,
    pub exit: MessageWriter<'w, AppExit>,
}

impl Desk<'_, '_> {
    pub fn mode(&self) -> Mode {
        self.board.editor.mode
    }

    /// Pauses at a time. On the sheet the mechanism stays at rest.
    pub fn go_to(&mut self, time: f64) {
        if self.mode() == Mode::Test {
            self.playtest.go_to(time);
        }
    }

    /// Pauses at a time of the playtest as it is foreseen: from the start, with the design as it is now.
    pub fn go_to_foreseen(&mut self, time: f64) {
        if self.playtest.is_patched() || self.playtest.recording().span().is_some_and(|[first, _]| first > time) {
            self.playtest.rewind();
        }
        self.go_to(time);
    }

    /// Changes what the window is used for. The mechanism is at rest unless it is being tested.
    pub fn set_mode(&mut self, mode: Mode) {
        if self.mode() != mode {
            self.board.release();
            self.board.focus_on(None);
            self.board.editor.take_aim(Aim::Select);
            self.playtest.rewind();
            if let Some(mechanism) = self.playtest.mechanism().filter(|_| mode != Mode::Draw).cloned() {
                // It may have become quite another mechanism.
                planes_in_use(&mechanism).iter().for_each(|plane| self.planes.fit(plane));
                self.planes.hand.suit(&mechanism);
                self.space.fit();
            }
            // A model with checks is a test of a set length.
            self.playtest.is_looping |= self.playtest.findings().is_some_and(|own| !own.questions().checks.is_empty());
            (self.board.editor.mode, self.playtest.is_playing) = (mode, mode == Mode::Test);
        }
    }

    pub fn fit_views(&mut self) {
        self.playtest
            .mechanism()
            .into_iter()
            .flat_map(|own| planes_in_use(own))
            .for_each(|plane| self.planes.fit(&plane));
        self.sheet.fit();
        self.space.fit();
    }

    /// Takes the names of the parts, solids and instances out of the selection.
    fn take_selected_things(&mut self) -> Vec<String> {
        let is_thing = |table: Table| {
            matches!(
                table,
                Table::Parts | Table::Flexures | Table::Instances | Table::Solids | Table::Features | Table::Placements
            )
        };
        let selected = match self.mode() {
            Mode::Test => std::mem::take(&mut self.planes.selection.0).iter().map(ToString::to_string).collect(),
            _ => std::mem::take(&mut self.board.editor.selection).into_iter().map(|(_, name)| name).collect::<Vec<_>>(),
        };
        let index = &self.board.scene.index;
        let things: Vec<String> = selected
            .into_iter()
            .filter(|name| index.find(Table::Parts, name).is_some_and(|own| is_thing(own.0)))
            .collect();
        if things.is_empty() {
            self.panels.notices.tell(Ok("Select a part first".into()));
        }
        things
    }

    pub fn hide_selection(&mut self) {
        self.take_selected_things().iter().for_each(|name| self.board.editor.hidden.set(name, true));
    }

    pub fn isolate_selection(&mut self) {
        if let Some(names) = Some(self.take_selected_things()).filter(|own| !own.is_empty()) {
            self.board.editor.hidden.isolate(names);
        }
    }
}

pub(crate) fn draw(
    mut contexts: EguiContexts,
    shown: Res<Shown>,
    mut desk: Desk,
    mut places: ResMut<Landmarks>,
    mut closings: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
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
        views::fit_button(&mut bar, "sheet").then(|| desk.sheet.fit());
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
            (desk.mode() == Mode::Draw).then(|| steady(ui, "checks", |ui| checks::draw(ui, desk)));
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
            sought.into_iter().for_each(|time| desk.go_to_foreseen(time));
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
