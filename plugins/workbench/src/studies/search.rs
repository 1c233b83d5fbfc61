//! What to search for, and what was found.

use bevy_egui::egui::{self, Button};
use clickwork_document::{Quantity, Revision, Table, figure};
use clickwork_editor::Board;
use clickwork_playtest::Playtest;
use clickwork_sketch::Value;
use clickwork_study::{Fit, Found, Goal};
use clickwork_view::colors;

use super::{Outcome, draw_start, menu, open, sliders};
use crate::landmarks;
use crate::studies::Studies;
use crate::theme;

const GOALS: [&str; 4] = ["the widest margin", "the least of a probe", "the most of a probe", "a trace along a path"];

#[derive(Default)]
pub(super) struct Settings {
    goal: String,
    probe: String,
    figure: String,
    fit: [String; 3],
    /// The most runs, or 0 to leave that to the search.
    runs: usize,
}

pub(super) fn draw_settings(
    ui: &mut egui::Ui,
    board: &Board,
    playtest: &Playtest,
    studies: &mut Studies,
    revision: &Revision,
) {
    let (sliders, scene) = (sliders(board), &board.scene);
    let names = |table: Table, is_wanted: fn(Option<&Value>) -> bool| -> Vec<String> {
        scene
            .written(table)
            .filter(|(entity, _)| is_wanted(scene.value(*entity)))
            .take(500)
            .map(|(_, entry)| entry.name.clone())
            .collect()
    };
    let settings = &mut studies.search;
    ui.weak("Moves sliders until every check passes, and then seeks:");
    menu(ui, "goal", &mut settings.goal, &GOALS.map(String::from));
    let goal = match GOALS.iter().position(|own| *own == settings.goal) {
        Some(kind @ (1 | 2)) => {
            let results = names(Table::Results, |_| true);
            menu(ui, "probe", &mut settings.probe, &[results.clone(), names(Table::Probes, |_| true)].concat());
            let mut subject = settings.probe.clone();
            if !results.contains(&subject) {
                menu(ui, "figure", &mut settings.figure, &["max", "min", "mean", "final"].map(String::from));
                subject = format!("{subject}.{}", settings.figure);
            }
            (if kind == 1 { Goal::Least } else { Goal::Most })(subject)
        }
        Some(3) => {
            menu(ui, "part", &mut settings.fit[0], &names(Table::Parts, |_| true));
            menu(ui, "point", &mut settings.fit[1], &names(Table::Sketch, |own| matches!(own, Some(Value::Point(_)))));
            let is_path = |own: Option<&Value>| {
                matches!(own, Some(Value::Edge(_) | Value::Path(..) | Value::Circle(_) | Value::Region(_)))
            };
            menu(ui, "path", &mut settings.fit[2], &names(Table::Sketch, is_path));
            let [part, point, path] = settings.fit.clone();
            Goal::Fit(Fit { part, point, path })
        }
        _ => Goal::Margin,
    };
    crate::fields::row(ui, "runs", "The most that it may make", |ui| {
        let spelt = |count: f64, _| if count == 0.0 { "as needed".into() } else { count.to_string() };
        ui.add(egui::DragValue::new(&mut settings.runs).range(0..=100_000).speed(5).custom_formatter(spelt))
    });
    let runs = Some(settings.runs).filter(|count| *count > 0);
    theme::heading(ui, "Sliders to move", |_| {});
    for name in &sliders {
        let mut is_varied = !studies.spared.contains(name);
        ui.checkbox(&mut is_varied, name).surrender_focus();
        if is_varied {
            studies.spared.remove(name)
        } else {
            studies.spared.insert(name.clone())
        };
    }
    let chosen: Vec<String> = sliders.into_iter().filter(|own| !studies.spared.contains(own)).collect();
    ui.add_enabled_ui(!chosen.is_empty(), |ui| {
        draw_start(ui, board, playtest, studies, revision, move |subject, workers| {
            Ok(Outcome::Found(
                goal.clone(),
                subject.optimize(&subject.ranges(&chosen)?, &goal, runs, 1, workers)?.map(Box::new),
            ))
        });
    });
}

pub(super) fn draw_outcome(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    goal: &Goal,
    found: Option<&Found>,
) {
    let Some(Found { trial, objective, runs, at_bounds, is_cut_short }) = found else { return };
    theme::heading(ui, &format!("Best of {runs} runs"), |_| {});
    for (name, value) in trial.values() {
        theme::row(ui, name, |ui| {
            ui.label(figure(value, 5));
            if at_bounds.iter().any(|own| own == name) {
                ui.weak("at its limit").on_hover_text("Better may lie beyond the slider");
            }
        });
    }
    let verdict = match (goal, objective) {
        _ if !trial.passed => format!("No values pass. At these, what fails is: {}", trial.reason()),
        (Goal::Margin, Some(margin)) => format!(
            "Every check passes. The nearest failure found is {:.0}% of the sliders' length away.",
            100.0 * margin
        ),
        (Goal::Least(name) | Goal::Most(name), Some(own)) => {
            format!("{name} is {}, and every check passes.", figure(*own, 5))
        }
        (_, Some(own)) => {
            format!("The trace is {} {} from the path.", figure(*own, 3), board.scene.unit(Quantity::Length))
        }
        (_, None) => "Every run passed.".into(),
    };
    ui.colored_label(if trial.passed { colors::pass() } else { colors::fail() }, verdict);
    if *is_cut_short {
        ui.weak("It was still improving. More runs may do better.");
    }
    if landmarks::button(ui, "Use these", "Give the model these values", Button::new("Use these")) {
        open(board, playtest, trial);
    }
}
