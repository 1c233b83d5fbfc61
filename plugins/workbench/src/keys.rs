//! The keyboard.

use bevy::prelude::{ButtonInput, KeyCode, Local, Res, ResMut};
use bevy_egui::egui::{self, Key, Modifiers};
use bevy_egui::input::ModifierKeysState;
use clickwork_editor::{Mode, Tool};
use clickwork_view::colors;

use crate::commands;
use crate::desk::Desk;

/// Text that names keys, as this system names them.
pub(crate) fn spelt(text: &str) -> String {
    if cfg!(target_os = "macos") { text.replace("Ctrl", "Cmd") } else { text.into() }
}

/// Some keys, drawn as on a keycap.
pub(crate) fn draw_cap(ui: &mut egui::Ui, keys: &str) {
    let frame =
        egui::Frame::NONE.stroke((1.0, colors::rule())).corner_radius(3.0).inner_margin(egui::Margin::symmetric(4, 0));
    frame.show(ui, |ui| ui.add(egui::Label::new(egui::RichText::new(spelt(keys)).small().weak()).extend()));
}

/// A key, and what is held with it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Chord {
    key: Key,
    is_command: bool,
    is_shifted: bool,
}

impl Chord {
    fn parse(text: &str) -> Option<Self> {
        let unmodified = text.trim_start_matches("Ctrl+").trim_start_matches("Shift+");
        Some(Self {
            key: Key::from_name(unmodified)?,
            is_command: text.starts_with("Ctrl+"),
            is_shifted: text.contains("Shift+"),
        })
    }

    /// Shift counts only with a letter, since some keyboards need it for a digit or a sign.
    fn pressed(key: Key, modifiers: Modifiers) -> Self {
        let is_letter = matches!(key.name().as_bytes(), [b'A'..=b'Z']);
        Self { key, is_command: modifiers.command, is_shifted: modifiers.shift && is_letter }
    }

    /// Whether it is left to a text field that has the focus.
    fn is_for_text(self) -> bool {
        let is_editing = matches!(self.key, Key::A | Key::C | Key::V | Key::Y | Key::Z);
        if self.is_command { is_editing } else { !matches!(self.key, Key::F1 | Key::F2 | Key::F3 | Key::F5) }
    }
}

/// egui gives every key of a frame the modifiers that are down at its end. On a slow display a quick Ctrl+S would
/// arrive as S, so a modifier counts as down for the frame in which it is let go.
pub(crate) fn linger_modifiers(
    keys: Res<ButtonInput<KeyCode>>,
    mut modifiers: ResMut<ModifierKeysState>,
    mut lingering: Local<[bool; 3]>,
) {
    use KeyCode::*;
    let ModifierKeysState { ctrl, shift, win, .. } = &mut *modifiers;
    let codes = [[ControlLeft, ControlRight], [ShiftLeft, ShiftRight], [SuperLeft, SuperRight]];
    for ((is_down, codes), is_lingering) in [ctrl, shift, win].into_iter().zip(codes).zip(&mut *lingering) {
        let was_lingering = std::mem::replace(is_lingering, keys.any_just_released(codes));
        if was_lingering || *is_lingering {
            *is_down = *is_lingering || keys.any_pressed(codes);
        }
    }
}

pub(crate) fn handle(context: &egui::Context, desk: &mut Desk) {
    // Escape has taken the focus from a text field by now, and must do no more than that.
    let is_typing = context.text_edit_focused() || desk.panels.was_typing;
    desk.planes.hand.is_block_held =
        !is_typing && desk.mode() == Mode::Test && context.input(|input| input.key_down(Key::B));
    let presses = context.input(|input| {
        let press = |event: &egui::Event| match event {
            egui::Event::Key { key, pressed: true, repeat, modifiers, .. } if !modifiers.alt => {
                Some((Chord::pressed(*key, *modifiers), *repeat))
            }
            _ => None,
        };
        input.events.iter().filter_map(press).collect::<Vec<_>>()
    });
    for (chord, is_repeat) in presses {
        let is_arrow = matches!(chord.key, Key::ArrowLeft | Key::ArrowRight);
        match chord.key {
            _ if desk.panels.dialog.is_some() || desk.panels.search.is_some() => {}
            Key::Escape if desk.board.editor.typing.is_some() => desk.board.editor.cancel(),
            _ if is_typing && chord.is_for_text() => {}
            // A slider that has the focus takes the arrows itself.
            _ if is_arrow && context.memory(|memory| memory.focused().is_some()) => {}
            _ if is_repeat && !is_arrow && !chord.is_command => {}
            Key::Escape if desk.panels.is_help_open => desk.panels.is_help_open = false,
            _ => act(chord, desk, context),
        }
    }
}

fn act(chord: Chord, desk: &mut Desk, context: &egui::Context) {
    let is_chord = |text: &str| Chord::parse(text) == Some(chord);
    let mut offered = commands::ALL.iter().filter(|own| own.modes.contains(&desk.mode()));
    if let Some(command) = offered.find(|own| own.chords.iter().any(|text| is_chord(text))) {
        (command.act)(desk, context);
    } else if desk.mode() == Mode::Draw {
        let tools = Tool::all().filter(|tool| tool.key().is_some_and(|letter| is_chord(&letter.to_string())));
        tools.for_each(|tool| desk.board.editor.choose(tool));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_chord_can_be_pressed_and_means_one_thing_in_each_mode() {
        for mode in [Mode::Draw, Mode::Solids, Mode::Test] {
            let own = commands::ALL.iter().filter(|own| own.modes.contains(&mode)).flat_map(|own| own.chords);
            let tools = Tool::all().filter_map(Tool::key).filter(|_| mode == Mode::Draw).map(String::from);
            let mut seen = Vec::new();
            for text in own.map(ToString::to_string).chain(tools) {
                let chord = Chord::parse(&text).unwrap_or_else(|| panic!("{text} is no key"));
                let held = Modifiers { command: chord.is_command, shift: chord.is_shifted, ..Modifiers::NONE };
                assert_eq!(Chord::pressed(chord.key, held), chord);
                assert!(!seen.contains(&chord), "{text} has two meanings in {mode:?}");
                seen.push(chord);
            }
        }
    }
}
