//! Draws elastic parts bent and coloured by stress.

use bevy_egui::egui::{self, Color32, Mesh, Pos2, vec2};
use clickwork_appearance::{Contours, Layer, Paint};
use clickwork_dynamics::{ElasticPart, Frame};
use clickwork_view::{color, colors, ring_peak};

use crate::pen::Pen;

/// The least width that what bends is drawn with.
const RIBBON: f32 = 2.0;

/// The scale as a texture, which spans twice its shares so that what is off it has a colour too.
fn ramp(context: &egui::Context) -> egui::TextureId {
    const TEXELS: usize = 512;
    let id = egui::Id::new("stress ramp");
    let known = context.data(|data| data.get_temp::<egui::TextureHandle>(id));
    let texture = known.unwrap_or_else(|| {
        let texels =
            (0..TEXELS).map(|own| color(Contours::rgb(2.0 * own.saturating_sub(1) as f32 / TEXELS as f32))).collect();
        let made = context.load_texture(
            "stress ramp",
            egui::ColorImage::new([TEXELS, 1], texels),
            egui::TextureOptions::LINEAR,
        );
        context.data_mut(|data| data.insert_temp(id, made.clone()));
        made
    });
    texture.id()
}

pub(crate) fn fill(pen: &Pen, layer: &Layer) {
    let (mut mesh, places) = (Mesh::default(), layer.points.iter().map(|point| pen.camera.to_screen(*point)));
    match &layer.paint {
        Paint::Plain(rgb) => places.for_each(|pos| mesh.colored_vertex(pos, color(*rgb))),
        Paint::Shaded(shares) => {
            let vertex = |(pos, share): (Pos2, &f32)| egui::epaint::Vertex {
                pos,
                uv: Pos2::new(share / 2.0, 0.5),
                color: Color32::WHITE,
            };
            (mesh.texture_id, mesh.vertices) = (ramp(pen.painter.ctx()), places.zip(shares).map(vertex).collect());
        }
    }
    mesh.indices.extend(layer.triangles.as_flattened());
    pen.painter.add(mesh);
}

/// Draws a layer as a coloured line if it is too thin for its fill to show between its outlines, and says whether it did.
pub(crate) fn draw_as_ribbon(pen: &Pen, layer: &Layer, ink: Color32) -> bool {
    let is_thin = layer.width() * pen.camera.scale < f64::from(RIBBON);
    if is_thin {
        outlines(pen, layer).into_iter().for_each(|points| pen.line(points, RIBBON + 1.2, ink));
        for (ends, rgb) in layer.strokes(f64::from(RIBBON) / pen.camera.scale) {
            pen.line(ends.map(|end| pen.camera.to_screen(end)), RIBBON, color(rgb));
        }
    }
    is_thin
}

pub(crate) fn outlines(pen: &Pen, layer: &Layer) -> Vec<Vec<Pos2>> {
    layer
        .outlines()
        .into_iter()
        .map(|line| line.into_iter().map(|point| pen.camera.to_screen(point)).collect())
        .collect()
}

/// The outlines of a part in another frame than the pen's.
pub(crate) fn draw_ghost(pen: &Pen, ghost: &Frame, part: &ElasticPart, contours: &Contours) {
    let lines = contours.likeness(ghost, part).layers.into_iter().flat_map(|layer| outlines(pen, &layer));
    lines.for_each(|points| pen.line(points, 1.4, colors::ghost()));
}

pub(crate) fn mark_peak(pen: &mut Pen, at: Pos2, words: String) {
    ring_peak(pen.painter, at);
    pen.label(at + vec2(3.0, -3.0), vec2(0.6, -1.0), words, colors::ink());
}
