//! The ways to make a region from numbers.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::section::enclosed_area;
use crate::stitch::merge_runs;
use crate::{Bounds, Circle, Edge, Motion, Region, ShapeError, Vec2, heading};

impl Region {
    /// A disc.
    pub fn disc(circle: Circle) -> Self {
        Self { loops: vec![vec![Edge::arc(circle, 0.0, TAU)]] }
    }

    /// A rectangle of positive `width` and `height`, turned by `angle` about its centre.
    pub fn rectangle(center: Vec2, width: f64, height: f64, angle: f64) -> Self {
        let place = Motion::carrying(Vec2::zeros(), center, angle);
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| place.point(Vec2::new(x * width, y * height) / 2.0));
        Self { loops: vec![(0..4).map(|i| Edge::line(corners[i], corners[(i + 1) % 4])).collect()] }
    }

    /// Every point within half of the positive `width` of the segment from `from` to `to`.
    pub fn capsule(from: Vec2, to: Vec2, width: f64) -> Self {
        let round = |center| Circle { center, radius: width / 2.0 };
        if (to - from).norm() <= 8.0 * crate::COINCIDENT * width {
            return Self::disc(round(from));
        }
        let along = heading(to - from);
        let nose = Edge::arc(round(to), along - FRAC_PI_2, PI);
        let tail = Edge::arc(round(from), along + FRAC_PI_2, PI);
        Self { loops: vec![vec![Edge::line(tail.end, nose.start), nose, Edge::line(nose.end, tail.start), tail]] }
    }

    /// The region inside a closed chain of edges, with straight edges across any gaps. A point is an edge of no
    /// length. The chain may run either way round.
    pub fn outline(pieces: &[Edge]) -> Result<Self, ShapeError> {
        let tolerance = pieces.iter().fold(Bounds::EMPTY, |all, piece| all.union(piece.bounds())).tolerance();
        let mut edges = Vec::new();
        for (piece, next) in pieces.iter().zip(pieces.iter().cycle().skip(1)) {
            let both = [*piece, Edge::line(piece.end, next.start)];
            edges.extend(both.into_iter().filter(|edge| edge.length() > 8.0 * tolerance));
        }
        for index in 0..edges.len() {
            edges[index].end = edges[(index + 1) % edges.len()].start;
        }
        let area = edges.first().map_or(0.0, |first| enclosed_area(&edges, first.start));
        let is_flat = area.abs() <= tolerance * edges.iter().map(Edge::length).sum::<f64>();
        if let Some(point) = self_crossing(&edges, tolerance).filter(|_| !is_flat || edges.len() > 3) {
            return Err(ShapeError::CrossesItself(point));
        }
        if is_flat {
            return Err(ShapeError::NoArea);
        }
        if area < 0.0 {
            edges = edges.iter().rev().map(Edge::reversed).collect();
        }
        Ok(Self { loops: vec![merge_runs(edges, tolerance)] })
    }
}

/// A point where a closed chain meets itself, other than where one edge hands over to the next.
fn self_crossing(edges: &[Edge], tolerance: f64) -> Option<Vec2> {
    let boxes: Vec<Bounds> = edges.iter().map(Edge::bounds).collect();
    // Edges that are almost tangent at a joint also cross within about √tolerance of it.
    let near_joint = tolerance / crate::COINCIDENT.sqrt();
    for (i, a) in edges.iter().enumerate() {
        for (j, b) in edges.iter().enumerate().skip(i + 1) {
            if boxes[i].distance(&boxes[j]) > 2.0 * tolerance {
                continue;
            }
            let is_joint = |point: &Vec2| {
                (j == i + 1 && (point - a.end).norm() < near_joint)
                    || (i == 0 && j == edges.len() - 1 && (point - a.start).norm() < near_joint)
            };
            if let Some(point) = a.meetings(b, tolerance).into_iter().find(|point| !is_joint(point)) {
                return Some(point);
            }
        }
    }
    None
}
