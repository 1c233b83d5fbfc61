//! The order of the scene's systems.

use bevy::prelude::*;
use clickwork_document::{ClickworkSystems, Index, ModelApp, Revision};
use clickwork_dynamics::{Part, Shown};
use clickwork_playtest::{Bending, Contact, FrameTime, PartBody, PartPose, ShowMoment};
use clickwork_sketch::Supports;

use crate::{assets, entries, hierarchy, messages, rig, transforms};

/// Puts the main model and every [`Rig`](crate::Rig) into the scene.
#[derive(Default)]
pub struct RigPlugin;

/// The systems that each model runs for itself.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Describe;

impl Plugin for RigPlugin {
    fn build(&self, app: &mut App) {
        let once_for_all = (rig::run_rigs, transforms::place_bodies, transforms::place_contacts, messages::announce);
        app.add_plugins((describe, assets::plugin, messages::plugin))
            .register_type::<Bending>()
            .register_type::<Contact>()
            .register_type::<Part>()
            .register_type::<PartBody>()
            .register_type::<PartPose>()
            .register_type::<Supports>()
            .register_type::<crate::Constraint>()
            .register_type::<crate::Dependants>()
            .register_type::<crate::GeometricNode>()
            .register_type::<crate::Gmp>()
            .register_type::<crate::InRig>()
            .register_type::<crate::MainRig>()
            .register_type::<crate::PartJoint>()
            .register_type::<crate::SubAssembly>()
            .add_systems(
                Update,
                (
                    keep_time.before(ClickworkSystems::Step),
                    once_for_all.chain().after(Describe).in_set(ClickworkSystems::Show),
                ),
            );
        hierarchy::spawn_main_rig(app.world_mut());
    }
}

pub(crate) fn describe(app: &mut App) {
    let systems = (
        hierarchy::adopt,
        (hierarchy::link_dependants, entries::write_values, entries::write_constraints)
            .run_if(resource_changed::<Revision>),
        entries::write_joints.run_if(resource_changed::<Shown>.or_eager(resource_changed::<Index>)),
        messages::collect,
    );
    app.init_model_resource::<hierarchy::Hierarchy>()
        .add_systems(Update, systems.chain().in_set(Describe).in_set(ClickworkSystems::Show).after(ShowMoment));
}

fn keep_time(time: Option<Res<Time>>, mut frame_time: ResMut<FrameTime>) {
    frame_time.0 = time.map(|own| own.delta());
}
