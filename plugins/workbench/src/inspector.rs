//! The panel for the selection: its keys, its measurements, and what can be done with it.

use bevy_egui::egui::{self, Button, RichText};
use clickwork_document::schema::{model, parts, run};
use clickwork_document::{Change, Quantity, Table, figure};
use clickwork_editor::{Board, Id, Mode, Offer};
use clickwork_sketch::Value;
use clickwork_view::colors;

use crate::desk::Desk;
use crate::{fields, landmarks, theme};

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk) {
    draw_selection(ui, desk);
    // There the trees need the other side of the window.
    if desk.board.editor.mode == Mode::Solids && !desk.board.scene.index.table(Table::Params).is_empty() {
        ui.push_id("params", |ui| crate::sliders::draw_params(ui, &mut desk.board, &desk.library, &desk.panels.bands));
    }
}

fn draw_selection(ui: &mut egui::Ui, desk: &mut Desk) {
    let selection = desk.board.editor.selection.clone();
    let title = match &selection[..] {
        [] => return draw_model(ui, &mut desk.board),
        [(table, _)] => table.noun().to_owned(),
        several => format!("{} selected", several.len()),
    };
    theme::heading(ui, &title, |ui| {
        if landmarks::button(
            ui,
            "Delete",
            "Delete it, and all that rests on it (Delete)",
            Button::new("Delete").small(),
        ) {
            desk.board.delete_selection();
        }
    });
    if let [id] = &selection[..] {
        if let Some(name) = fields::text_row(ui, id, "name", "Every mention of it follows", &id.1) {
            desk.board.rename(id, &name);
        }
        fields::draw(ui, &mut desk.board, id);
        crate::modelling::draw_details(ui, &mut desk.board, &mut desk.panels.workings, id);
        crate::instances::draw_opener(ui, desk, id);
        draw_loads(ui, &mut desk.board, id);
    } else {
        ui.add(
            egui::Label::new(selection.iter().take(30).map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
                .wrap(),
        );
    }
    draw_offers(ui, &mut desk.board, "Constrain", |board| board.relations());
    draw_offers(ui, &mut desk.board, "Make", |board| {
        [board.constructions(), board.solid_offers(), Vec::from_iter(board.gathering())].concat()
    });
    let figures = measurements(&desk.board, &selection);
    if !figures.is_empty() {
        theme::heading(ui, "Measures", |_| {});
    }
    for (name, value) in figures {
        theme::row(ui, RichText::new(name).weak(), |ui| _ = ui.label(value));
    }
}

/// Buttons for the drives and springs on a joint, which lie under its symbol where they are hard to click.
fn draw_loads(ui: &mut egui::Ui, board: &mut Board, (table, name): &Id) {
    let Some(mechanism) = board.scene.mechanism().filter(|_| *table == Table::Joints) else { return };
    let is_it = |joint: usize| *mechanism.joints[joint].name == **name;
    let drives =
        mechanism.drives.iter().filter(|own| is_it(own.joint)).map(|own| (Table::Drives, own.name.to_string()));
    let springs = mechanism
        .springs
        .iter()
        .filter(|own| own.joint.is_some_and(is_it))
        .map(|own| (Table::Springs, own.name.to_string()));
    for id in drives.chain(springs).collect::<Vec<Id>>() {
        if landmarks::button(
            ui,
            &format!("its {}", id.0.noun()),
            "Select it",
            Button::new(format!("Its {}: {}", id.0.noun(), id.1)),
        ) {
            board.editor.select(Some(id), false);
        }
    }
}

fn draw_offers(ui: &mut egui::Ui, board: &mut Board, title: &str, offer: fn(&Board) -> Vec<Offer>) {
    let offers = offer(board);
    if offers.is_empty() {
        return;
    }
    theme::heading(ui, title, |_| {});
    ui.horizontal_wrapped(|ui| {
        for offer in offers {
            if landmarks::button(ui, &offer.label, &offer.detail, Button::new(&offer.label)) {
                board.accept(offer);
            }
        }
    });
}

fn measurements(board: &Board, selection: &[Id]) -> Vec<(&'static str, String)> {
    let (scene, unit) = (&board.scene, board.scene.unit(Quantity::Length));
    let evaluated = selection.first().filter(|_| selection.len() == 1).and_then(|id| scene.evaluated(scene.find(id)?));
    let calm = |number: f64, size: f64| figure(if number.abs() < 1e-9 * size { 0.0 } else { number }, 6);
    let place =
        |point: clickwork_geometry::Vec2, size: f64| format!("{}, {} {unit}", calm(point.x, size), calm(point.y, size));
    let measured = |function: &str| {
        scene
            .calculator
            .calculate(&format!(
                "{function}({})",
                selection.iter().map(|id| id.1.as_str()).collect::<Vec<_>>().join(", ")
            ))
            .ok()?
            .number()
    };
    let mut figures = match evaluated.and_then(|evaluated| evaluated.value()) {
        Some(Value::Number(number)) => vec![("value", figure(*number, 8))],
        Some(Value::Point(point)) => vec![("at", place(*point, point.norm()))],
        _ if selection.len() > 2 => Vec::new(),
        _ => {
            let units = [
                ("length", format!(" {unit}")),
                ("distance", format!(" {unit}")),
                ("radius", format!(" {unit}")),
                ("angle", "°".into()),
            ];
            units
                .into_iter()
                .filter_map(|(name, unit)| Some((name, format!("{}{unit}", calm(measured(name)?, 1.0)))))
                .collect()
        }
    };
    let shape = evaluated.and_then(|evaluated| evaluated.record()?.region(parts::SHAPE));
    if let Some(region) =
        shape.or(board.selected_outline().map(|(_, region)| region)).filter(|region| !region.is_empty())
    {
        let section = region.section();
        figures.extend([
            ("area", format!("{} {unit}²", figure(section.area, 6))),
            ("perimeter", format!("{} {unit}", figure(region.perimeter(), 6))),
            ("centroid", place(section.centroid, region.perimeter())),
        ]);
        let moments = [("ixx", section.ixx), ("iyy", section.iyy), ("ixy", section.ixy)];
        figures.extend(
            moments
                .map(|(name, moment)| (name, format!("{} {unit}⁴", calm(moment, 1e2 * (section.ixx + section.iyy))))),
        );
    }
    let body = selection
        .first()
        .filter(|(table, _)| *table == Table::Parts)
        .zip(scene.mechanism())
        .and_then(|((_, name), mechanism)| Some(mechanism.as_drawn(mechanism.find(name)?)));
    figures.extend(body.filter(|body| !body.is_fixed).map(|body| {
        (
            "mass",
            format!("{} {}", figure(body.mass_and_inertia(scene.document.units())[0], 4), scene.unit(Quantity::Mass)),
        )
    }));
    figures
}

/// With nothing selected: the model's own keys, and how its constraints stand.
fn draw_model(ui: &mut egui::Ui, board: &mut Board) {
    theme::heading(ui, "The model", |_| {});
    let (model, run) = ((Table::Model, String::new()), (Table::Run, String::new()));
    fields::draw_key(ui, board, &model, model::NAME);
    fields::draw_key(ui, board, &run, run::DURATION);
    let scene = &board.scene;
    let mut has_gravity =
        scene.find(&model).and_then(|entity| scene.entry(entity)?.fields.get(model::GRAVITY)).is_some();
    let (down, response) =
        (format!("[0, {}]", figure(-9810.0 * scene.millimetre(), 4)), ui.checkbox(&mut has_gravity, "Gravity"));
    landmarks::mark(ui, "button Gravity", response.rect);
    response.surrender_focus();
    if response.changed() {
        let (table, name) = model.clone();
        board.commit(&[if has_gravity {
            Change::Set(table, name, model::GRAVITY.name, down)
        } else {
            Change::Unset(table, name, model::GRAVITY.name)
        }]);
    } else if has_gravity {
        fields::draw_key(ui, board, &model, model::GRAVITY);
    }
    let diagnosis = &board.scene.diagnosis;
    let groups = |groups: &[Vec<String>]| {
        groups
            .iter()
            .take(6)
            .map(|group| group.iter().map(|name| (Table::Constraints, name.clone())).collect())
            .collect()
    };
    let lists: [(_, _, Vec<Vec<Id>>); 3] = [
        ("Cannot all hold", colors::fail(), groups(&diagnosis.conflicting)),
        ("One of these adds nothing", colors::hand(), groups(&diagnosis.redundant)),
        (
            "Still free to move",
            colors::accent(),
            vec![diagnosis.loose.keys().map(|name| (Table::Sketch, name.clone())).collect()],
        ),
    ];
    for (title, color, group) in
        lists.iter().flat_map(|(title, color, groups)| groups.iter().map(move |group| (title, color, group)))
    {
        if !group.is_empty() {
            theme::heading(ui, title, |_| {});
        }
        ui.horizontal_wrapped(|ui| {
            for id in group.iter().take(40) {
                if landmarks::button(ui, &id.1, "Select it", Button::new(RichText::new(&id.1).color(*color)).small()) {
                    board.editor.select(Some(id.clone()), false);
                }
            }
        });
    }
}
