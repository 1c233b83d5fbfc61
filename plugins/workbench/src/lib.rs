//! The window: the views with the panels round them, and the keys.

mod checks;
mod help;
mod keys;
mod landmarks;
mod layout;
mod library;
mod notices;
mod parts;
mod plots;
mod plugin;
mod sliders;
mod theme;
mod timeline;
mod toolbar;
mod transport;

pub use landmarks::Landmarks;
pub use library::Library;
pub use plugin::WorkbenchPlugin;
