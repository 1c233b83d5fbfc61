//! A sweep over one or two sliders, and its map.

use bevy_egui::egui::{self, Align2, FontId, Rect, RichText, vec2};
use clickwork_document::{Revision, figure};
use clickwork_editor::Board;
use clickwork_playtest::Playtest;
use clickwork_study::{StudyPlan, Survey};
use clickwork_view::{color, colors};

use super::{Outcome, draw_start, draw_survey_heading, menu, open, sliders};
use crate::landmarks;
use crate::studies::Studies;

const NOTHING: &str = "(nothing)";

pub(super) struct Settings {
    names: [String; 2],
    count: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { names: Default::default(), count: 13 }
    }
}

pub(super) fn draw_settings(
    ui: &mut egui::Ui,
    board: &Board,
    playtest: &Playtest,
    studies: &mut Studies,
    revision: &Revision,
) {
    let (mut names, settings) = (sliders(board), &mut studies.sweep);
    ui.weak("Runs the model for every pair of values along two sliders.");
    menu(ui, "across", &mut settings.names[0], &names);
    names.retain(|own| *own != settings.names[0]);
    names.push(NOTHING.into());
    menu(ui, "up", &mut settings.names[1], &names);
    crate::fields::row(ui, "values", "Along each slider", |ui| {
        ui.add(egui::DragValue::new(&mut settings.count).range(2..=100))
    });
    let (chosen, count) = (
        settings.names.iter().filter(|own| !own.is_empty() && *own != NOTHING).cloned().collect::<Vec<_>>(),
        settings.count,
    );
    draw_start(ui, board, playtest, studies, revision, move |subject, workers| {
        let ranges = subject.ranges(&chosen)?.into_iter().map(|range| range.counted(count)).collect();
        subject.survey(StudyPlan::Sweep { ranges }, None, workers).map(Outcome::Survey)
    });
}

pub(super) fn draw_map(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    studies: &mut Studies,
    survey: &Survey,
) {
    let Some((ranges, cells)) = survey.cells() else { return };
    let legend = survey.legend();
    draw_survey_heading(ui, studies, survey);
    ui.label(format!(
        "{} of {} runs pass. Click one to open it.",
        survey.runs.iter().filter(|run| run.passed).count(),
        survey.runs.len()
    ));
    let (columns, rows, width) = (ranges[0].count, ranges.get(1).map_or(1, |own| own.count), ui.available_width());
    let (whole, response) =
        ui.allocate_exact_size(vec2(width, if rows > 1 { 0.8 * width } else { 30.0 } + 40.0), egui::Sense::CLICK);
    let map =
        Rect::from_min_max(whole.min + vec2(if rows > 1 { 40.0 } else { 0.0 }, 20.0), whole.max - vec2(2.0, 20.0));
    landmarks::mark(ui, "map", map);
    let size = map.size() / vec2(columns as f32, rows as f32);
    for (place, runs) in cells.iter().enumerate() {
        let cell = Rect::from_min_size(
            map.left_bottom() + size * vec2((place % columns) as f32, -1.0 - (place / columns) as f32),
            size,
        );
        ui.painter().rect_filled(
            cell.shrink(if size.min_elem() > 6.0 { 0.5 } else { 0.0 }),
            0.0,
            color(legend.color(runs)),
        );
        if let Some(run) = runs.first().filter(|_| response.hover_pos().is_some_and(|at| cell.contains(at))) {
            response.clone().on_hover_text_at_pointer(format!(
                "{}\n{}",
                run.values()
                    .zip(ranges)
                    .map(|((name, value), own)| format!(
                        "{name} {}",
                        crate::theme::with_unit(figure(value, 4), &own.unit)
                    ))
                    .collect::<Vec<_>>()
                    .join(", "),
                if run.passed {
                    "passes".into()
                } else if run.error.is_some() {
                    run.reason()
                } else {
                    format!("fails {}", run.reason())
                }
            ));
            if response.clicked() {
                open(board, playtest, run);
            }
        }
    }
    let write =
        |at, anchor, text: String| _ = ui.painter().text(at, anchor, text, FontId::proportional(11.5), colors::ink());
    write(map.left_bottom() + vec2(0.0, 3.0), Align2::LEFT_TOP, figure(ranges[0].from, 4));
    write(map.center_bottom() + vec2(0.0, 3.0), Align2::CENTER_TOP, ranges[0].label());
    write(map.right_bottom() + vec2(0.0, 3.0), Align2::RIGHT_TOP, figure(ranges[0].to, 4));
    if let Some(up) = ranges.get(1) {
        write(whole.left_top() + vec2(0.0, 3.0), Align2::LEFT_TOP, up.label());
        write(map.left_top() - vec2(3.0, 0.0), Align2::RIGHT_TOP, figure(up.to, 3));
        write(map.left_bottom() - vec2(3.0, 0.0), Align2::RIGHT_BOTTOM, figure(up.from, 3));
    }
    // A ring marks the design as it stands.
    let share = |axis: usize| {
        let Some(range) = ranges.get(axis) else { return Some(0.5) };
        let along =
            (board.scene.calculator.calculate(&range.name).ok()?.number()? - range.from) / (range.to - range.from);
        Some(((along * (range.count - 1) as f64 + 0.5) / range.count as f64) as f32)
            .filter(|own| (0.0..=1.0).contains(own))
    };
    if let Some((across, up)) = share(0).zip(share(1)) {
        ui.painter().circle(
            map.lerp_inside([across, 1.0 - up]),
            4.0,
            colors::blank(),
            egui::Stroke::new(1.5, colors::ink()),
        );
    }
    for (words, rgb) in legend.entries() {
        ui.horizontal(|ui| {
            ui.label(RichText::new("    ").small().background_color(color(rgb)));
            ui.add(egui::Label::new(RichText::new(words).small()).wrap());
        });
    }
}
