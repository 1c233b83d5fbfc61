//! How far each thing moves in an exploded view.

use std::collections::HashMap;

use clickwork_appearance::planes_in_use;
use clickwork_brep::{Cuboid, Element, Vec3};
use clickwork_document::Table;
use clickwork_dynamics::Mechanism;
use clickwork_editor::{Id, Scene};
use clickwork_solid::Setting;

/// The shift of each exhibit, placement and plane. A child leaves its parent along its first mate, as it would be
/// taken off, and carries its own children with it.
pub(crate) fn shifts(scene: &Scene, amount: f64) -> HashMap<Id, Vec3> {
    if amount <= 0.0 {
        return HashMap::new();
    }
    let boxes: HashMap<Id, Cuboid> =
        scene.scenery.0.iter().map(|own| ((own.table, own.name.clone()), own.solid.bounds())).collect();
    let whole = Cuboid::round(boxes.values().flat_map(|own| own.corners()));
    let center = |id: &Id| boxes.get(id).map(|own| own.center()).or(scene.pose(id).map(|own| own.translation.vector));
    let own_shift = |id: &Id| {
        let parent = scene.carrier(id).filter(|(table, _)| *table == Table::Placements);
        let away = center(id)? - parent.as_ref().map_or(Some(whole.center()), center)?;
        let mate = scene.placed(id).and_then(|own| own.mates.iter().find(|own| own.fixed.parts().1.is_some()).copied());
        let Some((mate, along)) = mate.and_then(|mate| Some((mate, mate.fixed.parts().1?))) else { return Some(away) };
        let along = parent.and_then(|own| scene.pose(&own)).unwrap_or_default().rotation * along;
        let is_seated = matches!((mate.fixed, mate.setting), (Element::Plane(..), Setting::Distance(_, true)));
        let is_behind = !is_seated && along.dot(&away) < -0.02 * whole.diagonal();
        Some(along * (0.5 * along.dot(&away) + whole.diagonal() * if is_behind { -0.6 } else { 0.6 }))
    };
    let listed = [Table::Placements, Table::Planes]
        .map(|table| scene.written(table).map(move |(_, entry)| (table, entry.name.clone())));
    let total = |id: Id| {
        let line = std::iter::successors(Some(id.clone()), |own| scene.carrier(own)).take(200);
        let moving = line.filter(|(table, _)| !matches!(table, Table::Planes | Table::Nodes));
        (id, moving.filter_map(|own| own_shift(&own)).sum::<Vec3>() * amount)
    };
    boxes.keys().cloned().chain(listed.into_iter().flatten()).map(total).collect()
}

/// How far each body leaves its plane, so that the layers of each plane come apart about their middle.
pub(crate) fn lifts(mechanism: &Mechanism, amount: f64) -> Vec<Vec3> {
    /// Wholly apart, the layers span their plane's largest part's reach, or this many times what they did if that is more.
    const LEAST_SPREAD: f64 = 3.0;
    let level = |body: usize| Some(mechanism.as_drawn(body).pieces.first()?.z.iter().sum::<f64>() / 2.0);
    let (mut lifts, planes) = (Vec::new(), if amount > 0.0 { planes_in_use(mechanism) } else { Vec::new() });
    for plane in planes {
        lifts.resize(mechanism.bodies.len(), Vec3::zeros());
        let bodies = (1..mechanism.bodies.len()).filter(|body| mechanism.bodies[*body].plane.name == plane.name);
        let [low, high] = [f64::min, f64::max].map(|pick| bodies.clone().filter_map(level).reduce(pick).unwrap_or(0.0));
        let reach = bodies.clone().map(|body| mechanism.as_drawn(body).size).fold(0.0, f64::max);
        let gain = if high > low { amount * (reach / (high - low)).max(LEAST_SPREAD) } else { 0.0 };
        for (body, level) in bodies.filter_map(|body| Some((body, level(body)?))) {
            lifts[body] = plane.axes.column(2) * gain * (level - (low + high) / 2.0);
        }
    }
    lifts
}
