//! Where things are on the screen, for programs that drive the window with a real pointer.

use std::collections::HashMap;

use bevy::prelude::Resource;
use bevy_egui::egui;

/// The places of the controls and parts in the last frame, in logical pixels.
#[derive(Resource, Clone, Debug, Default)]
pub struct Landmarks(HashMap<String, egui::Rect>);

impl Landmarks {
    /// The point a `share` of the way across a landmark, half way down it.
    ///
    /// They are `timeline`, `3D`, `slider NAME`, `button NAME`, `plane NAME`, `plot NAME`, `joint NAME`, and `part NAME` for a centre of mass.
    /// For drawing there are `button tool NAME`, `entry NAME`, `field KEY`, `choice WORD`, `text`, and those of the sheet.
    pub fn point(&self, name: &str, share: f32) -> Option<[f32; 2]> {
        self.0.get(name).map(|rect| [rect.left() + share * rect.width(), rect.center().y])
    }

    /// Those that have been marked since it was last called.
    pub(crate) fn take(context: &egui::Context) -> Self {
        context.data_mut(|data| data.remove_temp(egui::Id::NULL)).unwrap_or_default()
    }
}

/// Notes where something is in this frame.
pub(crate) fn mark(ui: &egui::Ui, name: impl Into<String>, rect: egui::Rect) {
    let rect = rect * ui.ctx().zoom_factor();
    ui.data_mut(|data| data.get_temp_mut_or_default::<Landmarks>(egui::Id::NULL).0.insert(name.into(), rect));
}

/// A button that is also a landmark. Says whether it was clicked.
pub(crate) fn button(ui: &mut egui::Ui, name: &str, hint: &str, button: egui::Button) -> bool {
    let response = ui.add(button);
    let response = if hint.is_empty() { response } else { response.on_hover_text(crate::keys::spelt(hint)) };
    mark(ui, format!("button {name}"), response.rect);
    // Space must go on playing and pausing, not press this again.
    response.surrender_focus();
    response.clicked()
}
