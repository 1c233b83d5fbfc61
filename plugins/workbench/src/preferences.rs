//! What the window remembers from one start to the next.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use clickwork_document::Replacement;
use clickwork_view::Look;
use serde::{Deserialize, Serialize};

const FORMAT: u64 = 1;
const FILE: &str = "preferences.json";
const MOST_RECENT: usize = 8;
/// The least time between two writes, so that dragging a panel's edge does not write in each frame.
const INTERVAL: Duration = Duration::from_millis(500);
/// No window is opened larger than this, whatever the file says.
const LARGEST_WINDOW: f32 = 8192.0;

/// Where this system keeps a program's state.
pub(crate) fn state_folder() -> Option<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = variable("XDG_STATE_HOME").or(variable("LOCALAPPDATA"));
    Some(state.or(std::env::home_dir().map(|home| home.join(".local/state")))?.join("clickwork"))
}

/// What is in the file. A key that it lacks has its default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Choices {
    format: u64,
    pub is_dark: bool,
    /// The factor on the size of everything, beyond the display's own.
    pub scale: f32,
    pub offers_gallery: bool,
    pub uses_system_dialogs: bool,
    pub is_text_open: bool,
    pub is_study_open: bool,
    forces: bool,
    traces: bool,
    shadows: bool,
    materials: bool,
    window: Option<[f32; 2]>,
    /// The width or height of each panel whose edge has been dragged.
    pub panels: BTreeMap<String, f32>,
    /// The newest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Choices {
    fn default() -> Self {
        let Look { forces, traces, shadows, materials, .. } = Look::default();
        Self {
            format: FORMAT,
            is_dark: false,
            scale: 1.0,
            offers_gallery: true,
            uses_system_dialogs: true,
            is_text_open: false,
            is_study_open: false,
            forces,
            traces,
            shadows,
            materials,
            window: None,
            panels: BTreeMap::new(),
            recent: Vec::new(),
        }
    }
}

impl Choices {
    /// Puts a file first among the recent ones.
    pub fn remember(&mut self, path: &Path) {
        let Some(path) = std::path::absolute(path).ok().filter(|own| own.to_str().is_some()) else { return };
        self.recent.retain(|own| *own != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
    }
}

/// The theme, the scale, the layout and the recent files. By default they are kept nowhere.
#[derive(Resource, Debug, Default)]
pub struct Preferences {
    pub(crate) choices: Choices,
    file: Option<PathBuf>,
    /// What the file holds, and when it was last written.
    written: (Choices, Option<Instant>),
}

impl Preferences {
    /// Those that are kept where this system keeps a program's state.
    pub fn for_user() -> Self {
        state_folder().map_or_else(Self::default, |folder| Self::in_folder(&folder))
    }

    /// Those that are kept in `folder`. A file that cannot be read gives the defaults; a newer program's is left alone.
    pub fn in_folder(folder: &Path) -> Self {
        let file = folder.join(FILE);
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&file).unwrap_or_default()).unwrap_or_default();
        let is_newer = json["format"].as_u64().is_some_and(|own| own > FORMAT);
        let choices = serde_json::from_value::<Choices>(json).unwrap_or_default();
        Self { written: (choices.clone(), None), choices, file: Some(file).filter(|_| !is_newer) }
    }

    /// Whether the file is out of date.
    pub(crate) fn is_behind(&self) -> bool {
        self.file.is_some() && self.choices != self.written.0
    }

    fn write(&mut self) {
        if let Some((file, json)) = self.file.as_ref().zip(serde_json::to_vec_pretty(&self.choices).ok()) {
            // Nobody's work is in it, so a folder that cannot be written to is not worth a message at each change.
            _ = file.parent().map(std::fs::create_dir_all);
            _ = Replacement::write_whole(file, &json);
        }
        self.written = (self.choices.clone(), Some(Instant::now()));
    }
}

impl Drop for Preferences {
    fn drop(&mut self) {
        if self.is_behind() {
            self.write();
        }
    }
}

pub(crate) fn restore(
    preferences: Res<Preferences>,
    mut look: ResMut<Look>,
    mut window: Single<&mut Window, With<PrimaryWindow>>,
) {
    let Choices { forces, traces, shadows, materials, window: size, .. } = preferences.choices;
    (look.forces, look.traces, look.shadows, look.materials) = (forces, traces, shadows, materials);
    if let Some([width, height]) = size {
        let least = window.resize_constraints;
        window
            .resolution
            .set(width.clamp(least.min_width, LARGEST_WINDOW), height.clamp(least.min_height, LARGEST_WINDOW));
    }
}

pub(crate) fn keep(
    mut preferences: ResMut<Preferences>,
    look: Res<Look>,
    window: Single<&Window, With<PrimaryWindow>>,
) {
    let own = &mut preferences.choices;
    (own.forces, own.traces, own.shadows, own.materials) = (look.forces, look.traces, look.shadows, look.materials);
    own.window = Some(window.size().into());
    if preferences.is_behind() && preferences.written.1.is_none_or(|when| when.elapsed() > INTERVAL) {
        preferences.write();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choices_come_back_and_no_file_stops_the_start_or_is_lost_to_an_older_program() {
        let folder = tempfile::tempdir().unwrap();
        let (open, file) = (|| Preferences::in_folder(folder.path()), folder.path().join(FILE));
        let mut first = open();
        first.choices.is_dark = true;
        ["/a.toml", "/b.toml", "/a.toml"].into_iter().for_each(|own| first.choices.remember(Path::new(own)));
        drop(first);
        assert!(open().choices.is_dark);
        assert_eq!(open().choices.recent, ["/a.toml", "/b.toml"].map(PathBuf::from));
        for broken in ["", "{\"is_dark\": tr", "[1]", "{\"scale\": \"big\"}"] {
            std::fs::write(&file, broken).unwrap();
            assert_eq!(open().choices, Choices::default(), "{broken}");
        }
        let newer = "{\"format\": 2, \"scale\": 1.5, \"docks\": []}";
        std::fs::write(&file, newer).unwrap();
        open().choices.is_dark = true;
        assert_eq!((open().choices.scale, std::fs::read_to_string(&file).unwrap().as_str()), (1.5, newer));
    }
}
