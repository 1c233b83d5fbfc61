//! The systems that keep the history and the sheet in step with the text.

use bevy_app::{App, Plugin, Update};
use bevy_ecs::prelude::*;
use clickwork_document::{ClickworkSystems, Document, Faults, Revision};

use crate::{Board, Drawing, Editor, History, Mode, Scene};

/// The drawing editor and its undo.
#[derive(Default)]
pub struct EditorPlugin;

impl Plugin for EditorPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Editor>().init_resource::<History>().init_resource::<Drawing>().add_systems(
            Update,
            (settle.before(ClickworkSystems::ApplyEdits), (watch_text, draw_up).chain().in_set(ClickworkSystems::Show)),
        );
    }
}

/// Once an edit is solved and the hand has let go, writes the free values and the placements that it moved, in the same step.
fn settle(mut board: Board, faults: Res<Faults>) {
    if board.editor.is_unsettled && !board.editor.is_waiting && !board.history.is_in_gesture() {
        let changes = if faults.block(ClickworkSystems::Rebuild) {
            Vec::new()
        } else {
            [board.settlement(false), board.held_solutions()].concat()
        };
        let source = (!changes.is_empty() && board.scene.document.draft().is_none())
            .then(|| board.source().changed(&changes).ok())
            .flatten();
        board.editor.is_unsettled = false;
        if let Some(source) = source {
            board.history.amend();
            board.retype(source);
        }
    }
}

fn watch_text(document: Res<Document>, mut history: ResMut<History>, mut editor: ResMut<Editor>) {
    if document.is_changed() {
        history.observe(document.draft().unwrap_or(document.source()).text());
    }
    editor.is_waiting = false;
}

fn draw_up(
    scene: Scene,
    revision: Res<Revision>,
    mut editor: ResMut<Editor>,
    mut drawing: ResMut<Drawing>,
    mut drawn: Local<Option<(Revision, String)>>,
) {
    if editor.mode == Mode::Test
        || drawn.as_ref().is_some_and(|(last, plane)| *last == *revision && *plane == editor.plane)
    {
        return;
    }
    if scene.find(&(clickwork_document::Table::Planes, editor.plane.clone())).is_none() {
        editor.plane = Editor::default().plane;
    }
    let is_same_model =
        drawn.replace((*revision, editor.plane.clone())).is_some_and(|(last, _)| last.model == revision.model);
    *drawing = Drawing::new(
        &scene,
        &editor.plane,
        &if is_same_model { std::mem::take(&mut *drawing) } else { Drawing::default() },
    );
    editor.selection.retain(|id| scene.find(id).is_some());
}
