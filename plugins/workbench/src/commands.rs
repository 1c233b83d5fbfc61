//! Every command of the window, with its keys. The keyboard, the menus, the search and the help all read this table.

use bevy_egui::egui;
use clickwork_editor::{Aim, Figure, Mode, Tool};
use clickwork_view2d::Tool as HandTool;

use crate::desk::Desk;
use crate::files::{Departure, Dialog, Purpose};
use crate::{charts, modelling, theme, transport};

#[derive(Clone, Copy)]
pub(crate) struct Command {
    pub name: &'static str,
    /// Each chord that gives it, as in `Ctrl+Shift+S`. The first is the one that is shown.
    pub chords: &'static [&'static str],
    /// The modes that have it.
    pub modes: &'static [Mode],
    pub act: fn(&mut Desk, &egui::Context),
}

impl Command {
    pub fn keys(&self) -> &'static str {
        self.chords.first().copied().unwrap_or_default()
    }
}

const ANY: &[Mode] = &[Mode::Draw, Mode::Solids, Mode::Test];
const AT_REST: &[Mode] = &[Mode::Draw, Mode::Solids];
const DRAWING: &[Mode] = &[Mode::Draw];
const MODELLING: &[Mode] = &[Mode::Solids];
const TESTING: &[Mode] = &[Mode::Test];
const IN_SPACE: &[Mode] = &[Mode::Solids, Mode::Test];

macro_rules! commands {
    ($($constant:ident = $name:literal, $chords:expr, $modes:ident, $act:expr;)*) => {
        $(pub(crate) const $constant: Command = Command { name: $name, chords: &$chords, modes: $modes, act: $act };)*
        pub(crate) const ALL: &[Command] = &[$($constant),*];
    };
}

commands! {
    SEARCH = "Search", ["Ctrl+K"], ANY, |desk, _| desk.panels.search = Some(Default::default());
    NEW = "New", ["Ctrl+N"], ANY, |desk, _| desk.start_new();
    OPEN = "Open", ["Ctrl+O"], ANY, |desk, _| desk.depart(Departure::Browse);
    GALLERY = "Gallery", ["Ctrl+G"], ANY, |desk, _| desk.panels.dialog = Some(Dialog::Gallery(String::new()));
    SAVE = "Save", ["Ctrl+S"], ANY, |desk, _| desk.save_after_typing();
    SAVE_AS = "Save as", ["Ctrl+Shift+S"], ANY, |desk, _| desk.choose_file(Purpose::Save(None));
    SAVE_PLAYTEST = "Save playtest", [], ANY, |desk, _| desk.choose_file(Purpose::SavePlaytest);
    IMPORT = "Import CAD or a drawing", ["Ctrl+I"], ANY, |desk, _| desk.choose_file(Purpose::Import);
    QUIT = "Quit", ["Ctrl+Q"], ANY, |desk, _| desk.depart(Departure::Quit);
    UNDO = "Undo", ["Ctrl+Z"], ANY, |desk, _| desk.board.undo();
    REDO = "Redo", ["Ctrl+Y", "Ctrl+Shift+Z"], ANY, |desk, _| desk.board.redo();
    DRAW = "Draw", ["F2"], ANY, |desk, _| desk.set_mode(Mode::Draw);
    SOLIDS = "Solids", ["F3"], ANY, |desk, _| desk.set_mode(Mode::Solids);
    TEST = "Test", ["F5"], ANY, |desk, _| desk.set_mode(Mode::Test);
    HELP = "Help", ["F1", "?"], ANY, |desk, _| desk.panels.is_help_open ^= true;
    TEXT = "Text", ["T"], ANY, |desk, _| desk.preferences.choices.is_text_open ^= true;
    FIT = "Fit the views", ["F"], ANY, |desk, _| desk.fit_views();
    HIDE = "Hide the selection", ["H"], ANY, |desk, _| desk.hide_selection();
    ISOLATE = "Isolate the selection", ["Shift+H"], ANY, |desk, _| desk.isolate_selection();
    SHOW_ALL = "Show all parts", ["Shift+A"], ANY, |desk, _| desk.board.editor.hidden = Default::default();
    DARK = "Dark theme", [], ANY, |desk, _| desk.preferences.choices.is_dark ^= true;
    LARGER = "Larger interface", ["Ctrl+=", "Ctrl++"], ANY, |desk, context| desk.preferences.choices.scale = theme::next_scale(context, 1);
    SMALLER = "Smaller interface", ["Ctrl+-"], ANY, |desk, context| desk.preferences.choices.scale = theme::next_scale(context, -1);
    USUAL_SCALE = "Interface at 100%", ["Ctrl+0"], ANY, |desk, _| desk.preferences.choices.scale = 1.0;
    SYSTEM_DIALOGS = "Use the system's file dialogs", [], ANY, |desk, _| desk.preferences.choices.uses_system_dialogs ^= true;

    TRY = "Test it", ["Space"], AT_REST, |desk, _| desk.set_mode(Mode::Test);
    CANCEL = "Drop the figure, the tool, then the selection", ["Escape"], AT_REST, |desk, _| desk.board.editor.cancel();
    DELETE = "Delete the selection and all that rests on it", ["Delete", "Backspace"], AT_REST, |desk, _| desk.board.delete_selection();
    FINISH = "End a polyline, a spline or a cord", ["Enter"], DRAWING, |desk, _| desk.board.finish();
    COPY = "Copy the selected figures", ["Ctrl+C"], DRAWING, |desk, _| desk.board.editor.copy();
    PASTE = "Paste figures", ["Ctrl+V"], DRAWING, |desk, _| desk.board.editor.choose(Tool::Paste);
    SELECT_ALL = "Select all figures", ["Ctrl+A"], DRAWING, |desk, _| {
        desk.board.editor.selection = desk.board.drawing.figures.iter().map(Figure::id).collect()
    };
    CONSTRUCTION = "Construction", ["Q"], DRAWING, |desk, _| desk.board.editor.shows_construction ^= true;

    SELECT = "Select", ["S"], MODELLING, |desk, _| desk.board.editor.take_aim(Aim::Select);
    MATE = "Mate", ["M"], MODELLING, |desk, _| desk.board.editor.take_aim(Aim::Mate);
    SECTION = "Cut a section", ["X"], MODELLING, |desk, _| modelling::toggle_section(&mut desk.space);
    LAST_SOLUTION = "Previous solution of the mates", ["Left"], MODELLING, |desk, _| {
        modelling::step_solution(&mut desk.board, &mut desk.panels.workings, false)
    };
    NEXT_SOLUTION = "Next solution of the mates", ["Right"], MODELLING, |desk, _| {
        modelling::step_solution(&mut desk.board, &mut desk.panels.workings, true)
    };
    SHADOWS = "Shadows", [], IN_SPACE, |desk, _| desk.planes.look.shadows ^= true;
    MATERIALS = "Colours of materials", [], IN_SPACE, |desk, _| desk.planes.look.materials ^= true;

    PLAY = "Play or pause", ["Space"], TESTING, |desk, _| desk.playtest.is_playing ^= true;
    RESET = "Reset", ["R"], TESTING, |desk, _| desk.playtest.reset();
    REPLAY = "Replay your pushes", ["Home"], TESTING, |desk, _| desk.playtest.rewind();
    LOOP = "Loop", ["L"], TESTING, |desk, _| desk.playtest.is_looping ^= true;
    STEP_BACK = "Step back", ["Left"], TESTING, |desk, _| transport::step(&mut desk.playtest, -1.0);
    STEP_ON = "Step on", ["Right"], TESTING, |desk, _| transport::step(&mut desk.playtest, 1.0);
    SLOWER = "Slower", ["[", "-"], TESTING, |desk, _| transport::change_speed(&mut desk.playtest, -1);
    FASTER = "Faster", ["]", "=", "+"], TESTING, |desk, _| transport::change_speed(&mut desk.playtest, 1);
    GRAB = "Grab", ["1"], TESTING, |desk, _| desk.planes.hand.tool = HandTool::Grab;
    BLOCK = "Block", ["2"], TESTING, |desk, _| desk.planes.hand.tool = HandTool::Block;
    TRACE = "Trace", ["3"], TESTING, |desk, _| desk.planes.hand.tool = HandTool::Trace;
    REMOVE_BLOCK = "Take the block away", ["Delete", "Backspace"], TESTING, |desk, _| desk.planes.hand.remove_block();
    DESELECT = "Select nothing", ["Escape"], TESTING, |desk, _| (desk.planes.selection.0, desk.panels.explained) = (Vec::new(), None);
    PIN = "Pin this run as a ghost", ["P"], TESTING, |desk, _| charts::toggle_pin(&mut desk.planes.foresight);
    ENLARGE = "Enlarge the plots", ["E"], TESTING, |desk, _| desk.panels.charts.toggle_enlarged();
    STUDY = "Study", ["S"], TESTING, |desk, _| desk.preferences.choices.is_study_open ^= true;
    FORCES = "Forces", [], TESTING, |desk, _| desk.planes.look.forces ^= true;
    TRACES = "Traces", [], TESTING, |desk, _| desk.planes.look.traces ^= true;
    FOLLOW = "Follow the selected part", ["C"], TESTING, |desk, _| {
        let part = desk.planes.selection.0.first().filter(|own| desk.space.followed() != Some(own)).cloned();
        desk.space.follow(part)
    };
    EXPLODE = "Explode the layers", ["X"], TESTING, |desk, _| {
        let share = if desk.space.staging.explosion > 0.0 { 0.0 } else { 0.7 };
        desk.space.explode(share)
    };
}
