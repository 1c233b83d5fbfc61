//! CAD files, which are read in the background: when they are opened, and again when they change.

use std::path::PathBuf;

use clickwork_document::Source;
use clickwork_exchange::{FileKind, Importing, Proposal, read_ahead};
use clickwork_playtest::Background;

use super::{Departure, Dialog};
use crate::desk::Desk;

/// The most warnings about an import that are shown.
const MOST_WARNINGS: usize = 6;

#[derive(Default)]
pub(crate) struct Reading {
    /// A model that is being made, and its name.
    pub opening: Background<(), Result<(String, Proposal), String>>,
    pub reloading: Background<(), ()>,
}

impl Desk<'_, '_> {
    /// Takes files that were dropped or chosen together. Those of solids make one model.
    pub fn take_files(&mut self, paths: Vec<PathBuf>) {
        self.panels.dialog.take_if(|own| matches!(own, Dialog::Gallery(_)) && !paths.is_empty());
        let (solids, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|own| FileKind::of(own) == Some(FileKind::Solids));
        if !solids.is_empty() {
            self.open_solids(solids);
        } else {
            // One at a time, since each is an edit that the next must follow.
            self.library.wanted.extend(others.iter().skip(1).cloned());
            if let Some((path, Err(cause))) = others.first().map(|path| (path, self.take_file(path, false))) {
                self.panels.notices.tell(Err(format!("{}: {cause}", path.display())));
            }
        }
    }

    pub(super) fn open_solids(&mut self, files: Vec<PathBuf>) {
        let name = files[0].file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if let [file] = &files[..] {
            self.preferences.choices.remember(file);
        }
        let importing = Importing { files, ..Importing::default() };
        self.panels.reading.opening.start((), move |progress| Ok((name, importing.propose(progress)?)));
    }

    /// Opens a model once it is made, and has the open one read again once its files are.
    pub fn follow_reading(&mut self) {
        match self.panels.reading.opening.take() {
            Some(Ok((name, Proposal { text, parts, joints, warnings, .. }))) => {
                let found = match [parts.len(), joints.len()] {
                    [1, _] => "Found one part.".into(),
                    [parts, 1] => format!("Found {parts} parts and one joint. Each guess is listed on the left."),
                    [parts, joints] => {
                        format!("Found {parts} parts and {joints} joints. Each guess is listed on the left.")
                    }
                };
                let more = warnings
                    .len()
                    .checked_sub(MOST_WARNINGS)
                    .filter(|own| *own > 0)
                    .map(|own| format!("…and {own} more"));
                let own = warnings.into_iter().take(MOST_WARNINGS);
                self.panels.notices.tell(Ok([found].into_iter().chain(own).chain(more).collect::<Vec<_>>().join("\n")));
                self.depart(Departure::OpenUnsaved(Source::new(name, text)));
            }
            Some(Err(cause)) => self.panels.notices.tell(Err(cause)),
            None => {}
        }
        if self.panels.reading.reloading.take().is_some() {
            // Reading the text again evaluates again whatever names a file.
            self.board.retype(self.board.source().clone());
        }
        if !self.library.changed.is_empty() && self.panels.reading.reloading.share().is_none() {
            let changed = std::mem::take(&mut self.library.changed);
            self.panels
                .reading
                .reloading
                .start((), move |progress| changed.iter().for_each(|path| read_ahead(path, progress)));
        }
    }
}
