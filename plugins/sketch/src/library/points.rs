//! Functions that give points.

use clickwork_geometry::{COINCIDENT, Edge, Vec2, circle_circle, direction, line_circle, line_line};

use super::{along_line, give};
use crate::{Failure, Function};

/// Curves this share of their radius from tangency are tangent: a little above what rounding can do.
const TANGENT: f64 = 1e-4 * COINCIDENT;

pub(super) fn table() -> Vec<Function> {
    let f = Function::new;
    vec![
        f("polar(p: point, r: number, angle: number) -> point", "The point at a distance and direction from p", |a| {
            give(a.point(0) + direction(a.angle(2)) * a.number(1))
        }),
        f("midpoint(p: point, q: point) -> point", "The point half way", |a| give((a.point(0) + a.point(1)) / 2.0)),
        f("center(circle|arc) -> point", "The centre", |a| give(a.circle(0).center)),
        f("start(curve) -> point", "The first point", |a| give(along(&a.chain(0), 0.0))),
        f("end(curve) -> point", "The last point", |a| give(along(&a.chain(0), 1.0))),
        f("along(curve, u: number) -> point", "The point a share u of the way along", |a| {
            give(along(&a.chain(0), a.number(1)))
        }),
        f("project(p: point, line) -> point", "The foot of p on the endless line", |a| {
            let (start, along) = (a.edge(1).start, along_line(&a.edge(1))?);
            give(start + along * along.dot(&(a.point(0) - start)))
        }),
        f("intersect(line, line) -> point", "Where two endless lines cross", |a| {
            give(
                line_line(&a.edge(0), &a.edge(1))
                    .ok_or_else(|| Failure::design("the lines are parallel, and do not meet"))?,
            )
        }),
        f(
            "intersect(circle|arc, circle|arc, left|right) -> point",
            "Where two circles meet, on that side seen from the first centre towards the second",
            |a| {
                let (first, second) = (a.circle(0), a.circle(1));
                let both =
                    circle_circle(first, second, TANGENT * first.radius.max(second.radius)).ok_or_else(|| {
                        let [r1, r2, apart] =
                            [first.radius, second.radius, (second.center - first.center).norm()].map(|n| n as f32);
                        Failure::design(format!(
                            "the circles do not meet: their radii are {r1} and {r2}, and their centres {apart} apart"
                        ))
                    })?;
                give(both[usize::from(!a.flag(2))])
            },
        ),
        f(
            "intersect(line, circle|arc, first|second) -> point",
            "Where an endless line meets a circle, in order along it",
            |a| {
                let both = line_circle(&a.edge(0), a.circle(1), TANGENT * a.circle(1).radius);
                give(both.ok_or_else(|| Failure::design("the line misses the circle"))?[usize::from(!a.flag(2))])
            },
        ),
    ]
}

/// The point a share of the way along a chain. Beyond its ends, the first and last edges go on.
fn along(chain: &[Edge], share: f64) -> Vec2 {
    let mut left = share * chain.iter().map(Edge::length).sum::<f64>();
    let last = chain.len() - 1;
    for edge in &chain[..last] {
        if left <= edge.length() {
            return edge.at(left / edge.length());
        }
        left -= edge.length();
    }
    if share == 1.0 { chain[last].end } else { chain[last].at(left / chain[last].length().max(f64::MIN_POSITIVE)) }
}
