//! The elastic parts, whose shapes are made again for each moment that is shown.

use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::Color32;
use clickwork_appearance::{Contours, Finish, Layer, Paint};
use clickwork_dynamics::Shown;
use clickwork_editor::{Editor, Mode};
use clickwork_geometry::left;
use clickwork_playtest::{Bending, Foresight};
use clickwork_view::{Look, Selection, color, colors, contours};

use crate::orbit::{Orbit, direction};
use crate::paint::EDGE;
use crate::render::{Coat, Picture, Shape};
use crate::stage::Stage;

/// Edges stand this share of the part's size off its surface, so that it does not hide them.
const HAIR: f64 = 1e-3;

/// What is written over the elastic parts.
#[derive(Resource, Default)]
pub(crate) struct Bent {
    pub contours: Option<Contours>,
    /// Where each one's stress is greatest, in the world.
    pub peaks: Vec<clickwork_brep::Vec3>,
}

fn surface(layer: &Layer) -> Arc<Shape> {
    let shares = if let Paint::Shaded(shares) = &layer.paint { &shares[..] } else { &[] };
    let vertex = |point: u32, is_upper: bool, normal: Vec3| {
        let position = direction(layer.points[point as usize].push(layer.z[usize::from(is_upper)]));
        Shape::vertex(position, normal, shares.get(point as usize).copied())
    };
    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    for (is_upper, normal, order) in [(false, Vec3::NEG_Z, [0, 2, 1]), (true, Vec3::Z, [0, 1, 2])] {
        let first = vertices.len() as u32;
        vertices.extend((0..layer.points.len() as u32).map(|point| vertex(point, is_upper, normal)));
        indices.extend(layer.triangles.iter().flat_map(|corners| order.map(|own| first + corners[own])));
    }
    for &[from, to] in &layer.walls {
        let (first, outwards) = (vertices.len() as u32, -left(layer.points[to as usize] - layer.points[from as usize]));
        let normal = direction(outwards.push(0.0)).normalize_or(Vec3::Z);
        vertices.extend([(from, false), (from, true), (to, false), (to, true)].map(|own| vertex(own.0, own.1, normal)));
        indices.extend([0, 2, 3, 0, 3, 1].map(|own| first + own));
    }
    Shape::new(vertices, indices, false)
}

fn edges(layer: &Layer, hair: f64) -> Arc<Shape> {
    let ends = |z: f64| layer.walls.iter().flatten().map(move |point| direction(layer.points[*point as usize].push(z)));
    let vertices: Vec<_> =
        ends(layer.z[0] - hair).chain(ends(layer.z[1] + hair)).map(|at| Shape::vertex(at, Vec3::Z, None)).collect();
    let indices = (0..vertices.len() as u32).collect();
    Shape::new(vertices, indices, true)
}

pub(crate) fn draw_bent(
    shown: Res<Shown>,
    bendings: Query<&Bending>,
    foresight: Res<Foresight>,
    look: Res<Look>,
    selection: Res<Selection>,
    editor: Res<Editor>,
    orbit: Res<Orbit>,
    stage: Res<Stage>,
    mut bent: ResMut<Bent>,
    mut picture: ResMut<Picture>,
) {
    let frame = shown.0.as_ref().filter(|_| editor.mode == Mode::Test);
    *bent = Bent { contours: frame.and_then(|frame| contours(frame, &foresight, &look)), peaks: Vec::new() };
    let Some(contours) = bent.contours else { return };
    for bending in bendings.iter().filter(|own| !editor.hidden.has(&own.part().whole.name)) {
        let (part, lift) = (bending.part(), stage.lift(bending.part().cells.start));
        let (likeness, plane) = (contours.likeness(bending.frame(), part), &part.whole.plane);
        let place: Affine3A = orbit.transform(&(clickwork_brep::Pose::from(lift) * plane.pose()));
        let ink = if selection.is(&part.whole.name) { colors::accent() } else { EDGE };
        for layer in &likeness.layers {
            let fill = if let Paint::Plain(rgb) = layer.paint { color(rgb) } else { Color32::WHITE };
            picture.add(&surface(layer), place, Coat::new(fill, Finish::Plastic));
            picture.add(&edges(layer, HAIR * part.whole.size), place, Coat::new(ink, Finish::Matte));
        }
        bent.peaks.extend(likeness.peak.map(|(point, _)| plane.to_world(point, part.z[1]) + lift));
    }
}
