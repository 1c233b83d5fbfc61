//! The whole state of the window, and what is done to it as a whole.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use clickwork_appearance::planes_in_use;
use clickwork_document::{Faults, Revision, Table};
use clickwork_editor::{Aim, Board, Mode};
use clickwork_playtest::{Background, Playtest};
use clickwork_view2d::{PlaneViews, SheetView};
use clickwork_view3d::SpaceView;

use crate::{Library, Preferences, Recovery, bands, charts, clashes, files, modelling, notices, search, studies, text};

/// Which of the panels that come and go are open.
#[derive(Default)]
pub(crate) struct Panels {
    pub is_help_open: bool,
    /// Whether a text field had the focus at the end of the last frame.
    pub was_typing: bool,
    pub frames_to_save: u8,
    pub search: Option<search::Search>,
    /// A system's file dialog that is still open, though the window has stopped waiting for it.
    pub abandoned: files::SystemDialog,
    pub pictures: files::Pictures,
    /// The view that has all the room, if one has.
    pub sole_view: Option<String>,
    pub text: text::Pane,
    pub dialog: Option<files::Dialog>,
    pub workings: modelling::Workings,
    pub scan: clashes::Scan,
    pub exporting: Background<(), Result<String, String>>,
    pub reading: files::Reading,
    pub bands: bands::Bands,
    pub charts: charts::Charts,
    pub studies: studies::Studies,
    /// The check whose reasons are shown.
    pub explained: Option<std::sync::Arc<str>>,
    pub notices: notices::Notices,
    /// The frames until what has just been added is on the sheet, and can be fitted.
    pub frames_to_fit: u8,
}

/// The whole state of the window. The layout, the keys and the file commands take it, and give each panel what that needs.
#[derive(SystemParam)]
pub(crate) struct Desk<'w, 's> {
    pub board: Board<'w, 's>,
    pub revision: Res<'w, Revision>,
    pub faults: Res<'w, Faults>,
    pub warnings: Res<'w, clickwork_study::ModelWarnings>,
    pub playtest: ResMut<'w, Playtest>,
    pub library: ResMut<'w, Library>,
    pub recovery: ResMut<'w, Recovery>,
    pub preferences: ResMut<'w, Preferences>,
    pub planes: PlaneViews<'w, 's>,
    pub sheet: SheetView<'w, 's>,
    pub space: SpaceView<'w, 's>,
    pub panels: Local<'s, Panels>,
    pub exit: MessageWriter<'w, AppExit>,
}

impl Desk<'_, '_> {
    pub fn mode(&self) -> Mode {
        self.board.editor.mode
    }

    /// Changes what the window is used for. The mechanism is at rest unless it is being tested.
    pub fn set_mode(&mut self, mode: Mode) {
        if self.mode() != mode {
            self.board.release();
            self.board.focus_on(None);
            self.board.editor.take_aim(Aim::Select);
            self.playtest.rewind();
            if let Some(mechanism) = self.playtest.mechanism().filter(|_| mode != Mode::Draw).cloned() {
                // It may have become quite another mechanism.
                planes_in_use(&mechanism).iter().for_each(|plane| self.planes.fit(plane));
                self.planes.hand.suit(&mechanism);
                self.space.fit();
            }
            // A model with checks is a test of a set length.
            self.playtest.is_looping |= self.playtest.findings().is_some_and(|own| !own.questions().checks.is_empty());
            (self.board.editor.mode, self.playtest.is_playing) = (mode, mode == Mode::Test);
        }
    }

    pub fn fit_views(&mut self) {
        self.playtest
            .mechanism()
            .into_iter()
            .flat_map(|own| planes_in_use(own))
            .for_each(|plane| self.planes.fit(&plane));
        self.sheet.fit();
        self.space.fit();
    }

    /// Takes the names of the parts, solids and instances out of the selection.
    fn take_selected_things(&mut self) -> Vec<String> {
        let is_thing = |table: Table| {
            matches!(
                table,
                Table::Parts | Table::Flexures | Table::Instances | Table::Solids | Table::Features | Table::Placements
            )
        };
        let selected = match self.mode() {
            Mode::Test => std::mem::take(&mut self.planes.selection.0).iter().map(ToString::to_string).collect(),
            _ => std::mem::take(&mut self.board.editor.selection).into_iter().map(|(_, name)| name).collect::<Vec<_>>(),
        };
        let index = &self.board.scene.index;
        let things: Vec<String> = selected
            .into_iter()
            .filter(|name| index.find(Table::Parts, name).is_some_and(|own| is_thing(own.0)))
            .collect();
        if things.is_empty() {
            self.panels.notices.tell(Ok("Select a part first".into()));
        }
        things
    }

    pub fn hide_selection(&mut self) {
        self.take_selected_things().iter().for_each(|name| self.board.editor.hidden.set(name, true));
    }

    pub fn isolate_selection(&mut self) {
        if let Some(names) = Some(self.take_selected_things()).filter(|own| !own.is_empty()) {
            self.board.editor.hidden.isolate(names);
        }
    }
}
