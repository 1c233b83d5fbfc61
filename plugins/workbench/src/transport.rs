//! Play, pause, step, reset and speed.

use bevy_egui::egui::{self, RichText};
use clickwork_document::figure;
use clickwork_playtest::Playtest;
use clickwork_view::colors;

use crate::icons::{self, IconButton};
use crate::{commands, landmarks};

/// The speeds on offer, as how many times slower than life.
const SLOWDOWNS: [f64; 9] = [1000.0, 300.0, 100.0, 30.0, 10.0, 3.0, 1.0, 0.5, 0.25];
/// A step is what this many seconds of play would show.
const STEP: f64 = 1.0 / 50.0;

fn notch(playtest: &Playtest) -> usize {
    SLOWDOWNS.iter().position(|slowdown| playtest.speed * slowdown <= 1.001).unwrap_or(SLOWDOWNS.len() - 1)
}

pub(crate) fn change_speed(playtest: &mut Playtest, notches: isize) {
    playtest.speed = SLOWDOWNS[notch(playtest).saturating_add_signed(notches).min(SLOWDOWNS.len() - 1)].recip();
}

/// Pauses one step on (`way` 1) or back (−1).
pub(crate) fn step(playtest: &mut Playtest, way: f64) {
    playtest.go_to(playtest.time() + way * STEP * playtest.speed);
}

pub(crate) fn draw(ui: &mut egui::Ui, playtest: &mut Playtest) {
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        if IconButton::new(icons::RESET, "Reset")
            .tip("Back to time zero, and forget your pushes", commands::RESET.keys())
            .clicked(ui)
        {
            playtest.reset();
        }
        let replay = IconButton::new(icons::REPLAY, "Replay")
            .tip("Back to time zero, and make your pushes again", commands::REPLAY.keys());
        if playtest.pushes_on_design().is_some_and(|script| script.has_pushes()) && replay.clicked(ui) {
            playtest.rewind();
            playtest.is_playing = true;
        }
        if IconButton::new(icons::EARLIER, "Back").tip("Step back", commands::STEP_BACK.keys()).clicked(ui) {
            step(playtest, -1.0);
        }
        let icon = if playtest.is_playing && !playtest.is_halted() { icons::PAUSE } else { icons::PLAY };
        let play = IconButton::new(icon, "Play").tip(commands::PLAY.name, commands::PLAY.keys());
        playtest.is_playing ^= play.chosen(true).at_least(egui::vec2(48.0, 24.0)).clicked(ui);
        if IconButton::new(icons::LATER, "Step").tip("Step on", commands::STEP_ON.keys()).clicked(ui) {
            step(playtest, 1.0);
        }
        let repeat = IconButton::new(icons::LOOP, "Loop")
            .tip("Start again at the end of the model's duration", commands::LOOP.keys());
        playtest.is_looping ^= repeat.labelled(true).chosen(playtest.is_looping).clicked(ui);
        ui.spacing_mut().item_spacing.x = 6.0;
        ui.separator();
        draw_speed(ui, playtest);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let decimals = if playtest.speed < 0.05 { 6 } else { 3 };
            ui.label(RichText::new(format!("{:.decimals$} s", playtest.time())).monospace().size(14.0));
            ui.add_space(8.0);
            draw_state(ui, playtest);
        });
    });
}

fn draw_speed(ui: &mut egui::Ui, playtest: &mut Playtest) {
    ui.weak("Speed");
    let mut chosen = notch(playtest);
    let response = ui.add(egui::Slider::new(&mut chosen, 0..=SLOWDOWNS.len() - 1).show_value(false));
    landmarks::mark(ui, "slider speed", response.rect);
    response.surrender_focus();
    if response.changed() {
        playtest.speed = SLOWDOWNS[chosen].recip();
    }
    ui.label(if SLOWDOWNS[chosen] > 1.0 {
        format!("1/{}", SLOWDOWNS[chosen])
    } else {
        format!("{}×", SLOWDOWNS[chosen].recip())
    });
}

/// Says when time is not passing as it was asked to.
fn draw_state(ui: &mut egui::Ui, playtest: &Playtest) {
    if playtest.is_halted() {
        ui.colored_label(colors::fail(), "jammed");
    } else if playtest.is_playing && playtest.keeping_up() < 0.9 {
        let text =
            format!("Slowed to {}% of this speed: the engine cannot keep up", figure(100.0 * playtest.keeping_up(), 2));
        ui.add(egui::Label::new(RichText::new(text).color(colors::hand())).truncate());
    } else if playtest
        .recording()
        .stride(playtest.time())
        .zip(playtest.recording().span())
        .is_some_and(|(stride, [_, last])| stride.end() < last)
    {
        ui.weak("replay");
    }
}
