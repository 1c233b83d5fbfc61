//! The solids on the stage. Their shapes are made in the background, and until one is ready the last is drawn.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::egui::Color32;
use clickwork_appearance::Finish;
use clickwork_playtest::{Background, Prepared};

use crate::facets::Facets;
use crate::orbit::Orbit;
use crate::render::{Coat, Picture, Shape};
use crate::stage::{Role, Stage};

const CUT: Color32 = Color32::from_rgb(196, 84, 64);
const GLOW: Color32 = Color32::from_rgb(255, 206, 110);

struct Display {
    facets: Facets,
    /// Its whole faces, its cut faces and its edges.
    shapes: [Arc<Shape>; 3],
    /// The faces that were last lit, and their shape.
    glow: (Vec<u32>, Arc<Shape>),
}

#[derive(Resource, Default)]
pub(crate) struct Displays {
    all: HashMap<Role, Display>,
    task: Background<(), Vec<(Role, Display)>>,
    /// The faces that are picked, or under the pointer.
    pub lit: Vec<(Role, u32)>,
    model: u64,
}

impl Displays {
    pub fn facets(&self, role: &Role) -> Option<&Facets> {
        self.all.get(role).map(|display| &display.facets)
    }

    /// Whether some shape on show is out of date.
    pub fn is_behind(&mut self) -> bool {
        self.task.is_busy()
    }
}

pub(crate) fn draw_exhibits(
    stage: Res<Stage>,
    orbit: Res<Orbit>,
    prepared: Res<Prepared>,
    mut displays: ResMut<Displays>,
    mut picture: ResMut<Picture>,
) {
    let Displays { all, task, lit, model } = &mut *displays;
    if std::mem::replace(model, prepared.model()) != prepared.model() {
        (*all, *task) = Default::default();
    }
    all.extend(task.take().unwrap_or_default());
    let cast: std::collections::HashSet<&Role> = stage.actors.iter().map(|actor| &actor.role).collect();
    all.retain(|role, _| cast.contains(role));

    let is_current = |role, key| all.get(role).is_some_and(|display| display.facets.solid.shape_key() == key);
    let stale = stage.actors.iter().filter(|actor| !is_current(&actor.role, actor.cut.shape_key()));
    let stale: Vec<_> = stale.map(|actor| (actor.role.clone(), actor.solid.clone(), actor.cut.clone())).collect();
    if !stale.is_empty() {
        let make = |(role, whole, cut)| {
            let facets = Facets::new(&whole, &cut);
            let [outer, cut] = [false, true].map(|wanted| facets.surface(|face| facets.is_cut(face) == wanted, false));
            let shapes = [outer, cut, facets.edges()].map(Shape::of);
            (role, Display { facets, shapes, glow: (Vec::new(), Shape::of(None)) })
        };
        task.ask((), move || stale.into_iter().map(make).collect());
    }
    for actor in &stage.actors {
        let Some(display) = all.get_mut(&actor.role) else { continue };
        let place = orbit.transform(&actor.solid.pose);
        let lit: Vec<u32> = lit.iter().filter(|(role, _)| *role == actor.role).map(|(_, face)| *face).collect();
        if display.glow.0 != lit {
            display.glow.1 = Shape::of(display.facets.surface(|face| lit.contains(&face), true));
            display.glow.0 = lit;
        }
        let [fill, ink] = actor.paint.coats();
        let [cut, glow] = [fill.color.lerp_to_gamma(CUT, 0.55), GLOW].map(|own| Coat::new(own, Finish::Matte));
        for (shape, coat) in display.shapes.iter().chain([&display.glow.1]).zip([fill, cut, ink, glow]) {
            picture.add(shape, place, coat);
        }
    }
}
