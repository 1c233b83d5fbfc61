//! The panel for sweeps, tolerance studies and searches, which run in the background.

mod search;
mod sweep;
mod tolerance;

use std::collections::BTreeSet;
use std::time::Instant;

use bevy_egui::egui::{self, Button, RichText};
use clickwork_document::{Revision, Source, Table, figure};
use clickwork_editor::Board;
use clickwork_playtest::{Background, Playtest};
use clickwork_study::{Found, Goal, ModelError, Subject, Survey, Trial, Workers};
use clickwork_view::colors;

use crate::files::Purpose;
use crate::landmarks;
use crate::theme;
use crate::theme::scrolling;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Tab {
    #[default]
    Sweep,
    Tolerance,
    Search,
}

/// Each kind of study, its name, and what it is for.
pub(crate) const TABS: [(Tab, &str, &str); 3] = [
    (Tab::Sweep, "Sweep", "Map where the checks pass along two sliders"),
    (Tab::Tolerance, "Tolerance", "Find how many pass when each size scatters"),
    (Tab::Search, "Optimize", "Search for values that pass"),
];

enum Outcome {
    Survey(Survey),
    Found(Goal, Option<Box<Found>>),
}

#[derive(Default)]
pub(crate) struct Studies {
    /// A report that is to be saved, or why it cannot be.
    pub to_save: Option<Result<Purpose, String>>,
    pub tab: Tab,
    /// The sliders that are not to be varied.
    spared: BTreeSet<String>,
    sweep: sweep::Settings,
    samples: Option<usize>,
    search: search::Settings,
    task: Background<(), Result<Outcome, String>>,
    /// The tab that began the last study, when, the text as it was then, and the model that it was of.
    begun: Option<(Tab, Instant, Source, u64)>,
    /// What each tab's last study came to.
    outcomes: [Option<Result<Outcome, String>>; 3],
}

pub(crate) fn draw(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    studies: &mut Studies,
    revision: &Revision,
    choices: &crate::preferences::Choices,
) {
    if studies.begun.take_if(|own| own.3 != revision.model).is_some() {
        *studies = Studies { tab: studies.tab, ..Studies::default() };
    }
    if let Some((outcome, (tab, ..))) = studies.task.take().zip(studies.begun.as_ref()) {
        studies.outcomes[*tab as usize] = Some(outcome);
    }
    if !choices.is_study_open {
        return;
    }
    crate::panels::STUDIES.panel(ui, choices).show(ui, |ui| {
        ui.add_space(5.0);
        ui.horizontal(|ui| {
            for (tab, name, hint) in TABS {
                if landmarks::button(ui, name, hint, Button::selectable(studies.tab == tab, name)) {
                    studies.tab = tab;
                }
            }
        });
        scrolling(ui, |ui| {
            let tab = studies.tab;
            match tab {
                Tab::Sweep => sweep::draw_settings(ui, board, playtest, studies, revision),
                Tab::Tolerance => tolerance::draw_settings(ui, board, playtest, studies, revision),
                Tab::Search => search::draw_settings(ui, board, playtest, studies, revision),
            }
            let outcome = studies.outcomes[tab as usize].take();
            match &outcome {
                Some(Ok(Outcome::Survey(survey))) if tab == Tab::Sweep => {
                    sweep::draw_map(ui, board, playtest, studies, survey)
                }
                Some(Ok(Outcome::Survey(survey))) => tolerance::draw_outcome(ui, board, playtest, studies, survey),
                Some(Ok(Outcome::Found(goal, found))) => {
                    search::draw_outcome(ui, board, playtest, goal, found.as_deref())
                }
                Some(Err(cause)) => _ = ui.colored_label(colors::fail(), crate::status::sentence(cause)),
                None => {}
            }
            studies.outcomes[tab as usize] = outcome;
            draw_way_back(ui, board, studies);
        });
    });
}

/// The params that have sliders.
fn sliders(board: &Board) -> Vec<String> {
    let scene = &board.scene;
    let params = scene
        .written(Table::Params)
        .filter(|(entity, _)| scene.evaluated(*entity).and_then(|own| own.record()?.slider()).is_some());
    params.map(|(_, entry)| entry.name.clone()).collect()
}

/// A menu of some names, of which `chosen` is made the first if it is none of them.
fn menu(ui: &mut egui::Ui, label: &str, chosen: &mut String, names: &[String]) {
    let mut place = names.iter().position(|own| own == chosen).unwrap_or(0);
    crate::fields::row(ui, label, "", |ui| {
        let menu = egui::ComboBox::from_id_salt(label).width(ui.available_width()).truncate();
        menu.show_index(ui, &mut place, names.len(), |own| names.get(own).map_or("none", String::as_str))
            .surrender_focus();
    });
    *chosen = names.get(place).cloned().unwrap_or_default();
}

/// The button that starts a study; or, while one runs, how far it is and the button that stops it.
fn draw_start(
    ui: &mut egui::Ui,
    board: &Board,
    playtest: &Playtest,
    studies: &mut Studies,
    revision: &Revision,
    work: impl FnOnce(&Subject, Workers) -> Result<Outcome, ModelError> + Send + 'static,
) {
    ui.add_space(6.0);
    if let Some(share) = studies.task.share() {
        let spent = studies.begun.as_ref().map_or(0.0, |own| own.1.elapsed().as_secs_f64());
        let left = if share > 0.0 {
            format!(", {} s left", figure((spent * f64::from((1.0 - share) / share)).ceil(), 2))
        } else {
            String::new()
        };
        ui.horizontal(|ui| {
            if landmarks::button(ui, "Stop", "Keep what is done", Button::new("Stop")) {
                studies.task.cancel();
            }
            ui.add(egui::ProgressBar::new(share).text(format!("{:.0}%{left}", 100.0 * share)));
        });
    } else if landmarks::button(
        ui,
        "Start",
        "Run it on every core, with your recorded pushes",
        Button::new("Start").fill(ui.visuals().selection.bg_fill),
    ) {
        let subject =
            Subject { source: board.source().clone(), edits: Vec::new(), pushes: playtest.pushes_on_design() };
        studies.begun = Some((studies.tab, Instant::now(), subject.source.clone(), revision.model));
        studies.outcomes[studies.tab as usize] = None;
        studies.task.start((), move |progress| {
            work(&subject, Workers { threads: None, progress }).map_err(|error| error.reports[0].message.clone())
        });
    }
}

/// Gives the model a run's values, and plays it.
fn open(board: &mut Board, playtest: &mut Playtest, trial: &Trial) {
    trial.edits().for_each(|edit| board.edit(edit));
    playtest.rewind();
    playtest.is_playing = true;
}

fn values_of(trial: &Trial) -> String {
    trial.values().map(|(name, value)| format!("{name} {}", figure(value, 4))).collect::<Vec<_>>().join(", ")
}

fn draw_way_back(ui: &mut egui::Ui, board: &mut Board, studies: &mut Studies) {
    let Some((.., before, _)) = studies.begun.clone().filter(|own| own.2.text() != board.source().text()) else {
        return;
    };
    ui.add_space(6.0);
    if landmarks::button(
        ui,
        "Back to the design",
        "Put the model back as it was when the study began",
        Button::new("Back to the design"),
    ) {
        board.retype(board.source().with_text(before.text().into()));
    }
}

/// How much of a survey is done, and the buttons that save it.
fn draw_survey_heading(ui: &mut egui::Ui, studies: &mut Studies, survey: &Survey) {
    theme::heading(ui, "Result", |ui| {
        if landmarks::button(ui, "Save CSV", "A row for each run", Button::new("Save CSV").small()) {
            studies.to_save = Some(Ok(Purpose::Report("csv", survey.to_csv())));
        }
        if survey.cells().is_some()
            && landmarks::button(ui, "Save map", "As a PNG picture", Button::new("Save map").small())
        {
            studies.to_save = Some(survey.to_map().map(|bytes| Purpose::Report("png", bytes)));
        }
    });
    if let Some(doubt) = survey.doubt() {
        ui.colored_label(ui.visuals().warn_fg_color, doubt);
    }
    if survey.runs.len() < survey.plan.total() {
        ui.label(
            RichText::new(format!("Stopped with {} of {} runs done.", survey.runs.len(), survey.plan.total())).weak(),
        );
    }
}
