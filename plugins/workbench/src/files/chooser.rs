//! Choosing a file: in the system's dialog, or where there is none, from a list or by its path.

use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, Button, Key, RichText};
use clickwork_document::{Quantity, Source, Table};
use clickwork_editor::Mode;
use clickwork_exchange::{Export, Format};
use clickwork_study::SavedPlaytest;
use clickwork_view::colors;

use super::Departure;
use super::system_dialog::{self, Answer, SystemDialog, Wanted};
use crate::desk::Desk;
use crate::landmarks;

/// What a file is wanted for.
#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    Open,
    Import,
    /// With what to do once it is saved.
    Save(Option<Departure>),
    SavePlaytest,
    Export(Format),
    /// What a study found, and its extension.
    Report(&'static str, Vec<u8>),
}

impl Purpose {
    /// The dialog's title, its button, and the extensions that it lists, of which a new file gets the first.
    fn words(&self) -> (&'static str, &'static str, Vec<&'static str>) {
        match self {
            Self::Open => ("Open a model or a playtest", "Open", vec!["toml", SavedPlaytest::EXTENSION]),
            Self::Import => {
                ("Import a CAD file or a drawing", "Import", vec!["step", "stp", "stl", "3mf", "dxf", "svg"])
            }
            Self::Save(_) => ("Save as", "Save", vec!["toml"]),
            Self::SavePlaytest => ("Save the playtest", "Save", vec![SavedPlaytest::EXTENSION]),
            Self::Report(extension, _) => ("Save the study", "Save", vec![extension]),
            Self::Export(format) => {
                let (_, extension, title) =
                    Format::ALL.into_iter().find(|own| own.0 == *format).unwrap_or(Format::ALL[0]);
                (title, "Export", vec![extension])
            }
        }
    }

    fn writes(&self) -> bool {
        !matches!(self, Self::Open | Self::Import)
    }
}

/// How the file is being chosen.
enum Means {
    /// In the system's dialog, once any options have been set.
    System(Option<SystemDialog>),
    Typed,
}

/// The path with the first of these extensions added, unless it has one of them. What follows a dot in `latch.v2` is part
/// of the name.
fn with_extension(mut path: PathBuf, extensions: &[&str]) -> PathBuf {
    let has_one = path.extension().is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)));
    if !has_one && !path.is_dir() {
        path.add_extension(extensions[0]);
    }
    path
}

pub(crate) struct Chooser {
    means: Means,
    purpose: Purpose,
    path: String,
    export: Export,
    /// A folder, and the folders and files in it.
    listing: Option<(PathBuf, Vec<(bool, String)>)>,
    complaint: Option<String>,
    /// The file that someone has been warned would be replaced.
    warned_of: Option<PathBuf>,
    is_new: bool,
}

impl Chooser {
    pub fn new(purpose: Purpose, source: &Source) -> Self {
        let path = source.path().map_or_else(|| PathBuf::from(format!("{}.toml", source.name())), Path::to_owned);
        let path = std::path::absolute(&path).unwrap_or(path);
        let path =
            if purpose.writes() { path.with_extension(purpose.words().2[0]) } else { path.with_file_name("").join("") };
        Self {
            means: Means::Typed,
            purpose,
            path: path.display().to_string(),
            export: Export::default(),
            listing: None,
            complaint: None,
            warned_of: None,
            is_new: true,
        }
    }

    pub fn complaining(self, complaint: String) -> Self {
        Self { complaint: Some(complaint), ..self }
    }

    pub fn by_system(self, is_wanted: bool) -> Self {
        Self { means: if is_wanted { Means::System(None) } else { Means::Typed }, ..self }
    }

    /// Whether the system's dialog is open.
    pub fn is_waiting(&self) -> bool {
        matches!(self.means, Means::System(Some(_)))
    }

    /// Says whether it stays open.
    pub fn show(&mut self, ui: &mut egui::Ui, desk: &mut Desk) -> bool {
        ui.set_width(520.0);
        ui.heading(self.purpose.words().0);
        if matches!(self.means, Means::Typed) { self.show_listing(ui, desk) } else { self.ask_system(ui, desk) }
    }

    fn ask_system(&mut self, ui: &mut egui::Ui, desk: &mut Desk) -> bool {
        let ((title, _, extensions), Means::System(asking)) = (self.purpose.words(), &mut self.means) else {
            return true;
        };
        let has_options = asking.is_none() && matches!(self.purpose, Purpose::Export(_));
        match self.purpose {
            Purpose::Export(format) if has_options => {
                _ = ui.horizontal(|ui| draw_options(ui, desk, format, &mut self.export))
            }
            _ => _ = ui.label("Choose the file in the dialog that has opened."),
        }
        ui.add_space(6.0);
        let mut clicks = [!has_options, false, false];
        ui.horizontal(|ui| {
            for (name, click) in
                ["Choose where", "Type a path", "Cancel"].into_iter().zip(&mut clicks).skip(usize::from(!has_options))
            {
                *click = landmarks::button(ui, name, "", Button::new(name));
            }
        });
        let [is_ready, is_typed, is_cancelled] = clicks;
        if asking.is_none() && (is_ready || ui.input(|input| input.key_pressed(Key::Enter)) && !self.is_new) {
            let wanted = match self.purpose {
                Purpose::Open => Wanted::One,
                Purpose::Import => Wanted::Several,
                _ => Wanted::New,
            };
            *asking = Some(system_dialog::ask(title, &extensions, Path::new(&self.path), wanted));
        }
        self.is_new = false;
        match asking.as_mut().and_then(SystemDialog::take) {
            Some(Answer::Cancelled) => return false,
            Some(Answer::Chosen(paths)) if paths.len() > 1 => {
                desk.take_files(paths);
                return false;
            }
            Some(Answer::Chosen(mut paths)) => {
                // The dialog has asked before giving the name of a file that is there, but not of one with more added.
                self.warned_of = Some(paths[0].clone());
                let path =
                    if self.purpose.writes() { with_extension(paths.remove(0), &extensions) } else { paths.remove(0) };
                self.path = path.display().to_string();
                self.complaint = self.carry_out(desk, path).err();
                if self.complaint.is_none() {
                    return false;
                }
            }
            None if !is_typed && !is_cancelled => return true,
            None => {
                desk.panels.abandoned = asking.take().unwrap_or_default();
                if is_cancelled {
                    return false;
                }
            }
            Some(Answer::NoDialog) => {}
        }
        (self.means, self.is_new) = (Means::Typed, true);
        true
    }

    fn show_listing(&mut self, ui: &mut egui::Ui, desk: &mut Desk) -> bool {
        let (_, verb, extensions) = self.purpose.words();
        let (field, is_new) = (egui::Id::new("path"), std::mem::take(&mut self.is_new));
        if is_new {
            ui.memory_mut(|memory| memory.surrender_focus(field));
        }
        // The file's name is selected, so that typing replaces it.
        let start = self.path.rfind(std::path::is_separator).map_or(0, |at| at + 1);
        let end = self.path.trim_end_matches(&format!(".{}", extensions[0])).len().max(start);
        if ui.memory(|memory| memory.focused().is_none()) {
            clickwork_view::hold_focus(ui, field, [start, end].map(|at| self.path[..at].chars().count()));
        }
        let is_entered =
            !is_new && ui.memory(|memory| memory.has_focus(field)) && ui.input(|input| input.key_pressed(Key::Enter));
        ui.add(egui::TextEdit::singleline(&mut self.path).id(field).desired_width(f32::INFINITY));
        // A whole path that is typed after the folder takes its place.
        let whole = self.path.rfind("//").filter(|at| *at > 0).map_or(0, |at| at + 1);
        let typed = PathBuf::from(self.path[whole..].trim());
        let is_picked = self.draw_listing(ui, &typed, &extensions);
        if let Purpose::Export(format) = self.purpose {
            ui.horizontal(|ui| draw_options(ui, desk, format, &mut self.export));
        }
        if let Some(complaint) = &self.complaint {
            ui.label(RichText::new(complaint).color(colors::fail()));
        }
        let path = if self.purpose.writes() { with_extension(typed, &extensions) } else { typed };
        let verb = if self.warned_of.as_ref() == Some(&path) { "Replace" } else { verb };
        let [confirm, cancel] =
            ui.horizontal(|ui| [verb, "Cancel"].map(|name| landmarks::button(ui, name, "", Button::new(name)))).inner;
        if !(is_entered || is_picked || confirm) {
            return !cancel;
        }
        self.complaint = self.carry_out(desk, path).err();
        self.complaint.is_some()
    }

    fn carry_out(&mut self, desk: &mut Desk, path: PathBuf) -> Result<(), String> {
        let is_own = matches!(self.purpose, Purpose::Save(_)) && desk.board.source().path() == Some(&path);
        match &self.purpose {
            _ if path.is_dir() => Err("That is a folder. Add the name of a file.".into()),
            Purpose::Open | Purpose::Import => desk.take_file(&path, matches!(self.purpose, Purpose::Open)),
            _ if path.exists() && !is_own && self.warned_of.replace(path.clone()).as_ref() != Some(&path) => {
                Err("A file of that name is there already. Replace it?".into())
            }
            Purpose::Save(then) => desk.save_to(&path, then.clone()),
            Purpose::Report(_, bytes) => desk.save_bytes(&path, bytes),
            Purpose::SavePlaytest => desk.save_playtest(&path),
            Purpose::Export(format) => {
                let magnification = Some(desk.planes.look.magnification);
                desk.export(*format, Export { magnification, ..self.export.clone() }, path)
            }
        }
    }

    /// Says whether a file was clicked twice.
    fn draw_listing(&mut self, ui: &mut egui::Ui, typed: &Path, extensions: &[&str]) -> bool {
        let folder = if typed.is_dir() { typed } else { typed.parent().unwrap_or(Path::new("")) };
        self.listing.take_if(|(listed, _)| listed != folder);
        let (mut is_picked, (_, names)) =
            (false, self.listing.get_or_insert_with(|| (folder.into(), list(folder, extensions))));
        egui::ScrollArea::vertical().min_scrolled_height(220.0).max_height(220.0).auto_shrink(false).show(ui, |ui| {
            ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
                for (is_file, name) in names.iter() {
                    let response = ui.selectable_label(
                        folder.join(name) == typed,
                        if *is_file { name.clone() } else { format!("{name}/") },
                    );
                    let target =
                        if name == ".." { folder.parent().unwrap_or(folder).to_owned() } else { folder.join(name) };
                    let kept =
                        typed.file_name().filter(|_| self.purpose.writes() && !typed.is_dir()).unwrap_or_default();
                    if response.clicked() {
                        self.path = if *is_file { target } else { target.join(kept) }.display().to_string();
                        self.is_new = true;
                    }
                    is_picked |= response.double_clicked() && *is_file;
                }
            });
        });
        is_picked
    }
}

fn draw_options(ui: &mut egui::Ui, desk: &Desk, format: Format, export: &mut Export) {
    let scene = &desk.board.scene;
    match format {
        Format::Stl | Format::ThreeMf => {
            _ = ui.checkbox(&mut export.is_assembled, "Assembled").on_hover_text("Not laid out apart")
        }
        Format::Dxf | Format::Svg => {
            ui.label("Kerf").on_hover_text("The width that the cutter takes away");
            let field = egui::DragValue::new(&mut export.kerf)
                .speed(0.01 * scene.millimetre())
                .range(0.0..=20.0 * scene.millimetre());
            ui.add(field.suffix(format!(" {}", scene.unit(Quantity::Length))));
        }
        Format::Png => {
            let mut is_now = export.time.is_some();
            ui.checkbox(&mut is_now, "This moment").on_hover_text("Not the start, with the motion ghosted");
            export.time = is_now.then(|| export.time.unwrap_or(desk.playtest.time()));
        }
        Format::Gif => {
            let mut is_own = export.speed.is_some();
            ui.checkbox(&mut is_own, "Speed").on_hover_text("Otherwise it is made to last from 2 to 10 s");
            export.speed = is_own.then(|| export.speed.unwrap_or(1.0));
            if let Some(speed) = &mut export.speed {
                ui.add(egui::DragValue::new(speed).speed(0.01).range(1e-6..=1e3).suffix(" ×"));
            }
        }
        _ => {}
    }
    if matches!(format, Format::Png | Format::Gif) {
        let mut is_solid = !export.views.is_empty();
        ui.checkbox(&mut is_solid, "In 3D").on_hover_text("The 3D view alone, from the corner");
        export.views = Vec::from_iter(is_solid.then(|| "3d".into()));
    }
    let picked = desk.board.editor.selection.first().filter(|(table, _)| {
        matches!(table, Table::Parts | Table::Solids | Table::Features | Table::Placements | Table::Sketch)
    });
    let selected = if desk.mode() == Mode::Test {
        desk.planes.selection.0.first().map(AsRef::as_ref)
    } else {
        picked.map(|(_, name)| name.as_str())
    };
    if let Some(name) = selected.filter(|_| format != Format::Plots) {
        let mut is_only = export.only.is_some();
        ui.checkbox(&mut is_only, format!("Only {name}"));
        export.only = is_only.then(|| (name.into(), scene.calculator.calculate(name).ok()));
    }
}

/// The folders and then the files of some kinds in a folder, each with whether it is a file.
fn list(folder: &Path, extensions: &[&str]) -> Vec<(bool, String)> {
    const MOST_LISTED: usize = 2000;
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let named = entries.map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()));
    let is_wanted =
        |name: &str| name.rsplit_once('.').is_some_and(|(_, own)| extensions.contains(&own.to_lowercase().as_str()));
    let mut names: Vec<_> = named
        .filter(|(is_file, name)| !name.starts_with('.') && (!is_file || is_wanted(name)))
        .take(MOST_LISTED)
        .collect();
    names.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    names.splice(0..0, [(false, "..".to_owned())]);
    names
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_extension_is_added_after_any_dot_in_the_name_and_never_twice() {
        let saved = ["latch", "latch.v2", "latch.1.5", "latch.toml", "LATCH.TOML"]
            .map(|own| super::with_extension(own.into(), &["toml"]));
        assert_eq!(
            saved,
            ["latch.toml", "latch.v2.toml", "latch.1.5.toml", "latch.toml", "LATCH.TOML"].map(std::path::PathBuf::from)
        );
    }
}
