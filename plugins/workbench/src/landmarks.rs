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
    /// They are `timeline`, `3D`, `slider NAME`, `button NAME`, `plane NAME`, and `part NAME` for a centre of mass.
    /// For drawing there are `button tool NAME`, `entry NAME`, `field KEY`, `choice WORD`, `text`, and those of the sheet.
    pub fn point(&self, name: &str, share: f32) -> Option<[f32; 2]> {
        self.0.get(name).map(|rect| [rect.left() + share * rect.width(), rect.center().y])
    }

    pub(crate) fn mark(&mut self, name: impl Into<String>, rect: egui::Rect) {
        self.0.insert(name.into(), rect);
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
