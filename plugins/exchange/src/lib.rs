//! Other programs' files: drawings, solids and tables on the way in, and parts, motion and plots on the way out.

mod export;
mod import;

pub use clickwork_cad::{Proposal, Wishes};
pub use export::{Export, Exported, Format, MapAxis, pass_map, thumbnail};
pub use import::{
    ExchangePlugin, FileKind, Importing, UNITS, layers_of, read_ahead, read_drawing, read_table, stray_bodies,
};
