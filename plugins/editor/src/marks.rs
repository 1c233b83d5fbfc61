//! The small signs that show relations on the sheet.

use clickwork_document::{Entry, Expression, Term};
use clickwork_geometry::Vec2;

use crate::{Drawing, Firmness, Id};

/// A sign beside a figure that a constraint holds.
#[derive(Clone, Debug)]
pub struct Mark {
    /// The constraint.
    pub owner: Id,
    /// The point that it stands beside.
    pub at: Vec2,
    /// The relation's function without its `is_`, or `equal`.
    pub relation: String,
    /// How the constraint stands.
    pub firmness: Firmness,
}

/// A point of each figure that an expression names.
pub(crate) fn anchors(drawing: &Drawing, expression: &Expression) -> Vec<Vec2> {
    match &expression.term {
        Term::Name(name) => drawing.figure(name).map(crate::Figure::anchor).into_iter().collect(),
        Term::Call(_, arguments) => arguments.iter().flat_map(|argument| anchors(drawing, argument)).collect(),
        Term::Number(..) | Term::Text(_) => Vec::new(),
    }
}

pub(crate) fn of(drawing: &Drawing, entry: &Entry, hold: &Expression, firmness: Firmness) -> Vec<Mark> {
    let Term::Call(function, arguments) = &hold.term else { return Vec::new() };
    let middle = |expression: &Expression| {
        let all = anchors(drawing, expression);
        (!all.is_empty()).then(|| all.iter().sum::<Vec2>() / all.len() as f64)
    };
    let marked = match (function.as_str(), &arguments[..]) {
        ("is_horizontal" | "is_vertical", _) => std::slice::from_ref(hold),
        ("is_on", [point, _]) | ("is_tangent", [_, _, point]) => std::slice::from_ref(point),
        (_, all) => &all[..all.len().min(2)],
    };
    let mut places: Vec<Vec2> = marked.iter().filter_map(middle).collect();
    // Two measurements from one figure are marked once, there.
    if let ("=", [left, right]) = (function.as_str(), &arguments[..]) {
        places = anchors(drawing, left)
            .into_iter()
            .find(|own| anchors(drawing, right).contains(own))
            .map_or(places, |shared| vec![shared]);
    }
    places.dedup_by(|a, b| (*a - *b).norm() <= 1e-6 * b.norm());
    let relation = function.strip_prefix("is_").unwrap_or("equal");
    places
        .into_iter()
        .map(|at| Mark { owner: (entry.table, entry.name.clone()), at, relation: relation.into(), firmness })
        .collect()
}
