//! Draws the 3D view: a shadow map, and then one pass of surfaces, edges and strokes.
//!
//! Bevy's own 3D pipeline runs some hundred systems in each frame, halves the frame rate where there is no GPU, and takes
//! longer to optimise than the whole engine. This view needs one light and three finishes.

mod passes;
mod picture;
mod pipelines;

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::extract_resource::{ExtractResource, ExtractResourcePlugin};
use bevy::render::{Render, RenderApp, RenderSystems};

pub(crate) use picture::{Coat, Depth, Lighting, Picture, Shape};

/// The picture that is wanted in this frame, if any, and the image that it goes into.
#[derive(Resource, Clone, Default)]
pub(crate) struct Order(pub Option<(Arc<Picture>, AssetId<Image>)>);

impl ExtractResource for Order {
    type Source = Self;

    fn extract_resource(source: &Self) -> Self {
        source.clone()
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Order>().init_resource::<Picture>().add_plugins(ExtractResourcePlugin::<Order>::default());
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        renderer.add_systems(Render, passes::render.in_set(RenderSystems::PrepareResources));
    }
}
