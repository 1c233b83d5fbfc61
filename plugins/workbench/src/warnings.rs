//! The list of what puts the run's numbers in doubt. A click on one goes to its moment and its parts.

use bevy_egui::egui::{self, RichText};
use clickwork_document::{Quantity, figure};
use clickwork_dynamics::{Frame, Warning};
use clickwork_playtest::{Foresight, Playtest};
use clickwork_view::{Selection, colors};

use crate::{landmarks, theme};

/// Any more are listed on request.
const MOST_LISTED: usize = 4;

/// A message as the window shows it, without the marks that set names apart in a terminal.
pub(crate) fn plain(message: &str) -> String {
    message.replace('`', "")
}

/// How far each drive has moved its joint, by which a designer knows a moment better than by its time.
pub(crate) fn travels(frame: &Frame) -> Option<String> {
    let mechanism = frame.mechanism();
    let of_drive = |joint: usize| {
        let unit =
            mechanism.units.symbol(if mechanism.joints[joint].turns() { Quantity::Angle } else { Quantity::Length });
        Some(format!(
            "{} has moved {}",
            mechanism.joints[joint].name,
            theme::with_unit(figure(frame.travel(joint)?, 4), unit)
        ))
    };
    let all: Vec<String> = mechanism.drives.iter().take(3).filter_map(|drive| of_drive(drive.joint)).collect();
    (!all.is_empty()).then(|| format!("By then {}.", all.join(" and ")))
}

/// Gives the time of the one that is clicked.
pub(crate) fn draw(
    ui: &mut egui::Ui,
    playtest: &Playtest,
    foresight: &Foresight,
    selection: &mut Selection,
    frame: &Frame,
) -> Option<f64> {
    let all = clickwork_view::warnings(playtest, foresight);
    all.first()?;
    let (whole_key, mut sought) = (ui.id().with("all warnings"), None);
    let mut is_whole = ui.data(|data| data.get_temp(whole_key)).unwrap_or(false);
    theme::heading(ui, "Warnings", |ui| {
        if all.len() > MOST_LISTED {
            is_whole ^= landmarks::button(
                ui,
                "All warnings",
                "",
                egui::Button::new(format!("All {}", all.len())).small().selected(is_whole),
            );
        }
    });
    ui.data_mut(|data| data.insert_temp(whole_key, is_whole));
    for (place, warning) in all.iter().enumerate().take(if is_whole { usize::MAX } else { MOST_LISTED }) {
        let Warning { time, parts: [a, b], .. } = warning;
        let title = RichText::new(if a == b {
            format!("{a} {}", warning.gist())
        } else {
            format!("{a}, {b} {}", warning.gist())
        });
        let line = ui.horizontal(|ui| {
            theme::row(ui, title.color(colors::hand()), |ui| _ = ui.weak(format!("{} s", figure(*time, 3))))
        });
        landmarks::mark(ui, format!("warning {}", place + 1), line.response.rect);
        let (response, words) =
            (ui.interact(line.response.rect, ui.id().with(place), egui::Sense::CLICK), plain(&warning.cause()));
        if !playtest.is_playing && frame.time() == *time {
            let whole = [format!("{words}.")].into_iter().chain(travels(frame)).collect::<Vec<_>>().join(" ");
            ui.indent(place, |ui| ui.add(egui::Label::new(RichText::new(whole).small()).wrap()));
        } else if response.on_hover_text(format!("{words}.\nClick to go there")).clicked() {
            selection.0 = [a].into_iter().chain((a != b).then_some(b)).cloned().collect();
            sought = Some(*time);
        }
    }
    sought
}
