//! The bodies that are drawn from their outlines. Their shapes are remade only when those change.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;
use clickwork_dynamics::{Piece, Shown, given_solid};
use clickwork_editor::{Editor, Mode, Scene};
use clickwork_playtest::{Bending, PartBody};
use clickwork_scene::{edge_mesh, piece_mesh};
use clickwork_view::{Look, Selection};

use crate::orbit::{Orbit, direction};
use crate::paint::Paint;
use crate::render::{Picture, Shape};
use crate::stage::Stage;

/// Edges stand this share of a body's size off its surface, so that it does not hide them.
const HAIR: f64 = 2e-3;

/// The surface and the edges of each stack of pieces, by its address. The stack is held so that the address stays its own.
type Skins = HashMap<usize, (Arc<[Piece]>, [Arc<Shape>; 2])>;

pub(crate) fn draw_solids(
    scene: Scene,
    editor: Res<Editor>,
    shown: Res<Shown>,
    look: Res<Look>,
    selection: Res<Selection>,
    orbit: Res<Orbit>,
    stage: Res<Stage>,
    bodies: Query<(&PartBody, &Transform), Without<Bending>>,
    mut picture: ResMut<Picture>,
    mut skins: Local<Skins>,
) {
    let Some(frame) = shown.0.as_ref().filter(|_| editor.mode == Mode::Test) else { return };
    let is_drawn = |(part, _): &(&PartBody, _)| {
        let body = part.body();
        !body.pieces.is_empty() && given_solid(body).is_none() && !editor.hidden.has(&body.name)
    };
    let mut bodies: Vec<_> = bodies.iter().filter(is_drawn).collect();
    bodies.sort_by_key(|(part, _)| part.index());
    let (mechanism, mut former, into_scene) =
        (frame.mechanism(), std::mem::take(&mut *skins), orbit.transform(&Default::default()));
    // The copies of a part share one skin, but each segment of a flexure has its own.
    for copies in
        bodies.chunk_by(|a, b| a.0.body().part == b.0.body().part && mechanism.flexure_of(a.0.index()).is_none())
    {
        let (index, first) = (copies[0].0.index(), copies[0].0.body());
        let (address, is_strip) = (first.pieces.as_ptr() as usize, mechanism.flexure_of(index).is_some());
        let (_, [surface, edges]) = skins.entry(address).or_insert_with(|| {
            former.remove(&address).unwrap_or_else(|| {
                let rims = first.pieces.iter().filter(|_| !is_strip).map(|piece| edge_mesh(piece, HAIR * first.size));
                (first.pieces.clone(), [Shape::of(first.pieces.iter().map(piece_mesh)), Shape::of(rims)])
            })
        });
        let paint = Paint::of_body(&scene, &look, frame, index, selection.is(&first.name));
        for (shape, coat) in [surface, edges].into_iter().zip(paint.coats()) {
            for (copy, place) in copies {
                let lift = Affine3A::from_translation(direction(stage.lift(copy.index())));
                let offset = Affine3A::from_translation(direction((copy.body().center - first.center).push(0.0)));
                picture.add(shape, into_scene * lift * place.compute_affine() * offset, coat);
            }
        }
    }
}
