//! The timeline: what is recorded, what happened when, and the playhead.

use bevy_egui::egui::{self, Align2, FontId, Rect, Shape, Stroke, pos2, vec2};
use clickwork_document::figure;
use clickwork_dynamics::EventKind;
use clickwork_playtest::{Forecast, Foresight, Playtest, Standing};
use clickwork_view::colors;

use crate::landmarks;

/// How near the pointer must be to a mark for it to be named, in points.
const NEAR: f32 = 4.0;

/// The length of the whole playtest: the model's duration, or more if it has late pushes.
pub(crate) fn lap(playtest: &Playtest) -> f64 {
    playtest.pushes_on_design().map_or(1.0, |script| script.length())
}

/// The stretch of time that the timeline shows: the playtest, or the recording once that is longer.
pub(crate) fn span(playtest: &Playtest) -> [f64; 2] {
    let duration = playtest.mechanism().map_or(1.0, |mechanism| mechanism.settings.duration);
    let [first, last] = playtest.recording().span().unwrap_or_default();
    // It grows by whole durations, so that it does not creep while time runs.
    [first, (last.max(lap(playtest)) / duration - 1e-9).ceil().max(1.0) * duration]
}

pub(crate) fn draw(ui: &mut egui::Ui, playtest: &mut Playtest, foresight: &Foresight) {
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::CLICK | egui::Sense::DRAG);
    let band = Rect::from_min_max(rect.left_top() + vec2(6.0, 9.0), pos2(rect.right() - 6.0, rect.top() + 33.0));
    landmarks::mark(ui, "timeline", band);
    let [from, to] = span(playtest);
    if let Some(pointer) = response.interact_pointer_pos() {
        let time = from + (to - from) * f64::from(((pointer.x - band.left()) / band.width()).clamp(0.0, 1.0));
        playtest.go_to(time);
    }
    let painter = ui.painter_at(rect);
    let x_of = |time: f64| band.left() + band.width() * ((time - from) / (to - from)) as f32;
    painter.rect_filled(band, 2.0, colors::control());
    if let Some([first, last]) = playtest.recording().span() {
        painter.rect_filled(Rect::from_x_y_ranges(x_of(first)..=x_of(last), band.y_range()), 2.0, colors::blank());
    }
    painter.rect_stroke(band, 2.0, Stroke::new(1.0, colors::rule()), egui::StrokeKind::Outside);
    draw_ruler(&painter, band, [from, to]);

    let mut named = Vec::new();
    let mut name = |time: f64, text: &dyn Fn() -> String| {
        if named.len() < 8 && response.hover_pos().is_some_and(|pointer| (pointer.x - x_of(time)).abs() < NEAR) {
            named.push(format!("{time:.5} s   {}", text()));
        }
    };
    // Touches stand up from the middle and releases hang down from it. One mark to a pixel is enough.
    let mut latest = [f32::MIN; 2];
    let forecast = foresight.latest.as_deref().filter(|_| !playtest.is_pushed());
    let foreseen_until = forecast.map_or(f64::MIN, |own| own.end);
    let later = playtest.recording().events([from.max(foreseen_until), to]).filter(|own| own.time > foreseen_until);
    for event in forecast.into_iter().flat_map(|own| own.recording.events([from, to])).chain(later) {
        let (x, is_touch) = (x_of(event.time).round() + 0.5, event.kind == EventKind::Touch);
        if std::mem::replace(&mut latest[usize::from(is_touch)], x) != x {
            let (reach, color) =
                if is_touch { (-9.0, colors::ink()) } else { (9.0, colors::faint().gamma_multiply(0.7)) };
            painter.line_segment([pos2(x, band.center().y), pos2(x, band.center().y + reach)], Stroke::new(1.0, color));
        }
        name(event.time, &|| {
            format!("{} and {} {}", event.parts[0], event.parts[1], if is_touch { "touch" } else { "part" })
        });
    }
    for (time, text) in failures(playtest, forecast).into_iter().filter(|(time, _)| *time >= from) {
        let x = x_of(time);
        painter.line_segment([pos2(x, band.top()), pos2(x, band.bottom())], Stroke::new(2.0, colors::fail()));
        painter.add(Shape::convex_polygon(
            vec![pos2(x - 5.0, band.top() - 8.0), pos2(x + 5.0, band.top() - 8.0), pos2(x, band.top())],
            colors::fail(),
            Stroke::NONE,
        ));
        name(time, &|| text.clone());
    }
    let x = x_of(playtest.time());
    painter.line_segment([pos2(x, band.top()), pos2(x, band.bottom())], Stroke::new(2.0, colors::accent()));
    painter.circle_filled(pos2(x, band.bottom() - 1.0), 4.5, colors::accent());
    if !named.is_empty() && !response.dragged() {
        response.on_hover_text_at_pointer(named.join("\n"));
    }
}

/// When each check fails, and when the motion stops.
fn failures(playtest: &Playtest, forecast: Option<&Forecast>) -> Vec<(f64, String)> {
    let halt = forecast.and_then(|own| own.halt.as_ref()).or(playtest.halt());
    let mut found = Vec::from_iter(halt.map(|halt| (halt.time(), "the motion cannot go on".to_owned())));
    let recorded = playtest.findings().filter(|_| forecast.is_none() || !playtest.is_patched());
    for findings in forecast.map(|own| &own.findings).into_iter().chain(recorded) {
        let failed = findings
            .questions()
            .checks
            .iter()
            .enumerate()
            .filter(|(place, _)| findings.check(*place).standing == Standing::Failed);
        for failure in failed.filter_map(|(place, check)| {
            Some((crate::checks::moment(findings, place)?, format!("{} fails", check.name)))
        }) {
            if found.iter().all(|known| known.1 != failure.1) {
                found.push(failure);
            }
        }
    }
    found
}

pub(crate) fn draw_ruler(painter: &egui::Painter, band: Rect, [from, to]: [f64; 2]) {
    let spacing = clickwork_editor::round_up((to - from) * 75.0 / f64::from(band.width().max(75.0)));
    for number in (from / spacing).ceil() as i64..=(to / spacing + 1e-9).floor() as i64 {
        let time = number as f64 * spacing;
        let x = (band.left() + band.width() * ((time - from) / (to - from)) as f32).round() + 0.5;
        painter.line_segment([pos2(x, band.bottom()), pos2(x, band.bottom() + 4.0)], Stroke::new(1.0, colors::faint()));
        let align = if x > band.right() - 20.0 {
            Align2::RIGHT_TOP
        } else if x < band.left() + 20.0 {
            Align2::LEFT_TOP
        } else {
            Align2::CENTER_TOP
        };
        painter.text(
            pos2(x, band.bottom() + 4.0),
            align,
            format!("{} s", figure(time, 6)),
            FontId::proportional(11.5),
            colors::faint(),
        );
    }
}
