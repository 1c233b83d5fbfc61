//! Where each panel and view goes.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::EguiContexts;
use bevy_egui::egui::{self, Align2, Rect, vec2};
use clickwork_document::{Definition, Document, Edits, Faults, Index};
use clickwork_dynamics::{Frame, Shown};
use clickwork_playtest::Playtest;
use clickwork_sketch::Evaluated;
use clickwork_view2d::{PlaneViews, colors, planes_in_use};
use clickwork_view3d::SpaceView;

use crate::{
    Landmarks, Library, checks, help, keys, notices, parts, plots, sliders, theme, timeline, toolbar, transport,
};

/// Everything that the panels show and change.
#[derive(SystemParam)]
pub(crate) struct Desk<'w, 's> {
    pub document: Res<'w, Document>,
    pub index: Res<'w, Index>,
    pub entries: Query<'w, 's, (&'static Definition, &'static Evaluated)>,
    pub faults: Res<'w, Faults>,
    pub edits: ResMut<'w, Edits>,
    pub playtest: ResMut<'w, Playtest>,
    pub library: ResMut<'w, Library>,
    pub landmarks: ResMut<'w, Landmarks>,
    pub planes: PlaneViews<'w>,
    pub space: SpaceView<'w>,
    pub is_help_open: Local<'s, bool>,
}

impl Desk<'_, '_> {
    /// A button that is also a landmark. Says whether it was clicked.
    pub fn button(&mut self, ui: &mut egui::Ui, name: &str, hint: &str, button: egui::Button) -> bool {
        let response = ui.add(button).on_hover_text(hint);
        self.landmarks.mark(format!("button {name}"), response.rect);
        // Space must go on playing and pausing, not press this again.
        response.surrender_focus();
        response.clicked()
    }
}

pub(crate) fn draw(
    mut contexts: EguiContexts,
    shown: Res<Shown>,
    mut desk: Desk,
    mut is_themed: Local<bool>,
) -> Result {
    let context = contexts.ctx_mut()?.clone();
    if !std::mem::replace(&mut *is_themed, true) {
        theme::apply(&context);
    }
    desk.landmarks.clear();
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = egui::Ui::new(context.clone(), "window".into(), whole);
    let Some(frame) = &shown.0 else {
        egui::CentralPanel::default().show(&mut ui, |ui| notices::draw(ui, ui.max_rect(), &desk));
        return Ok(());
    };
    keys::handle(&context, &mut desk, frame);
    egui::Panel::top("toolbar").exact_size(34.0).show(&mut ui, |ui| toolbar::draw(ui, &mut desk, frame));
    egui::Panel::left("design").default_size(252.0).size_range(200.0..=420.0).show(&mut ui, |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            checks::draw(ui, &mut desk);
            sliders::draw_params(ui, &mut desk);
            sliders::draw_physics(ui, &mut desk);
            parts::draw(ui, &mut desk, frame);
        });
    });
    egui::Panel::bottom("time").exact_size(84.0).resizable(false).show(&mut ui, |ui| {
        transport::draw(ui, &mut desk);
        timeline::draw(ui, &mut desk);
    });
    if desk.playtest.findings().is_some_and(|findings| !findings.questions().probes.is_empty()) {
        egui::Panel::bottom("plots")
            .resizable(true)
            .default_size(140.0)
            .size_range(90.0..=400.0)
            .show(&mut ui, |ui| plots::draw(ui, &mut desk, frame));
    }
    egui::CentralPanel::no_frame().show(&mut ui, |ui| draw_views(ui, &mut desk, frame));
    help::draw(&context, &mut desk.is_help_open);
    Ok(())
}

/// The busiest plane on the left, any others stacked in the middle, and the 3D view on the right.
fn draw_views(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let (area, planes) = (ui.max_rect(), planes_in_use(frame.mechanism()));

    let cuts = if planes.len() > 1 { [0.39, 0.64] } else { [0.58, 0.58] };
    let cell = |[left, right]: [f32; 2], [top, bottom]: [f32; 2]| {
        let corner = |x: f32, y: f32| area.lerp_inside(vec2(x, y)).round();
        Rect::from_min_max(
            corner(left, top),
            corner(right, bottom) - vec2(f32::from(right < 1.0), f32::from(bottom < 1.0)),
        )
    };
    for (number, plane) in planes.iter().enumerate() {
        let rows = [number.saturating_sub(1), number].map(|row| row as f32 / (planes.len() - 1).max(1) as f32);
        let rect = if number == 0 { cell([0.0, cuts[0]], [0.0, 1.0]) } else { cell(cuts, rows) };
        desk.planes.show(ui, rect, plane, &desk.playtest);
        if caption(ui, desk, rect, &format!("plane {}", plane.name)) {
            desk.planes.fit(plane);
        }
    }
    for (index, body) in frame.mechanism().bodies.iter().enumerate().filter(|(_, body)| !body.is_fixed) {
        if let Some(place) = desk.planes.on_screen(&body.plane, frame.track(index, body.center)) {
            desk.landmarks.mark(format!("part {}", body.name), Rect::from_pos(place));
        }
    }
    let rect = cell([cuts[1], 1.0], [0.0, 1.0]);
    desk.space.show(ui, rect);
    if caption(ui, desk, rect, "3D") {
        desk.space.fit();
    }
    notices::draw(ui, area, desk);
}

/// A view's name and its button to fit. Says whether that was clicked.
fn caption(ui: &mut egui::Ui, desk: &mut Desk, rect: Rect, name: &str) -> bool {
    desk.landmarks.mark(name, rect);
    ui.painter().rect_stroke(rect, 0.0, egui::Stroke::new(1.0, theme::RULE), egui::StrokeKind::Outside);
    ui.painter_at(rect).text(
        rect.left_top() + vec2(10.0, 7.0),
        Align2::LEFT_TOP,
        name,
        egui::FontId::proportional(13.0),
        colors::FAINT,
    );
    let corner = Rect::from_min_size(rect.right_top() + vec2(-40.0, 5.0), vec2(35.0, 20.0));
    let mut corner = ui.new_child(egui::UiBuilder::new().max_rect(corner).id_salt(name));
    desk.button(&mut corner, &format!("fit {name}"), "Show the whole mechanism (F)", egui::Button::new("Fit").small())
}
