//! A small plot of each probe against time.

use bevy_egui::egui::{self, RichText};
use clickwork_document::figure;
use clickwork_dynamics::Frame;
use clickwork_editor::round_up;
use clickwork_playtest::{Playtest, Thinning};
use clickwork_view2d::colors;
use egui_plot::{AxisHints, GridInput, GridMark, Line, Plot, PlotBounds, VLine};

use crate::layout::Desk;
use crate::{theme, timeline};

/// The narrowest that a plot may be. More than fit scroll sideways.
const NARROWEST: f32 = 220.0;
/// The most time that a plot shows, in the model's durations.
const MOST_DURATIONS: f64 = 4.0;

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let Some(questions) = desk.playtest.findings().map(|findings| findings.questions().clone()) else { return };
    let ([first, last], duration) = (timeline::span(&desk.playtest), frame.mechanism().settings.duration);
    let end = (((frame.time() / duration).floor() + 1.0).max(MOST_DURATIONS) * duration).min(last);
    let span = [first.max(end - MOST_DURATIONS * duration), end];
    let width = ((ui.available_width() + 12.0) / questions.probes.len() as f32 - 12.5).max(NARROWEST);
    let values = desk.playtest.read_probes(frame);
    let mut sought = None;
    egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 12.0;
            for (probe, value) in questions.probes.iter().zip(values) {
                let (id, rect) = ui.allocate_space(egui::vec2(width, ui.available_height()));
                if ui.is_rect_visible(rect) {
                    let unit = probe.quantity.map_or("", |quantity| frame.mechanism().units.symbol(quantity));
                    let mut cell = ui.new_child(
                        egui::UiBuilder::new().id(id).max_rect(rect).layout(egui::Layout::top_down(egui::Align::Min)),
                    );
                    sought = sought.or(draw_plot(&mut cell, &desk.playtest, &probe.name, unit, value, span));
                }
            }
        });
    });
    if let Some(time) = sought {
        crate::transport::go_to(&mut desk.playtest, time.clamp(span[0], span[1]));
    }
}

/// Gives the time that the pointer is pressing on, if it is.
fn draw_plot(
    ui: &mut egui::Ui,
    playtest: &Playtest,
    name: &str,
    unit: &str,
    value: Option<f64>,
    span: [f64; 2],
) -> Option<f64> {
    let mut thinning = Thinning::new((span[1] - span[0]) / f64::from(ui.available_width()));
    playtest.recording().series(name, span).for_each(|sample| thinning.add(sample));
    let points = thinning.points();
    let (low, high) = points
        .iter()
        .map(|point| point[1])
        .chain(value)
        .fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
    let size = low.abs().max(high.abs());
    let margin = if low > high || size < 1e-12 { 1.0 } else { (0.08 * (high - low)).max(1e-4 * size) };
    let (low, high) = if low > high { (0.0, 0.0) } else { (low, high) };
    let reading = value.map_or("no value".into(), |value| {
        let space = if unit.starts_with(char::is_alphabetic) { " " } else { "" };
        format!("{}{space}{unit}", figure(if value.abs() < 1e-6 * size.max(1e-6) { 0.0 } else { value }, 4))
    });
    ui.add_space(2.0);
    theme::row(ui, name, |ui| _ = ui.label(RichText::new(reading).color(colors::ACCENT)));
    let plot = Plot::new(("probe", name))
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    let ticks = |count: f64| {
        move |GridInput { bounds: (low, high), .. }| {
            let step_size = round_up((high - low) / count);
            ((low / step_size).ceil() as i64..=(high / step_size).floor() as i64)
                .take(20)
                .map(|n| GridMark { value: n as f64 * step_size, step_size })
                .collect()
        }
    };
    let plot = plot.show_x(false).show_y(false).grid_spacing(1.0..=2.0).grid_color(egui::Color32::from_gray(228));
    let plot = plot
        .x_grid_spacer(ticks(f64::from(ui.available_width()) / 50.0))
        .y_grid_spacer(ticks(f64::from(ui.available_height()) / 22.0));
    let axis = |hints: AxisHints<'static>, unit: &'static str| {
        let hints = hints
            .label_spacing(1.0..=2.0)
            .tick_label_font(egui::FontId::proportional(11.0))
            .tick_label_color(colors::FAINT);
        vec![hints.formatter(move |mark, _| format!("{}{unit}", figure(mark.value, 5)))]
    };
    let plot = plot
        .custom_x_axes(axis(AxisHints::new_x(), " s"))
        .custom_y_axes(axis(AxisHints::new_y().min_thickness(30.0), ""));
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([span[0], low - margin], [span[1], high + margin]));
        plot.line(Line::new(name, points).color(colors::INK).width(1.2));
        plot.vline(VLine::new("now", playtest.time()).color(colors::ACCENT).width(1.2));
    });
    shown.response.interact_pointer_pos().map(|pointer| shown.transform.value_from_position(pointer).x)
}
