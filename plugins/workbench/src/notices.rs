//! Faults and jams, shown over the views.

use bevy_egui::egui::{self, Color32, RichText, Stroke};
use clickwork_editor::Mode;
use clickwork_view2d::colors;

use crate::layout::Desk;

/// For how many seconds of play a forced restart is explained.
const RESTART_NOTICE: f64 = 3.0;

pub(crate) fn draw(ui: &egui::Ui, area: egui::Rect, desk: &Desk) {
    let (playtest, mut notices) = (&*desk.playtest, Vec::new());
    // On the sheet the message must not hide what it is about, so it starts folded.
    let is_testing = desk.board.editor.mode == Mode::Test;
    if let [first, others @ ..] = desk.faults.reports() {
        let more = if others.is_empty() { String::new() } else { format!("\n\n…and {} more", others.len()) };
        notices.push((
            if is_testing { "The model has a fault, so the last good one is shown." } else { &first.message },
            RichText::new(format!("{first}{more}")).monospace().size(12.0),
        ));
    }
    if let Some(halt) = playtest.halt().filter(|_| playtest.is_halted()) {
        notices.push((
            "The motion cannot go on. Reset, or go back and change something.",
            RichText::new(halt.to_string()),
        ));
    }
    if let Some(misfit) =
        playtest.misfit().filter(|misfit| playtest.time() < misfit.time().min(playtest.speed * RESTART_NOTICE))
    {
        notices.push(("Started again from time zero.", RichText::new(misfit.to_string())));
    }
    if notices.is_empty() {
        return;
    }
    let place = egui::Area::new("notice".into())
        .pivot(egui::Align2::RIGHT_BOTTOM)
        .fixed_pos(area.right_bottom() - egui::vec2(8.0, 8.0));
    place.fade_in(false).show(ui.ctx(), |ui| {
        let card = egui::Frame::popup(ui.style())
            .fill(Color32::from_rgb(255, 244, 242))
            .stroke(Stroke::new(1.0, colors::FAIL))
            .inner_margin(8.0);
        card.show(ui, |ui| {
            ui.set_width((area.width() - 160.0).clamp(200.0, 760.0));
            for (title, text) in notices {
                // A new message unfolds again.
                let state = egui::collapsing_header::CollapsingState::load_with_default_open(
                    ui.ctx(),
                    ui.id().with(text.text()),
                    is_testing,
                );
                let header = state
                    .show_header(ui, |ui| ui.add(egui::Label::new(RichText::new(title).color(colors::FAIL)).wrap()));
                header.body_unindented(|ui| ui.label(text));
            }
        });
    });
}
