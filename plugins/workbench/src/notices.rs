//! Faults and jams, shown over the views.

use bevy_egui::egui::{self, Color32, RichText, Stroke};
use clickwork_view2d::colors;

use crate::layout::Desk;

pub(crate) fn draw(ui: &egui::Ui, area: egui::Rect, desk: &Desk) {
    let playtest = &*desk.playtest;
    let is_at_end = playtest.recording().span().is_none_or(|[_, last]| playtest.time() >= last);
    let (title, text, is_code) = match (desk.faults.reports(), playtest.halt().filter(|_| is_at_end), playtest.misfit())
    {
        ([first, others @ ..], ..) => {
            let more = if others.is_empty() { String::new() } else { format!("\n\n…and {} more", others.len()) };
            ("The model has a fault. The last good one is still running.", format!("{first}{more}"), true)
        }
        (_, Some(halt), _) => {
            ("The motion cannot go on. Reset, or go back and change something.", halt.to_string(), false)
        }
        (_, _, Some(misfit)) if playtest.time() < misfit.time().min(playtest.speed * 3.0) => {
            ("Started again from time zero.", misfit.to_string(), false)
        }
        _ => return,
    };
    let place = egui::Area::new("notice".into())
        .pivot(egui::Align2::CENTER_BOTTOM)
        .fixed_pos(area.center_bottom() - egui::vec2(0.0, 8.0));
    place.interactable(false).fade_in(false).show(ui.ctx(), |ui| {
        let card = egui::Frame::popup(ui.style())
            .fill(Color32::from_rgb(255, 244, 242))
            .stroke(Stroke::new(1.0, colors::FAIL))
            .inner_margin(10.0);
        card.show(ui, |ui| {
            ui.set_width((area.width() - 60.0).clamp(200.0, 820.0));
            ui.label(RichText::new(title).color(colors::FAIL));
            ui.label(if is_code { RichText::new(text).monospace().size(12.0) } else { RichText::new(text) });
        });
    });
}
