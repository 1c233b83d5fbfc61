//! The system's own dialog for choosing a file.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clickwork_playtest::Background;

/// Where there is no such dialog, the answer is the same as when it is cancelled, but comes sooner than anyone could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

pub(crate) type SystemDialog = Background<(), Answer>;

pub(crate) enum Answer {
    Chosen(Vec<PathBuf>),
    Cancelled,
    NoDialog,
}

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    One,
    Several,
    New,
}

/// Shows it beside the window, which goes on drawing. It starts in the folder of `path`, with that name for a new file.
pub(super) fn ask(title: &str, extensions: &[&str], path: &Path, wanted: Wanted) -> SystemDialog {
    // On Linux a filter goes by case, and CAD programs write `.STEP`.
    let spellings: Vec<String> = extensions.iter().flat_map(|own| [own.to_string(), own.to_uppercase()]).collect();
    let folder = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
    let dialog = rfd::AsyncFileDialog::new()
        .set_title(title)
        .set_directory(folder)
        .add_filter(extensions.join(", "), &spellings);
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut task = Background::default();
    task.start((), move |_| {
        let began = Instant::now();
        let files = bevy::tasks::block_on(async {
            match wanted {
                Wanted::One => Vec::from_iter(dialog.pick_file().await),
                Wanted::Several => dialog.pick_files().await.unwrap_or_default(),
                Wanted::New => Vec::from_iter(dialog.set_file_name(name).save_file().await),
            }
        });
        match files.is_empty() {
            false => Answer::Chosen(files.iter().map(|own| own.path().to_owned()).collect()),
            true if began.elapsed() < QUICKEST_CANCEL => Answer::NoDialog,
            true => Answer::Cancelled,
        }
    });
    task
}
