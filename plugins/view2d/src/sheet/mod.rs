//! The sheet for drawing on: one plane at time zero, with its sketch over its parts.

mod dimensions;
mod doubts;
mod easel;
mod figures;
mod pointer;
mod popups;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Rect, Sense};
use clickwork_document::Table;
use clickwork_dynamics::{Frame, Part, Placement};
use clickwork_editor::{Board, Id};
use clickwork_geometry::{Bounds, Vec2};
use clickwork_view::{Selection, colors};

use crate::camera::Camera;
use crate::parts;
use crate::pen::Pen;
use crate::{grid, symbols};
pub(crate) use easel::Easel;
use easel::{Drag, Label};

/// Shows the sheet in egui.
#[derive(SystemParam)]
pub struct SheetView<'w, 's> {
    easel: ResMut<'w, Easel>,
    planes: Query<'w, 's, &'static Placement>,
    parts: Query<'w, 's, &'static Part>,
    faults: Res<'w, clickwork_document::Faults>,
}

impl SheetView<'_, '_> {
    /// Makes the view show all that is drawn.
    pub fn fit(&mut self) {
        self.easel.camera = None;
    }

    /// Where things were last drawn: `figure NAME`, `dimension NAME`, `button LABEL` of a menu, and `ruler`, which
    /// runs from the origin to one unit along x.
    pub fn landmarks(&self) -> &[(String, Rect)] {
        &self.easel.landmarks
    }

    /// Shows the editor's plane in `rect`, and works its tool. Each of the `remarks` is marked at its places.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        rect: Rect,
        board: &mut Board,
        frame: &Frame,
        planes: &crate::PlaneViews,
        remarks: &[(String, Vec<Vec2>)],
    ) {
        let placement = board
            .scene
            .find(&(Table::Planes, board.editor.plane.clone()))
            .and_then(|entity| self.planes.get(entity).ok());
        let (Some(Placement(plane)), easel) = (placement, &mut *self.easel) else { return };
        let mut camera = match easel.camera.take() {
            Some((seen, camera)) if seen == board.editor.plane => camera,
            _ => Camera::fitting(
                roomy(board.drawing.extent().union(parts::bounds(frame, plane)), board.scene.millimetre()),
                rect,
            ),
        };
        camera.resize(rect);
        let response = ui.interact(rect, ui.id().with("sheet"), Sense::click_and_drag());
        let hover = pointer::handle(ui, &response, &mut camera, easel, board);
        // What is being drawn must not shift as it grows.
        camera.fitted = camera.fitted.filter(|_| !response.is_pointer_button_down_on());
        easel.camera = Some((board.editor.plane.clone(), camera));

        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 0.0, colors::paper());
        easel.fills.sweep();
        let folded = &board.folded();
        let mut pen = Pen {
            painter: &painter,
            camera,
            plane,
            frame,
            hidden: &board.editor.hidden,
            taken: vec![rect.with_max_y(rect.top() + 26.0)],
        };
        figures::fill_regions(&pen, &mut easel.fills, board, folded);
        grid::draw(&pen);
        let is_part = |(table, _): &&Id| matches!(table, Table::Parts | Table::Flexures);
        let selection = Selection(
            board
                .editor
                .selection
                .iter()
                .filter(|id| is_part(id) || id.0 == Table::Instances)
                .map(|(_, name)| name.as_str().into())
                .collect(),
        );
        let hovered = hover.entry.iter().find(is_part).and_then(|(_, name)| frame.mechanism().find(name));
        let bodies = frame.mechanism().drawn_bodies().map(|(index, body)| (index, body, frame.motion(index)));
        parts::draw(&mut pen, &mut easel.fills, bodies, &selection, hovered, &[], parts::Style::Drawn);
        grid::draw_scale(&mut pen);
        figures::draw_curves(&pen, board, folded, &hover);
        symbols::draw(&pen, 0..frame.mechanism().joints.len());
        planes.draw_foreseen_paths(&pen);
        figures::draw_points(&mut pen, board, folded, &hover);
        easel.labels = dimensions::draw(&mut pen, board, folded, &hover, easel.drag.as_ref());
        figures::draw_marks(&mut pen, board, folded, &hover, &mut easel.labels);
        figures::draw_names(&mut pen, board, folded, &hover);
        hovered.into_iter().zip(hover.at).for_each(|(body, at)| {
            let name = frame.mechanism().bodies[body].name.to_string();
            pen.label(camera.to_screen(at) + egui::vec2(10.0, 10.0), egui::vec2(1.0, 1.0), name, colors::ink());
        });
        doubts::draw_unbuilt(
            &pen,
            self.parts.iter().filter(|_| !self.faults.reports().is_empty()).filter_map(Part::body),
        );
        doubts::draw_remarks(ui, &pen, remarks, &hover);
        figures::draw_preview(&mut pen, &hover);
        if let Some(Drag::Box(corners)) = easel.drag {
            painter.rect(
                Rect::from_two_pos(corners[0], corners[1]),
                0.0,
                colors::accent().gamma_multiply(0.06),
                (1.0, colors::accent()),
                egui::StrokeKind::Middle,
            );
        }

        let spots = board
            .drawing
            .figures
            .iter()
            .map(|figure| (format!("figure {}", figure.name), Rect::from_pos(camera.to_screen(figure.anchor()))));
        let labels = easel.labels.iter().filter_map(|(rect, label)| {
            if let Label::Dimension((_, name), _) = label { Some((format!("dimension {name}"), *rect)) } else { None }
        });
        let ruler =
            ("ruler".to_owned(), Rect::from_two_pos(camera.to_screen(Vec2::zeros()), camera.to_screen(Vec2::x())));
        easel.landmarks = spots.chain(labels).chain([ruler]).collect();
        popups::draw_typing(ui, easel, board);
        popups::draw_menu(ui, camera, easel, board);
    }
}

/// The box to show: what is drawn with room round it for dimensions, or a hand's breadth of an empty sheet.
fn roomy(drawn: Bounds, millimetre: f64) -> Bounds {
    if drawn.diagonal() == 0.0 {
        return Bounds { min: Vec2::new(-35.0, -25.0) * millimetre, max: Vec2::new(85.0, 60.0) * millimetre }
            .union(drawn);
    }
    let margin = Vec2::repeat(0.1 * drawn.diagonal());
    Bounds { min: drawn.min - margin, max: drawn.max + margin }
}
