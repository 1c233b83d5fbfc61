//! The ways to start: a built-in model by its picture, a recent file, a CAD file, or nothing.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, channel};

use bevy_egui::egui::{self, Align2, Color32, ColorImage, FontId, Rect, RichText, Sense, Stroke, TextureHandle, vec2};
use clickwork_document::Source;
use clickwork_playtest::Background;
use clickwork_study::Model;
use clickwork_view::colors;

use super::{Departure, Purpose};
use crate::desk::Desk;
use crate::icons::{self, IconButton};
use crate::{commands, landmarks, search, theme};

/// The size of a picture, and the height of the words under it, in points.
const PICTURE: egui::Vec2 = vec2(204.0, 116.0);
const WORDS: f32 = 68.0;
const GAP: f32 = 10.0;
const SIDE: f32 = 216.0;

/// The pictures of the models by their names. They are drawn from the models themselves, when they are first wanted.
#[derive(Default)]
pub(crate) struct Pictures {
    made: HashMap<String, TextureHandle>,
    coming: Option<std::sync::Mutex<Receiver<(String, ColorImage)>>>,
    task: Background<(), ()>,
}

impl Pictures {
    fn follow(&mut self, context: &egui::Context, shelf: &[(Source, String)]) {
        let coming = self.coming.get_or_insert_with(|| {
            let ((sender, coming), shelf) = (channel(), shelf.to_vec());
            let size = <[f32; 2]>::from(PICTURE * context.pixels_per_point().max(2.0)).map(|own| own as u32);
            self.task.start((), move |goes_on| {
                for (source, _) in shelf.into_iter().take_while(|_| goes_on(0.0)) {
                    let Some(pixels) = Model::open(source.clone()).ok().and_then(|model| model.thumbnail(size)) else {
                        continue;
                    };
                    _ = sender.send((
                        source.name().into(),
                        ColorImage::from_rgba_premultiplied(size.map(|own| own as usize), &pixels),
                    ));
                }
            });
            coming.into()
        });
        for (name, image) in coming.get_mut().into_iter().flat_map(|own| own.try_iter()) {
            self.made.insert(name.clone(), context.load_texture(name, image, egui::TextureOptions::LINEAR));
        }
    }
}

/// `typed` narrows the models down. Says whether it stays open.
pub(super) fn show(ui: &mut egui::Ui, desk: &mut Desk, typed: &mut String) -> bool {
    desk.panels.pictures.follow(ui.ctx(), &desk.library.shelf);
    let room = ui.ctx().viewport_rect().size() - vec2(80.0, 90.0);
    let columns = ((room.x - SIDE - 2.0 * GAP) / (PICTURE.x + GAP)).clamp(1.0, 5.0).floor();
    let (width, height) = (columns * (PICTURE.x + GAP) + GAP, room.y.min(800.0));
    let mut stays = true;
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0 * GAP;
        let downward = egui::Layout::top_down(egui::Align::Min);
        ui.allocate_ui_with_layout(vec2(SIDE, height), downward, |ui| {
            ui.set_min_size(vec2(SIDE, height));
            ui.spacing_mut().item_spacing.x = 6.0;
            stays &= !draw_own_files(ui, desk);
        });
        ui.allocate_ui_with_layout(vec2(width, height), downward, |ui| {
            ui.set_min_size(vec2(width, height));
            ui.spacing_mut().item_spacing.x = 6.0;
            theme::row(ui, RichText::new("Learn from a model").heading(), |ui| {
                ui.add_space(GAP);
                stays &= !landmarks::button(ui, "Close gallery", "", egui::Button::new("Close"));
                ui.add(egui::TextEdit::singleline(typed).hint_text("Search").desired_width(160.0)).request_focus();
            });
            ui.add_space(6.0);
            if let Some(model) = draw_models(ui, desk, typed) {
                desk.depart(Departure::Open(model));
                stays = false;
            }
        });
    });
    stays
}

/// Says whether something was chosen.
fn draw_own_files(ui: &mut egui::Ui, desk: &mut Desk) -> bool {
    let mut is_chosen = false;
    ui.heading("Start your own");
    ui.add_space(8.0);
    if draw_drop_target(ui) {
        desk.choose_file(Purpose::Import);
        is_chosen = true;
    }
    ui.add_space(6.0);
    for (command, icon, name) in
        [(commands::NEW, icons::NEW, "Draw from nothing"), (commands::OPEN, icons::FOLDER, "Open a model")]
    {
        if IconButton::new(icon, name).labelled(true).tip("", command.keys()).at_least(vec2(SIDE, 26.0)).clicked(ui) {
            (command.act)(desk, ui.ctx());
            is_chosen = true;
        }
    }
    theme::heading(ui, "Recent", |_| {});
    let recent = desk.preferences.choices.recent.clone();
    if recent.is_empty() {
        ui.weak("Files that you open will be here.");
    }
    for path in recent {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let button = egui::Button::selectable(false, (&name, egui::Atom::grow())).truncate().min_size(vec2(SIDE, 20.0));
        if ui.available_height() > 46.0 && landmarks::button(ui, &name, &path.to_string_lossy(), button) {
            desk.take_files(vec![path]);
            is_chosen = true;
        }
    }
    ui.with_layout(egui::Layout::bottom_up(egui::Align::Min), |ui| {
        ui.checkbox(&mut desk.preferences.choices.offers_gallery, "Show this at the start");
    });
    is_chosen
}

/// A file may be dropped anywhere in the window; this says so. Says whether it was clicked.
fn draw_drop_target(ui: &mut egui::Ui) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(SIDE, PICTURE.y), Sense::CLICK);
    landmarks::mark(ui, "button Drop a CAD file", rect);
    let is_lit = response.hovered() || ui.input(|input| !input.raw.hovered_files.is_empty());
    let (painter, rim) = (ui.painter(), rect.shrink(1.0));
    painter.rect_filled(rect, 2.0, if is_lit { colors::chosen() } else { colors::blank() });
    let corners = [rim.left_top(), rim.right_top(), rim.right_bottom(), rim.left_bottom(), rim.left_top()];
    painter.extend(egui::Shape::dashed_line(&corners, Stroke::new(1.2, colors::faint()), 5.0, 4.0));
    icons::paint(
        painter,
        Rect::from_center_size(rect.center() - vec2(0.0, 26.0), vec2(24.0, 24.0)),
        icons::DROP,
        colors::ink(),
    );
    for (down, size, ink, words) in [
        (2.0, 13.0, colors::ink(), "Drop a CAD file here"),
        (20.0, 11.0, colors::faint(), "or click to choose one"),
        (36.0, 11.0, colors::faint(), "STEP, STL, 3MF, DXF or SVG"),
    ] {
        painter.text(rect.center() + vec2(0.0, down), Align2::CENTER_CENTER, words, FontId::proportional(size), ink);
    }
    response.clicked()
}

/// Gives the model that is clicked, or the first that has been searched for if Enter is pressed.
fn draw_models(ui: &mut egui::Ui, desk: &Desk, typed: &str) -> Option<Source> {
    let shelf = desk.library.shelf.iter();
    let mut found: Vec<_> =
        shelf.filter_map(|own| Some((search::distance(typed, own.0.name(), &own.1)?, own))).collect();
    found.sort_by_key(|(distance, _)| *distance);
    let is_entered = !typed.is_empty() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    let mut chosen = found.first().filter(|_| is_entered).map(|(_, own)| own.0.clone());
    if found.is_empty() {
        ui.weak("No model has such a name.");
    }
    theme::scrolling(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(GAP, GAP);
            for (_, (model, summary)) in found {
                if draw_card(ui, model.name(), summary, desk.panels.pictures.made.get(model.name())) {
                    chosen = Some(model.clone());
                }
            }
        });
    });
    chosen
}

fn draw_card(ui: &mut egui::Ui, name: &str, summary: &str, picture: Option<&TextureHandle>) -> bool {
    let (rect, response) = ui.allocate_exact_size(PICTURE + vec2(0.0, WORDS), Sense::CLICK);
    if ui.is_rect_visible(rect) {
        landmarks::mark(ui, format!("button {name}"), rect);
        let (painter, top) = (ui.painter(), Rect::from_min_size(rect.min, PICTURE));
        painter.rect_filled(rect, 3.0, colors::blank());
        if let Some(picture) = picture {
            let dimmed = if colors::is_dark() { Color32::from_gray(205) } else { Color32::WHITE };
            painter.image(picture.id(), top, Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0)), dimmed);
        }
        painter.text(
            top.left_bottom() + vec2(7.0, 4.0),
            Align2::LEFT_TOP,
            name,
            FontId::proportional(13.0),
            colors::ink(),
        );
        let mut words = egui::text::LayoutJob::simple(
            summary.into(),
            FontId::proportional(11.0),
            colors::faint(),
            PICTURE.x - 12.0,
        );
        words.wrap.max_rows = 3;
        painter.galley(top.left_bottom() + vec2(7.0, 22.0), painter.layout_job(words), colors::faint());
        let rim =
            if response.hovered() { Stroke::new(2.0, colors::accent()) } else { Stroke::new(1.0, colors::rule()) };
        painter.rect_stroke(rect, 3.0, rim, egui::StrokeKind::Inside);
    }
    response.clicked()
}
