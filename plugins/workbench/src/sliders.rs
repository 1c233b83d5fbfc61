//! Sliders for the model's ranged params and for its physics. Each move is an edit to the document.

use std::ops::RangeInclusive;

use bevy_egui::egui;
use clickwork_document::schema::{params, run, tuning};
use clickwork_document::{Edit, Table, figure};
use clickwork_editor::{Board, Mode};
use clickwork_playtest::Playtest;
use clickwork_study::unit_of;

use crate::Library;
use crate::bands::Bands;
use crate::landmarks;
use crate::theme;

struct Slider<'a> {
    name: &'a str,
    value: f64,
    range: RangeInclusive<f64>,
    step: Option<f64>,
    unit: &'a str,
    is_logarithmic: bool,
}

impl Slider<'_> {
    /// The rail. Gives where it is, and the new value if it was moved.
    fn rail(&self, ui: &mut egui::Ui, width: f32) -> (egui::Rect, Option<f64>) {
        let mut value = self.value;
        ui.spacing_mut().slider_width = width;
        let slider =
            egui::Slider::new(&mut value, self.range.clone()).show_value(false).logarithmic(self.is_logarithmic);
        let response = ui.add(slider.step_by(self.step.unwrap_or(0.0)).clamping(egui::SliderClamping::Edits));
        (response.rect, Some(value).filter(|_| response.changed()))
    }

    /// The number, which can be dragged or typed.
    fn number(&self, ui: &mut egui::Ui) -> Option<f64> {
        let mut value = self.value;
        let speed = if self.is_logarithmic { value / 100.0 } else { (self.range.end() - self.range.start()) / 300.0 };
        let number = egui::DragValue::new(&mut value)
            .speed(speed)
            .range(self.range.clone())
            .clamp_existing_to_range(false)
            .max_decimals(12);
        let response = ui.add(
            number
                .update_while_editing(false)
                .custom_formatter(|value, _| figure(value, 4))
                .suffix(theme::with_unit("", self.unit)),
        );
        response.changed().then(|| {
            self.step.map_or(value, |step| self.range.start() + ((value - self.range.start()) / step).round() * step)
        })
    }
}

pub(crate) fn draw_params(ui: &mut egui::Ui, board: &mut Board, library: &Library, bands: &Bands) {
    let mut is_reverted = false;
    theme::heading(ui, "Params", |ui| {
        let is_edited = library.is_unsaved(board.source()) && board.editor.mode == Mode::Test;
        is_reverted = is_edited
            && landmarks::button(
                ui,
                "Revert",
                "Put the model back as it was opened or last saved",
                egui::Button::new("Revert").small(),
            );
    });
    if is_reverted {
        board.retype(library.original.clone());
    }
    let (scene, mut rails, mut moved) = (&board.scene, Vec::new(), None);
    for (entry, record) in
        scene.written(Table::Params).filter_map(|(entity, entry)| Some((entry, scene.evaluated(entity)?.record()?)))
    {
        let Some([value, min, max]) = record.slider() else {
            continue;
        };
        let unit = unit_of(entry, board.scene.document.units());
        let slider = Slider {
            name: &entry.name,
            value,
            range: min.min(max)..=min.max(max),
            step: record.number(params::STEP),
            unit,
            is_logarithmic: false,
        };
        let mut typed = None;
        theme::row(ui, slider.name, |ui| typed = slider.number(ui));
        let (rect, slid) = slider.rail(ui, ui.available_width());
        landmarks::mark(ui, format!("slider {}", slider.name), rect);
        if let Some(new) = slid.or(typed).filter(|new| *new != value) {
            moved = Some(Edit::param(slider.name, figure(new, 10)));
        }
        rails.push((entry.name.clone(), rect));
    }
    rails.iter().for_each(|(name, rail)| crate::bands::draw(ui, bands, name, *rail));
    moved.into_iter().for_each(|edit| board.edit(edit));
    if rails.is_empty() {
        ui.weak(if board.editor.mode == Mode::Draw {
            "Click a dimension to give it a slider."
        } else {
            "In Draw, a dimension can have a slider."
        });
    }
}

pub(crate) fn draw_physics(ui: &mut egui::Ui, board: &mut Board, playtest: &Playtest) {
    let Some(settings) = playtest.mechanism().map(|mechanism| mechanism.settings) else { return };
    theme::heading(ui, "Physics", |_| {});
    let sliders = [
        (Table::Tuning, tuning::STIFFNESS, settings.stiffness, 1e-4..=10.0, "×", true),
        (Table::Tuning, tuning::FRICTION, settings.friction, 0.0..=4.0, "×", false),
        (Table::Tuning, tuning::DAMPING, settings.damping, 0.0..=4.0, "×", false),
        (Table::Run, run::ACCURACY, settings.accuracy, 1e-9..=1e-2, "", true),
    ];
    for (table, key, value, range, unit, is_logarithmic) in sliders {
        let name = key.name;
        let (slider, mut new) = (Slider { name, value, range, step: None, unit, is_logarithmic }, None);
        let label = theme::row(ui, name, |ui| {
            let typed = ui.allocate_ui_with_layout(
                egui::vec2(62.0, 18.0),
                egui::Layout::centered_and_justified(egui::Direction::LeftToRight),
                |ui| slider.number(ui),
            );
            let (rect, slid) = slider.rail(ui, (ui.available_width() - 68.0).max(40.0));
            landmarks::mark(ui, format!("slider {name}"), rect);
            new = slid.or(typed.inner);
        });
        label.on_hover_text(key.help);
        if let Some(new) = new.filter(|new| *new != value) {
            board.edit(Edit::setting(table, name, figure(new, 10)));
        }
    }
}
