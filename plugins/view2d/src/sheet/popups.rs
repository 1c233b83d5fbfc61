//! The box that a dimension is typed in, and the menu of what a click offers.

use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{self, Align2, Key, vec2};
use clickwork_editor::Board;

use super::{Easel, Label, dimensions};
use crate::camera::Camera;

fn popup<T>(
    ui: &egui::Ui,
    name: &str,
    pivot: Align2,
    at: egui::Pos2,
    content: impl FnOnce(&mut egui::Ui) -> T,
) -> egui::InnerResponse<T> {
    let area =
        egui::Area::new(ui.id().with(name)).order(egui::Order::Foreground).pivot(pivot).fixed_pos(at).fade_in(false);
    area.show(ui.ctx(), |ui| egui::Frame::popup(ui.style()).inner_margin(4.0).show(ui, content).inner)
}

/// Gives a text field the focus, with these characters selected, unless it has it. Call it before adding the field.
pub fn hold_focus(ui: &egui::Ui, field: egui::Id, selected: [usize; 2]) {
    if !ui.memory(|memory| memory.has_focus(field)) {
        let mut state = egui::text_edit::TextEditState::default();
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(selected[0]), CCursor::new(selected[1]))));
        state.store(ui.ctx(), field);
        ui.memory_mut(|memory| memory.request_focus(field));
    }
}

pub(super) fn draw_typing(ui: &egui::Ui, easel: &mut Easel, board: &mut Board) {
    let label = board.editor.typing.clone().map(|(owner, argument)| Label::Dimension(owner, argument));
    easel.typed.take_if(|(own, _)| Some(&*own) != label.as_ref());
    let Some(((rect, label), dimension)) = easel
        .labels
        .iter()
        .find(|(_, own)| Some(own) == label.as_ref())
        .and_then(|found| Some((found, dimensions::find(board, &found.1)?.clone())))
    else {
        return;
    };
    let (is_param, field) = (board.is_param(&dimension), egui::Id::new("dimension text"));
    let shown = if is_param { clickwork_document::figure(dimension.value, 10) } else { dimension.text.clone() };
    let (_, text) = easel.typed.get_or_insert_with(|| (label.clone(), shown.clone()));
    let is_entered =
        ui.input(|input| input.key_pressed(Key::Enter) || (input.modifiers.command && input.key_pressed(Key::S)));
    let shown_box = popup(ui, "dimension", Align2::LEFT_CENTER, rect.left_center() - vec2(6.0, 0.0), |ui| {
        ui.horizontal(|ui| {
            hold_focus(ui, field, [0, text.chars().count()]);
            ui.add(egui::TextEdit::singleline(text).id(field).desired_width(84.0));
            let slider = (!is_param).then(|| ui.button("Slider").on_hover_text("Make it a param, with a slider"));
            easel.landmarks.extend(slider.as_ref().map(|button| ("button Slider".to_owned(), button.rect)));
            slider.is_some_and(|button| button.clicked())
        })
        .inner
    });
    let is_left = ui.input(|input| input.pointer.any_pressed()) && !shown_box.response.contains_pointer();
    let is_done = match () {
        _ if shown_box.inner => board.make_slider(&dimension, text),
        _ if is_entered || is_left => *text == shown || board.set_dimension(&dimension, text) || is_left,
        _ => false,
    };
    if is_done {
        board.editor.typing = None;
        ui.memory_mut(|memory| memory.surrender_focus(field));
    }
}

/// Shows what the last click offers beside `at`, and takes the offer that is chosen. Gives the places of the buttons.
pub fn offer_menu(ui: &egui::Ui, at: egui::Pos2, board: &mut Board) -> Vec<(String, egui::Rect)> {
    let (mut buttons, mut chosen) = (Vec::new(), None);
    popup(ui, "offers", Align2::LEFT_TOP, at + vec2(8.0, 8.0), |ui| {
        ui.set_max_width(230.0);
        ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
            for offer in board.editor.menu.iter().flat_map(|(_, offers)| offers) {
                let response = ui.selectable_label(false, &offer.label).on_hover_text(&offer.detail);
                buttons.push((format!("button {}", offer.label), response.rect));
                chosen = response.clicked().then(|| offer.clone()).or(chosen.take());
            }
        });
    });
    chosen.into_iter().for_each(|offer| board.accept(offer));
    buttons
}

pub(super) fn draw_menu(ui: &egui::Ui, camera: Camera, easel: &mut Easel, board: &mut Board) {
    if let Some((at, _)) = &board.editor.menu {
        easel.landmarks.extend(offer_menu(ui, camera.to_screen(*at), board));
    }
}
