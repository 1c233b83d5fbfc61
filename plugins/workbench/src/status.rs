//! The line under the sheet: what to do next, and how free the sketch is.

use bevy_egui::egui::{self, RichText};
use clickwork_editor::{Board, Mode};
use clickwork_view::colors;
use clickwork_view3d::SpaceView;

pub(crate) fn draw(ui: &mut egui::Ui, board: &Board, space: &mut SpaceView) {
    let is_behind = space.is_behind();
    let (editor, diagnosis) = (&board.editor, &board.scene.diagnosis);
    let message = match &editor.notice {
        Some(notice) => RichText::new(crate::keys::spelt(&sentence(notice))).color(if editor.is_refused {
            colors::fail()
        } else {
            colors::reaction()
        }),
        None if editor.typing.is_some() => RichText::new("Type a value or an expression, and press Enter"),
        None if board.editor.mode == Mode::Solids => RichText::new(board.aim_hint()),
        None => RichText::new(crate::keys::spelt(editor.hint())),
    };
    egui::Sides::new().height(ui.available_height()).shrink_left().truncate().show(
        ui,
        |ui| ui.label(message),
        |ui| {
            if board.editor.mode == Mode::Solids {
                ui.weak(if is_behind { "working out solids…" } else { "" });
                return;
            }
            let (standing, color) = match diagnosis.freedom {
                _ if !diagnosis.conflicting.is_empty() => ("constraints conflict".into(), colors::fail()),
                _ if board.drawing.figures.is_empty() => (String::new(), colors::ink()),
                0 => ("fully fixed".into(), colors::ink()),
                1 => ("1 freedom left".into(), colors::accent()),
                count => (format!("{count} freedoms left"), colors::accent()),
            };
            ui.label(RichText::new(standing).color(color));
            if !diagnosis.redundant.is_empty() {
                ui.label(RichText::new(format!("{} redundant,", diagnosis.redundant.len())).color(colors::hand()));
            }
            if !editor.selection.is_empty() {
                ui.separator();
                for (word, color) in [
                    (" rests on it ", colors::dependant()),
                    (" supports it ", colors::support()),
                    (" selected ", colors::selected()),
                ] {
                    ui.label(RichText::new(word).small().background_color(color));
                }
            }
        },
    );
}

/// A message with its first word capitalised, unless that is a name.
pub(crate) fn sentence(message: &str) -> String {
    let first = message.split(' ').next().unwrap_or_default();
    let is_word = first.chars().all(|letter| letter.is_ascii_lowercase())
        && !message[first.len()..].starts_with(" is ")
        || first == "that"
        || first == "there";
    if is_word && !first.is_empty() { first[..1].to_uppercase() + &message[1..] } else { message.into() }
}
