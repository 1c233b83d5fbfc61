//! The controls for a mechanism that bends: how far its deflections are magnified, and each drive's force curve.

use bevy_egui::egui::{self, Button};
use clickwork_document::figure;
use clickwork_dynamics::Frame;
use clickwork_editor::Board;
use clickwork_view::Look;

use crate::charts::Charts;
use crate::landmarks;
use crate::theme;

const MOST_MAGNIFIED: f64 = 1e4;

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board, look: &mut Look, charts: &mut Charts, frame: &Frame) {
    let mechanism = frame.mechanism();
    if mechanism.elastic_parts.is_empty() && (mechanism.flexures.is_empty() || mechanism.drives.is_empty()) {
        return;
    }
    theme::heading(ui, "Bending", |_| {});
    if !mechanism.elastic_parts.is_empty() {
        let slider = egui::Slider::new(&mut look.magnification, 1.0..=MOST_MAGNIFIED).logarithmic(true);
        let help = "Shows deflections so many times as large. Contact still goes by the true shapes";
        let response = crate::fields::row(ui, "magnify", help, |ui| {
            ui.add(slider.custom_formatter(|own, _| figure(own, 2)).prefix("× "))
        });
        landmarks::mark(ui, "slider magnify", response.rect);
    }
    for drive in &mechanism.drives {
        let joint = &mechanism.joints[drive.joint];
        let words = if joint.turns() { "Torque against turn" } else { "Force against travel" };
        let label = if mechanism.drives.len() > 1 { format!("{words}: {}", drive.name) } else { words.into() };
        if landmarks::button(
            ui,
            &label,
            &format!("Plots the effort of {} over the whole run", drive.name),
            Button::new(&label),
        ) {
            let probes = board.probe(
                [(&joint.name, "travel"), (&drive.name, "effort")]
                    .map(|(of, function)| (format!("{of}_{function}"), format!("{function}({of})"))),
            );
            charts.plot_against(probes);
        }
    }
}
