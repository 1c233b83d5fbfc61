//! The part, face, edge or vertex under the pointer.

use std::sync::Arc;

use bevy_egui::egui::Pos2;
use clickwork_brep::{Crease, Vec3};
use clickwork_dynamics::{Frame, world_pose};
use clickwork_editor::{Hidden, Id, Pick};

use crate::exhibits::Displays;
use crate::facets::Facets;
use crate::lens::{Lens, distance_to_path};
use crate::stage::{Actor, Role, Stage};

/// How near an edge, and a vertex, the pointer must be to mean it and not the face, in points.
const REACH: [f32; 2] = [4.0, 8.0];

/// The nearest part of a running mechanism that the pointer's ray passes through. A sheer housing comes after what it holds.
pub(crate) fn part_at(lens: Lens, at: Pos2, frame: &Frame, stage: &Stage, hidden: &Hidden) -> Option<Arc<str>> {
    /// A ray through a wall is tried at so many steps between the two faces.
    const STEPS: u32 = 8;
    let ((eye, way), mechanism) = (lens.ray(at), frame.mechanism());
    let mut hits = Vec::new();
    for (index, body) in mechanism.bodies.iter().enumerate().filter(|(_, body)| !hidden.has(&body.name)) {
        let home = world_pose(frame, index).inverse();
        let (eye, way) = (home.transform_point(&(eye - stage.lift(index)).into()).coords, home.rotation * way);
        for (piece, step) in body.pieces.iter().flat_map(|piece| (0..=STEPS).map(move |step| (piece, step))) {
            let distance =
                (piece.z[0] + (piece.z[1] - piece.z[0]) * f64::from(step) / f64::from(STEPS) - eye.z) / way.z;
            if distance > 0.0 && distance.is_finite() && piece.region.contains((eye + way * distance).xy()) {
                hits.push((clickwork_appearance::is_housing(mechanism, index), distance, &body.name));
            }
        }
    }
    hits.into_iter().min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., name)| name.clone())
}

/// The nearest surface along the pointer's ray.
pub(crate) struct Strike<'a> {
    pub actor: &'a Actor,
    facets: &'a Facets,
    face: u32,
    at: Vec3,
}

fn in_world(actor: &Actor, facets: &Facets, vertex: u32) -> Vec3 {
    actor.solid.pose.transform_point(&facets.boundary.vertices[vertex as usize].into()).coords
}

fn on_screen(lens: Lens, actor: &Actor, facets: &Facets, crease: &Crease) -> Option<[Pos2; 2]> {
    let [from, to] = crease.ends.map(|end| lens.to_screen(in_world(actor, facets, end)));
    Some([from?, to?])
}

pub(crate) fn strike<'a>(lens: Lens, at: Pos2, stage: &'a Stage, displays: &'a Displays) -> Option<Strike<'a>> {
    let (eye, way) = lens.ray(at);
    let hit = |actor: &'a Actor| {
        let (facets, home) = (displays.facets(&actor.role)?, actor.solid.pose.inverse());
        let hit = facets.boundary.hit(home.transform_point(&eye.into()).coords, home.rotation * way)?;
        Some((hit.distance, Strike { actor, facets, face: hit.face, at: eye + way * hit.distance }))
    };
    let solid = stage.actors.iter().filter(|actor| !matches!(actor.role, Role::Ghost(_)));
    solid.filter_map(hit).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, strike)| strike)
}

impl Strike<'_> {
    /// What the pointer could mean: a vertex if it is near one, an edge if it is near one, and last the face.
    pub fn picks(&self, lens: Lens, pointer: Pos2) -> Vec<Pick> {
        let (Role::Exhibit(owner), facets) = (&self.actor.role, self.facets) else { return Vec::new() };
        let rim = facets.creases.iter().filter(|crease| crease.faces[0] == self.face);
        let mut near: Vec<(f32, [Pos2; 2], &Crease)> = rim
            .filter_map(|crease| {
                on_screen(lens, self.actor, facets, crease).map(|ends| (distance_to_path(pointer, &ends), ends, crease))
            })
            .filter(|(distance, ..)| *distance < REACH[1])
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let vertex =
            near.iter().filter(|(_, ends, _)| ends[1].distance(pointer) < REACH[1]).find_map(|(.., before)| {
                let (.., after) =
                    near.iter().find(|(.., own)| own.ends[0] == before.ends[1] && own.faces != before.faces)?;
                Some((vec![self.face, before.faces[1], after.faces[1]], in_world(self.actor, facets, after.ends[0])))
            });
        let edge = near.first().filter(|own| own.0 < REACH[0]).map(|(.., crease)| (crease.faces.to_vec(), self.at));
        let pick = |(faces, at): (Vec<u32>, Vec3)| {
            let faces = faces.iter().map(|&face| facets.names.get(face as usize).cloned()).collect::<Option<_>>()?;
            Some(Pick { owner: owner.clone(), faces, at: at - self.actor.shift })
        };
        [vertex, edge, Some((vec![self.face], self.at))].into_iter().flatten().filter_map(pick).collect()
    }
}

/// How a pick shows.
pub(crate) enum Glow {
    Face(Role, u32),
    Edge(Vec<[Pos2; 2]>),
    Vertex(Pos2),
}

pub(crate) fn glow(lens: Lens, pick: &Pick, stage: &Stage, displays: &Displays) -> Option<Glow> {
    let is_owner = |id: &Id| *id == pick.owner;
    let actor = stage.actors.iter().find(|actor| matches!(&actor.role, Role::Exhibit(id) if is_owner(id)))?;
    let facets = displays.facets(&actor.role)?;
    let number = |name: &String| facets.names.iter().position(|own| own == name).map(|own| own as u32);
    match pick.faces.iter().map(number).collect::<Option<Vec<_>>>()?[..] {
        [face] => Some(Glow::Face(actor.role.clone(), face)),
        [left, right] => {
            let creases = facets.creases.iter().filter(|crease| crease.faces == [left, right]);
            Some(Glow::Edge(creases.filter_map(|crease| on_screen(lens, actor, facets, crease)).collect()))
        }
        _ => lens.to_screen(pick.at + actor.shift).map(Glow::Vertex),
    }
}
