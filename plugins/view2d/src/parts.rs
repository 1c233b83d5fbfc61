//! Draws the parts, and finds the one under the pointer.

use std::collections::HashMap;
use std::sync::Arc;

use bevy_egui::egui::{Color32, Mesh, Pos2, Shape, Stroke, vec2};
use clickwork_appearance::{Contours, Layer};
use clickwork_document::{Quantity, figure};
use clickwork_dynamics::{Body, Flexure, Frame, Piece, Plane, Vec3};
use clickwork_geometry::{Bounds, Edge, Motion, Region, Triangles, Vec2, left};
use clickwork_view::{Selection, colors, part_color, stressed};

use crate::elastic;
use crate::pen::Pen;

/// Among more pieces than this, hidden edges would be a haze, and cost as much again as the outlines.
const CROWD: usize = 200;

/// Triangles for each outline on show, kept from frame to frame. The key is the region's address and the fineness.
#[derive(Default)]
pub(crate) struct Fills(HashMap<(usize, i32), (Arc<Region>, Triangles, u64)>, u64);

impl Fills {
    fn of(&mut self, region: &Arc<Region>, step: f64) -> &Triangles {
        let fineness = step.log2().floor();
        let fill = self
            .0
            .entry((Arc::as_ptr(region) as usize, fineness as i32))
            .or_insert_with(|| (region.clone(), region.triangles(fineness.exp2()), 0));
        fill.2 = self.1;
        &fill.1
    }

    /// Paints a region in one colour.
    pub fn paint(&mut self, pen: &Pen, region: &Arc<Region>, motion: &Motion, color: Color32) {
        // The arcs of a fitted curve are wide, but each is short.
        let widest = region
            .edges()
            .filter_map(|edge| edge.bend)
            .filter(|bend| bend.sweep.abs() > 0.02)
            .map(|bend| bend.circle.radius)
            .fold(0.0, f64::max);
        let (fill, mut mesh) = (self.of(region, pen.arc_step(widest)), Mesh::default());
        fill.points.iter().for_each(|point| mesh.colored_vertex(pen.camera.to_screen(motion.point(*point)), color));
        mesh.indices.extend(fill.indices.as_flattened());
        pen.painter.add(mesh);
    }

    /// Forgets what the last frame did not draw.
    pub fn sweep(&mut self) {
        self.0.retain(|_, fill| fill.2 == self.1);
        self.1 += 1;
    }
}

/// The bodies in a plane, each with its place.
pub(crate) fn bodies_in<'a>(frame: &'a Frame, plane: &'a Plane) -> impl Iterator<Item = (usize, &'a Body)> {
    frame.mechanism().bodies.iter().enumerate().skip(1).filter(|(_, body)| body.plane.name == plane.name)
}

/// The bodies in a plane that are drawn as links.
fn links_in<'a>(frame: &'a Frame, plane: &'a Plane) -> impl Iterator<Item = (usize, &'a Body)> {
    bodies_in(frame, plane).filter(|(index, _)| frame.mechanism().as_drawn(*index).pieces.is_empty())
}

/// How parts are shown.
#[derive(Clone, Copy)]
pub(crate) enum Style {
    /// Pale and unbent, so that the sketch stands out from them.
    Drawn,
    /// As they are in the frame. Only a mechanism with no elastic part has no contours.
    Running(Option<Contours>),
}

enum Prism<'a> {
    Rigid(&'a Piece, Motion),
    /// A rigid island of an elastic part that is shown as drawn.
    Island(&'a Piece),
    Bent(Layer),
}

/// A body's place in its mechanism, the body, and the motion that it has made.
type Posed<'a> = (usize, &'a Body, Motion);

/// The prisms of some bodies, each with its body, from the lowest to the highest. Then the peaks of stress, with their words.
fn stack<'a>(
    frame: &'a Frame,
    bodies: impl Iterator<Item = Posed<'a>>,
    style: Style,
) -> (Vec<(usize, Prism<'a>)>, Vec<(Vec2, String)>) {
    let (mechanism, mut prisms, mut peaks) = (frame.mechanism(), Vec::new(), Vec::new());
    for (index, body, motion) in bodies {
        if let (Some(part), Style::Running(Some(contours))) = (mechanism.elastic_of(index), style) {
            let likeness = contours.likeness(frame, part);
            prisms.extend(likeness.layers.into_iter().map(|layer| (index, Prism::Bent(layer))));
            peaks.extend(likeness.peak);
            continue;
        }
        prisms.extend(body.pieces.iter().map(|piece| (index, Prism::Rigid(piece, motion))));
        let cells = mechanism.elastic_of(index).map_or(&[][..], |part| &mechanism.bodies[part.cells.clone()]);
        prisms.extend(
            cells
                .iter()
                .flat_map(|cell| cell.pieces.iter())
                .filter(|own| !own.bends)
                .map(|own| (index, Prism::Island(own))),
        );
    }
    let top = |prism: &Prism| match prism {
        Prism::Rigid(piece, _) | Prism::Island(piece) => piece.z[1],
        Prism::Bent(layer) => layer.z[1],
    };
    prisms.sort_by(|a, b| top(&a.1).total_cmp(&top(&b.1)).then(a.0.cmp(&b.0)));
    (prisms, peaks)
}

/// The points that a link is drawn through.
fn link_points(body: &Body) -> Vec<Vec2> {
    let mut points = body.attachments.clone();
    points.sort_by(|a, b| {
        clickwork_geometry::heading(a - body.center).total_cmp(&clickwork_geometry::heading(b - body.center))
    });
    match points.len() {
        0 | 1 => points.push(body.center),
        2 => points.insert(1, body.center),
        _ => points.push(points[0]),
    }
    points
}

pub(crate) fn bounds(frame: &Frame, plane: &Plane) -> Bounds {
    let mut bounds = Bounds::EMPTY;
    for (index, body) in bodies_in(frame, plane) {
        let motion = frame.motion(index);
        bounds = body.pieces.iter().fold(bounds, |all, piece| all.union(piece.region.moved(&motion).bounds()));
        if frame.mechanism().as_drawn(index).pieces.is_empty() {
            let (center, reach) = (motion.point(body.center), Vec2::repeat(body.size));
            bounds = bounds.with(center - reach).with(center + reach);
        }
    }
    let mechanism = frame.mechanism();
    let anchors = mechanism.springs.iter().flat_map(|spring| {
        [0, 1].map(|end| (&spring.planes[end], frame.track(spring.bodies[end], spring.points[end])))
    });
    let pivots = mechanism.joints.iter().map(|joint| (&joint.planes[0], frame.track(joint.bodies[0], joint.points[0])));
    anchors.chain(pivots).filter(|(own, _)| own.name == plane.name).fold(bounds, |all, (_, point)| all.with(point))
}

/// The part at a point of the plane, or within `slack` of it. Parts that move come before fixed ones.
pub(crate) fn pick(
    frame: &Frame,
    plane: &Plane,
    hidden: &clickwork_editor::Hidden,
    point: Vec2,
    slack: f64,
) -> Option<usize> {
    let distance = |(index, body): (usize, &Body)| {
        let drawn = frame.motion(index).inverse().point(point);
        let to_pieces = body.pieces.iter().map(|piece| (piece.region.signed_distance(drawn).max(0.0), -piece.z[1]));
        let links = if frame.mechanism().as_drawn(index).pieces.is_empty() { link_points(body) } else { Vec::new() };
        let to_links =
            links.windows(2).map(|pair| ((Edge::line(pair[0], pair[1]).distance(drawn) - slack).max(0.0), f64::MIN));
        let (distance, lowness) =
            to_pieces.chain(to_links).min_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal))?;
        (distance <= slack).then_some(((body.is_fixed, distance, lowness), index))
    };
    bodies_in(frame, plane)
        .filter(|(_, body)| !hidden.has(&body.name))
        .filter_map(distance)
        .min_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal))
        .map(|(_, index)| index)
}

pub(crate) fn draw<'a>(
    pen: &mut Pen<'a>,
    fills: &mut Fills,
    bodies: impl Iterator<Item = Posed<'a>>,
    selection: &Selection,
    hovered: Option<usize>,
    jammed: &[String],
    style: Style,
) {
    // How far the fills are faded.
    let (mechanism, pallor) = (pen.frame.mechanism(), if matches!(style, Style::Drawn) { 0.35 } else { 0.0 });
    let color = |body: usize| {
        let fill = stressed(part_color(mechanism, body), pen.frame, body).lerp_to_gamma(colors::blank(), pallor);
        fill.lerp_to_gamma(Color32::WHITE, if hovered == Some(body) { 0.2 } else { 0.0 })
    };
    let emphasis = |body: usize| {
        let name = &*mechanism.bodies[body].name;
        selection
            .is(name)
            .then_some(colors::accent())
            .or(jammed.iter().any(|part| part == name).then_some(colors::fail()))
    };
    let bodies = bodies.filter(|(_, body, _)| body.plane.name == pen.plane.name && !pen.hidden.has(&body.name));
    let ((prisms, peaks), mut outlines) = (stack(pen.frame, bodies, style), Vec::new());
    let is_crowd = prisms.len() > CROWD;
    for (body, prism) in prisms {
        if let Some(flexure) = mechanism.flexure_of(body) {
            if body == flexure.segments.start {
                draw_flexure(pen, flexure, selection.is(&flexure.name));
            }
            continue;
        }
        let (lines, line): (_, fn(Vec<Pos2>, Stroke) -> Shape) = match prism {
            Prism::Rigid(piece, motion) => {
                fills.paint(pen, &piece.region, &motion, color(body));
                (pen.loops(&piece.region, &motion), Shape::closed_line)
            }
            Prism::Island(piece) => {
                fills.paint(pen, &piece.region, &Motion::NONE, colors::ink().gamma_multiply(0.16));
                continue;
            }
            Prism::Bent(layer) => {
                elastic::fill(pen, &layer);
                if elastic::draw_as_ribbon(pen, &layer, emphasis(body).unwrap_or(colors::ink())) {
                    continue;
                }
                (elastic::outlines(pen, &layer), Shape::line)
            }
        };
        for points in lines {
            pen.painter.add(line(points.clone(), Stroke::new(1.2, colors::ink())));
            outlines.extend((!is_crowd || emphasis(body).is_some()).then_some((body, points, line)));
        }
    }
    // Edges that lie under other parts show through faintly, and those of the selection in full.
    for (body, points, line) in outlines {
        let stroke = emphasis(body)
            .map_or(Stroke::new(1.0, colors::ink().gamma_multiply(0.22)), |color| Stroke::new(2.2, color));
        pen.painter.add(line(points, stroke));
    }
    for (index, body) in
        links_in(pen.frame, pen.plane).filter(|(_, body)| !body.is_fixed && !pen.hidden.has(&body.name))
    {
        let points: Vec<Pos2> =
            link_points(body).into_iter().map(|point| pen.locate(index, pen.plane, point)).collect();
        let edge = emphasis(index).unwrap_or(colors::ink());
        for (width, color) in [(8.0, edge), (5.6, color(index))] {
            points.windows(2).for_each(|pair| pen.line([pair[0], pair[1]], width, color));
            points.iter().for_each(|point| _ = pen.painter.circle_filled(*point, width / 2.0, color));
        }
        crate::symbols::center_of_mass(pen, pen.locate(index, pen.plane, body.center));
    }
    draw_sections(pen);
    peaks.into_iter().for_each(|(point, words)| elastic::mark_peak(pen, pen.camera.to_screen(point), words));
    for flexure in mechanism.flexures.iter().filter(|flexure| {
        pallor == 0.0
            && !pen.hidden.has(&flexure.name)
            && mechanism.bodies[flexure.segments.start].plane.name == pen.plane.name
    }) {
        let (stresses, peak) = (pen.frame.stresses(flexure), pen.frame.stress(flexure));
        let body = flexure
            .segments
            .clone()
            .zip(&stresses)
            .find(|(_, stress)| stress.abs() == peak)
            .map_or(flexure.segments.end - 1, |(body, _)| body);
        let stress = format!(
            "{} {}",
            figure(if peak * mechanism.units.in_si(Quantity::Stress) < 1e3 { 0.0 } else { peak }, 3),
            mechanism.units.symbol(Quantity::Stress)
        );
        pen.label(
            pen.locate(body, pen.plane, mechanism.bodies[body].center) - vec2(0.0, 6.0),
            vec2(0.6, -1.0),
            stress,
            colors::ink(),
        );
    }
}

/// One outline round all the segments, each filled by its stress.
fn draw_flexure(pen: &Pen, flexure: &Flexure, is_selected: bool) {
    let edge = if is_selected { Stroke::new(4.4, colors::accent()) } else { Stroke::new(2.6, colors::ink()) };
    let outline =
        |body: usize| pen.loops(&pen.frame.mechanism().bodies[body].pieces[0].region, &pen.frame.motion(body)).concat();
    for body in flexure.segments.clone() {
        pen.painter.add(Shape::closed_line(outline(body), edge));
    }
    for body in flexure.segments.clone() {
        // A plain fan of triangles has no soft edge to show as a seam.
        let (fill, mut fan) = (stressed(part_color(pen.frame.mechanism(), body), pen.frame, body), Mesh::default());
        outline(body).into_iter().for_each(|point| fan.colored_vertex(point, fill));
        (2..fan.vertices.len() as u32).for_each(|corner| fan.add_triangle(0, corner - 1, corner));
        pen.painter.add(fan);
    }
}

/// Shows parts of other planes where they cut through the middle of this plane's first moving piece.
fn draw_sections(pen: &Pen) {
    let mechanism = pen.frame.mechanism();
    let first =
        bodies_in(pen.frame, pen.plane).filter(|(_, body)| !body.is_fixed).find_map(|(_, body)| body.pieces.first());
    let Some(level) = first.map(|piece| (piece.z[0] + piece.z[1]) / 2.0) else { return };
    for (index, body) in mechanism
        .bodies
        .iter()
        .enumerate()
        .filter(|(_, body)| body.plane.name != pen.plane.name && !pen.hidden.has(&body.name))
    {
        for corners in
            body.pieces.iter().flat_map(|piece| section(piece, &pen.frame.motion(index), &body.plane, pen.plane, level))
        {
            let points: Vec<Pos2> = corners.into_iter().map(|corner| pen.project(corner)).collect();
            if points.len() == 4 {
                pen.painter.add(Shape::convex_polygon(
                    points.clone(),
                    part_color(mechanism, index).gamma_multiply(0.75),
                    Stroke::NONE,
                ));
            }
            pen.dashed(&points, colors::ink());
        }
    }
}

/// The loops, in the world, along which a piece of the plane `own` meets the height `level` above `plane`.
fn section(piece: &Piece, motion: &Motion, own: &Plane, plane: &Plane, level: f64) -> Vec<Vec<Vec3>> {
    let (region, middle) = (piece.region.moved(motion), (piece.z[0] + piece.z[1]) / 2.0);
    let rise = own.axes.tr_mul(&plane.axes.column(2));
    let above = |point: Vec2| plane.from_world(own.to_world(point, middle)).z - level;
    let Some(uphill) = rise.xy().try_normalize(1e-6) else {
        let loops = region.loops().iter().filter(|_| above(Vec2::zeros()).abs() < (piece.z[1] - piece.z[0]) / 2.0);
        return loops
            .map(|edges| {
                edges.iter().flat_map(|edge| edge.points(0.1)).map(|point| own.to_world(point, middle)).collect()
            })
            .collect();
    };
    let bounds = region.bounds();
    let (center, reach) =
        (bounds.center() - uphill * (above(bounds.center()) / rise.xy().norm()), left(uphill) * bounds.diagonal());
    let cut = Edge::line(center - reach, center + reach);
    let mut crossings: Vec<Vec2> = region.edges().flat_map(|edge| edge.meetings(&cut, bounds.tolerance())).collect();
    crossings.sort_by(|a, b| cut.share_of(*a).total_cmp(&cut.share_of(*b)));
    let corner = |point: Vec2, z: f64| own.to_world(point - uphill * ((z - middle) * rise.z / rise.xy().norm()), z);
    let inside = crossings.windows(2).filter(|pair| pair[0] != pair[1] && region.contains((pair[0] + pair[1]) / 2.0));
    inside
        .map(|pair| {
            vec![
                corner(pair[0], piece.z[0]),
                corner(pair[1], piece.z[0]),
                corner(pair[1], piece.z[1]),
                corner(pair[0], piece.z[1]),
            ]
        })
        .collect()
}
