//! A mechanism at one moment: its planes side by side, and the whole in 3D.

use std::sync::Arc;

use clickwork_appearance::{Contours, Layer, Likeness, Paint, body_rgb, is_housing, planes_in_use};
use clickwork_brep::{Pose, Vec3};
use clickwork_document::{Quantity, figure, round_up};
use clickwork_dynamics::{Body, ElasticPart, Frame, JointKind, Piece, world_pose};
use clickwork_geometry::{Bounds, Vec2, left};
use tiny_skia::{PathBuilder, Pixmap, PixmapPaint, Transform};

use super::Job;
use super::contours::{draw_layer, draw_scale, mark_peak, stroke_layer};
use super::lettering::{FAINT, INK, blank_sheet, fill, path, stroke, write};
use super::shading::{Figure, outlook, paint};

/// The heights of the caption and the widths of the margins, in pixels of a picture 800 wide.
const CAPTION: f64 = 30.0;
const MARGIN: f64 = 20.0;

/// One plane, or with no name the whole.
pub(super) struct View {
    plane: Option<Arc<str>>,
    pub bounds: Bounds,
    /// Where it starts across the picture, and its width.
    columns: [u32; 2],
}

enum Prism<'a> {
    Rigid(usize, &'a Piece),
    Bent(&'a Layer),
}

/// The layout of a series of pictures.
pub(super) struct Studio {
    pub views: Vec<View>,
    /// Those that keep their shapes.
    figures: Vec<Figure>,
    contours: Option<Contours>,
    only: Option<String>,
    title: String,
    pub size: [u32; 2],
    /// The pixels in a unit of length.
    pub scale: f64,
    /// The factor on the widths of lines and the sizes of words.
    pub zoom: f32,
}

impl Job<'_> {
    /// Views at one scale, which hold all of these frames.
    pub fn studio(&mut self, frames: &[Frame], width: u32) -> Result<Studio, String> {
        let (mechanism, width) = (frames[0].mechanism().clone(), self.options.width.unwrap_or(width));
        let planes: Vec<Arc<str>> = planes_in_use(&mechanism)
            .iter()
            .filter(|_| mechanism.bodies.len() > 1)
            .map(|own| own.name.clone())
            .collect();
        let is_solid = planes.len() != 1 || !mechanism.scenery().is_empty();
        let mut chosen: Vec<Option<Arc<str>>> =
            planes.iter().take(1).cloned().map(Some).chain(is_solid.then_some(None)).collect();
        if self.options.only.as_ref().is_some_and(|(name, _)| mechanism.find(name).is_none() || is_solid) {
            chosen = vec![None];
        }
        if !self.options.views.is_empty() {
            let unknown = |name: &str| {
                format!(
                    "there is no view `{name}`; the choices are: {}",
                    planes.iter().map(|own| format!("{own}, ")).collect::<String>() + "3d"
                )
            };
            let find = |name: &String| {
                if name.eq_ignore_ascii_case("3d") {
                    Ok(None)
                } else {
                    planes.iter().find(|own| ***own == **name).cloned().map(Some).ok_or_else(|| unknown(name))
                }
            };
            chosen = self.options.views.iter().take(6).map(find).collect::<Result<_, _>>()?;
        }
        let mut figures = Vec::new();
        let things = if chosen.contains(&None) { self.things(false)? } else { Vec::new() };
        for thing in
            things.into_iter().filter(|thing| thing.body.is_none_or(|body| mechanism.elastic_of(body).is_none()))
        {
            let is_sheer = self.options.only.is_none()
                && thing.body.map_or(!planes.is_empty(), |body| is_housing(&mechanism, body));
            let boundary = thing.boundary(2e-4 * thing.solid.bounds().diagonal())?;
            let (vertices, triangles) = (boundary.vertices.clone(), boundary.triangles.clone());
            let paint = Paint::Plain(thing.rgb);
            figures.push(Figure { body: thing.body, pose: thing.pose, vertices, triangles, paint, is_sheer });
        }
        let contours = Contours::spanning(frames, self.options.magnification.unwrap_or(1.0));
        let only = self.options.only.as_ref().map(|(name, _)| name.clone());
        let mut studio = Studio {
            views: Vec::new(),
            figures,
            contours,
            only,
            title: self.title().into(),
            size: [width, 0],
            scale: 1.0,
            zoom: width as f32 / 800.0,
        };
        for plane in chosen {
            let reach = |frame: &Frame| studio.reach(frame, plane.as_deref());
            let (first, swept) = (
                reach(&frames[0]),
                frames.iter().step_by(1 + frames.len() / 50).map(reach).fold(Bounds::EMPTY, Bounds::union),
            );
            // A part that falls or flies away must not shrink the rest to a dot.
            let bounds = if swept.diagonal() < 4.0 * first.diagonal() { swept } else { first };
            if bounds.is_empty() || bounds.diagonal() == 0.0 {
                return Err("there is nothing to see in that view".into());
            }
            studio.views.push(View { plane, bounds, columns: [0; 2] });
        }
        let (zoom, sizes) = (
            f64::from(studio.zoom),
            studio.views.iter().map(|view| view.bounds.max - view.bounds.min).collect::<Vec<_>>(),
        );
        let (across, up) =
            (sizes.iter().map(|size| size.x).sum::<f64>(), sizes.iter().map(|size| size.y).fold(0.0, f64::max));
        studio.scale = zoom * ((800.0 - 2.0 * MARGIN * sizes.len() as f64) / across).min(480.0 / up);
        studio.size[1] = (studio.scale * up + zoom * (CAPTION + 2.5 * MARGIN)) as u32;
        let (spare, mut start) = ((f64::from(width) - studio.scale * across) / sizes.len() as f64, 0);
        for (view, size) in studio.views.iter_mut().zip(sizes) {
            view.columns = [start, (studio.scale * size.x + spare) as u32];
            start += view.columns[1];
        }
        Ok(studio)
    }
}

impl Studio {
    fn is_shown(&self, body: &Body, plane: Option<&str>) -> bool {
        plane.is_none_or(|plane| *body.plane.name == *plane)
            && self.only.as_ref().is_none_or(|only| *only == *body.name)
    }

    /// The rigid bodies that show in a plane.
    fn bodies<'a>(&'a self, frame: &'a Frame, plane: &'a str) -> impl Iterator<Item = (usize, &'a Body)> {
        let bodies = frame.mechanism().bodies.iter().enumerate().skip(1);
        bodies.filter(move |(index, body)| {
            self.is_shown(body, Some(plane)) && frame.mechanism().elastic_of(*index).is_none()
        })
    }

    /// The elastic parts that show in a plane, or with none in the whole.
    fn bent<'a>(&self, frame: &'a Frame, plane: Option<&str>) -> Vec<(&'a ElasticPart, Likeness)> {
        let parts = frame.mechanism().elastic_parts.iter().filter(|part| self.is_shown(&part.whole, plane));
        parts.filter_map(|part| Some((part, self.contours?.likeness(frame, part)))).collect()
    }

    /// Hands over each figure of the whole, with its pose in the eye's axes, and then the peaks of stress in those.
    fn posed<T>(&self, frame: &Frame, with: impl FnOnce(&[(&Figure, Pose)], Vec<(Vec3, String)>) -> T) -> T {
        let (eye, count) = (outlook(frame.mechanism().bodies.len() == 1), frame.mechanism().bodies.len());
        let (mut bent, mut peaks) = (Vec::new(), Vec::new());
        for (part, Likeness { layers, peak }) in self.bent(frame, None) {
            bent.extend(layers.iter().map(|layer| Figure::bent(layer, part.whole.plane.pose())));
            peaks.extend(peak.map(|(point, words)| (eye * part.whole.plane.to_world(point, part.z[1]), words)));
        }
        let pose =
            |own: &Figure| eye * own.body.filter(|body| *body < count).map_or(own.pose, |body| world_pose(frame, body));
        with(&self.figures.iter().chain(&bent).map(|own| (own, pose(own))).collect::<Vec<_>>(), peaks)
    }

    fn reach(&self, frame: &Frame, plane: Option<&str>) -> Bounds {
        let Some(plane) = plane else {
            return self.posed(frame, |figures, _| {
                let points = figures
                    .iter()
                    .flat_map(|(own, pose)| own.vertices.iter().map(|vertex| pose.transform_point(&(*vertex).into())));
                points.map(|own| own.coords.xy()).fold(Bounds::EMPTY, Bounds::with)
            });
        };
        let bent =
            self.bent(frame, Some(plane)).into_iter().flat_map(|own| own.1.layers).flat_map(|layer| layer.points);
        let of_body = |(index, body): (usize, &Body)| {
            let held = body
                .attachments
                .iter()
                .chain([&body.center])
                .map(|own| frame.track(index, *own))
                .fold(Bounds::EMPTY, Bounds::with);
            body.pieces.iter().fold(held, |all, piece| all.union(piece.region.moved(&frame.motion(index)).bounds()))
        };
        self.bodies(frame, plane).map(of_body).fold(bent.fold(Bounds::EMPTY, Bounds::with), Bounds::union)
    }

    /// The picture of one frame. The moving parts of the `ghosts` are drawn faintly in each plane.
    pub fn picture(&self, frame: &Frame, ghosts: &[Frame]) -> Option<Pixmap> {
        let ([width, height], zoom) = (self.size, self.zoom);
        let (mut picture, top) = (blank_sheet(width, height)?, (CAPTION as f32 * zoom) as u32);
        for view in &self.views {
            let mut cell = blank_sheet(view.columns[1], height - top)?;
            let middle = Vec2::new(
                f64::from(cell.width()) / 2.0,
                f64::from(cell.height()) / 2.0 - 0.25 * MARGIN * f64::from(zoom),
            );
            self.draw_view(&mut cell, view, middle, frame, ghosts);
            picture.draw_pixmap(
                view.columns[0] as i32,
                top as i32,
                cell.as_ref(),
                &PixmapPaint::default(),
                Transform::identity(),
                None,
            );
        }
        write(&mut picture, &self.title, [14.0 * zoom, 24.0 * zoom], 0.0, 16.0 * zoom, INK);
        if frame.mechanism().bodies.len() > 1 {
            write(
                &mut picture,
                &format!("{:.3} s", frame.time()),
                [width as f32 - 14.0 * zoom, 24.0 * zoom],
                1.0,
                15.0 * zoom,
                FAINT,
            );
        }
        let (ruler, [x, y]) =
            (round_up(40.0 * f64::from(zoom) / self.scale), [14.0 * zoom, height as f32 - 10.0 * zoom]);
        let end = x + (ruler * self.scale) as f32;
        stroke(
            &mut picture,
            &path([[[x, y - 4.0 * zoom], [x, y], [end, y], [end, y - 4.0 * zoom]]], false),
            zoom,
            FAINT,
            255,
        );
        write(
            &mut picture,
            &format!("{} {}", figure(ruler, 3), frame.mechanism().units.symbol(Quantity::Length)),
            [end + 6.0 * zoom, y],
            0.0,
            12.0 * zoom,
            FAINT,
        );
        if let Some(contours) =
            self.contours.filter(|_| frame.mechanism().elastic_parts.iter().any(|own| self.is_shown(&own.whole, None)))
        {
            draw_scale(&mut picture, &contours, frame.mechanism(), zoom);
        }
        Some(picture)
    }

    /// Draws one view, with its middle at a pixel of `cell`.
    pub fn draw_view(&self, cell: &mut Pixmap, view: &View, middle: Vec2, frame: &Frame, ghosts: &[Frame]) {
        let place = |point: Vec2| {
            let pixel = middle + (point - view.bounds.center()).component_mul(&Vec2::new(self.scale, -self.scale));
            <[f32; 2]>::from(pixel.map(|own| own.clamp(-1e5, 1e5) as f32))
        };
        match &view.plane {
            Some(plane) => self.draw_plane(cell, frame, ghosts, plane, &place),
            None => self.posed(frame, |figures, peaks| {
                paint(cell, figures, |point| {
                    nalgebra::Vector2::from(place(point.xy())).push((point.z * self.scale) as f32)
                });
                peaks.iter().for_each(|(point, words)| mark_peak(cell, place(point.xy()), words, self.zoom));
            }),
        }
    }

    fn draw_plane(
        &self,
        cell: &mut Pixmap,
        frame: &Frame,
        ghosts: &[Frame],
        plane: &str,
        place: &dyn Fn(Vec2) -> [f32; 2],
    ) {
        let (mechanism, zoom) = (frame.mechanism(), self.zoom);
        let outline = |frame: &Frame, body: usize, region: &clickwork_geometry::Region| {
            path(
                region.loops().iter().map(|edges| {
                    edges.iter().flat_map(|edge| edge.points(0.06)).map(|point| place(frame.track(body, point)))
                }),
                true,
            )
        };
        let bent = self.bent(frame, Some(plane));
        for (part, likeness) in ghosts.iter().flat_map(|ghost| self.bent(ghost, Some(plane))) {
            let rgb = body_rgb(mechanism, part.cells.start).map(|own| own - own / 4);
            likeness.layers.iter().for_each(|layer| stroke_layer(cell, layer, place, 0.8 * zoom, rgb, 150));
        }
        let pieces = self
            .bodies(frame, plane)
            .flat_map(|(index, body)| body.pieces.iter().map(move |own| (own.z[1], Prism::Rigid(index, own))));
        let mut prisms: Vec<_> =
            pieces.chain(bent.iter().flat_map(|own| &own.1.layers).map(|own| (own.z[1], Prism::Bent(own)))).collect();
        prisms.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, prism) in prisms {
            let (index, piece) = match prism {
                Prism::Rigid(index, piece) => (index, piece),
                Prism::Bent(layer) => {
                    draw_layer(cell, layer, place, self.scale, zoom);
                    continue;
                }
            };
            let (shape, rgb, is_strip) = (
                outline(frame, index, &piece.region),
                body_rgb(mechanism, index),
                mechanism.flexure_of(index).is_some(),
            );
            for ghost in ghosts
                .iter()
                .filter(|own| !mechanism.bodies[index].is_fixed && !is_strip && Arc::ptr_eq(own.mechanism(), mechanism))
            {
                stroke(cell, &outline(ghost, index, &piece.region), 0.8 * zoom, rgb.map(|own| own - own / 4), 150);
            }
            fill(cell, &shape, rgb, 255);
            stroke(cell, &shape, 1.2 * zoom, if is_strip { rgb } else { INK }, 255);
        }
        for (index, body) in self.bodies(frame, plane).filter(|(_, body)| body.pieces.is_empty()) {
            let bars = path(
                body.attachments.iter().map(|end| [body.center, *end].map(|own| place(frame.track(index, own)))),
                false,
            );
            [(7.0, INK), (5.0, body_rgb(mechanism, index))]
                .into_iter()
                .for_each(|(width, rgb)| stroke(cell, &bars, width * zoom, rgb, 255));
        }
        let ends = |bodies: [usize; 2], points: [Vec2; 2]| [0, 1].map(|end| frame.track(bodies[end], points[end]));
        let is_here = |planes: &[Arc<clickwork_dynamics::Plane>; 2]| {
            self.only.is_none() && planes.iter().all(|own| *own.name == *plane)
        };
        for cord in mechanism.cords.iter().filter(|own| is_here(&[own.plane.clone(), own.plane.clone()])) {
            let course = frame.course_of(cord);
            stroke(
                cell,
                &path(course.iter().map(|edge| edge.points(0.1).chain([edge.end]).map(place)), false),
                1.2 * zoom,
                INK,
                255,
            );
        }
        for spring in mechanism.springs.iter().filter(|own| own.joint.is_none() && is_here(&own.planes)) {
            let [from, to] = ends(spring.bodies, spring.points);
            let side = left(to - from).try_normalize(0.0).unwrap_or_default() * (5.0 * f64::from(zoom) / self.scale);
            let coil = (0..=17).map(|turn| {
                from.lerp(&to, 0.14 + 0.72 * f64::from(turn) / 17.0)
                    + side * if turn % 17 == 0 { 0.0 } else { f64::from(turn % 2 * 2 - 1) }
            });
            stroke(cell, &path([[from].into_iter().chain(coil).chain([to]).map(place)], false), 1.2 * zoom, INK, 255);
        }
        for joint in mechanism.joints.iter().filter(|own| {
            matches!(own.kind, JointKind::Revolute | JointKind::Slot | JointKind::Rod) && is_here(&own.planes)
        }) {
            let points = ends(joint.bodies, joint.points).map(place);
            stroke(cell, &path([points], false).filter(|_| joint.kind == JointKind::Rod), 2.0 * zoom, FAINT, 255);
            let pin = PathBuilder::from_circle(points[1][0], points[1][1], 3.6 * zoom);
            fill(cell, &pin, [255; 3], 255);
            stroke(cell, &pin, 1.2 * zoom, INK, 255);
        }
        bent.iter().flat_map(|own| &own.1.peak).for_each(|(point, words)| mark_peak(cell, place(*point), words, zoom));
    }
}
