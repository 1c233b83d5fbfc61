//! A row for each key of an entry, made from the schema.

use bevy_egui::egui::{self, RichText};
use clickwork_document::schema::{
    constraints, cords, drives, features, flexures, instances, nodes, params, parts, placements, planes, springs,
};
use clickwork_document::{Form, Key, Table};
use clickwork_editor::{Board, Id};

use crate::icons::{self, IconButton};
use crate::landmarks;

const LABEL_WIDTH: f32 = 70.0;

/// Whether it is one of the flags that are shown as ticks.
fn is_off_by_default(key: &Key) -> bool {
    [parts::FIXED, parts::FLIP, parts::ELASTIC, parts::PRELOADED].iter().any(|flag| flag.is(key))
}

/// The keys that are shown even when they are not written.
fn favourites(board: &Board, id: &Id) -> Vec<&'static Key> {
    match id.0 {
        Table::Nodes | Table::Placements => vec![nodes::PARENT, nodes::AT, nodes::ROTATE],
        Table::Features => vec![features::FACES],
        Table::Planes => vec![planes::NODE, planes::PLACEMENT, planes::ORIGIN, planes::ROTATE],
        Table::Springs if written(board, id, springs::JOINT).is_some() => vec![springs::REST, springs::DAMPING],
        Table::Parts if written(board, id, parts::ELASTIC).is_some_and(|own| own == "true") => {
            vec![
                parts::MATERIAL,
                parts::PLANE,
                parts::Z,
                parts::THICKNESS,
                parts::ELASTIC,
                parts::RIGID,
                parts::DAMPING,
                parts::PRELOADED,
            ]
        }
        Table::Parts => vec![parts::MATERIAL, parts::PLANE, parts::Z, parts::THICKNESS, parts::FIXED, parts::ELASTIC],
        Table::Constraints => vec![constraints::VARY],
        Table::Params => vec![params::MIN, params::MAX],
        Table::Flexures => vec![flexures::MATERIAL, flexures::THICKNESS],
        Table::Drives => vec![drives::SPEED, drives::POSITION, drives::EFFORT, drives::MAX_EFFORT],
        Table::Instances => {
            vec![instances::COUNT, instances::AT, instances::ROTATE, instances::MIRROR, instances::Z, instances::WITH]
        }
        Table::Cords => vec![cords::STIFFNESS, cords::TENSION],
        Table::Springs => vec![springs::LENGTH, springs::DAMPING],
        _ => vec![],
    }
}

/// What is written for a key, as someone would type it.
fn written(board: &Board, id: &Id, key: &Key) -> Option<String> {
    let scene = &board.scene;
    let field = scene.entry(scene.find(id)?)?.fields.get(key).filter(|field| !field.span.is_nowhere())?;
    Some(scene.document.source().typed(field.span))
}

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board, id: &Id) {
    let has_own_rows = |key: &Key| match id.0 {
        Table::Placements => key.is(placements::MATES),
        Table::Features => key.is(features::WITH),
        _ => false,
    };
    let is_shown =
        |key: &&Key| favourites(board, id).iter().any(|own| own.is(key)) || written(board, id, key).is_some();
    let (shown, others): (Vec<&Key>, Vec<&Key>) =
        id.0.keys().iter().filter(|key| !has_own_rows(key)).partition(is_shown);
    shown.into_iter().for_each(|key| draw_key(ui, board, id, key));
    for argument in board.arguments(id) {
        let typed = text_row(ui, id, &argument.name, "A number, or an expression", &argument.text);
        typed.into_iter().for_each(|typed| _ = board.set_argument(&argument, &typed));
    }
    if !others.is_empty() {
        let header = egui::CollapsingHeader::new(RichText::new("More keys").weak()).id_salt(id.0.word());
        header.show_unindented(ui, |ui| others.into_iter().for_each(|key| draw_key(ui, board, id, key)));
    }
}

pub(crate) fn draw_key(ui: &mut egui::Ui, board: &mut Board, id: &Id, key: &'static Key) {
    let (now, scene) = (written(board, id, key).unwrap_or_default(), &board.scene);
    let choices: Option<Vec<String>> = match key.form {
        Form::Flag => Some(vec!["true".into(), "false".into()]),
        Form::Choice(words) => Some(words.iter().map(|word| (*word).into()).collect()),
        Form::Name(table) => Some(
            scene
                .index
                .table(table)
                .iter()
                .filter_map(|&entity| Some(scene.entry(entity)?.name.clone()))
                .filter(|own| table != id.0 || *own != id.1)
                .collect(),
        ),
        Form::Names(Table::Sketch) => scene
            .find(id)
            .map(|entity| scene.frees_under(entity).into_iter().map(|(_, free)| free.name.clone()).collect()),
        _ => None,
    };
    let typed = match choices {
        _ if is_off_by_default(key) => tick_row(ui, board, id, key, now == "true"),
        Some(choices) => choice_row(ui, key, &now, &choices),
        None => {
            let row = ui.scope(|ui| text_row(ui, id, key.name, key.help, &now));
            let is_plain = now.parse::<f64>().is_ok() && id.0 != Table::Params && !id.0.is_single();
            if is_plain && draw_slider_offer(ui, row.response.rect, key.name) {
                board.make_slider_of(id, key);
            }
            row.inner
        }
    };
    if let Some(typed) = typed {
        board.set_key(id, key, &typed);
    }
}

/// A small button in the end of a number's field, while the pointer is over its row. Says whether it was clicked.
fn draw_slider_offer(ui: &mut egui::Ui, row: egui::Rect, name: &str) -> bool {
    let (place, family) = (row.with_min_x(row.right() - 20.0).shrink(1.0), format!("{name}: "));
    let button = IconButton::new(icons::SLIDER, "Slider").family(&family).at_least(place.size());
    ui.rect_contains_pointer(row)
        && button
            .tip("Make it a param, which can be dragged, swept and given a tolerance", "")
            .clicked(&mut ui.new_child(egui::UiBuilder::new().max_rect(place)))
}

/// The default that a key's help line ends with, as in "…; 3 mm by default".
fn default_of(help: &str) -> &str {
    help.strip_suffix(" by default")
        .and_then(|rest| rest.rsplit_once("; "))
        .map_or("", |(_, default)| default.trim_matches('`'))
}

pub(crate) fn row<T>(ui: &mut egui::Ui, name: &str, help: &str, content: impl FnOnce(&mut egui::Ui) -> T) -> T {
    let line = |ui: &mut egui::Ui| {
        let (rect, response) = ui
            .allocate_exact_size(egui::vec2((0.3 * ui.available_width()).max(LABEL_WIDTH), 19.0), egui::Sense::hover());
        let font = egui::TextStyle::Body.resolve(ui.style());
        ui.painter_at(rect.expand(2.0)).text(
            rect.left_center(),
            egui::Align2::LEFT_CENTER,
            name,
            font,
            ui.visuals().weak_text_color(),
        );
        response.on_hover_text(help);
        content(ui)
    };
    ui.horizontal_top(line).inner
}

/// A field that gives what was typed once Enter is pressed or it is left, if that differs from `now`.
pub(crate) fn text_row(ui: &mut egui::Ui, id: &Id, name: &str, help: &str, now: &str) -> Option<String> {
    let field = egui::Id::new((id.0.word(), &id.1, name));
    let mut text = ui.data(|data| data.get_temp(field)).unwrap_or_else(|| now.to_owned());
    let is_entered = ui.memory(|memory| memory.has_focus(field))
        && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
    // Several lines, so that a long expression wraps and can be read.
    let edit = egui::TextEdit::multiline(&mut text)
        .id(field)
        .hint_text(default_of(help))
        .desired_rows(1)
        .desired_width(f32::INFINITY);
    let response = row(ui, name, help, |ui| {
        ui.visuals_mut().widgets.inactive.bg_stroke = egui::Stroke::new(1.0, clickwork_view::colors::rule());
        ui.add(edit)
    });
    landmarks::mark(ui, format!("field {name}"), response.rect);
    let is_left = response.has_focus() && ui.input(|input| input.pointer.any_pressed()) && !response.contains_pointer();
    if is_entered || is_left {
        response.surrender_focus();
    } else if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(field, text));
        return None;
    }
    ui.data_mut(|data| data.remove::<String>(field));
    Some(text).filter(|text| text != now && !ui.input(|input| input.key_pressed(egui::Key::Escape)))
}

fn tick_row(ui: &mut egui::Ui, board: &Board, id: &Id, key: &Key, mut is_on: bool) -> Option<String> {
    let response = row(ui, key.name, key.help, |ui| ui.checkbox(&mut is_on, ""));
    landmarks::mark(ui, format!("field {}", key.name), response.rect);
    response.surrender_focus();
    // A part keeps its keys for bending only beside an `elastic` that is written.
    let for_bending: [&Key; 3] = [parts::RIGID, parts::DAMPING, parts::PRELOADED];
    let is_needed = key.is(parts::ELASTIC) && for_bending.iter().any(|own| written(board, id, own).is_some());
    response.changed().then(|| if is_on || is_needed { is_on.to_string() } else { String::new() })
}

fn choice_row(ui: &mut egui::Ui, key: &Key, now: &str, choices: &[String]) -> Option<String> {
    let default = match default_of(key.help) {
        _ if key.is(constraints::VARY) => "any free value",
        "" => "default",
        default => default,
    };
    let mut chosen = None;
    let menu = row(ui, key.name, key.help, |ui| {
        let shown = if now.is_empty() { RichText::new(default).weak() } else { now.into() };
        egui::ComboBox::from_id_salt(key.name)
            .selected_text(shown)
            .width(ui.available_width())
            .height(420.0)
            .truncate()
            .show_ui(ui, |ui| {
                let unwritten = Some((default, "")).filter(|_| !key.required);
                for (label, choice) in unwritten.into_iter().chain(
                    choices
                        .iter()
                        .filter(|choice| key.required || *choice != default)
                        .map(|choice| (choice.as_str(), choice.as_str())),
                ) {
                    let response = ui.selectable_label(choice == now, label);
                    landmarks::mark(ui, format!("choice {label}"), response.rect);
                    chosen = response.clicked().then(|| choice.to_owned()).or(chosen.take());
                }
            })
    });
    landmarks::mark(ui, format!("field {}", key.name), menu.response.rect);
    menu.response.surrender_focus();
    chosen.filter(|choice| choice != now)
}
