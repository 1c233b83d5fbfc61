//! Where the views of the running mechanism go, and the buttons along the top of each view.

use bevy_egui::egui::{self, Button, Rect, vec2};
use clickwork_appearance::planes_in_use;
use clickwork_dynamics::Frame;
use clickwork_editor::{Board, Mode};
use clickwork_view::colors;
use clickwork_view3d::Viewpoint;

use crate::desk::Desk;
use crate::icons::{self, IconButton};
use crate::toolbar::menu_item;
use crate::{commands, landmarks, notices};

const SPACE: &str = "3D";
/// Where the room is less than this many times as wide as it is tall, the 3D view goes under the lesser planes.
const WIDE: f32 = 1.7;

/// The cell of each plane, the busiest on the left, and last that of the 3D view.
fn cells(area: Rect, planes: usize) -> Vec<Rect> {
    let cell = |[left, right]: [f32; 2], row: usize, rows: usize| {
        let corner = |x: f32, row: usize| area.lerp_inside(vec2(x, row as f32 / rows as f32)).round();
        Rect::from_min_max(
            corner(left, row),
            corner(right, row + 1) - vec2(f32::from(right < 1.0), f32::from(row + 1 < rows)),
        )
    };
    let (first, others) = match planes {
        0 => return vec![area],
        2.. if area.aspect_ratio() >= WIDE => (
            0.39,
            (0..planes - 1).map(|row| cell([0.39, 0.62], row, planes - 1)).chain([cell([0.62, 1.0], 0, 1)]).collect(),
        ),
        _ => (0.57, (0..planes).map(|row| cell([0.57, 1.0], row, planes)).collect::<Vec<_>>()),
    };
    [cell([0.0, first], 0, 1)].into_iter().chain(others).collect()
}

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk, frame: &Frame) {
    let (area, planes) = (ui.max_rect(), planes_in_use(frame.mechanism()));
    let names: Vec<String> = planes.iter().map(|plane| format!("plane {}", plane.name)).chain([SPACE.into()]).collect();
    desk.panels.sole_view.take_if(|own| !names.contains(own));
    let sole = desk.panels.sole_view.clone();
    for (place, (name, cell)) in names.iter().zip(cells(area, planes.len())).enumerate() {
        let Some(rect) = sole.as_ref().map_or(Some(cell), |own| (own == name).then_some(area)) else { continue };
        match planes.get(place) {
            Some(plane) => desk.planes.show(ui, rect, plane, &desk.playtest, &desk.board.editor.hidden),
            None => desk.space.show(ui, rect, &mut desk.planes.selection, &desk.board.editor.hidden),
        }
        let mut bar = caption(ui, rect, name);
        let (icon, verb) =
            if sole.is_some() { (icons::SHRINK, "Show all views") } else { (icons::ENLARGE, "Show this view alone") };
        if IconButton::new(icon, verb).family(&format!("{name}: ")).clicked(&mut bar) {
            desk.panels.sole_view = Some(name.clone()).filter(|_| sole.is_none());
        }
        let is_fitted = fit_button(&mut bar, name);
        match planes.get(place) {
            Some(plane) => _ = is_fitted.then(|| desk.planes.fit(plane)),
            None => draw_camera_menu(&mut bar, desk, is_fitted),
        }
    }
    for (index, body) in frame.mechanism().drawn_bodies().filter(|(index, body)| !body.is_fixed && body.part == *index)
    {
        if let Some(place) = desk.planes.on_screen(&body.plane, frame.track(index, body.center)) {
            landmarks::mark(ui, format!("part {}", body.name), Rect::from_pos(place));
        }
    }
    for joint in &frame.mechanism().joints {
        if let Some(place) = desk.planes.on_screen(&joint.planes[1], frame.track(joint.bodies[1], joint.points[1])) {
            landmarks::mark(ui, format!("joint {}", joint.name), Rect::from_pos(place));
        }
    }
    draw_hidden_notice(ui, area, &mut desk.board);
    notices::draw(ui, area, desk);
}

/// Frames a view and writes its name. Gives the bar for its buttons, which fills from the right.
pub(crate) fn caption(ui: &mut egui::Ui, rect: Rect, name: &str) -> egui::Ui {
    landmarks::mark(ui, name, rect);
    ui.painter().rect_stroke(rect, 0.0, egui::Stroke::new(1.0, colors::rule()), egui::StrokeKind::Outside);
    let font = egui::FontId::proportional(12.0);
    ui.painter_at(rect).text(rect.left_top() + vec2(10.0, 8.0), egui::Align2::LEFT_TOP, name, font, colors::faint());
    let bar = egui::UiBuilder::new().max_rect(rect.shrink(3.0).with_max_y(rect.top() + 27.0)).id_salt(name);
    let mut bar = ui.new_child(bar.layout(egui::Layout::right_to_left(egui::Align::Center)));
    bar.spacing_mut().item_spacing.x = 0.0;
    bar
}

pub(crate) fn fit_button(bar: &mut egui::Ui, name: &str) -> bool {
    IconButton::new(icons::FIT, "Fit")
        .family(&format!("{name}: "))
        .tip("Show the whole mechanism", commands::FIT.keys())
        .clicked(bar)
}

/// The 3D view's menu: its standard views, and how things are shown in it.
pub(crate) fn draw_camera_menu(bar: &mut egui::Ui, desk: &mut Desk, is_fitted: bool) {
    if is_fitted {
        desk.space.fit();
    }
    let button =
        IconButton::new(icons::CAMERA, "Camera").tip("Standard views, following a part, exploding, and materials", "");
    let menu = egui::Popup::menu(&button.show(bar)).align(egui::RectAlign::BOTTOM_END);
    menu.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.set_width(230.0);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for own in Viewpoint::ALL {
                if landmarks::button(ui, own.name, "", Button::new(own.name).min_size(vec2(55.0, 20.0))) {
                    desk.space.look_from(own);
                }
            }
        });
        ui.separator();
        let (look, is_following) = (*desk.planes.look, desk.space.followed().is_some());
        let can_follow = is_following || !desk.planes.selection.0.is_empty();
        ui.add_enabled_ui(can_follow, |ui| menu_item(ui, desk, commands::FOLLOW, Some(is_following)));
        menu_item(ui, desk, commands::MATERIALS, Some(look.materials));
        menu_item(ui, desk, commands::SHADOWS, Some(look.shadows));
        menu_item(ui, desk, commands::FORCES, Some(look.forces));
        menu_item(ui, desk, commands::EXPLODE, Some(desk.space.staging.explosion > 0.0));
        if desk.mode() == Mode::Test {
            let mut share = desk.space.staging.explosion;
            ui.spacing_mut().slider_width = ui.available_width();
            let response = ui.add(egui::Slider::new(&mut share, 0.0..=1.0).show_value(false));
            landmarks::mark(ui, "slider explode", response.rect);
            if response.changed() {
                desk.space.explode(share);
            }
        }
    });
}

/// While anything is hidden, says so over the views, and offers it back.
pub(crate) fn draw_hidden_notice(ui: &mut egui::Ui, area: Rect, board: &mut Board) {
    if !board.editor.hidden.is_empty() {
        let place = Rect::from_min_size(area.left_top() + vec2(6.0, 30.0), vec2(240.0, 22.0));
        let button = IconButton::new(icons::HIDDEN, "Some are hidden. Show all").labelled(true).chosen(true);
        if button.tip("", commands::SHOW_ALL.keys()).clicked(&mut ui.new_child(egui::UiBuilder::new().max_rect(place)))
        {
            board.editor.hidden = Default::default();
        }
    }
}
