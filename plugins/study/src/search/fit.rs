//! How far the trace of a point is from a drawn path.

use clickwork_geometry::{Edge, Vec2};
use clickwork_playtest::Run;

use crate::Model;

/// How many places of the trace, and of the path, are compared.
const PLACES: usize = 160;

/// A point of a part, and the path that it should follow, all by name.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    /// The part.
    pub part: String,
    /// The point, as drawn on it.
    pub point: String,
    /// The curve or region.
    pub path: String,
}

impl Fit {
    /// Why it cannot be measured on this model, if it cannot.
    pub(super) fn check(&self, model: &Model) -> Result<(), String> {
        match () {
            _ if model.entries(clickwork_document::Table::Parts).all(|(entry, _)| entry.name != self.part) => {
                Err(format!("there is no part `{}`", self.part))
            }
            _ if model
                .entries(clickwork_document::Table::Sketch)
                .chain(model.entries(clickwork_document::Table::Params))
                .all(|(entry, _)| entry.name != self.point)
                || model.value(&self.point).is_some_and(|own| own.point().is_none()) =>
            {
                Err(format!("`{}` is not a point of the sketch", self.point))
            }
            _ if model.value(&self.path).is_none_or(|own| own.edges().is_empty()) => {
                Err(format!("`{}` is not a curve of the sketch", self.path))
            }
            _ => Ok(()),
        }
    }

    /// Adds the places of the trace that the last step has reached. Gives the distance once it has them all.
    pub(super) fn follow(&self, model: &Model, run: &Run, trace: &mut Vec<Vec2>) -> Option<f64> {
        let point = model.value(&self.point)?.point()?;
        let (body, time) =
            (run.mechanism().body_at(&self.part, point)?, |place: usize| run.end() * (place as f64 / PLACES as f64));
        while trace.len() <= PLACES && time(trace.len()) <= run.time() {
            trace.push(run.frame(time(trace.len())).track(body, point));
        }
        (trace.len() > PLACES).then(|| Some(distance(trace, &model.value(&self.path)?.edges())))?
    }
}

/// The root mean square of the distances from each to the other. Timing plays no part.
fn distance(trace: &[Vec2], path: &[Edge]) -> f64 {
    let spacing = path.iter().map(Edge::length).sum::<f64>() / PLACES as f64;
    let (mut places, mut ahead) = (Vec::new(), 0.5 * spacing);
    for edge in path.iter().filter(|_| spacing > 0.0) {
        while ahead < edge.length() {
            places.push(edge.at(ahead / edge.length()));
            ahead += spacing;
        }
        ahead -= edge.length();
    }
    let chords: Vec<Edge> = trace.windows(2).map(|ends| Edge::line(ends[0], ends[1])).collect();
    let mean_square = |points: &[Vec2], edges: &[Edge]| {
        let lengths: Vec<f64> = edges.iter().map(Edge::length).collect();
        // An edge is no nearer than its start less its length, which rules out most without measuring them.
        let nearest = |point: &Vec2| {
            let bound = edges.iter().map(|edge| (edge.start - point).norm_squared()).fold(f64::MAX, f64::min).sqrt();
            let near = edges
                .iter()
                .zip(&lengths)
                .filter(|(edge, length)| (edge.start - point).norm_squared() <= (bound + **length).powi(2));
            near.map(|(edge, _)| edge.distance(*point)).fold(bound, f64::min)
        };
        points.iter().map(|point| nearest(point).powi(2)).sum::<f64>() / points.len().max(1) as f64
    };
    ((mean_square(trace, path) + mean_square(&places, &chords)) / 2.0).sqrt()
}
