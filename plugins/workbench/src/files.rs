//! New, open and save, and the questions that keep work from being lost.

use std::path::{Path, PathBuf};

use bevy::app::AppExit;
use bevy_egui::egui::{self, Button, Key, RichText};
use clickwork_document::Source;
use clickwork_view2d::colors;

use crate::layout::Desk;
use crate::library::blank;

/// Something that takes the open model's place.
#[derive(Clone, Debug)]
pub(crate) enum Departure {
    Open(Source),
    Browse,
    Quit,
}

pub(crate) enum Dialog {
    Unsaved(Departure),
    Chooser(Chooser),
}

pub(crate) struct Chooser {
    is_saving: bool,
    /// What to do once it is saved.
    then: Option<Departure>,
    path: String,
    /// A folder, and the folders and models in it.
    listing: Option<(PathBuf, Vec<(bool, String)>)>,
    complaint: Option<String>,
    /// The file that someone has been warned would be replaced.
    warned_of: Option<PathBuf>,
    is_new: bool,
}

impl Desk<'_, '_> {
    pub fn is_unsaved(&self) -> bool {
        self.board.source().text() != self.library.original.text() && self.library.is_open()
    }

    /// Leaves the model, after asking about any changes that are not saved.
    pub fn depart(&mut self, departure: Departure) {
        if self.is_unsaved() { self.panels.dialog = Some(Dialog::Unsaved(departure)) } else { self.go(departure) }
    }

    fn go(&mut self, departure: Departure) {
        self.panels.dialog = None;
        match departure {
            Departure::Open(source) => self.library.open(source),
            Departure::Browse => self.choose_file(false, None),
            Departure::Quit => _ = self.exit.write(AppExit::Success),
        }
    }

    pub fn start_new(&mut self) {
        self.depart(Departure::Open(blank()));
    }

    pub fn save(&mut self, then: Option<Departure>) {
        let Some(path) = self.board.source().path().map(Path::to_owned) else { return self.choose_file(true, then) };
        if let Err(complaint) = self.save_to(&path, then.clone()) {
            self.choose_file(true, then);
            if let Some(Dialog::Chooser(chooser)) = &mut self.panels.dialog {
                chooser.complaint = Some(complaint);
            }
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Departure>) -> Result<(), String> {
        let source = self.board.source().clone().at(path);
        source.write(path).map_err(|error| format!("{} could not be written: {error}", path.display()))?;
        if self.board.source().path() != Some(path) {
            self.board.retype(source.clone());
        }
        self.library.adopt(source);
        self.panels.dialog = None;
        (self.board.editor.notice, self.board.editor.is_refused) =
            (Some(format!("Saved as {}", path.display())), false);
        then.into_iter().for_each(|departure| self.go(departure));
        Ok(())
    }

    pub fn choose_file(&mut self, is_saving: bool, then: Option<Departure>) {
        let source = self.board.source();
        let path = source.path().map_or_else(|| PathBuf::from(format!("{}.toml", source.name())), Path::to_owned);
        let path = std::path::absolute(&path).unwrap_or(path);
        let path = if is_saving { path } else { path.with_file_name("").join("") };
        let chooser = Chooser {
            is_saving,
            then,
            path: path.display().to_string(),
            listing: None,
            complaint: None,
            warned_of: None,
            is_new: true,
        };
        self.panels.dialog = Some(Dialog::Chooser(chooser));
    }
}

pub(crate) fn draw_dialog(context: &egui::Context, desk: &mut Desk) {
    let Some(mut dialog) = desk.panels.dialog.take() else { return };
    let modal = egui::Modal::new("dialog".into()).frame(egui::Frame::popup(&context.global_style()).inner_margin(14.0));
    let shown = modal.show(context, |ui| match &mut dialog {
        Dialog::Unsaved(departure) => ask(ui, desk, departure),
        Dialog::Chooser(chooser) => browse(ui, desk, chooser),
    });
    if shown.inner && !shown.should_close() {
        desk.panels.dialog = Some(dialog);
    }
}

/// Says whether the question stays open.
fn ask(ui: &mut egui::Ui, desk: &mut Desk, departure: &Departure) -> bool {
    ui.set_width(360.0);
    ui.heading("Save your changes?");
    ui.label(format!("{} has changes that are not saved.", crate::toolbar::file_name(desk.board.source())));
    ui.add_space(10.0);
    let [save, discard, cancel] = ui
        .horizontal(|ui| ["Save", "Discard", "Cancel"].map(|name| desk.button(ui, name, "", Button::new(name))))
        .inner;
    if save || ui.input(|input| input.key_pressed(Key::Enter)) {
        desk.save(Some(departure.clone()));
        return false;
    }
    if discard {
        desk.go(departure.clone());
    }
    !discard && !cancel
}

/// Says whether the chooser stays open.
fn browse(ui: &mut egui::Ui, desk: &mut Desk, chooser: &mut Chooser) -> bool {
    ui.set_width(520.0);
    ui.heading(if chooser.is_saving { "Save as" } else { "Open" });
    let (field, is_new) = (egui::Id::new("path"), std::mem::take(&mut chooser.is_new));
    if is_new {
        ui.memory_mut(|memory| memory.surrender_focus(field));
    }
    // The file's name is selected, so that typing replaces it.
    let [start, end] = [
        chooser.path.rfind(std::path::is_separator).map_or(0, |at| at + 1),
        chooser.path.trim_end_matches(".toml").len(),
    ];
    clickwork_view2d::hold_focus(ui, field, [start, end.max(start)].map(|at| chooser.path[..at].chars().count()));
    let mut is_chosen = !is_new && ui.input(|input| input.key_pressed(Key::Enter));
    ui.add(egui::TextEdit::singleline(&mut chooser.path).id(field).desired_width(f32::INFINITY));
    // A whole path that is typed after the folder takes its place.
    let whole = chooser.path.rfind("//").filter(|at| *at > 0).map_or(0, |at| at + 1);
    let typed = PathBuf::from(chooser.path[whole..].trim());
    let folder = if typed.is_dir() { typed.clone() } else { typed.parent().map(Path::to_owned).unwrap_or_default() };
    chooser.listing.take_if(|(listed, _)| *listed != folder);
    let (_, names) = chooser.listing.get_or_insert_with(|| (folder.clone(), list(&folder)));
    egui::ScrollArea::vertical().min_scrolled_height(220.0).max_height(220.0).auto_shrink(false).show(ui, |ui| {
        ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
            for (is_file, name) in names.iter() {
                let response = ui.selectable_label(
                    folder.join(name) == typed,
                    if *is_file { name.clone() } else { format!("{name}/") },
                );
                let target =
                    if name == ".." { folder.parent().unwrap_or(&folder).to_owned() } else { folder.join(name) };
                let kept = typed.file_name().filter(|_| chooser.is_saving && !typed.is_dir()).unwrap_or_default();
                if response.clicked() {
                    chooser.path = if *is_file { target } else { target.join(kept) }.display().to_string();
                    chooser.is_new = true;
                }
                is_chosen |= response.double_clicked() && *is_file;
            }
        });
    });
    if let Some(complaint) = &chooser.complaint {
        ui.label(RichText::new(complaint).color(colors::FAIL));
    }
    let path = if chooser.is_saving && typed.extension().is_none() && !typed.is_dir() {
        typed.with_extension("toml")
    } else {
        typed
    };
    let verb = if !chooser.is_saving {
        "Open"
    } else if chooser.warned_of.as_ref() == Some(&path) {
        "Replace"
    } else {
        "Save"
    };
    let [confirm, cancel] =
        ui.horizontal(|ui| [verb, "Cancel"].map(|name| desk.button(ui, name, "", Button::new(name)))).inner;
    if !(is_chosen || confirm) {
        return !cancel;
    }
    let outcome = match verb {
        _ if path.is_dir() => Err("That is a folder. Add the name of a file.".into()),
        "Open" => Source::read(&path).map(|source| desk.go(Departure::Open(source))).map_err(|report| report.message),
        "Save" if path.exists() && desk.board.source().path() != Some(&path) => {
            chooser.warned_of = Some(path);
            Err("A file of that name is there already. Replace it?".into())
        }
        _ => desk.save_to(&path, chooser.then.clone()),
    };
    chooser.complaint = outcome.err();
    chooser.complaint.is_some()
}

/// The folders and then the models in a folder, each with whether it is a file.
fn list(folder: &Path) -> Vec<(bool, String)> {
    const MOST_LISTED: usize = 2000;
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let named = entries.map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()));
    let mut names: Vec<_> = named
        .filter(|(is_file, name)| !name.starts_with('.') && (!is_file || name.ends_with(".toml")))
        .take(MOST_LISTED)
        .collect();
    names.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    names.splice(0..0, [(false, "..".to_owned())]);
    names
}
