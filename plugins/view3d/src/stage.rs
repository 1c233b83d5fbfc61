//! Which solids are on show, and how: whole or cut, together or apart.

use std::collections::HashMap;

use bevy::prelude::*;
use clickwork_appearance::Finish;
use clickwork_brep::{Cuboid, Pose, Solid, Vec3};
use clickwork_document::{Revision, Table};
use clickwork_dynamics::{Frame, Shown, given_solid, solid_of, world_pose};
use clickwork_editor::{Editor, Hidden, Id, Mode, Scene};
use clickwork_geometry::Boolean;
use clickwork_view::{Look, Selection, color, colors};

use crate::explosion;
use crate::paint::Paint;
use crate::render::{Coat, Depth};

/// A cut through everything, square to an axis of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// The axis: 0 for x, 1 for y, 2 for z.
    pub axis: usize,
    /// How far along the product it is, from 0 to 1.
    pub share: f64,
    /// Whether the lower side is taken away, and not the higher.
    pub is_flipped: bool,
}

impl Section {
    pub(crate) fn level(&self, bounds: Cuboid) -> f64 {
        bounds.min.lerp(&bounds.max, self.share)[self.axis]
    }
}

/// How the product is shown. While it runs, only the explosion counts.
#[derive(Resource, Clone, Debug, PartialEq)]
pub struct Staging {
    /// The section, if one is cut.
    pub section: Option<Section>,
    /// How far apart its pieces are drawn, from 0 to 1.
    pub explosion: f64,
    /// Whether the nodes and their dimensions are drawn.
    pub shows_nodes: bool,
}

impl Default for Staging {
    fn default() -> Self {
        Self { section: None, explosion: 0.0, shows_nodes: true }
    }
}

/// A solid on show.
pub(crate) struct Actor {
    pub role: Role,
    /// Where it is drawn.
    pub solid: Solid,
    /// What the section leaves of it, which stands in the same axes.
    pub cut: Solid,
    /// How far the explosion has moved it.
    pub shift: Vec3,
    pub paint: Paint,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Exhibit(Id),
    Body(usize),
    /// A selected solid that is only a step in making another.
    Ghost(Id),
}

#[derive(Resource, Default)]
pub(crate) struct Stage {
    pub actors: Vec<Actor>,
    /// Whether joints and springs are drawn, as they are unless solids are cut or taken apart.
    pub shows_connections: bool,
    /// How far the explosion has moved each body. It is empty while nothing is apart.
    lifts: Vec<Vec3>,
    /// How far the explosion has moved each placement and plane.
    pub shifts: HashMap<Id, Vec3>,
    /// The box round the actors.
    pub bounds: Option<Cuboid>,
}

impl Stage {
    pub fn lift(&self, body: usize) -> Vec3 {
        self.lifts.get(body).copied().unwrap_or_default()
    }

    pub fn is_exploded(&self) -> bool {
        !self.lifts.is_empty()
    }
}

/// While solids are modelled every body is an actor. Otherwise only those that were given a solid are.
pub(crate) fn cast(
    scene: Scene,
    editor: Res<Editor>,
    shown: Res<Shown>,
    selection: Res<Selection>,
    look: Res<Look>,
    staging: Res<Staging>,
    revision: Res<Revision>,
    mut stage: ResMut<Stage>,
    mut last: Local<Option<(Revision, Vec<Id>, Staging, Hidden, Look, bool)>>,
) {
    let Some(frame) = shown.0.as_ref().filter(|_| editor.mode != Mode::Draw) else { return };
    let is_modelling = editor.mode == Mode::Solids;
    let hidden = &editor.hidden;
    let now = is_modelling
        .then(|| (*revision, editor.selection.clone(), staging.clone(), hidden.clone(), *look, colors::is_dark()));
    if std::mem::replace(&mut *last, now) == *last && is_modelling && !shown.is_changed() {
        return;
    }
    let staging = Staging { section: staging.section.filter(|_| is_modelling), ..staging.clone() };
    let shifts = explosion::shifts(&scene, staging.explosion);
    let mut lifts = explosion::lifts(frame.mechanism(), staging.explosion);
    for (lift, body) in lifts.iter_mut().zip(&frame.mechanism().bodies) {
        *lift += shifts.get(&(Table::Planes, body.plane.name.to_string())).copied().unwrap_or_default();
    }
    let actor = |role, solid: Solid, shift: Vec3, paint| {
        let solid = solid.moved(&shift.into());
        Actor { role, cut: solid.clone(), solid, shift, paint }
    };
    let is_selected = |id: &Id| is_modelling && editor.selection.contains(id);
    let mut actors = Vec::new();
    for (exhibit, rgb) in scene
        .scenery
        .0
        .iter()
        .zip((0..).map(clickwork_appearance::exhibit_rgb))
        .filter(|(own, _)| !hidden.has(&own.name))
    {
        let id = (exhibit.table, exhibit.name.clone());
        // A housing must not hide the mechanism that runs in it.
        let opacity = if is_modelling || frame.mechanism().bodies.len() == 1 { 1.0 } else { 0.22 };
        let (shift, is_selected) = (shifts.get(&id).copied().unwrap_or_default(), is_selected(&id));
        let paint = Paint { coat: Coat { opacity, ..Coat::new(color(rgb), Finish::Plastic) }, is_selected };
        actors.push(actor(Role::Exhibit(id), exhibit.solid.clone(), shift, paint));
    }
    // An elastic part is modelled as it was drawn, and otherwise shown bent.
    let (frame, mechanism) = (&if is_modelling { frame.as_drawn() } else { frame.clone() }, frame.mechanism());
    for (index, body) in mechanism
        .drawn_bodies()
        .filter(|(index, body)| (is_modelling || mechanism.elastic_of(*index).is_none()) && !hidden.has(&body.name))
    {
        let Some(solid) = (if is_modelling { solid_of(body) } else { given_solid(body).cloned() }) else { continue };
        let is_selected =
            if is_modelling { is_selected(&(Table::Parts, body.name.to_string())) } else { selection.is(&body.name) };
        let mut paint = Paint::of_body(&scene, &look, frame, index, is_selected);
        paint.coat.opacity = if is_modelling { 1.0 } else { paint.coat.opacity };
        let shift = lifts.get(index).copied().unwrap_or_default();
        actors.push(actor(Role::Body(index), solid.moved(&world_pose(frame, index)), shift, paint));
    }
    let bounds = Some(Cuboid::round(actors.iter().flat_map(|actor| actor.solid.bounds().corners())));
    let bounds = bounds.filter(|bounds| bounds.diagonal() > 0.0);
    if let Some(knife) = staging.section.zip(bounds).and_then(|(section, bounds)| knife(section, bounds)) {
        for actor in &mut actors {
            actor.cut =
                actor.solid.combine(Boolean::Difference, std::slice::from_ref(&knife)).unwrap_or(actor.cut.clone());
        }
    }
    for id in editor.selection.iter().filter(|_| is_modelling).take(8) {
        if let Some((solid, shift)) = ghost(&scene, frame, id, &shifts) {
            let coat =
                Coat { color: colors::selected(), opacity: 0.35, finish: Finish::Matte, depth: Depth::ShowsThrough };
            actors.push(actor(Role::Ghost(id.clone()), solid, shift, Paint { coat, is_selected: true }));
        }
    }
    let shows_connections = !is_modelling || (staging.section.is_none() && staging.explosion == 0.0);
    *stage = Stage { actors, shows_connections, lifts, shifts, bounds };
}

/// A block that holds all that a section takes away.
fn knife(section: Section, bounds: Cuboid) -> Option<Solid> {
    let (size, axis, mut center) = (bounds.diagonal(), section.axis, bounds.center());
    center[axis] = section.level(bounds) + if section.is_flipped { -size } else { size };
    Some(Solid::block(Vec3::new(size, size, 2.0 * size)).ok()?.moved(&(center - Vec3::z() * size).into()))
}

/// A solid or feature that is not itself on show, where the first thing that is made from it stands.
fn ghost(scene: &Scene, frame: &Frame, id: &Id, shifts: &HashMap<Id, Vec3>) -> Option<(Solid, Vec3)> {
    let (entity, solid) = (scene.find(id)?, scene.solid(id)?);
    let rests_on_it = |user: &Id| scene.with_supports(scene.find(user)).contains(&entity);
    let user = scene.scenery.0.iter().map(|exhibit| (exhibit.table, exhibit.name.clone())).find(rests_on_it);
    let Some(user) = user else {
        let bodies = &frame.mechanism().bodies;
        let body = bodies.iter().position(|body| rests_on_it(&(Table::Parts, body.name.to_string())))?;
        return Some((
            solid.moved(&if solid.is_placed { Pose::identity() } else { world_pose(frame, body) }),
            Vec3::zeros(),
        ));
    };
    let shift = shifts.get(&user).copied().unwrap_or_default();
    (user != *id).then(|| (solid.moved(&scene.pose(&user).unwrap_or_default()), shift))
}
