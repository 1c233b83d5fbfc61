//! What the inspector adds for a node, a solid, a feature or a placement.

use std::sync::Arc;

use bevy_egui::egui::{self, Button, RichText};
use clickwork_brep::{Mass, Solid, Vec3};
use clickwork_document::schema::{feature_kinds, features, mates, placements};
use clickwork_document::{Key, Quantity, Table, figure};
use clickwork_editor::{Board, Id};
use clickwork_playtest::Background;
use clickwork_solid::Placed;
use clickwork_view::colors;

use crate::{fields, landmarks, theme};

#[derive(Default)]
pub(super) struct Workings {
    mass: Background<Solid, Option<Mass>>,
    /// A placement whose solutions and freedoms are known, by its address. Holding it keeps that from being reused.
    placed: Background<usize, Arc<Placed>>,
}

pub(crate) fn draw_details(ui: &mut egui::Ui, board: &mut Board, workings: &mut super::Workings, id: &Id) {
    match id.0 {
        Table::Nodes => draw_analysis(ui, board, id),
        Table::Dimensions => draw_length(ui, board, id),
        Table::Features => draw_feature_params(ui, board, id),
        Table::Placements => draw_mates(ui, board, workings, id),
        _ => {}
    }
    let scene = &board.scene;
    let shown = scene.scenery.0.iter().find(|own| own.table == id.0 && own.name == id.1).map(|own| &own.solid);
    if let Some(solid) = shown.or(scene.solid(id)).cloned() {
        draw_measures(ui, board, workings, solid);
    }
}

fn triple(numbers: Vec3, size: f64) -> String {
    numbers.iter().map(|own| figure(if own.abs() < 1e-6 * size { 0.0 } else { *own }, 4)).collect::<Vec<_>>().join(", ")
}

fn draw_length(ui: &mut egui::Ui, board: &Board, id: &Id) {
    let Some(tree) = board.scene.node_tree() else { return };
    for (_, [a, b]) in tree.dimensions.iter().filter(|(name, _)| *name == id.1) {
        let length = (tree.poses[*a].translation.vector - tree.poses[*b].translation.vector).norm();
        theme::row(ui, RichText::new("length").weak(), |ui| {
            _ = ui.label(format!("{} {}", figure(length, 6), board.scene.unit(Quantity::Length)))
        });
    }
}

fn draw_analysis(ui: &mut egui::Ui, board: &Board, id: &Id) {
    let Some((tree, node)) = board.scene.node_tree().and_then(|tree| tree.find(&id.1).map(|node| (tree, node))) else {
        return;
    };
    let (moved, changed) = (tree.moved_by(node), tree.changed_by(node));
    let carried = tree
        .names
        .iter()
        .zip(moved)
        .filter(|(name, is_moved)| *is_moved && **name != id.1)
        .map(|(name, _)| name.as_str());
    let dimensions = |wanted: bool| {
        tree.dimensions
            .iter()
            .zip(&changed)
            .filter(|(_, own)| **own == wanted)
            .map(|((name, _), _)| name.as_str())
            .collect()
    };
    let lists: [(_, _, Vec<&str>); 3] = [
        ("carries", colors::reaction(), carried.collect()),
        ("changes", colors::hand(), dimensions(true)),
        ("keeps", colors::ink(), dimensions(false)),
    ];
    let at = tree.poses[node].translation.vector;
    theme::row(ui, RichText::new("in the world").weak(), |ui| {
        _ = ui.label(format!("{} {}", triple(at, at.norm()), board.scene.unit(Quantity::Length)))
    });
    for (place, (title, ink, names)) in lists.iter().filter(|(.., names)| !names.is_empty()).enumerate() {
        if place == 0 {
            theme::heading(ui, "Moving it", |_| {});
        }
        let more = if names.len() > 20 { format!(" and {} more", names.len() - 20) } else { String::new() };
        fields::row(ui, title, "", |ui| {
            ui.add(egui::Label::new(RichText::new(names[..names.len().min(20)].join(", ") + &more).color(*ink)).wrap())
        });
    }
}

fn draw_feature_params(ui: &mut egui::Ui, board: &mut Board, id: &Id) {
    let scene = &board.scene;
    let Some(entry) = scene.find(id).and_then(|own| scene.entry(own)) else { return };
    let kind = entry
        .fields
        .references(features::KIND)
        .first()
        .and_then(|own| scene.entry(scene.find(&(Table::FeatureKinds, own.name.clone()))?));
    let given = |name: &String| {
        entry.fields.values(features::WITH).iter().find(|(own, _)| own == name).map(|(_, value)| scene.text_of(value))
    };
    let default = |value| {
        scene
            .calculator
            .evaluate(value)
            .ok()
            .and_then(|own| own.number())
            .map_or(value.name().unwrap_or_default().into(), |own| figure(own, 6))
    };
    let params = kind.iter().flat_map(|kind| kind.fields.values(feature_kinds::PARAMS));
    let rows: Vec<[String; 3]> = params
        .map(|(name, value)| {
            [
                name.clone(),
                format!("A param of its kind; {} by default", default(value)),
                given(name).unwrap_or_default(),
            ]
        })
        .collect();
    if !rows.is_empty() {
        theme::heading(ui, "Its params", |_| {});
    }
    for [name, help, now] in rows {
        if let Some(typed) = fields::text_row(ui, id, &name, &help, &now) {
            board.set_feature_param(id, &name, &typed);
        }
    }
}

/// The placement as it is now if its search is done, and otherwise as it last was with as many mates.
fn searched(board: &Board, workings: &mut super::Workings, id: &Id) -> Option<(Arc<Placed>, bool)> {
    let (placed, task) = (board.scene.placed(id)?, &mut workings.details.placed);
    let own = placed.clone();
    task.ask(Arc::as_ptr(&placed) as usize, move || {
        _ = (own.solutions(), own.standing());
        own
    });
    let (_, last) = task.latest().filter(|(_, last)| last.mates.len() == placed.mates.len())?;
    Some((last.clone(), Arc::ptr_eq(last, &placed)))
}

/// Gives the selected placement its next solution, or the one before.
pub(crate) fn step_solution(board: &mut Board, workings: &mut super::Workings, is_onward: bool) {
    let [id] = &board.editor.selection.clone()[..] else { return };
    if let Some((placed, true)) = searched(board, workings, id) {
        let (solutions, chosen) = placed.in_steady_order();
        if solutions.len() > 1 {
            board.choose_solution(
                id,
                &solutions[(chosen + if is_onward { 1 } else { solutions.len() - 1 }) % solutions.len()],
            );
        }
    }
}

fn draw_mates(ui: &mut egui::Ui, board: &mut Board, workings: &mut super::Workings, id: &Id) {
    let hint = "Make a part of each placement, and a joint of what its mates leave free";
    if board.scene.can_be_mobilised() && landmarks::button(ui, "Set in motion", hint, Button::new("Set in motion")) {
        board.mobilise();
    }
    let scene = &board.scene;
    let Some(entry) = scene.find(id).and_then(|own| scene.entry(own)) else { return };
    let describe = |row: &clickwork_document::Fields| {
        let typed = |key: &Key| row.get(key).map(|field| scene.document.source().typed(field.span));
        let key = if row.get(mates::ANGLE).is_some() { mates::ANGLE } else { mates::DISTANCE };
        let (moving, fixed) = (typed(mates::MOVING).unwrap_or_default(), typed(mates::FIXED).unwrap_or_default());
        (
            format!("{moving} to {fixed}{}", if row.flag(mates::OPPOSED) == Some(true) { ", opposed" } else { "" }),
            key,
            typed(key).unwrap_or_default(),
            row.flag(mates::OPPOSED).unwrap_or(false),
        )
    };
    let rows: Vec<_> = entry.fields.rows(placements::MATES).iter().map(describe).collect();
    let placed = searched(board, workings, id)
        .map(|(placed, _)| placed)
        .filter(|placed| !rows.is_empty() && placed.mates.len() == rows.len());
    for (number, (sides, key, now, is_opposed)) in rows.into_iter().enumerate() {
        theme::heading(ui, &format!("Mate {}", number + 1), |ui| {
            if landmarks::button(ui, &format!("Remove mate {}", number + 1), "", Button::new("Remove").small()) {
                board.remove_mate(id, number);
            }
            let can_flip = key.is(mates::DISTANCE) && placed.as_ref().is_none_or(|own| own.mates[number].is_alike());
            if can_flip
                && landmarks::button(
                    ui,
                    &format!("Flip mate {}", number + 1),
                    "Make them point the other way",
                    Button::new("Flip").small(),
                )
            {
                board.set_mate(id, number, mates::OPPOSED, &(!is_opposed).to_string());
            }
        });
        ui.add(egui::Label::new(RichText::new(sides).small()).wrap());
        if let Some(typed) =
            fields::text_row(ui, &(id.0, format!("{} {number}", id.1)), key.name, "A number or an expression", &now)
        {
            board.set_mate(id, number, key, &typed);
        }
        if let Some(standing) = placed.as_ref().map(|placed| placed.standing()) {
            let text = match standing.steps[number + 1] {
                _ if standing.redundant.contains(&number) => RichText::new("It adds nothing.").color(colors::hand()),
                left if left.count() == 0 => RichText::new("Then it is fixed."),
                left => RichText::new(format!("Then it {left}.")).color(colors::accent()),
            };
            ui.add(egui::Label::new(text).wrap());
        }
    }
    let solid =
        board.scene.record(id).and_then(|record| record.get(placements::SOLID)?.solid()).filter(|own| own.is_ready());
    if let Some(words) = placed
        .as_ref()
        .filter(|own| !own.mates.is_empty())
        .and_then(|own| own.standing().freedoms().after(own.symmetries(solid)))
    {
        ui.add(egui::Label::new(format!("But {words}.")).wrap());
    }
    if let Some((solutions, chosen)) = placed.map(|placed| placed.in_steady_order()).filter(|(all, _)| all.len() > 1) {
        theme::heading(ui, &format!("Solution {} of {}", chosen + 1, solutions.len()), |ui| {
            for (name, hint, is_onward) in [("Next", "Right arrow", true), ("Previous", "Left arrow", false)] {
                if landmarks::button(ui, name, hint, Button::new(name).small()) {
                    step_solution(board, workings, is_onward);
                }
            }
        });
    }
}

fn draw_measures(ui: &mut egui::Ui, board: &Board, workings: &mut super::Workings, solid: Solid) {
    let (task, unit, own) = (&mut workings.details.mass, board.scene.unit(Quantity::Length), solid.clone());
    task.ask(solid.clone(), move || own.mass().ok());
    let Some((measured, Some(mass))) = task.latest() else { return };
    let size = solid.bounds().diagonal();
    let figures = [
        ("volume", format!("{} {unit}³", figure(mass.volume, 5))),
        ("area", format!("{} {unit}²", figure(mass.area, 5))),
        ("centroid", format!("{} {unit}", triple(mass.centroid, size))),
        ("faces", mass.face_areas.iter().filter(|area| **area > 1e-10 * size * size).count().to_string()),
    ];
    let inertias = ["ixx", "iyy", "izz"]
        .into_iter()
        .zip(0..)
        .map(|(name, axis)| (name, format!("{} {unit}^5", figure(mass.inertia[(axis, axis)], 5))));
    theme::heading(ui, "Measures", |_| {});
    for (name, value) in figures.into_iter().chain(inertias) {
        theme::row(ui, RichText::new(name).weak(), |ui| {
            _ = ui.label(RichText::new(value).color(if *measured == solid { colors::ink() } else { colors::faint() }))
        });
    }
}
