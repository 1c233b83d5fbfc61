//! What both views agree on: the parts' colours, the selection, and what is overlaid.

use std::sync::Arc;

use bevy::prelude::Resource;
use bevy_egui::egui::Color32;
use clickwork_dynamics::{Frame, Mechanism, Warning};
use clickwork_editor::is_within;
use clickwork_playtest::{Foresight, Playtest};

use crate::colors;

/// The steady colour of a body on the sheet. In the dark theme it is dimmed, so that pale ink shows on it.
pub fn part_color(mechanism: &Mechanism, body: usize) -> Color32 {
    let dimming = match mechanism.bodies[body].is_fixed {
        true if clickwork_appearance::is_housing(mechanism, body) => 0.86,
        true => 0.62,
        false => 0.3,
    };
    let color = crate::color(clickwork_appearance::body_rgb(mechanism, body));
    if colors::is_dark() { color.lerp_to_gamma(colors::paper(), dimming) } else { color }
}

/// What becomes of a body's colour at some moment. A flexure's segments redden with their share of its greatest
/// stress, once it is visibly bent.
pub fn stressed(color: Color32, frame: &Frame, body: usize) -> Color32 {
    let Some(flexure) = frame.mechanism().flexure_of(body) else { return color };
    let (stresses, segment) = (frame.stresses(flexure), body - flexure.segments.start);
    let bend: f64 =
        flexure.segments.clone().skip(1).map(|body| (frame.angle(body) - frame.angle(body - 1)).abs()).sum();
    let share = stresses[segment].abs().max(stresses[segment + 1].abs()) / frame.stress(flexure).max(f64::MIN_POSITIVE)
        * (bend / 5.0).min(1.0);
    color.lerp_to_gamma(Color32::from_rgb(226, 56, 36), (share * 12.0).round() as f32 / 12.0)
}

/// The warnings of the whole run as it is foreseen, or those of the run itself once that has more.
pub fn warnings<'a>(playtest: &'a Playtest, foresight: &'a Foresight) -> &'a [Warning] {
    let findings = playtest.findings().into_iter().chain(foresight.latest.as_ref().map(|own| &own.findings));
    findings.map(|own| own.warnings()).max_by_key(|own| own.len()).unwrap_or_default()
}

/// The names of the selected parts, or of a joint.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub struct Selection(pub Vec<Arc<str>>);

impl Selection {
    /// Whether this part, or an instance that it is in, is selected.
    pub fn is(&self, name: &str) -> bool {
        self.0.iter().any(|own| is_within(name, own))
    }

    /// Selects something or nothing. With `extends`, it joins or leaves the selection instead.
    pub fn take(&mut self, name: Option<Arc<str>>, extends: bool) {
        let was_selected = name.as_ref().is_some_and(|name| self.0.contains(name));
        self.0.retain(|own| extends && Some(own) != name.as_ref());
        self.0.extend(name.filter(|_| !(extends && was_selected)));
    }
}

/// How the parts are drawn, and what is drawn over them.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// Contact and joint forces, as arrows.
    pub forces: bool,
    /// The paths of traced points.
    pub traces: bool,
    /// Whether parts cast shadows in 3D.
    pub shadows: bool,
    /// Whether parts have their materials' colours in 3D, and not those of the sheet.
    pub materials: bool,
    /// The factor on the deflections of elastic parts.
    pub magnification: f64,
}

impl Default for Look {
    fn default() -> Self {
        Self { forces: true, traces: true, shadows: true, materials: false, magnification: 1.0 }
    }
}
