//! A model's text, and where it came from.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use crate::patch::Shifts;
use crate::{Diagnostic, Report, Span};

/// The largest model file that is read, in bytes.
const LARGEST_FILE: u64 = 64 << 20;

/// The text of a model, with a name for messages.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: String,
    pub(crate) shifts: Shifts,
}

impl Source {
    /// A model held in memory.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), ..Self::default() }
    }

    /// Reads a model file: UTF-8, or UTF-16 with a byte-order mark.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Report> {
        let path = path.as_ref();
        let empty = Self::default().at(path);
        let refuse = |cause: String| Diagnostic::new(Span::default(), cause).report(&empty);
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| refuse(format!("the file cannot be read: {error}")))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(refuse(format!("the file is larger than {} MB, the most a model may be", LARGEST_FILE >> 20)));
        }
        let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
            let units: Vec<u16> = rest.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
            String::from_utf16(&units).map_err(|_| refuse("the file is marked as UTF-16, but is not".into()))
        };
        let text = match bytes.as_slice() {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
            [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8(rest.to_vec()).map_err(|error| {
                let start = error.utf8_error().valid_up_to();
                Diagnostic::new(Span::of(Some(start..start + '\u{fffd}'.len_utf8())), "this character is not UTF-8")
                    .help("save the file again with the encoding UTF-8")
                    .report(&empty.with_text(String::from_utf8_lossy(rest).into_owned()))
            })?,
        };
        Ok(empty.with_text(text))
    }

    /// Writes the text to a file. The old file is replaced only once the new one is whole and on the disk.
    pub fn write(&self, path: &Path) -> std::io::Result<()> {
        // Writing through a link keeps the link.
        let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let old = std::fs::metadata(&path).ok().map(|old| old.permissions());
        if old.as_ref().is_some_and(std::fs::Permissions::readonly) {
            return Err(std::io::Error::new(std::io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |own| std::fs::File::create_new(own))?;
        file.write_all(self.text.as_bytes())?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old))?;
        file.as_file().sync_all()?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    }

    /// The name that messages call it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that it was read from.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same model with another text.
    pub fn with_text(&self, text: String) -> Self {
        Self { name: self.name.clone(), path: self.path.clone(), text, shifts: Shifts::default() }
    }

    /// The same text as the file at `path`. Nothing is written.
    pub fn at(self, path: &Path) -> Self {
        Self { name: path.display().to_string(), path: Some(path.to_owned()), ..self }
    }
}
