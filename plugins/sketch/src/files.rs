//! The files that expressions name.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clickwork_document::Units;

/// Where a model's files are, and what its last evaluation had to say of them.
#[derive(Clone, Debug, Default)]
pub struct Files {
    folder: PathBuf,
    units: Units,
    log: Arc<Mutex<Log>>,
}

#[derive(Debug, Default)]
struct Log {
    paths: BTreeSet<PathBuf>,
    remarks: BTreeSet<String>,
}

/// A file, as the argument of a function.
#[derive(Debug)]
pub struct NamedFile {
    /// Its name as written.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
    /// The units that its contents are wanted in.
    pub units: Units,
    files: Files,
}

impl PartialEq for NamedFile {
    fn eq(&self, other: &Self) -> bool {
        (&self.path, self.units) == (&other.path, other.units)
    }
}

impl Files {
    pub(crate) fn new(folder: PathBuf, units: Units) -> Self {
        Self { folder, units, log: Arc::default() }
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn named(&self, name: &str) -> NamedFile {
        let path = self.folder.join(name);
        self.log().paths.insert(path.clone());
        NamedFile { name: name.into(), path, units: self.units, files: self.clone() }
    }

    /// The files that have been named.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.log().paths.iter().cloned().collect()
    }

    /// What was passed over in them, or had to be assumed.
    pub fn remarks(&self) -> Vec<String> {
        self.log().remarks.iter().cloned().collect()
    }
}

impl NamedFile {
    /// Tells the user something about the file that is no reason to stop.
    pub fn remark(&self, remark: &str) {
        self.files.log().remarks.insert(format!("{}: {remark}", self.name));
    }
}
