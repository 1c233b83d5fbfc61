//! Models outside an app, and many runs of them.

mod map;
mod model;
mod range;
mod saved;
mod search;
mod statistics;
mod study;
mod subject;
mod survey;
mod trial;
mod warnings;

use bevy_app::{PluginGroup, PluginGroupBuilder};

pub use map::Legend;
pub use model::{Model, ModelError};
pub use range::{Range, unit_of};
pub use saved::{Replay, SavedPlaytest};
pub use search::{Fit, Found, Goal};
pub use statistics::Influence;
pub use study::Study;
pub use subject::{Subject, Workers};
pub use survey::{Scatter, Shard, StudyPlan, Survey};
pub use trial::{CheckOutcome, FIGURES, Named, Trial};
pub use warnings::ModelWarnings;

/// Everything that reads, solves and runs a model.
pub struct CorePlugins;

impl PluginGroup for CorePlugins {
    fn build(self) -> PluginGroupBuilder {
        PluginGroupBuilder::start::<Self>()
            .add(clickwork_document::DocumentPlugin)
            .add(clickwork_sketch::SketchPlugin)
            .add(clickwork_solid::SolidPlugin)
            .add(clickwork_exchange::ExchangePlugin)
            .add(clickwork_dynamics::DynamicsPlugin)
            .add(clickwork_playtest::PlaytestPlugin)
            .add(warnings::WarningsPlugin)
    }
}
