//! The models that can be opened, and the watch on the open one's file.

use std::collections::VecDeque;
use std::time::{Duration, Instant, SystemTime};

use bevy::prelude::*;
use clickwork_document::{ClickworkSystems, Edit, Edits, Faults, Source};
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
    /// The open model, as it was before any slider moved.
    pub(crate) original: Source,
    /// Edits that wait their turn, one group for each frame.
    queue: VecDeque<Vec<Edit>>,
    /// The file as last read, and as last seen.
    stamps: [Stamp; 2],
    looked: Option<Instant>,
}

impl Library {
    /// Opens `source`, then makes the `edits`. The `examples` go into the menu, each with a line about it.
    pub fn new(source: Source, edits: Vec<Edit>, examples: impl IntoIterator<Item = (Source, String)>) -> Self {
        let own = source.path().map(|_| (source.clone(), "The file that was opened".to_owned()));
        let mut library = Self { shelf: own.into_iter().chain(examples).collect(), ..Self::default() };
        library.open(source);
        library.queue.push_back(edits);
        library
    }

    pub(crate) fn open(&mut self, source: Source) {
        // The file may have changed since it was read, so it counts as unread.
        self.stamps = [None; 2];
        self.queue.push_back(vec![Edit::Open(source.clone())]);
        self.original = source;
    }
}

pub(crate) fn feed_document(mut library: ResMut<Library>, mut edits: ResMut<Edits>, mut faults: ResMut<Faults>) {
    library.queue.pop_front().into_iter().flatten().for_each(|edit| edits.push(edit));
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
        // Reading it again unchanged would undo `--set` and the sliders for nothing.
        Ok(source) if source == library.original && faults.reports().is_empty() => {}
        Ok(source) => {
            edits.push(Edit::Reload(source.clone()));
            library.original = source;
        }
        Err(report) => faults.set(ClickworkSystems::ApplyEdits, [report]),
    }
}

/// Starts each newly opened model playing. One with checks is a test of a set length, so it loops.
pub(crate) fn greet_model(prepared: Res<Prepared>, mut playtest: ResMut<Playtest>, mut greeted: Local<Option<u64>>) {
    if let Some(findings) = playtest.findings().filter(|_| *greeted != Some(prepared.model())) {
        let has_checks = !findings.questions().checks.is_empty();
        (playtest.is_playing, playtest.is_looping, *greeted) = (true, has_checks, Some(prepared.model()));
    }
}
