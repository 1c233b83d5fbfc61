//! The charts of a whole playtest: probes and the selection against time, who touches whom when, and one probe against another.

mod against;
mod axes;
mod curves;
mod enlarged;
mod plots;
mod selected;
mod timing;

use std::sync::Arc;

use bevy_egui::egui::{self, Button};
use clickwork_dynamics::Frame;
use clickwork_editor::{Board, Mode};
use clickwork_playtest::{Foresight, Playtest};
use clickwork_view::Selection;

use crate::preferences::Choices;
use crate::{landmarks, panels};
use enlarged::Enlarged;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Plots,
    Selected,
    Timing,
    Against,
}

/// Which chart is shown.
#[derive(Default)]
pub(crate) struct Charts {
    tab: Tab,
    /// The probes along x and along y.
    against: [String; 2],
    /// Which of the small plots comes first, when there are more than fit.
    first: usize,
    enlarged: Option<Enlarged>,
    /// The selection as it was last seen, and its curves.
    seen: Vec<Arc<str>>,
    curves: curves::Curves,
}

impl Charts {
    /// Shows the second of two probes against the first.
    pub fn plot_against(&mut self, probes: [String; 2]) {
        (self.tab, self.against, self.enlarged) = (Tab::Against, probes, None);
    }

    pub fn toggle_enlarged(&mut self) {
        self.enlarged = self.enlarged.is_none().then(Enlarged::default);
    }

    /// Goes to the plots of what has just been selected, unless it was selected from a chart or to explain a check.
    pub fn follow(&mut self, selection: &Selection, is_explaining: bool) {
        if self.seen != selection.0 {
            self.seen.clone_from(&selection.0);
            if matches!(self.tab, Tab::Plots | Tab::Selected) {
                (self.tab, self.first) = (if is_explaining { Tab::Plots } else { Tab::Selected }, 0);
            }
        }
    }
}

/// Adds the panel. On the sheet it is left out while there is nothing to chart.
pub(crate) fn draw(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    foresight: &mut Foresight,
    selection: &mut Selection,
    charts: &mut Charts,
    choices: &Choices,
    frame: &Frame,
) {
    let probes = playtest.findings().map(|findings| findings.questions().probes.clone()).unwrap_or_default();
    let is_test = board.editor.mode == Mode::Test;
    let signals = if is_test { selected::signals(board, foresight, selection) } else { Vec::new() };
    let has_touches = is_test && foresight.latest.as_ref().is_some_and(|own| !own.engagements.is_empty());
    let tabs = [
        (Tab::Plots, "Plots", is_test || !probes.is_empty()),
        (Tab::Selected, "Selected", !signals.is_empty()),
        (Tab::Timing, "Timing", has_touches),
        (Tab::Against, "X–Y", probes.len() > 1),
    ];
    let offered = || tabs.into_iter().filter(|(.., is_offered)| *is_offered);
    let Some((shown, ..)) = offered().find(|(tab, ..)| *tab == charts.tab).or(offered().next()) else { return };
    if let Some(enlarged) = &mut charts.enlarged {
        let own = signals.iter().map(|own| own.probe.clone());
        let all: Vec<_> =
            if shown == Tab::Selected { own.chain(probes).collect() } else { probes.into_iter().chain(own).collect() };
        let panel = panels::LARGE_CHART.panel(ui, choices);
        let stays = panel.show(ui, |ui| enlarged.draw(ui, board, playtest, foresight, &all, frame)).inner;
        charts.enlarged.take_if(|_| !stays);
        return;
    }
    panels::CHARTS.panel(ui, choices).show(ui, |ui| {
        side_panel(ui, "chart tabs", 74.0, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (tab, name, _) in offered() {
                if landmarks::button(ui, name, "", Button::selectable(tab == shown, name)) {
                    (charts.tab, charts.first) = (tab, 0);
                }
            }
            ui.add_space(3.0);
            let is_pinned = foresight.pinned.is_some();
            let pin = Button::new(if is_pinned { "Unpin" } else { "Pin" }).selected(is_pinned);
            if landmarks::button(ui, "Pin", "Keep this run as a ghost in the views and the charts (P)", pin) {
                toggle_pin(foresight);
            }
        });
        match shown {
            Tab::Plots => plots::draw_probes(ui, board, playtest, foresight, charts, &probes, frame),
            Tab::Selected => plots::draw_signals(ui, board, playtest, foresight, charts, &signals, frame),
            Tab::Timing => timing::draw(ui, board, playtest, foresight, selection),
            Tab::Against => against::draw(ui, board, playtest, foresight, charts, frame),
        }
    });
}

fn draw_invitation(ui: &mut egui::Ui) {
    ui.centered_and_justified(|ui| ui.weak("Click a part, a joint or a contact to plot its motion or its force."));
}

fn side_panel(ui: &mut egui::Ui, name: &'static str, width: f32, content: impl FnOnce(&mut egui::Ui)) {
    let panel = egui::Panel::left(name).exact_size(width).resizable(false).frame(egui::Frame::NONE);
    panel.show_separator_line(false).show(ui, |ui| {
        ui.add_space(3.0);
        content(ui);
    });
}

/// Pauses at a time of the run as it is foreseen. On the sheet the mechanism stays at rest.
fn go_to(board: &Board, playtest: &mut Playtest, time: f64) {
    if board.editor.mode == Mode::Test {
        playtest.go_to_foreseen(time);
    }
}

pub(crate) fn toggle_pin(foresight: &mut Foresight) {
    foresight.pinned = foresight.latest.clone().filter(|_| foresight.pinned.is_none());
}
