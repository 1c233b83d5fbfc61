//! A small picture of a model at rest, with no words.

use clickwork_appearance::planes_in_use;
use clickwork_geometry::{Bounds, Edge, Vec2};
use clickwork_playtest::Script;

use super::lettering::{INK, blank_sheet, path, stroke};
use super::{Export, Exported, Job};

/// The share of each side that is left clear.
const MARGIN: f64 = 0.07;
/// Lines are as wide as in a whole picture when a thumbnail is this many pixels across.
const PLAIN_WIDTH: f32 = 280.0;

/// The red, green, blue and alpha of each pixel, row by row. A model with no parts or solids shows its `sketch`.
pub fn thumbnail(script: &Script, sketch: &[Edge], [width, height]: [u32; 2]) -> Option<Vec<u8>> {
    let (mut picture, zoom) = (blank_sheet(width, height)?, width as f32 / PLAIN_WIDTH);
    let size = Vec2::new(width.into(), height.into());
    let scale_for = |bounds: Bounds| (1.0 - 2.0 * MARGIN) * size.component_div(&(bounds.max - bounds.min)).min();
    let (frame, mechanism) = (script.start().frame(0.0), &script.design.mechanism);
    let is_flat = mechanism.bodies.len() > 1 && mechanism.scenery().is_empty();
    let plane = planes_in_use(mechanism).first().filter(|_| is_flat).map(|own| own.name.to_string());
    let options = Export { views: vec![plane.unwrap_or("3d".into())], ..Export::default() };
    let mut job = Job { options: &options, script, progress: &|_| true, made: Exported::default() };
    match job.studio(std::slice::from_ref(&frame), width) {
        Ok(mut studio) => {
            (studio.scale, studio.zoom) = (scale_for(studio.views[0].bounds), zoom);
            studio.draw_view(&mut picture, &studio.views[0], size / 2.0, &frame, &[]);
        }
        Err(_) => {
            let bounds = sketch.iter().map(Edge::bounds).reduce(Bounds::union)?;
            let scale = Vec2::new(1.0, -1.0) * scale_for(bounds);
            let place =
                |point: Vec2| <[f32; 2]>::from((size / 2.0 + (point - bounds.center()).component_mul(&scale)).cast());
            let lines = path(sketch.iter().map(|edge| edge.points(0.06).chain([edge.end]).map(place)), false);
            stroke(&mut picture, &lines, 1.4 * zoom, INK, 255);
        }
    }
    Some(picture.take())
}
