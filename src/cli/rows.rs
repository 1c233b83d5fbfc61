//! Streams a run's rows to a CSV file.

use std::path::{Path, PathBuf};

use clickwork::{Questions, Sample};
use clickwork_document::{Replacement, as_csv_text};

use super::Stop;

pub struct Rows {
    path: PathBuf,
    writer: csv::Writer<Replacement>,
    /// The first write that failed. Later rows are dropped.
    failure: Option<csv::Error>,
    /// The time and the probes of the latest moment, unless it was a row. It ends a run that stops early.
    unwritten: Vec<f64>,
}

impl Rows {
    pub fn create(path: &Path, questions: &Questions) -> Result<Self, Stop> {
        let file = Replacement::begin(path).map_err(|error| Stop::unwritten(path, error))?;
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(file);
        let failure = writer
            .write_record(
                std::iter::once("t".into()).chain(questions.probes.iter().map(|probe| as_csv_text(&probe.name))),
            )
            .err();
        Ok(Self { path: path.into(), writer, failure, unwritten: Vec::new() })
    }

    pub fn add(&mut self, sample: Sample) {
        self.unwritten.clear();
        if !sample.is_row {
            self.unwritten.extend([sample.time].iter().chain(sample.values));
        } else if self.failure.is_none() {
            // Three times 0.1 should read 0.3.
            let time = format!("{:.14e}", sample.time).parse().unwrap_or(sample.time);
            self.failure = self.writer.serialize((time, sample.values)).err();
        }
    }

    /// Whether going on is pointless. If only the reader has gone, the checks are still worth judging.
    pub fn has_failed(&self) -> bool {
        self.failure.as_ref().is_some_and(
            |own| !matches!(own.kind(), csv::ErrorKind::Io(own) if own.kind() == std::io::ErrorKind::BrokenPipe),
        )
    }

    pub fn finish(mut self) -> Result<(), Stop> {
        if !self.unwritten.is_empty() && self.failure.is_none() {
            self.failure = self.writer.serialize(&self.unwritten).err();
        }
        let finished = || self.writer.into_inner().map_err(|error| error.into_error())?.finish();
        match self.failure.map_or_else(finished, |error| {
            Err(if let csv::ErrorKind::Io(own) = error.kind() { own.kind().into() } else { error.into() })
        }) {
            // A reader that has stopped listening is not an error.
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Stop::unwritten(&self.path, error)),
            _ => Ok(()),
        }
    }
}
