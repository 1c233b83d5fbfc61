//! The one material of the scene. Bevy's standard one halves the frame rate where there is no GPU.

use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;

/// A plain colour, shaded by one light that moves with the camera. Lines are not shaded.
#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub(crate) struct Matte {
    #[uniform(0)]
    pub color: LinearRgba,
}

impl Material for Matte {
    fn fragment_shader() -> ShaderRef {
        "embedded://clickwork_view3d/matte.wgsl".into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        if self.color.alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque }
    }
}

pub(crate) fn plugin(app: &mut App) {
    bevy::asset::embedded_asset!(app, "matte.wgsl");
    app.add_plugins(MaterialPlugin::<Matte>::default());
}
