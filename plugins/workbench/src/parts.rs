//! The list of parts, and the figures of the selected one.

use std::sync::Arc;

use bevy_egui::egui::{self, Align2, Rect, Stroke, StrokeKind, vec2};
use clickwork_document::schema::parts;
use clickwork_document::{Quantity, Table, figure};
use clickwork_dynamics::{Frame, Mechanism};
use clickwork_editor::{Board, Mode};
use clickwork_view::{Selection, colors, part_color};

use crate::{icons, landmarks, theme};

const ROW: f32 = 19.0;

/// Selects a part, in whichever selection the mode has.
pub(crate) fn select(board: &mut Board, selection: &mut Selection, name: Arc<str>, extends: bool) {
    if board.editor.mode == Mode::Test {
        selection.take(Some(name), extends);
    } else {
        let id =
            board.scene.index.find(Table::Parts, &name).map(|(table, _)| board.scene.owner((table, name.to_string())));
        board.editor.select(id, extends);
    }
}

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board, selection: &mut Selection, frame: &Frame) {
    let (mechanism, is_test) = (frame.mechanism(), board.editor.mode == Mode::Test);
    if mechanism.bodies.len() > 1 {
        let hint = "The ways that the joints leave the parts free to move";
        theme::heading(ui, "Parts", |ui| _ = ui.small(format!("mobility {}", mechanism.mobility)).on_hover_text(hint));
    }
    ui.spacing_mut().item_spacing.y = 1.0;
    for (index, body) in mechanism.drawn_bodies().skip(1).filter(|(index, body)| body.part == *index) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
        let is_selected = if is_test {
            selection.is(&body.name)
        } else {
            board.editor.selection.iter().any(|own| *own.1 == *body.name)
        };
        if ui.is_rect_visible(rect) && draw_row(ui, rect, board, mechanism, index, is_selected) {
            let extends = ui.input(|input| input.modifiers.shift);
            select(board, selection, body.name.clone(), extends || (is_test && is_selected && selection.0.len() == 1));
        }
        if is_test && is_selected && !body.is_fixed && mechanism.flexure_of(index).is_none() {
            ui.indent(("figures", index), |ui| {
                draw_figures(ui, frame, index);
                if !body.pieces.is_empty() && !body.name.contains('.') {
                    crate::fields::draw_key(ui, board, &(Table::Parts, body.name.to_string()), parts::ELASTIC);
                }
            });
        }
    }
}

/// What kind of part it is, and its plane where there are several.
fn note(mechanism: &Mechanism, index: usize) -> String {
    let (body, copies) = (&mechanism.bodies[index], mechanism.members(index).len());
    let kind = match () {
        _ if mechanism.flexure_of(index).is_some() => Some("flexure".into()),
        _ if mechanism.elastic_of(index).is_some() => Some("elastic".into()),
        _ if copies > 1 => Some(format!("{copies} copies")),
        _ => body.is_fixed.then(|| "fixed".into()),
    };
    let has_others = mechanism.bodies.iter().skip(1).any(|own| own.plane.name != body.plane.name);
    kind.into_iter().chain(has_others.then(|| body.plane.name.to_string())).collect::<Vec<_>>().join(", ")
}

/// A part's colour, name and note, and the eye that hides it. Says whether the name was clicked.
fn draw_row(
    ui: &egui::Ui,
    rect: Rect,
    board: &mut Board,
    mechanism: &Mechanism,
    index: usize,
    is_selected: bool,
) -> bool {
    let (name, hidden) = (&*mechanism.bodies[index].name, &mut board.editor.hidden);
    let (words, eye) = rect.split_left_right_at_x(rect.right() - 22.0);
    let [row, toggle] = [(words, "button"), (eye, "eye")].map(|(rect, kind)| {
        landmarks::mark(ui, format!("{kind} {name}"), rect);
        ui.interact(rect, ui.id().with((kind, name)), egui::Sense::CLICK)
    });
    let (painter, is_hidden, is_hovered) = (ui.painter_at(rect), hidden.has(name), row.hovered() || toggle.hovered());
    if is_selected || is_hovered {
        painter.rect_filled(rect, 3.0, if is_selected { colors::chosen() } else { colors::control() });
    }
    let (swatch, ink) = (
        Rect::from_center_size(rect.left_center() + vec2(9.0, 0.0), vec2(11.0, 11.0)),
        if is_hidden { colors::faint() } else { colors::ink() },
    );
    painter.rect(swatch, 2.0, part_color(mechanism, index), Stroke::new(1.0, ink), StrokeKind::Inside);
    let [small, font] = [egui::TextStyle::Small, egui::TextStyle::Body].map(|own| own.resolve(ui.style()));
    let note = painter.text(words.right_center(), Align2::RIGHT_CENTER, note(mechanism, index), small, colors::faint());
    painter.with_clip_rect(rect.with_max_x(note.left() - 4.0)).text(
        rect.left_center() + vec2(21.0, 0.0),
        Align2::LEFT_CENTER,
        name,
        font,
        ink,
    );
    let (icon, strength) =
        if is_hidden { (icons::HIDDEN, 1.0) } else { (icons::SHOWN, if is_hovered { 1.0 } else { 0.7 }) };
    icons::paint(
        &painter,
        Rect::from_center_size(eye.center(), vec2(13.0, 13.0)),
        icon,
        colors::faint().gamma_multiply(strength),
    );
    let toggle =
        toggle.on_hover_text("Hide it (H), or with Shift show it alone (Shift+H).\nHidden, it still moves and touches");
    match toggle.clicked().then(|| ui.input(|input| input.modifiers.shift)) {
        Some(true) => hidden.isolate(vec![name.into()]),
        Some(false) => hidden.set(name, !is_hidden),
        None => {}
    }
    row.clicked()
}

fn draw_figures(ui: &mut egui::Ui, frame: &Frame, index: usize) {
    let (units, body) = (frame.mechanism().units, frame.mechanism().as_drawn(index));
    let ([mass, inertia], [gram, length]) =
        (body.mass_and_inertia(units), [Quantity::Mass, Quantity::Length].map(|quantity| units.symbol(quantity)));
    let calm = |number: f64, noise: f64| figure(if number.abs() < noise { 0.0 } else { number }, 4);
    let mut figures = vec![
        ("mass", format!("{} {gram}", figure(mass, 4))),
        ("inertia", format!("{} {gram}·{length}²", figure(inertia, 4))),
    ];
    figures.extend(match frame.mechanism().elastic_of(index) {
        Some(part) => [("stress", frame.peak(part).stress), ("strength", body.strength())].map(|(name, own)| {
            (name, format!("{} {}", calm(own, 1e-6 * body.strength()), units.symbol(Quantity::Stress)))
        }),
        None => {
            let speed = calm(frame.velocity(index, body.center).norm(), 1e-5 * body.size);
            [
                ("turned", format!("{}°", calm(frame.angle(index), 1e-4))),
                ("speed", format!("{speed} {}", units.symbol(Quantity::Speed))),
            ]
        }
    });
    if frame.mechanism().elastic_of(index).is_none() {
        figures.push(("spin", format!("{} rpm", calm(frame.spin(index) / 6.0, 1e-4))));
    }
    for (name, value) in figures {
        theme::row(ui, egui::RichText::new(name).weak(), |ui| _ = ui.label(value));
    }
}
