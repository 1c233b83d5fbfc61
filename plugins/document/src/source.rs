//! A model's text, and where it came from.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::{Diagnostic, Report, Span};

/// The largest model file that is read, in bytes.
const LARGEST_FILE: u64 = 64 << 20;

/// The text of a model, with a name for messages.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    text: String,
}

impl Source {
    /// A model held in memory.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), path: None, text: text.into() }
    }

    /// Reads a model file: UTF-8, or UTF-16 with a byte-order mark.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Report> {
        let path = path.as_ref();
        let empty = Self { name: path.display().to_string(), path: Some(path.to_owned()), text: String::new() };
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
                Diagnostic::new(Span { start, end: start + '\u{fffd}'.len_utf8() }, "this character is not UTF-8")
                    .help("save the file again with the encoding UTF-8")
                    .report(&empty.with_text(String::from_utf8_lossy(rest).into_owned()))
            })?,
        };
        Ok(empty.with_text(text))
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

    pub(crate) fn with_text(&self, text: String) -> Self {
        Self { name: self.name.clone(), path: self.path.clone(), text }
    }
}
