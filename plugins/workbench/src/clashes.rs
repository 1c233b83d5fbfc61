//! The search of the recorded motion for solids that pass through each other.

use std::sync::Arc;

use bevy_egui::egui::{self, Button, RichText};
use clickwork_brep::SolidError;
use clickwork_document::{Quantity, figure};
use clickwork_dynamics::{Clash, Clashes, Frame, Mechanism};
use clickwork_editor::Board;
use clickwork_playtest::{Background, Playtest};
use clickwork_view::colors;

use crate::landmarks;
use crate::theme;

/// About how many moments are looked at, evenly in time and again evenly in steps.
const MOMENTS: usize = 600;

/// What was found up to some time, and in which design.
pub(crate) type Scan = Background<f64, (Arc<Mechanism>, Result<Vec<Clash>, SolidError>)>;

pub(crate) fn draw(ui: &mut egui::Ui, board: &Board, playtest: &mut Playtest, scan: &mut Scan) {
    let Some(mechanism) = playtest.mechanism().cloned() else { return };
    let has_solids = |body| clickwork_dynamics::given_solid(body).is_some();
    if board.scene.scenery.0.is_empty() && !mechanism.bodies.iter().any(has_solids) {
        return;
    }
    let (mut is_asked, is_busy) = (false, scan.is_busy());
    theme::heading(ui, "Interference", |ui| {
        let button = Button::new(if is_busy { "Looking…" } else { "Look" }).small();
        is_asked =
            landmarks::button(ui, "Look", "Search the recorded motion for solids that pass through each other", button);
    });
    if is_asked {
        let (recording, span) = (playtest.recording(), playtest.recording().span().unwrap_or_default());
        let steps =
            recording.strides(span).step_by(1 + recording.strides(span).count() / MOMENTS).map(|stride| stride.end());
        let mut times: Vec<f64> =
            (0..MOMENTS).map(|own| span[0] + (span[1] - span[0]) * own as f64 / MOMENTS as f64).chain(steps).collect();
        times.sort_by(f64::total_cmp);
        let frames: Vec<Frame> =
            times.into_iter().filter_map(|time| recording.frame(time).or_else(|| playtest.frame())).collect();
        let (design, mut clashes) = (mechanism.clone(), Clashes::default());
        scan.take();
        scan.ask(span[1], move || {
            (design, frames.iter().try_for_each(|frame| clashes.look(frame)).map(|()| clashes.found()))
        });
    }
    let Some((until, (_, found))) = scan.latest().filter(|(_, (design, _))| Arc::ptr_eq(design, &mechanism)) else {
        return;
    };
    let (mut sought, unit) = (None, mechanism.units.symbol(Quantity::Length));
    match found {
        Err(error) => _ = ui.colored_label(colors::fail(), format!("A solid could not be compared: {error}")),
        Ok(found) if found.is_empty() => {
            _ = ui.colored_label(colors::pass(), format!("None up to {} s", figure(*until, 3)))
        }
        Ok(found) => {
            for Clash { names: [a, b], time, volume, .. } in found.iter().take(12) {
                let text =
                    RichText::new(format!("{a} in {b}: {} {unit}³ at {} s", figure(*volume, 3), figure(*time, 3)))
                        .color(colors::fail());
                let response = ui
                    .add(egui::Label::new(text).wrap().sense(egui::Sense::CLICK))
                    .on_hover_text("Click to go to the moment");
                sought = response.clicked().then_some(*time).or(sought);
            }
        }
    }
    sought.into_iter().for_each(|time| playtest.go_to(time));
}
