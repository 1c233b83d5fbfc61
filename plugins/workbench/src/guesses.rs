//! The list of what an import has guessed, in which one click changes a guess.

use bevy_egui::egui::{self, Button, RichText};
use clickwork_document::Table;
use clickwork_document::schema::joints;
use clickwork_editor::{Board, Guess, Mode};
use clickwork_playtest::Playtest;
use clickwork_view::Selection;

use crate::landmarks;
use crate::notices::Notices;
use crate::theme;

/// So many of a guess's buttons stand in view. Any others are in a menu.
const MOST_BUTTONS: usize = 4;

pub(crate) fn draw(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    selection: &mut Selection,
    notices: &mut Notices,
) {
    let guesses = board.guesses();
    if guesses.is_empty() {
        return;
    }
    theme::heading(ui, "Guesses", |ui| {
        if landmarks::button(ui, "Keep all", "They are right. Put this list away", Button::new("Keep all").small()) {
            board.keep_guesses();
        }
    });
    if board.scene.index.table(Table::Drives).is_empty() {
        ui.label(RichText::new("Choose a part to be driven, or drag one.").weak());
    }
    if let Some(count) = board.scene.mechanism().map(|own| own.mobility).filter(|own| *own > 1) {
        let words = format!(
            "Its joints leave it {count} ways to move. Unless contact holds all but one, a part below still needs a pivot or a slide."
        );
        ui.add(egui::Label::new(RichText::new(words).small().color(clickwork_view::colors::hand())).wrap());
    }
    for guess in &guesses {
        ui.push_id(&guess.id.1, |ui| draw_guess(ui, board, playtest, selection, notices, guess));
    }
}

fn draw_guess(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    selection: &mut Selection,
    notices: &mut Notices,
    guess: &Guess,
) {
    ui.spacing_mut().item_spacing = egui::vec2(3.0, 2.0);
    ui.add_space(3.0);
    let title = ui.add(egui::Label::new(RichText::new(&guess.title).strong()).truncate().sense(egui::Sense::CLICK));
    if title.clicked() {
        select(board, selection, guess);
    }
    if !guess.reason.is_empty() {
        ui.add(egui::Label::new(RichText::new(&guess.reason).small().weak()).wrap());
    }
    let mut buttons = |ui: &mut egui::Ui, places: std::ops::Range<usize>| {
        for (correction, holds) in &guess.corrections[places] {
            let (label, hint) = correction.words();
            if landmarks::button(
                ui,
                &format!("{label} {}", guess.id.1),
                hint,
                Button::new(&label).small().selected(*holds),
            ) {
                match board.correct(&guess.id, correction) {
                    true => {
                        playtest.rewind();
                        playtest.is_playing = board.editor.mode == Mode::Test;
                    }
                    false => notices.tell(Err(board.editor.notice.clone().unwrap_or_default())),
                }
            }
        }
    };
    let shown = guess.corrections.iter().take(MOST_BUTTONS).take_while(|(own, _)| !own.names_a_body()).count();
    ui.horizontal(|ui| {
        buttons(ui, 0..shown);
        if shown < guess.corrections.len() {
            ui.menu_button(RichText::new("More").small(), |ui| buttons(ui, shown..guess.corrections.len()));
        }
    });
}

/// Lights up the parts that a guess is about.
fn select(board: &mut Board, selection: &mut Selection, guess: &Guess) {
    let entry = board.scene.find(&guess.id).and_then(|own| board.scene.entry(own));
    let parts = entry.iter().flat_map(|own| own.fields.references(joints::PARTS)).map(|own| own.name.as_str());
    *selection = Selection(parts.chain([guess.id.1.as_str()]).map(Into::into).collect());
    board.editor.selection = vec![guess.id.clone()];
}
