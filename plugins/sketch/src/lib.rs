//! Relational geometry: every expression of the model, evaluated from its supports.
//!
//! Each param and sketch entry is a geometric modelling primitive (GMP): a value computed from the entries that it
//! names. A change is propagated to its dependants and no further. Late constraints close what cycles remain, by
//! moving free values.

mod blocks;
mod constraints;
mod evaluate;
mod function;
mod graph;
mod library;
mod live;
mod newton;
mod plugin;
mod rank;
mod record;
mod value;

pub use constraints::Diagnosis;
pub use function::{Arguments, Failure, Function, Functions, Outcome};
pub use graph::Supports;
pub use live::{Live, Moment, Sensors};
pub use plugin::{Evaluated, SketchPlugin};
pub use record::Record;
pub use value::{Kind, Value};
