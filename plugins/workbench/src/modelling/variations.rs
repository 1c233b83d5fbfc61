//! The grid of variations against dimensions, and the tree that gives them.

use bevy_egui::egui::{self, Button, RichText};
use clickwork_document::Table;
use clickwork_editor::Board;
use clickwork_playtest::Background;
use clickwork_solid::{NodeTree, Synthesis, Unsolved};
use clickwork_view::colors;

use crate::landmarks;
use crate::status::sentence;
use crate::theme;

/// The grid shows at most this many rows, and as many columns.
const MOST: usize = 40;

pub(super) type Workings = Background<NodeTree, Result<Synthesis, Unsolved>>;

pub(super) fn draw(ui: &mut egui::Ui, board: &mut Board, workings: &mut super::Workings, tree: NodeTree) {
    // Where the nodes stand and hang plays no part in the answer.
    let question = NodeTree { poses: Vec::new(), written: Vec::new(), parents: Vec::new(), ..tree.clone() };
    let (task, asked) = (&mut workings.synthesis, question.clone());
    task.ask(question.clone(), move || asked.synthesize());
    let answer = task.latest().filter(|(own, _)| **own == question).map(|(_, answer)| answer.clone());
    let found = answer.as_ref().and_then(|answer| answer.as_ref().ok());
    let (verdict, ink) = match &answer {
        _ if tree.variations.is_empty() => {
            ("Say what moving one node should change and keep, and a tree is found for it".into(), colors::faint())
        }
        None => ("Looking for a tree…".into(), colors::faint()),
        Some(Ok(own)) if is_given(&tree, own) => ("The tree gives them all".into(), colors::pass()),
        Some(Ok(_)) => ("Another tree gives them all".into(), colors::accent()),
        Some(Err(Unsolved::Conflict(conflict))) => {
            (format!("No tree: {}", conflict.reason.replace('`', "")), colors::fail())
        }
        Some(Err(Unsolved::Undecided)) => ("Too much is left open to decide".into(), colors::fail()),
    };
    theme::heading(ui, "Variations", |ui| {
        if landmarks::button(ui, "Add variation", "Add a row", Button::new("Add").small()) {
            board.add_empty(Table::Variations, "V");
        }
        if let Some(found) = found.filter(|own| !tree.variations.is_empty() && !is_given(&tree, own))
            && landmarks::button(ui, "Apply", "Hang the nodes that way. Nothing moves", Button::new("Apply").small())
        {
            board.commit(&tree.reparenting(&found.parents, board.scene.document.source()));
        }
    });
    ui.add(egui::Label::new(RichText::new(sentence(&verdict)).color(ink)).truncate());
    let at_fault = if let Some(Err(Unsolved::Conflict(conflict))) = &answer { &conflict.variations[..] } else { &[] };
    egui::ScrollArea::both().min_scrolled_height(0.0).auto_shrink(false).show(ui, |ui| {
        egui::Grid::new("wishes").spacing([4.0, 3.0]).show(ui, |ui| {
            ui.label("");
            for (name, _) in tree.dimensions.iter().take(MOST) {
                selector(ui, board, Table::Dimensions, name, colors::dimension());
            }
            ui.end_row();
            for (row, variation) in tree.variations.iter().enumerate().take(MOST) {
                selector(
                    ui,
                    board,
                    Table::Variations,
                    &variation.name,
                    if at_fault.contains(&row) { colors::fail() } else { colors::ink() },
                );
                (0..tree.dimensions.len().min(MOST)).for_each(|column| draw_cell(ui, board, &tree, row, column));
                if let Some(found) = found {
                    ui.weak("by moving");
                    selector(ui, board, Table::Nodes, &tree.names[found.moving[row]], colors::ink());
                }
                ui.end_row();
            }
        });
    });
}

/// Whether the tree as it is written already does what each variation asks, by the nodes that were found.
fn is_given(tree: &NodeTree, found: &Synthesis) -> bool {
    tree.variations.iter().zip(&found.moving).all(|(variation, &node)| {
        let changed = tree.changed_by(node);
        variation.changes.iter().all(|&own| changed[own]) && variation.keeps.iter().all(|&own| !changed[own])
    })
}

fn selector(ui: &mut egui::Ui, board: &mut Board, table: Table, name: &str, ink: egui::Color32) {
    let id = (table, name.to_owned());
    let button = Button::selectable(board.editor.selection.contains(&id), RichText::new(name).color(ink));
    if landmarks::button(ui, name, "", button) {
        board.editor.select(Some(id), false);
    }
}

fn draw_cell(ui: &mut egui::Ui, board: &mut Board, tree: &NodeTree, row: usize, column: usize) {
    let variation = &tree.variations[row];
    let (text, next) = match () {
        _ if variation.changes.contains(&column) => (RichText::new("changes").color(colors::hand()), Some(false)),
        _ if variation.keeps.contains(&column) => (RichText::new("keeps"), None),
        _ => (RichText::new("either").weak(), Some(true)),
    };
    let name = format!("wish {} {}", variation.name, tree.dimensions[column].0);
    if landmarks::button(
        ui,
        &name,
        "Click for changes, keeps or either",
        Button::new(text).min_size([64.0, 0.0].into()),
    ) {
        board.wish(tree, row, column, next);
    }
}
