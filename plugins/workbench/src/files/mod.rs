//! New, open and save, and the questions that keep work from being lost.

mod assemblies;
mod chooser;
mod exchange;
mod gallery;
mod recovery;
mod system_dialog;

use std::path::Path;

use bevy::app::AppExit;
use bevy_egui::egui::{self, Button, Key};
use clickwork_document::Source;

pub(crate) use assemblies::Reading;
pub(crate) use chooser::Purpose;
pub(crate) use gallery::Pictures;
pub use recovery::Recovery;
pub(crate) use recovery::keep_draft;
pub(crate) use system_dialog::SystemDialog;

use crate::desk::Desk;
use crate::landmarks;
use crate::library::blank;
use crate::toolbar::file_name;
use chooser::Chooser;

/// Something that takes the open model's place.
#[derive(Clone, Debug)]
pub(crate) enum Departure {
    Open(Source),
    /// A model that is in no file yet.
    OpenUnsaved(Source),
    Browse,
    Quit,
}

pub(crate) enum Dialog {
    Unsaved(Departure),
    /// The file now holds this, and there are changes here too. If a save was under way, what was to follow it.
    Changed(Source, Option<Option<Departure>>),
    Recovered,
    /// With what has been typed to narrow it down.
    Gallery(String),
    Chooser(Box<Chooser>),
}

impl Desk<'_, '_> {
    pub fn is_unsaved(&self) -> bool {
        self.library.is_unsaved(self.board.source())
    }

    /// Leaves the model, after asking about any changes that are not saved.
    pub fn depart(&mut self, departure: Departure) {
        if self.is_unsaved() { self.panels.dialog = Some(Dialog::Unsaved(departure)) } else { self.go(departure) }
    }

    fn go(&mut self, departure: Departure) {
        self.panels.dialog = None;
        match departure {
            Departure::Open(source) => self.library.open(source),
            Departure::OpenUnsaved(source) => {
                self.library.open_unsaved(source.with_text(blank().text().into()), source)
            }
            Departure::Browse => self.choose_file(Purpose::Open),
            Departure::Quit => {
                // What is not saved by now has been discarded, and must not be offered again.
                self.library.adopt(self.board.source().clone());
                self.recovery.forget();
                self.exit.write(AppExit::Success);
            }
        }
    }

    pub fn start_new(&mut self) {
        self.depart(Departure::Open(blank()));
    }

    /// What is being typed is entered first, which takes some frames to reach the text.
    pub fn save_after_typing(&mut self) {
        if self.panels.was_typing { self.panels.frames_to_save = 4 } else { self.save(None) }
    }

    pub fn follow_saving(&mut self, context: &egui::Context) {
        if self.panels.frames_to_save > 0 {
            self.panels.frames_to_save -= 1;
            context.memory_mut(|memory| memory.stop_text_input());
            if self.panels.frames_to_save == 0 {
                self.save(None);
            }
        }
    }

    pub fn save(&mut self, then: Option<Departure>) {
        let Some(path) = self.board.source().path().map(Path::to_owned) else {
            return self.choose_file(Purpose::Save(then));
        };
        if let Err(complaint) = self.save_to(&path, then.clone()) {
            self.panels.dialog = Some(Dialog::Chooser(
                Chooser::new(Purpose::Save(then), self.board.source()).complaining(complaint).into(),
            ));
        }
    }

    fn save_to(&mut self, path: &Path, then: Option<Departure>) -> Result<(), String> {
        let (source, is_own) = (self.board.source().moved_to(path), self.board.source().path() == Some(path));
        let on_disk = is_own.then(|| Source::read(path).ok()).flatten();
        if let Some(theirs) = on_disk.filter(|own| ![self.library.original.text(), source.text()].contains(&own.text()))
        {
            self.panels.dialog = Some(Dialog::Changed(theirs, Some(then)));
            return Ok(());
        }
        source.write(path).map_err(|error| format!("{} could not be written: {error}", path.display()))?;
        if !is_own {
            self.board.retype(source.clone());
        }
        self.library.adopt(source);
        self.preferences.choices.remember(path);
        self.panels.dialog = None;
        self.panels.notices.tell(Ok(format!("Saved as {}", path.display())));
        then.into_iter().for_each(|departure| self.go(departure));
        Ok(())
    }

    pub fn choose_file(&mut self, purpose: Purpose) {
        let chooser =
            Chooser::new(purpose, self.board.source()).by_system(self.preferences.choices.uses_system_dialogs);
        self.panels.dialog = Some(Dialog::Chooser(chooser.into()));
    }
}

pub(crate) fn draw_dialog(context: &egui::Context, desk: &mut Desk) {
    if let Some(system_dialog::Answer::Chosen(paths)) = desk.panels.abandoned.take() {
        desk.panels
            .notices
            .tell(Err(format!("Nothing was done with {}: that dialog had been cancelled here.", paths[0].display())));
    }
    let unasked = |desk: &mut Desk| {
        desk.library
            .rival
            .take()
            .map(|theirs| Dialog::Changed(theirs, None))
            .or(desk.recovery.offer().map(|_| Dialog::Recovered))
    };
    let Some(mut dialog) = desk.panels.dialog.take().or_else(|| unasked(desk)) else { return };
    let modal = egui::Modal::new("dialog".into()).frame(egui::Frame::popup(&context.global_style()).inner_margin(14.0));
    let shown = modal.show(context, |ui| match &mut dialog {
        Dialog::Unsaved(departure) => ask_to_save(ui, desk, departure),
        Dialog::Changed(theirs, saving) => ask_whose(ui, desk, theirs, saving),
        Dialog::Recovered => ask_to_recover(ui, desk),
        Dialog::Gallery(typed) => gallery::show(ui, desk, typed),
        Dialog::Chooser(chooser) => chooser.show(ui, desk),
    });
    // A click on the window beside the system's dialog must not throw its answer away.
    let is_dismissed = shown.should_close() && !matches!(&dialog, Dialog::Chooser(own) if own.is_waiting());
    match (shown.inner, is_dismissed, dialog) {
        (true, false, dialog) => desk.panels.dialog = Some(dialog),
        (true, true, Dialog::Recovered) => desk.recovery.postpone(),
        _ => {}
    }
}

/// Shows a question, and gives the answer that is clicked.
fn ask<'a>(ui: &mut egui::Ui, title: &str, text: String, answers: &[&'a str]) -> Option<&'a str> {
    ui.set_width(400.0);
    ui.heading(title);
    ui.label(text);
    ui.add_space(10.0);
    ui.horizontal(|ui| {
        answers
            .iter()
            .copied()
            .filter(|name| landmarks::button(ui, name, "", Button::new(*name)))
            .fold(None, |_, name| Some(name))
    })
    .inner
}

/// Each of these says whether its question stays open.
fn ask_to_save(ui: &mut egui::Ui, desk: &mut Desk, departure: &Departure) -> bool {
    let text = format!("{} has changes that are not saved.", file_name(desk.board.source()));
    let answer = ask(ui, "Save your changes?", text, &["Save", "Discard", "Cancel"]);
    let answer = answer.or(ui.input(|input| input.key_pressed(Key::Enter)).then_some("Save"));
    match answer {
        Some("Save") => desk.save(Some(departure.clone())),
        Some("Discard") => desk.go(departure.clone()),
        _ => {}
    }
    answer.is_none()
}

fn ask_whose(ui: &mut egui::Ui, desk: &mut Desk, theirs: &Source, saving: &Option<Option<Departure>>) -> bool {
    let text = format!(
        "Another program has changed {}, and you have changes here too. If you load it, Undo brings yours back.",
        file_name(theirs)
    );
    let answers = [if saving.is_some() { "Overwrite it" } else { "Keep mine" }, "Load it"];
    let answer = ask(ui, "The file has changed", text, &answers);
    match (answer, saving) {
        (Some("Load it"), _) => {
            desk.library.adopt(theirs.clone());
            desk.board.retype(theirs.clone());
        }
        (Some(_), Some(then)) => {
            desk.library.adopt(theirs.clone());
            desk.save(then.clone());
        }
        _ => {}
    }
    answer.is_none()
}

fn ask_to_recover(ui: &mut egui::Ui, desk: &mut Desk) -> bool {
    let Some((saved, draft)) = desk.recovery.offer() else { return false };
    let text = format!("{} had changes that were not saved when Clickwork last stopped.", draft.name());
    let answer = ask(ui, "Recover your work?", text, &["Recover", "Discard", "Later"]);
    match answer {
        Some("Recover") => {
            desk.library.open_unsaved(saved, draft);
            desk.recovery.take_over();
        }
        Some("Discard") => desk.recovery.discard(),
        Some(_) => desk.recovery.postpone(),
        None => {}
    }
    answer.is_none()
}
