//! The list of checks, and where each stands.

use bevy_egui::egui::{self, RichText, Stroke, vec2};
use clickwork_document::figure;
use clickwork_playtest::Standing;
use clickwork_view2d::colors;

use crate::layout::Desk;
use crate::theme;

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk) {
    let Some(findings) = desk.playtest.findings().filter(|findings| !findings.questions().checks.is_empty()) else {
        return;
    };
    theme::heading(ui, "Checks", |_| {});
    let mut sought = None;
    for (place, check) in findings.questions().checks.iter().enumerate() {
        // While a loop repeats the same design, the last lap's verdict still stands.
        let live = findings.check(place);
        let verdict =
            desk.playtest.last_lap().filter(|_| live.standing == Standing::Open).map_or(live, |lap| lap.check(place));
        let (word, color) = match verdict.standing {
            Standing::Passed => ("passed", colors::PASS),
            Standing::Failed => ("failed", colors::FAIL),
            _ => ("waiting", colors::FAINT),
        };
        let when = verdict
            .time
            .filter(|_| verdict.standing == Standing::Failed)
            .map(|time| format!(" at {} s", figure(time, 3)))
            .unwrap_or_default();
        let line = ui.horizontal(|ui| {
            draw_mark(ui, verdict.standing, color);
            theme::row(ui, &*check.name, |ui| _ = ui.label(RichText::new(format!("{word}{when}")).color(color)));
        });
        let during = check.during.map(|[from, to]| format!(", from {from} s to {to} s")).unwrap_or_default();
        let hint = format!(
            "{}{during}{}",
            check.kind.word(),
            if verdict.time.is_some() { ". Click to go to the moment" } else { "" }
        );
        let response =
            ui.interact(line.response.rect, ui.id().with(("check", place)), egui::Sense::click()).on_hover_text(hint);
        sought = sought.or(verdict.time.filter(|_| response.clicked()));
    }
    if let Some(time) = sought {
        crate::transport::go_to(&mut desk.playtest, time);
    }
}

/// A tick, a cross or a ring, so that colour is not the only sign.
fn draw_mark(ui: &mut egui::Ui, standing: Standing, color: egui::Color32) {
    let at = ui.allocate_exact_size(vec2(13.0, 16.0), egui::Sense::hover()).0.center();
    let stroke = |points: &[(f32, f32)]| {
        _ = ui.painter().line(points.iter().map(|&(x, y)| at + vec2(x, y)).collect(), Stroke::new(2.0, color))
    };
    match standing {
        Standing::Passed => stroke(&[(-5.0, 0.0), (-1.5, 4.0), (5.0, -4.5)]),
        Standing::Failed => [-4.0, 4.0].into_iter().for_each(|x| stroke(&[(x, -4.0), (-x, 4.0)])),
        _ => _ = ui.painter().circle_stroke(at, 4.0, Stroke::new(1.3, color)),
    }
}
