//! What all plots share: their bounds, ticks and readings.

use bevy_egui::egui::{self, Pos2};
use clickwork_document::{figure, round_up, ticks};
use clickwork_dynamics::Frame;
use clickwork_playtest::Probe;
use clickwork_view::colors;
use egui_plot::{AxisHints, GridInput, GridMark, Plot};

use crate::theme::with_unit;

/// Bounds a little wider than some values.
pub(super) fn roomy(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), own| (low.min(own), high.max(own)));
    let (low, high) = if low > high { (0.0, 0.0) } else { (low, high) };
    let size = low.abs().max(high.abs());
    let margin = if size < 1e-12 { 1.0 } else { (0.08 * (high - low)).max(1e-4 * size) };
    [low - margin, high + margin]
}

pub(super) fn unit_of(probe: &Probe, frame: &Frame) -> &'static str {
    probe.quantity.map_or("", |quantity| frame.mechanism().units.symbol(quantity))
}

/// A value with its unit. What is a millionth of the plot's bounds is rounding, and reads as zero.
pub(super) fn reading(value: f64, unit: &str, [low, high]: [f64; 2]) -> String {
    with_unit(compact(if value.abs() < 1e-6 * low.abs().max(high.abs()) { 0.0 } else { value }, 4), unit)
}

/// A number to some figures, with a power of ten in place of a row of zeros that could not be counted at a glance.
pub(super) fn compact(value: f64, figures: usize) -> String {
    let rounded = figure(value, figures);
    rounded.parse::<f64>().ok().filter(|own| own.abs() >= 1e6).map_or(rounded, |own| format!("{own:e}"))
}

/// The least and the greatest of some values, in words.
pub(super) fn extremes(values: impl Iterator<Item = f64> + Clone, unit: &str, bounds: [f64; 2]) -> Option<String> {
    let [least, most] = [f64::min, f64::max].map(|pick| values.clone().reduce(pick));
    Some(format!("{} to {}", reading(least?, "", bounds), reading(most?, unit, bounds)))
}

/// An axis with the usual type, whose labels are `words` for each tick's value.
pub(super) fn axis(hints: AxisHints<'static>, words: impl Fn(f64) -> String + 'static) -> AxisHints<'static> {
    let hints = hints.label_spacing(1.0..=2.0).tick_label_font(egui::FontId::proportional(10.5));
    hints.tick_label_color(colors::faint()).formatter(move |mark, _| words(mark.value))
}

/// A plot that fills what is left of `ui`, with round ticks, and these units after those along x and y.
pub(super) fn still_plot<'a>(
    ui: &egui::Ui,
    id: impl std::hash::Hash + std::fmt::Debug,
    units: [&'static str; 2],
) -> Plot<'a> {
    let marks = |count: f32| {
        move |GridInput { bounds: (low, high), .. }| {
            // One tick alone gives no scale.
            let count = if ticks([low, high], count.into()).count() < 2 { 2.0 * count } else { count };
            let step_size = round_up((high - low) / f64::from(count));
            ticks([low, high], count.into()).map(|value| GridMark { value, step_size }).collect()
        }
    };
    let [across, up] = units.map(|unit| move |value: f64| with_unit(compact(value, 6), unit));
    let plot = Plot::new(id).allow_zoom(false).allow_drag(false).allow_scroll(false).allow_boxed_zoom(false);
    let plot = plot.allow_axis_zoom_drag(false).allow_double_click_reset(false).show_x(false).show_y(false);
    let plot = plot.grid_spacing(1.0..=2.0).grid_color(colors::grid());
    let [columns, rows] = [(ui.available_width() / 56.0).min(12.0), (ui.available_height() / 24.0).min(9.0)];
    plot.x_grid_spacer(marks(columns.max(2.0)))
        .y_grid_spacer(marks(rows.max(2.0)))
        .custom_x_axes(vec![axis(AxisHints::new_x(), across)])
        .custom_y_axes(vec![axis(AxisHints::new_y().min_thickness(30.0), up)])
}

/// The sample that the pointer means: of those that are about level with it across the screen, the nearest. So a spike
/// that is narrower than a pixel can be read at its tip.
pub(super) fn pointed_at(points: &[[f64; 2]], pointer: Pos2, place: impl Fn([f64; 2]) -> Pos2) -> Option<[f64; 2]> {
    const REACH: f32 = 4.0;
    let aside = |point: &[f64; 2]| (place(*point).x - pointer.x).abs();
    let least = points.iter().map(aside).reduce(f32::min)?;
    let level = points.iter().filter(|own| aside(own) <= least + REACH).copied();
    level.min_by(|a, b| place(*a).distance(pointer).total_cmp(&place(*b).distance(pointer)))
}

/// Some lines of text beside the pointer.
pub(super) fn read_out(response: &egui::Response, content: impl FnOnce(&mut egui::Ui)) {
    let tip = egui::Tooltip::always_open(
        response.ctx.clone(),
        response.layer_id,
        response.id.with("reading"),
        egui::PopupAnchor::Pointer,
    );
    tip.gap(14.0).show(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        content(ui)
    });
}
