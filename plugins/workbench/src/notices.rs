//! Faults, jams, warnings and news, shown over the views.

use std::time::{Duration, Instant};

use bevy_egui::egui::{self, Button, Color32, RichText, Stroke};
use clickwork_document::figure;
use clickwork_dynamics::{Event, EventKind, Halt};
use clickwork_editor::Mode;
use clickwork_geometry::Vec2;
use clickwork_playtest::Playtest;
use clickwork_view::colors;

use crate::desk::Desk;
use crate::landmarks;
use crate::warnings::{plain, travels};

/// For how many seconds of play a forced restart is explained.
const RESTART_NOTICE: f64 = 3.0;
/// How long one line of good news stays.
const NEWS: Duration = Duration::from_secs(4);
/// No more warnings are shown at once, so that the view stays clear.
const MOST_WARNINGS: usize = 8;

#[derive(Default)]
pub(crate) struct Notices {
    news: Option<(Result<String, String>, Instant)>,
    /// The warnings that have been read.
    dismissed: Vec<String>,
}

impl Notices {
    /// Says what came of something that was asked for.
    pub fn tell(&mut self, outcome: Result<String, String>) {
        self.news = Some((outcome, Instant::now()));
    }
}

fn card(ui: &mut egui::Ui, ink: Color32, content: impl FnOnce(&mut egui::Ui)) {
    let frame =
        egui::Frame::popup(ui.style()).fill(ink.lerp_to_gamma(colors::blank(), 0.94)).stroke(Stroke::new(1.0, ink));
    frame.inner_margin(8.0).show(ui, content);
}

/// A card that stays until it is closed. Says whether that was done.
fn closable(ui: &mut egui::Ui, ink: Color32, text: &str) -> bool {
    let mut is_closed = false;
    card(ui, ink, |ui| {
        ui.add(egui::Label::new(plain(text)).wrap());
        is_closed = landmarks::button(ui, "Close", "", Button::new("Close").small());
    });
    is_closed
}

/// A card with a bar, and perhaps a button to cancel. Says whether that was clicked.
fn progress(ui: &mut egui::Ui, share: f32, doing: &str, cancel: Option<&str>) -> bool {
    let mut is_cancelled = false;
    ui.ctx().request_repaint_after(Duration::from_millis(50));
    card(ui, colors::accent(), |ui| {
        ui.horizontal(|ui| {
            ui.add(egui::ProgressBar::new(share).desired_width(180.0).text(doing));
            is_cancelled = cancel.is_some_and(|name| landmarks::button(ui, name, "", Button::new("Cancel").small()));
        });
    });
    is_cancelled
}

/// The remarks on places in drawings that have not been closed.
pub(crate) fn marked_remarks(desk: &Desk) -> Vec<(String, Vec<Vec2>)> {
    let marks = desk.board.scene.calculator.functions.files.marks();
    marks.into_iter().filter(|(text, _)| !desk.panels.notices.dismissed.contains(text)).collect()
}

pub(crate) fn draw(ui: &egui::Ui, area: egui::Rect, desk: &mut Desk) {
    if let Some(outcome) = desk.panels.exporting.take().or(desk.library.complaint.take().map(Err)) {
        desk.panels.notices.tell(outcome);
    }
    let place = egui::Area::new("notice".into())
        .pivot(egui::Align2::RIGHT_BOTTOM)
        .fixed_pos(area.right_bottom() - egui::vec2(8.0, 8.0));
    let (faults, warnings, crate::desk::Panels { exporting, reading, .. }) =
        (faults(desk), warnings(desk), &mut *desk.panels);
    let shares = [exporting.share(), reading.opening.share(), reading.reloading.share()];
    if faults.is_empty() && warnings.is_empty() && shares == [None; 3] && desk.panels.notices.news.is_none() {
        return;
    }
    place.fade_in(false).show(ui.ctx(), |ui| {
        ui.set_max_width((area.width() - 140.0).clamp(200.0, 760.0));
        if shares[0].is_some_and(|share| progress(ui, share, "Exporting", Some("Cancel export"))) {
            desk.panels.exporting.cancel();
        }
        if shares[1].is_some_and(|share| progress(ui, share, "Reading", Some("Cancel import"))) {
            desk.panels.reading.opening = Default::default();
        }
        shares[2].map(|share| progress(ui, share, "Reading again", None));
        desk.panels.notices.news = desk.panels.notices.news.take().filter(|(news, since)| match news {
            Ok(line) if !line.contains('\n') => {
                card(ui, colors::pass(), |ui| _ = ui.add(egui::Label::new(line).wrap()));
                ui.ctx().request_repaint_after(NEWS / 4);
                since.elapsed() < NEWS
            }
            Ok(text) => !closable(ui, colors::hand(), text),
            Err(text) => !closable(ui, colors::fail(), text),
        });
        let texts: Vec<String> = warnings.into_iter().take(MOST_WARNINGS).collect();
        if !texts.is_empty() {
            card(ui, colors::hand(), |ui| {
                ui.add(egui::Label::new(plain(&texts.join("\n"))).wrap());
                if landmarks::button(ui, "Close", "", Button::new("Close").small()) {
                    desk.panels.notices.dismissed.extend(texts);
                }
            });
        }
        let mut offer = desk.faults.reports().first().and_then(|report| report.offer.clone());
        for (title, text) in faults {
            card(ui, colors::fail(), |ui| {
                ui.set_width(ui.available_width());
                // A new message unfolds again. On the sheet it must not hide what it is about, so it starts folded.
                let state = egui::collapsing_header::CollapsingState::load_with_default_open(
                    ui.ctx(),
                    ui.id().with(text.text()),
                    desk.mode() == Mode::Test,
                );
                let header = state
                    .show_header(ui, |ui| ui.add(egui::Label::new(RichText::new(title).color(colors::fail())).wrap()));
                header.body_unindented(|ui| ui.label(text));
                if let Some(offer) = offer.take()
                    && landmarks::button(
                        ui,
                        "Clear the overlap",
                        "",
                        Button::new(format!("{} clears it. Do so", offer.label)),
                    )
                {
                    offer.edits.into_iter().for_each(|edit| desk.board.edit(edit));
                }
            });
        }
    });
}

/// The warnings about the model that have not been closed. Those about its motion have a list of their own.
fn warnings(desk: &Desk) -> Vec<String> {
    let all = desk.warnings.0.iter().chain(&desk.recovery.trouble);
    all.filter(|own| !desk.panels.notices.dismissed.contains(own)).cloned().collect()
}

/// Why the motion stops, and for two parts that have jammed, when their last touch began.
fn account_of(halt: &Halt, playtest: &Playtest) -> String {
    let is_theirs = |event: &&Event| {
        event.kind == EventKind::Touch && event.parts.iter().all(|own| halt.parts().iter().any(|part| **part == **own))
    };
    let touch = playtest.recording().events([0.0, halt.time()]).filter(is_theirs).last().map(
        |Event { parts: [a, b], time, .. }| {
            let travels = playtest.recording().frame(*time).and_then(|frame| travels(&frame)).unwrap_or_default();
            format!("\n{a} met {b} at {} s. {travels}", figure(*time, 4))
        },
    );
    plain(&format!("{}.{}", crate::status::sentence(&halt.to_string()), touch.unwrap_or_default()))
}

/// The title and the text of each thing that is wrong.
fn faults(desk: &Desk) -> Vec<(String, RichText)> {
    let (playtest, mut faults) = (&*desk.playtest, Vec::new());
    if let [first, others @ ..] = desk.faults.reports() {
        let more = if others.is_empty() { String::new() } else { format!("\n\n…and {} more", others.len()) };
        let title = if desk.mode() == Mode::Test {
            "The model has a fault, so the last good one is shown."
        } else {
            &first.message
        };
        faults.push((title.into(), RichText::new(format!("{first}{more}")).monospace().size(12.0)));
    }
    if let Some(halt) = playtest.halt().filter(|_| playtest.is_halted()) {
        faults.push((
            "The motion cannot go on. Reset, or go back and change something.".into(),
            RichText::new(account_of(halt, playtest)),
        ));
    }
    if let Some(misfit) =
        playtest.misfit().filter(|misfit| playtest.time() < misfit.time().min(playtest.speed * RESTART_NOTICE))
    {
        faults.push(("Started again from time zero.".into(), RichText::new(plain(&misfit.to_string()))));
    }
    faults
}
