//! Other programs' files: drawings and tables on the way in, and parts, motion and plots on the way out.

mod export;
mod import;

pub use export::{Export, Exported, Format, MapAxis, pass_map};
pub use import::{ExchangePlugin, layers_of, read_drawing, read_table};
