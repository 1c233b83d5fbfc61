//! The models that can be opened, and the watch on the open one's file.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use bevy::prelude::*;
use clickwork_document::{ClickworkSystems, Document, Edit, Edits, Faults, Index, Source, Table};
use clickwork_editor::{Editor, History, Mode};
use clickwork_exchange::FileKind;
use clickwork_playtest::{Playtest, Prepared, Script};
use clickwork_sketch::Functions;
use clickwork_study::{Model, ModelError, SavedPlaytest};

/// How often the open file is looked at. It is read once it has stood still for that long, so half a save is not.
pub(crate) const WATCH_INTERVAL: Duration = Duration::from_millis(150);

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
    /// The files that the model names, as last seen.
    attachments: Vec<(PathBuf, Stamp)>,
    /// Those of them that have changed, and are yet to be read again.
    pub(crate) changed: Vec<PathBuf>,
    /// CAD files and drawings that are yet to be imported.
    pub(crate) wanted: Vec<PathBuf>,
    /// What another program has put in the file while there were changes here.
    pub(crate) rival: Option<Source>,
    /// The playtest that the opening model came from.
    rehearsal: Option<Script>,
    /// Why the last thing could not be opened.
    pub(crate) complaint: Option<String>,
    /// Whether the open model is only the one that the program starts with.
    pub(crate) is_unasked: bool,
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

    /// Says that nobody asked for the open model, so that the gallery is offered.
    pub fn offer_gallery(&mut self) {
        self.is_unasked = true;
    }

    /// Opens a model, or the playtest, CAD file or drawing that the source is named for.
    pub(crate) fn open(&mut self, mut source: Source) {
        if let Some(path) = source.path().filter(|path| FileKind::of(path).is_some()) {
            self.wanted.push(path.into());
            source = blank();
        }
        match source.path().filter(|path| SavedPlaytest::is_named(path)).map(rehearsal) {
            Some(Ok((last, script))) => (source, self.rehearsal) = (last, Some(script)),
            Some(Err(error)) => (source, self.complaint) = (blank(), Some(error.to_string())),
            None => {}
        }
        // The file may have changed since it was read, so it counts as unread.
        (self.stamps, self.rival) = ([None; 2], None);
        // An empty model goes first, so that one which has a fault is not shown over the parts of the last.
        self.queue.extend([source.with_text(blank().text().into()), source.clone()].map(|own| vec![Edit::Open(own)]));
        self.original = source;
    }

    /// Opens a model with changes that have not been saved.
    pub(crate) fn open_unsaved(&mut self, saved: Source, draft: Source) {
        self.open(draft);
        self.original = saved;
    }

    pub(crate) fn is_unsaved(&self, source: &Source) -> bool {
        source.text() != self.original.text() && self.is_open()
    }

    /// Whether the model has been opened, and is not still on its way.
    pub(crate) fn is_open(&self) -> bool {
        self.queue.is_empty()
    }

    /// The model's file, and those that it names.
    pub(crate) fn watched(&self) -> Vec<PathBuf> {
        self.original
            .path()
            .map(Path::to_owned)
            .into_iter()
            .chain(self.attachments.iter().map(|(path, _)| path.clone()))
            .collect()
    }

    /// Takes a model that has just been saved as the one to watch.
    pub(crate) fn adopt(&mut self, source: Source) {
        (self.original, self.stamps) = (source, [None; 2]);
    }
}

/// A saved playtest, and the model as it leaves it. That has no file, so the files that it names are named from here.
fn rehearsal(path: &Path) -> Result<(Source, Script), ModelError> {
    let saved = SavedPlaytest::read(path)?;
    let mut model = Model::open(saved.source())?;
    let (script, _) = saved.script(&mut model, clickwork_study::Replay::Whole(&[]))?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    Ok((Source::new(name, model.source().moved_to(Path::new("model")).text()), script))
}

pub(crate) fn stamp(path: &Path) -> Stamp {
    std::fs::metadata(path).ok().map(|file| (file.modified().ok(), file.len()))
}

pub(crate) fn feed_document(
    document: Res<Document>,
    functions: Res<Functions>,
    mut library: ResMut<Library>,
    mut edits: ResMut<Edits>,
    mut faults: ResMut<Faults>,
    mut history: ResMut<History>,
) {
    if let Some(group) = library.queue.pop_front() {
        history.restart();
        return group.into_iter().for_each(|edit| edits.push(edit));
    }
    if library.looked.is_some_and(|looked| looked.elapsed() < WATCH_INTERVAL) {
        return;
    }
    let own = document.draft().unwrap_or(document.source());
    let attachments: Vec<_> = functions
        .files
        .paths()
        .into_iter()
        .chain(own.included().to_vec())
        .map(|path| (path.clone(), stamp(&path)))
        .collect();
    let has_changed =
        |(path, new): &&(PathBuf, Stamp)| library.attachments.iter().any(|(own, old)| own == path && old != new);
    let changed: Vec<PathBuf> = attachments.iter().filter(has_changed).map(|(path, _)| path.clone()).collect();
    library.changed.extend(changed);
    (library.looked, library.attachments) = (Some(Instant::now()), attachments);
    let Some(path) = library.original.path().map(Path::to_owned) else { return };
    let (stamp, [read, seen]) = (stamp(&path), library.stamps);
    library.stamps[1] = stamp;
    if stamp == read || stamp != seen {
        return;
    }
    library.stamps[0] = stamp;
    match Source::read(&path) {
        // Reading it again unchanged would undo `--set` and every edit for nothing.
        Ok(source) if source.text() == library.original.text() => {
            if std::mem::take(&mut library.was_unreadable) {
                faults.set(ClickworkSystems::ApplyEdits, []);
            }
        }
        Ok(source) if library.is_unsaved(own) && source.text() != own.text() => library.rival = Some(source),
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
    mut library: ResMut<Library>,
    mut preferences: ResMut<crate::Preferences>,
    mut greeted: Local<[Option<u64>; 2]>,
) {
    if greeted[0].replace(revision.model) != Some(revision.model) {
        sheet.fit();
        library.original.path().into_iter().for_each(|path| preferences.choices.remember(path));
    }
    if let Some((findings, mechanism)) = playtest
        .findings()
        .zip(playtest.mechanism())
        .filter(|_| prepared.model() == revision.model && greeted[1] != Some(revision.opened))
    {
        let (has_checks, has_parts) = (!findings.questions().checks.is_empty(), mechanism.bodies.len() > 1);
        *editor = Editor::default();
        editor.shows_construction = !has_parts;
        editor.plane = clickwork_appearance::planes_in_use(mechanism)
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
        greeted[1] = Some(revision.opened);
        if library.is_open()
            && let Some(script) = library.rehearsal.take()
        {
            playtest.play_once(script);
        }
    }
}
