//! The built-in functions. Angles cross this boundary in degrees.

mod curves;
mod numbers;
mod operators;
mod points;
mod regions;

use clickwork_geometry::{Edge, Vec2};

use crate::{Failure, Function, Outcome, Value};

pub(crate) fn all() -> impl Iterator<Item = Function> {
    [operators::table(), numbers::table(), points::table(), curves::table(), regions::table()].into_iter().flatten()
}

fn give(value: impl Into<Value>) -> Outcome {
    Ok(value.into())
}

/// The unit direction of a line.
fn along_line(line: &Edge) -> Result<Vec2, Failure> {
    (line.end - line.start).try_normalize(0.0).ok_or_else(|| Failure::design("the line has no length, so no direction"))
}
