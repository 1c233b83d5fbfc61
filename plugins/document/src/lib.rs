//! The model file: its tables and keys, units, expressions, diagnostics, and the edits that change it.
//!
//! The text is the only thing saved. Each entry of it becomes an entity with a [`Definition`], and an edit touches
//! only the entities whose definitions differ afterwards.

mod diagnostic;
mod edit;
mod entry;
mod expression;
mod lexer;
mod parser;
mod plugin;
mod reader;
mod schema;
mod source;
mod units;

pub use diagnostic::{Blame, Diagnostic, Report, Span, nearest};
pub use edit::Edit;
pub use entry::{Entry, Field, Fields, Reference, Written};
pub use expression::{Expression, Term};
pub use plugin::{ClickworkSystems, Definition, Document, DocumentPlugin, Edits, Faults, Index, Revision};
pub use schema::{Form, Key, Table};
pub use source::Source;
pub use units::{Quantity, Units, figure};
