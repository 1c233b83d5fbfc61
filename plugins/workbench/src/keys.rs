//! The keyboard.

use bevy_egui::egui::{self, Key};
use clickwork_dynamics::Frame;
use clickwork_view2d::{Tool, planes_in_use};

use crate::layout::Desk;
use crate::transport;

pub(crate) fn handle(context: &egui::Context, desk: &mut Desk, frame: &Frame) {
    let is_typing = context.text_edit_focused();
    desk.planes.hand.is_block_held = !is_typing && context.input(|input| input.key_down(Key::B));
    if is_typing {
        return;
    }
    let presses = context.input(|input| {
        let press = |event: &egui::Event| match event {
            egui::Event::Key { key, pressed: true, repeat, modifiers, .. } if !modifiers.command && !modifiers.alt => {
                Some((*key, *repeat))
            }
            _ => None,
        };
        input.events.iter().filter_map(press).collect::<Vec<_>>()
    });
    // A slider that has the focus takes the arrows itself.
    let has_arrows = context.memory(|memory| memory.focused().is_none());
    for (key, is_repeat) in presses {
        match key {
            Key::ArrowRight if has_arrows => transport::step(&mut desk.playtest, 1.0),
            Key::ArrowLeft if has_arrows => transport::step(&mut desk.playtest, -1.0),
            _ if is_repeat => {}
            Key::Space => desk.playtest.is_playing ^= true,
            Key::R | Key::Home => desk.playtest.reset(),
            Key::L => desk.playtest.is_looping ^= true,
            Key::OpenBracket | Key::Minus => transport::change_speed(&mut desk.playtest, -1),
            Key::CloseBracket | Key::Plus | Key::Equals => transport::change_speed(&mut desk.playtest, 1),
            Key::Num1 => desk.planes.hand.tool = Tool::Grab,
            Key::Num2 => desk.planes.hand.tool = Tool::Block,
            Key::Num3 => desk.planes.hand.tool = Tool::Trace,
            Key::Delete | Key::Backspace => desk.planes.hand.remove_block(),
            Key::Escape => (desk.planes.selection.0, *desk.is_help_open) = (None, false),
            Key::F1 | Key::H | Key::Questionmark => *desk.is_help_open ^= true,
            Key::F => {
                planes_in_use(frame.mechanism()).iter().for_each(|plane| desk.planes.fit(plane));
                desk.space.fit();
            }
            _ => {}
        }
    }
}
