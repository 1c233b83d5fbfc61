//! Streams a run's rows to a CSV file.

use std::fs::File;
use std::path::{Path, PathBuf};

use clickwork::{Questions, Sample};

use super::Stop;

pub struct Rows {
    path: PathBuf,
    writer: csv::Writer<File>,
    /// The first write that failed. Later rows are dropped.
    failure: Option<csv::Error>,
}

impl Rows {
    /// `model` is the file that must not be written over.
    pub fn create(path: &Path, questions: &Questions, model: Option<&Path>) -> Result<Self, Stop> {
        if model.is_some_and(|model| {
            path.canonicalize().is_ok_and(|path| model.canonicalize().is_ok_and(|model| model == path))
        }) {
            return Err(Stop::input(format!("{} is the model itself; give --csv another file", path.display())));
        }
        let mut writer = csv::Writer::from_path(path).map_err(|error| cannot_write(path, &error))?;
        // A spreadsheet would run a name that starts like a formula; the apostrophe keeps it text.
        let as_text = |name: &str| {
            if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{name}") } else { name.to_owned() }
        };
        let failure = writer
            .write_record(std::iter::once("t".into()).chain(questions.probes.iter().map(|probe| as_text(&probe.name))))
            .err();
        Ok(Self { path: path.into(), writer, failure })
    }

    pub fn add(&mut self, sample: Sample) {
        if sample.is_row && self.failure.is_none() {
            // Three times 0.1 should read 0.3.
            let time = format!("{:.14e}", sample.time).parse().unwrap_or(sample.time);
            self.failure = self.writer.serialize((time, sample.values)).err();
        }
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn finish(mut self) -> Result<(), Stop> {
        let failure = self.failure.or_else(|| self.writer.flush().err().map(Into::into));
        failure.map_or(Ok(()), |error| Err(cannot_write(&self.path, &error)))
    }
}

fn cannot_write(path: &Path, error: &csv::Error) -> Stop {
    Stop::input(format!("cannot write {}: {error}", path.display()))
}
