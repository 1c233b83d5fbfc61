//! The models that can be opened, and the watch on the open one's file.

use std::collections::VecDeque;
use std::time::{Duration, Instant, SystemTime};

use bevy::prelude::*;
use clickwork_document::{ClickworkSystems, Edit, Edits, Faults, Index, Source, Table};
use clickwork_editor::{Editor, History, Mode};
use clickwork_playtest::{Playtest, Prepared};

/// How often the open file is looked at. It is read once it has stood still for that long, so half a save is not.
const WATCH_INTERVAL: Duration = Duration::from_millis(150);

/// A file's time of change and its length; none if it is not there.
type Stamp = Option<(Option<SystemTime>, u64)>;

/// The models on offer, and the one that is open.
#[derive(Resource, Debug, Default)]
pub struct Library {
    /// The models in the menu, each with a line about it.
    pub(crate) shelf: Vec<(Source, String)>,
    /// The open model, as it was opened or last saved.
    pub(crate) original: Source,
    /// Edits that wait their turn, one group for each frame.
    queue: VecDeque<Vec<Edit>>,
    /// The file as last read, and as last seen.
    stamps: [Stamp; 2],
    was_unreadable: bool,
    looked: Option<Instant>,
}

/// A model with nothing in it.
pub fn blank() -> Source {
    Source::new("untitled", "format = 1\n")
}

impl Library {
    /// Opens `source`, then makes the `edits`. The `examples` go into the menu, each with a line about it.
    pub fn new(source: Source, edits: Vec<Edit>, examples: impl IntoIterator<Item = (Source, String)>) -> Self {
        let mut library = Self { shelf: examples.into_iter().collect(), ..Self::default() };
        library.open(source);
        library.queue.extend(Some(edits).filter(|edits| !edits.is_empty()));
        library
    }

    pub(crate) fn open(&mut self, source: Source) {
        // The file may have changed since it was read, so it counts as unread.
        self.stamps = [None; 2];
        // An empty model goes first, so that one which has a fault is not shown over the parts of the last.
        self.queue.extend([source.with_text(blank().text().into()), source.clone()].map(|own| vec![Edit::Open(own)]));
        self.original = source;
    }

    /// Whether the model has been opened, and is not still on its way.
    pub(crate) fn is_open(&self) -> bool {
        self.queue.is_empty()
    }

    /// Takes a model that has just been saved as the one to watch.
    pub(crate) fn adopt(&mut self, source: Source) {
        (self.original, self.stamps) = (source, [None; 2]);
    }
}

pub(crate) fn feed_document(
    mut library: ResMut<Library>,
    mut edits: ResMut<Edits>,
    mut faults: ResMut<Faults>,
    mut history: ResMut<History>,
) {
    if let Some(group) = library.queue.pop_front() {
        history.restart();
        return group.into_iter().for_each(|edit| edits.push(edit));
    }
    let Some(path) =
        library.original.path().filter(|_| library.looked.is_none_or(|looked| looked.elapsed() > WATCH_INTERVAL))
    else {
        return;
    };
    let (path, [read, seen]) = (path.to_owned(), library.stamps);
    let stamp = std::fs::metadata(&path).ok().map(|file| (file.modified().ok(), file.len()));
    (library.looked, library.stamps[1]) = (Some(Instant::now()), stamp);
    if stamp == read || stamp != seen {
        return;
    }
    library.stamps[0] = stamp;
    match Source::read(&path) {
        // Reading it again unchanged would undo `--set` and every edit for nothing.
        Ok(source) if source == library.original => {
            if std::mem::take(&mut library.was_unreadable) {
                faults.set(ClickworkSystems::ApplyEdits, []);
            }
        }
        Ok(source) => {
            library.was_unreadable = false;
            edits.push(Edit::Reload(source.clone()));
            library.original = source;
        }
        Err(report) => {
            library.was_unreadable = true;
            faults.set(ClickworkSystems::ApplyEdits, [report]);
        }
    }
}

/// Starts each newly opened model playing, or opens it for drawing or modelling if it has no parts. One with checks is a test of a
/// set length, so it loops.
pub(crate) fn greet_model(
    prepared: Res<Prepared>,
    mut playtest: ResMut<Playtest>,
    mut editor: ResMut<Editor>,
    mut sheet: clickwork_view2d::SheetView,
    revision: Res<clickwork_document::Revision>,
    index: Res<Index>,
    mut greeted: Local<[Option<u64>; 2]>,
) {
    if greeted[0].replace(revision.model) != Some(revision.model) {
        sheet.fit();
    }
    if let Some((findings, mechanism)) =
        playtest.findings().zip(playtest.mechanism()).filter(|_| greeted[1] != Some(prepared.model()))
    {
        let (has_checks, has_parts) = (!findings.questions().checks.is_empty(), mechanism.bodies.len() > 1);
        *editor = Editor::default();
        editor.plane = clickwork_view2d::planes_in_use(mechanism)
            .first()
            .map_or(editor.plane.clone(), |plane| plane.name.to_string());
        (playtest.is_playing, playtest.is_looping, playtest.speed) = (has_parts, has_checks, 1.0);
        let has_solids =
            [Table::Nodes, Table::Solids, Table::Placements].iter().any(|own| !index.table(*own).is_empty());
        editor.mode = if has_parts {
            Mode::Test
        } else if has_solids {
            Mode::Solids
        } else {
            Mode::Draw
        };
        greeted[1] = Some(prepared.model());
    }
}
