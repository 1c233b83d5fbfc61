//! A draft of unsaved work on the disk, so that it outlives a crash or a kill.
//!
//! Each window locks a file beside its draft. A draft whose lock is free has been left behind.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use bevy::prelude::*;
use clickwork_document::{Document, Replacement, Source};
use serde::{Deserialize, Serialize};

use crate::Library;

/// The least time between two writes of the draft.
const INTERVAL: Duration = Duration::from_millis(500);
const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
struct Draft {
    format: u64,
    name: String,
    path: Option<PathBuf>,
    /// The text as it was last saved, and as it is now.
    saved: String,
    text: String,
}

/// The file of a draft, which is this program's to change for as long as it holds the lock.
#[derive(Debug)]
struct Slot {
    path: PathBuf,
    _lock: File,
}

impl Slot {
    fn claim(path: PathBuf) -> std::io::Result<Self> {
        let lock = File::options().append(true).create(true).open(path.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Self { path, _lock: lock })
    }

    fn remove(self) {
        // One that cannot be removed is only offered again.
        _ = [self.path.with_extension("lock"), self.path].map(std::fs::remove_file);
    }
}

/// Where drafts are kept, and those that were left there.
#[derive(Resource, Debug, Default)]
pub struct Recovery {
    folder: Option<PathBuf>,
    own: Option<Slot>,
    left: Vec<(Slot, Draft)>,
    written: Option<(Instant, String)>,
    /// The model as last saved and as it is now, while the draft on the disk is out of date.
    pending: Option<[Source; 2]>,
    /// Why the draft could not be written.
    pub(crate) trouble: Option<String>,
}

impl Recovery {
    /// Keeps drafts where this system keeps a program's state.
    pub fn for_user() -> Self {
        crate::preferences::state_folder().map_or_else(Self::default, |folder| Self::in_folder(&folder))
    }

    /// Keeps drafts in `folder`, and offers those that have been left there, the newest first.
    pub fn in_folder(folder: &Path) -> Self {
        let mut paths: Vec<PathBuf> =
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|own| own.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|own| own == "draft"));
        paths.sort();
        let claim = |path: PathBuf| {
            let draft =
                serde_json::from_slice::<Draft>(&std::fs::read(&path).ok()?).ok().filter(|own| own.format == FORMAT)?;
            Some((Slot::claim(path).ok()?, draft))
        };
        let left = paths.into_iter().filter_map(claim).collect();
        Self { folder: Some(folder.into()), own: None, left, written: None, pending: None, trouble: None }
    }

    pub(crate) fn is_behind(&self) -> bool {
        self.pending.is_some()
    }

    /// The next model that was left: as it was saved, and as it was left.
    pub(crate) fn offer(&self) -> Option<(Source, Source)> {
        let (_, draft) = self.left.last()?;
        let saved = Source::new(&draft.name, &draft.saved);
        let saved = draft.path.iter().fold(saved, |source, path| source.at(path));
        Some((saved.clone(), saved.with_text(draft.text.clone())))
    }

    /// Goes on with the offered draft as this window's own. Any others wait for the next start.
    pub(crate) fn take_over(&mut self) {
        self.forget();
        self.own = self.left.pop().map(|(slot, _)| slot);
        self.left.clear();
    }

    pub(crate) fn discard(&mut self) {
        self.left.pop().into_iter().for_each(|(slot, _)| slot.remove());
    }

    pub(crate) fn postpone(&mut self) {
        self.left.pop();
    }

    /// Removes this window's draft.
    pub(crate) fn forget(&mut self) {
        self.own.take().into_iter().for_each(Slot::remove);
        (self.written, self.pending, self.trouble) = (None, None, None);
    }

    fn catch_up(&mut self) {
        if let Some([saved, source]) = self.pending.take() {
            self.trouble =
                self.write(&saved, &source).err().map(|error| format!("no draft can be kept against a crash: {error}"));
            self.written = Some((Instant::now(), source.text().into()));
        }
    }

    fn write(&mut self, saved: &Source, source: &Source) -> std::io::Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let slot = match &mut self.own {
            Some(slot) => slot,
            none => {
                let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
                std::fs::create_dir_all(folder)?;
                none.insert(Slot::claim(folder.join(format!("{now}-{}.draft", std::process::id())))?)
            }
        };
        let path = source.path().and_then(|path| std::path::absolute(path).ok()).filter(|path| path.to_str().is_some());
        let draft = Draft {
            format: FORMAT,
            name: source.name().into(),
            path,
            saved: saved.text().into(),
            text: source.text().into(),
        };
        Replacement::write_whole(&slot.path, &serde_json::to_vec(&draft)?)
    }
}

/// On macOS, Quit in the menu and its Cmd+Q end the program with no question and no further frame: winit only reports
/// that its loop is exiting, at which Bevy drops the world.
impl Drop for Recovery {
    fn drop(&mut self) {
        self.catch_up();
    }
}

pub(crate) fn keep_draft(document: Res<Document>, library: Res<Library>, mut recovery: ResMut<Recovery>) {
    let source = document.draft().unwrap_or(document.source());
    let is_unsaved = library.is_unsaved(source);
    let is_behind = is_unsaved && recovery.written.as_ref().is_none_or(|(_, text)| text != source.text());
    recovery.pending = is_behind.then(|| [library.original.clone(), source.clone()]);
    if library.is_open() && !is_unsaved {
        recovery.forget();
    } else if recovery.written.as_ref().is_none_or(|(when, _)| when.elapsed() > INTERVAL) {
        recovery.catch_up();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_change_is_kept_when_the_world_is_cleared_with_no_further_frame() {
        let (folder, mut world) = (tempfile::tempdir().unwrap(), World::new());
        let mut recovery = Recovery::in_folder(folder.path());
        recovery.pending = Some(["saved", "changed"].map(|text| Source::new("latch", text)));
        world.insert_resource(recovery);
        world.clear_all();
        let (saved, draft) = Recovery::in_folder(folder.path()).offer().unwrap();
        assert_eq!([saved.text(), draft.text()], ["saved", "changed"]);
    }
}
