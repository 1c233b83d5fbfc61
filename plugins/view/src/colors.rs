//! The colours that have a meaning, in the light theme and in the dark.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy_egui::egui::Color32;

/// A program has one window, and so one theme, which every stroke would otherwise have to be handed.
static IS_DARK: AtomicBool = AtomicBool::new(false);

/// Whether the theme is the dark one.
pub fn is_dark() -> bool {
    IS_DARK.load(Relaxed)
}

/// Chooses the theme.
pub fn set_dark(is_dark: bool) {
    IS_DARK.store(is_dark, Relaxed);
}

fn themed(light: u32, dark: u32) -> Color32 {
    let [_, red, green, blue] = if is_dark() { dark } else { light }.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

macro_rules! colors {
    ($($name:ident = $light:literal, $dark:literal, $meaning:literal;)*) => {
        $(#[doc = $meaning] pub fn $name() -> Color32 { themed($light, $dark) })*
    };
}

colors! {
    paper = 0xfbfaf7, 0x1e2126, "The drawing sheet.";
    backdrop = 0xeef1f5, 0x2b3038, "What is behind the 3D view.";
    panel = 0xf4f5f6, 0x282b31, "The panels.";
    blank = 0xffffff, 0x17191d, "Fields, and the inside of symbols.";
    control = 0xe2e5e9, 0x3a3f47, "Buttons and rails.";
    chosen = 0xbcd6f6, 0x2f5584, "A button or a row that is chosen.";
    rule = 0xcdd1d6, 0x444a53, "The lines between panels, and axes.";
    grid = 0xebebe8, 0x2a2e34, "The lines of a grid.";
    tint = 0xeaf0f7, 0x252e3a, "A region that is no part's.";
    ink = 0x262c36, 0xe0e4ea, "Outlines, symbols and text.";
    faint = 0x626a76, 0x9aa2ae, "Text that matters less.";
    accent = 0x1468d6, 0x6cacff, "The selection and the playhead.";
    contact = 0xcc2c24, 0xff7868, "Forces of contact.";
    reaction = 0x743eb0, 0xc49cff, "Forces in joints, and applied ones.";
    hand = 0xc06000, 0xffa646, "The force block.";
    trace = 0x008080, 0x46d2c8, "The paths of points, and watched regions.";
    foreseen = 0x70baba, 0x3a8a8a, "Where they are yet to go.";
    ghost = 0xec9646, 0xd88c44, "A run that is pinned.";
    recorded = 0xa4bee2, 0x547096, "What was recorded, where the forecast says otherwise.";
    cord = 0x784e24, 0xd0a270, "Cords and belts.";
    dimension = 0x544838, 0xcec2ac, "Dimensions on the sheet.";
    selected = 0xffce6e, 0x8a661c, "The glow behind what is selected on the sheet.";
    support = 0xa6e2b8, 0x2c6842, "The glow behind what that rests on.";
    dependant = 0xdecaf6, 0x5c4284, "The glow behind what rests on it.";
    pass = 0x187c3e, 0x5ccc82, "A check that has passed.";
    fail = 0xbe2020, 0xff746c, "A check that has failed, or a fault.";
}

/// The colour of the curve at this place among several in one plot.
pub fn series(place: usize) -> Color32 {
    [ink, contact, trace, reaction, pass, cord][place % 6]()
}
