//! One plane's view: its camera, what the pointer does in it, and the order of its drawing.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, CursorIcon, PointerButton, Sense};
use clickwork_appearance::Contours;
use clickwork_document::ClickworkSystems;
use clickwork_dynamics::{Frame, Plane, Shown};
use clickwork_editor::Hidden;
use clickwork_geometry::{Bounds, Motion};
use clickwork_playtest::{Contact, Foresight, PartBody, PartPose, Playtest, Prepared};
use clickwork_scene::PartJoint;
use clickwork_view::{Look, Selection, Traces, colors, follow_traces};

use crate::camera::Camera;
use crate::hand::Hold;
use crate::parts::{self, Fills, Style};
use crate::pen::Pen;
use crate::{Hand, Tool, forces, grid, symbols};

/// How near the pointer must be to a part to pick it, in points of the screen.
const PICK_SLACK: f64 = 5.0;

/// Keeps the plane views' cameras and tools, and turns the hand into pushes on the playtest.
#[derive(Default)]
pub struct View2dPlugin;

impl Plugin for View2dPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Canvases>()
            .init_resource::<crate::sheet::Easel>()
            .init_resource::<Hand>()
            .init_resource::<Look>()
            .init_resource::<Selection>()
            .init_resource::<Traces>()
            .add_systems(
                Update,
                (
                    push.in_set(ClickworkSystems::ApplyEdits),
                    (start_afresh, follow_traces).chain().after(ClickworkSystems::Show).before(ClickworkSystems::Draw),
                ),
            );
    }
}

/// What a drag has taken hold of.
#[derive(Clone, Copy, PartialEq)]
enum Drag {
    Sheet,
    Part,
    Nothing,
}

#[derive(Resource, Default)]
struct Canvases {
    cameras: HashMap<Arc<str>, Camera>,
    fills: Fills,
    /// The model that the cameras and tools belong to.
    model: Option<u64>,
}

fn push(hand: Res<Hand>, mut playtest: ResMut<Playtest>, mut was_pushing: Local<bool>) {
    let pushes = hand.pushes();
    let is_pushing = !pushes.is_empty();
    if is_pushing && !*was_pushing {
        // Nothing would move in a paused playtest, and a loop would snatch the part away.
        (playtest.is_playing, playtest.is_looping) = (true, false);
    }
    if std::mem::replace(&mut *was_pushing, is_pushing) || is_pushing {
        playtest.set_pushes(pushes);
    }
}

fn start_afresh(
    prepared: Res<Prepared>,
    playtest: Res<Playtest>,
    mut canvases: ResMut<Canvases>,
    mut hand: ResMut<Hand>,
    mut traces: ResMut<Traces>,
    mut selection: ResMut<Selection>,
) {
    canvases.fills.sweep();
    if let Some(mechanism) = playtest.mechanism().filter(|_| canvases.model != Some(prepared.model())) {
        *canvases = Canvases { model: Some(prepared.model()), ..Canvases::default() };
        (*hand, *traces, *selection) = Default::default();
        hand.suit(mechanism);
    }
}

/// Shows planes in egui.
#[derive(SystemParam)]
pub struct PlaneViews<'w, 's> {
    bodies: Query<'w, 's, (&'static PartBody, &'static PartPose)>,
    contacts: Query<'w, 's, &'static Contact>,
    joints: Query<'w, 's, &'static PartJoint>,
    canvases: ResMut<'w, Canvases>,
    shown: Res<'w, Shown>,
    traces: ResMut<'w, Traces>,
    /// The tools.
    pub hand: ResMut<'w, Hand>,
    /// The forecast, and the pinned run.
    pub foresight: ResMut<'w, Foresight>,
    /// The overlays.
    pub look: ResMut<'w, Look>,
    /// What is selected.
    pub selection: ResMut<'w, Selection>,
}

impl PlaneViews<'_, '_> {
    /// Makes a plane's view show all of its parts, and where they have been.
    pub fn fit(&mut self, plane: &Plane) {
        self.canvases.cameras.remove(&plane.name);
    }

    /// Where a point of a plane shows on the screen, once the plane has been shown.
    pub fn on_screen(&self, plane: &Plane, point: clickwork_geometry::Vec2) -> Option<egui::Pos2> {
        self.canvases.cameras.get(&plane.name).map(|camera| camera.to_screen(point))
    }

    /// Shows one plane in `rect`.
    pub fn show(&mut self, ui: &mut egui::Ui, rect: egui::Rect, plane: &Plane, playtest: &Playtest, hidden: &Hidden) {
        let Some(frame) = self.shown.0.clone() else { return };
        let response = ui.interact(rect, ui.id().with(&plane.name), Sense::click_and_drag());
        let mut camera = self
            .canvases
            .cameras
            .get(&plane.name)
            .copied()
            .unwrap_or_else(|| Camera::fitting(swept_bounds(&frame, plane, playtest), rect));
        camera.resize(rect);
        let hovered = self.handle(ui, &response, &mut camera, &frame, plane, hidden);
        self.canvases.cameras.insert(plane.name.clone(), camera);

        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, colors::paper());
        // The caption and its button stand along the top.
        let mut pen = Pen {
            painter: &painter,
            camera,
            plane,
            frame: &frame,
            hidden,
            taken: vec![rect.with_max_y(rect.top() + 26.0)],
        };
        grid::draw(&pen);
        let jammed = playtest.halt().filter(|_| playtest.is_halted()).map_or(&[][..], |halt| halt.parts());
        let contours = clickwork_view::contours(&frame, &self.foresight, &self.look);
        let bodies = self.bodies.iter().map(|(own, pose)| (own.index(), own.body(), pose.0));
        parts::draw(
            &mut pen,
            &mut self.canvases.fills,
            bodies,
            &self.selection,
            hovered,
            jammed,
            Style::Running(contours),
        );
        self.draw_watched(&pen, playtest, contours);
        let is_here = frame.mechanism().elastic_parts.iter().any(|part| part.whole.plane.name == plane.name);
        pen.taken.extend(
            contours
                .filter(|_| is_here)
                .map(|own| clickwork_view::draw_stress_scale(&painter, rect, &own, frame.mechanism())),
        );
        for joint in frame
            .mechanism()
            .joints
            .iter()
            .filter(|own| own.planes[1].name == plane.name && self.selection.is(&own.name))
        {
            painter.circle_filled(
                pen.locate(joint.bodies[1], plane, joint.points[1]),
                12.0,
                colors::accent().gamma_multiply(0.45),
            );
        }
        symbols::draw(&pen, self.joints.iter().map(|own| own.index));
        symbols::draw_warnings(&pen, clickwork_view::warnings(playtest, &self.foresight));
        grid::draw_scale(&mut pen);
        self.hand.draw(&mut pen);
        if self.look.forces {
            forces::draw(
                &mut pen,
                &clickwork_view::arrows(&frame, self.contacts.iter().map(|own| &own.touch), &self.selection, hidden),
            );
        }
    }

    /// The regions that probes watch, and the traces.
    fn draw_watched(&self, pen: &Pen, playtest: &Playtest, contours: Option<Contours>) {
        let bodies = &pen.frame.mechanism().bodies;
        for (part, region) in playtest.findings().iter().flat_map(|findings| findings.questions().watched_regions()) {
            if bodies.iter().any(|body| body.name == part && body.plane.name == pen.plane.name) {
                pen.loops(&region, &Motion::NONE).iter().for_each(|points| pen.dashed(points, colors::trace()));
            }
        }
        for ghost in clickwork_view::ghost(&self.foresight, pen.frame.time()).iter() {
            for (index, body) in
                parts::bodies_in(ghost, pen.plane).filter(|(_, body)| !body.is_fixed && !pen.hidden.has(&body.name))
            {
                if let Some((part, contours)) = ghost.mechanism().elastic_of(index).zip(contours) {
                    if index == part.cells.start {
                        crate::elastic::draw_ghost(pen, ghost, part, &contours);
                    }
                    continue;
                }
                let outlines = body.pieces.iter().flat_map(|piece| pen.loops(&piece.region, &ghost.motion(index)));
                outlines.for_each(|points| {
                    _ = pen.painter.add(egui::Shape::closed_line(points, egui::Stroke::new(1.4, colors::ghost())))
                });
                for end in body.attachments.iter().filter(|_| body.pieces.is_empty()) {
                    pen.line(
                        [body.center, *end].map(|own| pen.camera.to_screen(ghost.track(index, own))),
                        2.0,
                        colors::ghost(),
                    );
                }
            }
        }
        self.draw_foreseen_paths(pen);
        for trace in self.traces.taken().filter(|own| self.look.traces && own.plane == pen.plane.name) {
            pen.trace(trace, colors::trace());
            trace.points().next_back().map(|end| pen.painter.circle_filled(pen.project(end), 2.8, colors::trace()));
        }
    }

    /// The whole paths of the traced points, if traces are shown.
    pub(crate) fn draw_foreseen_paths(&self, pen: &Pen) {
        self.traces.foreseen().filter(|_| self.look.traces).for_each(|(trace, ink)| pen.trace(trace, ink));
    }

    /// Pans, zooms and works the tools. Gives the moving part under the pointer.
    fn handle(
        &mut self,
        ui: &egui::Ui,
        response: &egui::Response,
        camera: &mut Camera,
        frame: &Frame,
        plane: &Plane,
        hidden: &Hidden,
    ) -> Option<usize> {
        let (bodies, seen) = (&frame.mechanism().bodies, *camera);
        let pick =
            |position: egui::Pos2| parts::pick(frame, plane, hidden, seen.to_plane(position), PICK_SLACK / seen.scale);
        let hold_at = |position: egui::Pos2| {
            let body = pick(position).filter(|&body| !bodies[body].is_fixed)?;
            let point = frame.motion(body).inverse().point(seen.to_plane(position));
            Some(Hold {
                part: bodies[body].name.clone(),
                point,
                aim: clickwork_geometry::Vec2::x(),
                pixel: 1.0 / seen.scale,
            })
        };
        let (pointer, hand) = (response.interact_pointer_pos(), &mut *self.hand);
        let drag_key = ui.id().with((&plane.name, "drag"));
        if response.drag_started_by(PointerButton::Primary) {
            let origin = ui.input(|input| input.pointer.press_origin());
            let hold = origin.and_then(hold_at).filter(|_| hand.tool != Tool::Trace);
            // A grab that misses a moving part and lands on its frame must not carry the sheet away.
            let drag = if hold.is_some() {
                Drag::Part
            } else if origin.and_then(pick).is_some() {
                Drag::Nothing
            } else {
                Drag::Sheet
            };
            ui.data_mut(|data| data.insert_temp(drag_key, drag));
            if hand.tool == Tool::Grab { hand.grab = hold } else { hand.block = hold.or(hand.block.take()) }
        }
        let drag = if response.dragged_by(PointerButton::Primary) {
            ui.data(|data| data.get_temp(drag_key))
        } else {
            response.dragged().then_some(Drag::Sheet)
        };
        match pointer.map(|position| seen.to_plane(position)) {
            Some(pointer) if drag == Some(Drag::Part) => {
                hand.grab.iter_mut().for_each(|grab| grab.aim = pointer);
                if let (Tool::Block, Some(block)) = (hand.tool, &mut hand.block)
                    && let Some(body) = frame.mechanism().body_at(&block.part, block.point)
                {
                    block.aim = (pointer - frame.track(body, block.point)).try_normalize(0.0).unwrap_or(block.aim);
                }
            }
            _ if drag == Some(Drag::Sheet) && response.drag_delta() != egui::Vec2::ZERO => {
                camera.pan(response.drag_delta())
            }
            _ => {}
        }
        if !ui.input(|input| input.pointer.primary_down()) {
            hand.grab = None;
        }
        match pointer.filter(|_| response.clicked()).map(|position| (position, hand.tool, hold_at(position))) {
            Some((_, Tool::Trace, Some(hold))) => {
                self.traces.toggle(hold.part, hold.point, 2.0 * PICK_SLACK * hold.pixel)
            }
            Some((_, Tool::Block, Some(hold))) => hand.block = Some(hold),
            Some((position, ..)) => match connection_at(position, seen, frame, plane, hidden) {
                Some(names) => self.selection.0 = names,
                None => {
                    let part = pick(position).map(|body| bodies[body].name.clone());
                    self.selection.take(part, ui.input(|input| input.modifiers.shift));
                }
            },
            None => {}
        }
        let position = response.hover_pos()?;
        camera.zoom_by_wheel(ui, position);
        let hovered = pick(position).filter(|&body| !bodies[body].is_fixed && !response.dragged());
        match hand.tool {
            _ if hand.grab.is_some() => ui.ctx().set_cursor_icon(CursorIcon::Grabbing),
            Tool::Grab if hovered.is_some() => ui.ctx().set_cursor_icon(CursorIcon::Grab),
            _ if hovered.is_some() => ui.ctx().set_cursor_icon(CursorIcon::Crosshair),
            _ => {}
        }
        hovered
    }
}

/// The name of the joint at a place on the screen, or else those of the two parts that touch there.
fn connection_at(
    position: egui::Pos2,
    camera: Camera,
    frame: &Frame,
    plane: &Plane,
    hidden: &Hidden,
) -> Option<Vec<Arc<str>>> {
    let mechanism = frame.mechanism();
    let is_at = |point, bodies: [usize; 2]| {
        f64::from(camera.to_screen(point).distance(position)) <= 1.5 * PICK_SLACK
            && bodies.iter().any(|body| *body > 0 && mechanism.bodies[*body].plane.name == plane.name)
            && !hidden.has_all(mechanism, bodies)
    };
    let joint = mechanism.joints.iter().find(|own| is_at(frame.track(own.bodies[1], own.points[1]), own.bodies));
    let touch =
        frame.touches().iter().find(|own| own.stop.is_none() && is_at(plane.from_world(own.point).xy(), own.bodies));
    let parts = touch.map(|own| own.bodies.map(|body| mechanism.bodies[body].name.clone()).into());
    joint.map(|own| vec![own.name.clone()]).or(parts)
}

/// The box round a plane's parts, wherever they go.
fn swept_bounds(frame: &Frame, plane: &Plane, playtest: &Playtest) -> Bounds {
    let now = parts::bounds(frame, plane);
    let swept = playtest.glimpses().iter().fold(now, |all, frame| all.union(parts::bounds(frame, plane)));
    // A part that falls or flies away must not shrink the rest to a dot.
    if swept.diagonal() < 4.0 * now.diagonal() { swept } else { now }
}
