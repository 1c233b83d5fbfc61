//! Tolerances, and the samples that they let fail.

use bevy_egui::egui::{self, Button, RichText};
use clickwork_document::schema::params;
use clickwork_document::{Revision, Table, figure};
use clickwork_editor::Board;
use clickwork_playtest::Playtest;
use clickwork_study::Survey;
use clickwork_view::colors;

use super::{Outcome, draw_start, draw_survey_heading, open, values_of};
use crate::studies::Studies;
use crate::{fields, landmarks, theme};

const SAMPLES: usize = 200;
const MOST_LISTED: usize = 50;

pub(super) fn draw_settings(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &Playtest,
    studies: &mut Studies,
    revision: &Revision,
) {
    ui.weak("Scatters each param by its ± tolerance, taken as three standard deviations.");
    let scene = &board.scene;
    let numbers = scene
        .written(Table::Params)
        .filter(|(entity, _)| scene.value(*entity).is_some_and(|own| own.number().is_some()));
    let written = |entry: &clickwork_document::Entry| {
        entry.fields.get(params::TOLERANCE).map(|own| scene.document.source().typed(own.span))
    };
    let params: Vec<_> = numbers
        .take(MOST_LISTED)
        .map(|(_, entry)| ((Table::Params, entry.name.clone()), written(entry).unwrap_or_default()))
        .collect();
    for (id, now) in params {
        let typed = fields::text_row(ui, &id, &id.1, "How far it may be off, either way; exact by default", &now);
        if let Some(typed) = typed {
            board.set_key(&id, params::TOLERANCE, &typed);
        }
    }
    ui.add_space(4.0);
    let samples = studies.samples.get_or_insert(SAMPLES);
    fields::row(ui, "samples", "", |ui| ui.add(egui::DragValue::new(samples).range(1..=100_000)));
    let samples = *samples;
    draw_start(ui, board, playtest, studies, revision, move |subject, workers| {
        subject.survey(subject.tolerance_plan(samples, 1)?, None, workers).map(Outcome::Survey)
    });
}

pub(super) fn draw_outcome(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    studies: &mut Studies,
    survey: &Survey,
) {
    draw_survey_heading(ui, studies, survey);
    let Some([rate, low, high]) = survey.pass_rate().map(|own| own.map(|own| figure(100.0 * own, 3))) else { return };
    ui.heading(format!("{rate}% pass"));
    ui.weak(format!("From {low}% to {high}%, with 95% confidence"));
    survey.indifference().into_iter().for_each(|text| _ = ui.label(text));
    for (place, own) in survey.influence().into_iter().take(8).enumerate() {
        if place == 0 {
            theme::heading(ui, "What matters most", |_| {});
            ui.weak(own.check.as_ref().map_or("to passing".into(), |check| format!("to the margin of {check}")));
        }
        let worse = match own.worse {
            _ if own.share < 0.005 => String::new(),
            "both" => ", worse either way".into(),
            side => format!(", worse when {side}"),
        };
        ui.add(egui::ProgressBar::new(own.share as f32).corner_radius(2.0).text(format!(
            "{} {:.0}%{worse}",
            own.param,
            100.0 * own.share
        )));
    }
    for (place, run) in survey.runs.iter().filter(|run| !run.passed).take(MOST_LISTED).enumerate() {
        (place == 0).then(|| theme::heading(ui, "Failing samples", |_| {}));
        let button = Button::selectable(
            false,
            RichText::new(format!("{}: {}", run.index + 1, run.reason())).color(colors::fail()),
        )
        .truncate();
        if landmarks::button(
            ui,
            &format!("failure {}", place + 1),
            &format!("{}\nClick to open it", values_of(run)),
            button,
        ) {
            open(board, playtest, run);
        }
    }
}
