//! Drawings and playtests on the way in, and exports and playtests on the way out.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use clickwork_document::{Replacement, Source};
use clickwork_editor::Mode;
use clickwork_exchange::{Export, Format, layers_of};
use clickwork_study::SavedPlaytest;
use clickwork_view3d::Errand;

use super::Departure;
use crate::layout::Desk;

/// An export in the background.
#[derive(Default)]
pub(crate) struct Exporting {
    errand: Errand<(), Result<String, String>>,
    /// The thousandths that are done, and whether it is to stop.
    shared: Arc<(AtomicU32, AtomicBool)>,
}

impl Exporting {
    /// The share that is done, while one is going on.
    pub fn share(&mut self) -> Option<f32> {
        self.errand.is_busy().then(|| self.shared.0.load(Relaxed) as f32 / 1000.0)
    }

    pub fn cancel(&self) {
        self.shared.1.store(true, Relaxed);
    }

    /// What the last one had to say, once.
    pub fn outcome(&mut self) -> Option<Result<String, String>> {
        self.errand.take()
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

impl Desk<'_, '_> {
    /// Makes parts of a drawing, or opens a model or a playtest. It asks first if changes would be lost, unless that
    /// has been done.
    pub fn take_file(&mut self, path: &Path, has_asked: bool) -> Result<(), String> {
        if !has_extension(path, &["dxf", "svg", "dwg", "svgz"]) {
            let source = match has_extension(path, &[SavedPlaytest::EXTENSION]) {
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
        let text = SavedPlaytest::text_of(&script, path);
        Replacement::write_whole(path, text.as_bytes())
            .map_err(|error| format!("{} could not be written: {error}", path.display()))?;
        self.tell(Ok(format!("Saved the playtest as {}", path.display())));
        Ok(())
    }

    pub(super) fn export(&mut self, format: Format, export: Export, path: PathBuf) -> Result<(), String> {
        let script = self.playtest.pushes_on_design().ok_or("there is no sound model")?;
        if self.panels.exporting.share().is_some() {
            return Err("The last export is still being made.".into());
        }
        self.panels.exporting = Exporting::default();
        let shared = self.panels.exporting.shared.clone();
        self.panels.exporting.errand.ask((), move || {
            let progress = |share: f64| {
                shared.0.store((1000.0 * share) as u32, Relaxed);
                !shared.1.load(Relaxed)
            };
            let made = export.make(format, &script, &progress)?;
            Replacement::write_whole(&path, &made.bytes)
                .map_err(|error| format!("{} could not be written: {error}", path.display()))?;
            let remarks = made.remarks.into_iter().take(5).chain(made.halt.map(|halt| halt.to_string()));
            Ok([format!("Wrote {}", path.display())].into_iter().chain(remarks).collect::<Vec<_>>().join("\n"))
        });
        Ok(())
    }
}
