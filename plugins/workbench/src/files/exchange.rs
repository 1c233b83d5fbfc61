//! Drawings and playtests on the way in, and exports and playtests on the way out.

use std::path::{Path, PathBuf};

use clickwork_document::{Replacement, Source};
use clickwork_editor::Mode;
use clickwork_exchange::{Export, FileKind, Format, layers_of};
use clickwork_study::SavedPlaytest;

use super::Departure;
use crate::desk::Desk;

fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    Replacement::write_whole(path, bytes).map_err(|error| format!("{} could not be written: {error}", path.display()))
}

impl Desk<'_, '_> {
    /// Makes parts of a drawing, or opens a CAD file, a model or a playtest. It asks first if changes would be lost, unless that
    /// has been done.
    pub fn take_file(&mut self, path: &Path, has_asked: bool) -> Result<(), String> {
        if FileKind::of(path) == Some(FileKind::Solids) {
            self.open_solids(vec![path.into()]);
            return Ok(());
        }
        if FileKind::of(path).is_none() {
            let source = match SavedPlaytest::is_named(path) {
                true => SavedPlaytest::read(path)
                    .map(|_| Source::default().at(path))
                    .map_err(|error| error.reports[0].message.clone())?,
                false => Source::read(path).map_err(|report| report.message)?,
            };
            (if has_asked { Self::go } else { Self::depart })(self, Departure::Open(source));
            return Ok(());
        }
        let layers = layers_of(path)?;
        self.set_mode(Mode::Draw);
        if !self.board.import_drawing(path, &layers) {
            return Err(self.board.editor.notice.take().unwrap_or_default());
        }
        self.panels.frames_to_fit = 3;
        Ok(())
    }

    pub(super) fn save_playtest(&mut self, path: &Path) -> Result<(), String> {
        let script = self.playtest.script().ok_or("this playtest has had too many changes to be kept; reset it")?;
        self.save_bytes(path, SavedPlaytest::text_of(&script, path).as_bytes())
    }

    pub(super) fn save_bytes(&mut self, path: &Path, bytes: &[u8]) -> Result<(), String> {
        write(path, bytes)?;
        self.panels.notices.tell(Ok(format!("Wrote {}", path.display())));
        Ok(())
    }

    pub(super) fn export(&mut self, format: Format, export: Export, path: PathBuf) -> Result<(), String> {
        let script = self.playtest.pushes_on_design().ok_or("there is no sound model")?;
        if self.panels.exporting.share().is_some() {
            return Err("The last export is still being made.".into());
        }
        self.panels.exporting.start((), move |progress| {
            let made = export.make(format, &script, progress)?;
            write(&path, &made.bytes)?;
            let remarks = made.remarks.into_iter().take(5).chain(made.halt.map(|halt| halt.to_string()));
            Ok([format!("Wrote {}", path.display())].into_iter().chain(remarks).collect::<Vec<_>>().join("\n"))
        });
        Ok(())
    }
}
