//! Functions that make, measure and move regions.

use std::f64::consts::TAU;

use clickwork_geometry::{Boolean, Circle, Edge, Motion, Region, Vec2};

use super::{along_line, give};
use crate::{Arguments, Failure, Function, Outcome, Value};

/// The most edges that `ring` may make.
const MOST_EDGES: f64 = 20_000.0;

pub(super) fn table() -> Vec<Function> {
    let f = Function::new;
    vec![
        f("polygon(p1: point, p2: point, p3: point, …) -> region", "A polygon, either way round", outline),
        f("rect(center: point, width: number, height: number, angle: number = 0) -> region", "A rectangle", |a| {
            give(Region::rectangle(a.point(0), a.positive(1, "width")?, a.positive(2, "height")?, a.angle(3)))
        }),
        f("capsule(p: point, q: point, width: number) -> region", "A bar with round ends centred on p and q", |a| {
            give(Region::capsule(a.point(0), a.point(1), a.positive(2, "width")?))
        }),
        f(
            "outline(piece, …) -> region",
            "A closed chain of points, lines and arcs, with straight edges across the gaps. A piece may run either way",
            outline,
        ),
        f("union(a: region, b: region, …) -> region", "What is in any", |a| combine(a, Boolean::Union)),
        f("difference(a: region, b: region, …) -> region", "The first, less the others", |a| {
            combine(a, Boolean::Difference)
        }),
        f("intersection(a: region, b: region, …) -> region", "What is in all", |a| combine(a, Boolean::Intersection)),
        f("ring(region, about: point, n: number) -> region", "n copies, evenly spaced round a point", ring),
        f("translate(thing, by: point) -> thing", "A copy, moved", |a| mapped(a, &|point| point + a.point(1), false)),
        f("rotate(thing, about: point, angle: number) -> thing", "A copy, turned", |a| {
            let turn = Motion::carrying(a.point(1), a.point(1), a.angle(2));
            mapped(a, &|point| turn.point(point), false)
        }),
        f("mirror(thing, line) -> thing", "A copy, reflected", |a| {
            let (start, along) = (a.edge(1).start, along_line(&a.edge(1))?);
            mapped(a, &|point| (start + along * along.dot(&(point - start))) * 2.0 - point, true)
        }),
        f("area(region) -> number", "The area", |a| give(a.region(0).section().area)),
        f("perimeter(region) -> number", "The length of the boundary, holes included", |a| {
            give(a.region(0).perimeter())
        }),
        f("centroid(region) -> point", "The centre of area", |a| give(a.region(0).section().centroid)),
        f("ixx(region) -> number", "∫y² dA about the centroid", |a| give(a.region(0).section().ixx)),
        f("iyy(region) -> number", "∫x² dA about the centroid", |a| give(a.region(0).section().iyy)),
        f("ixy(region) -> number", "∫xy dA about the centroid", |a| give(a.region(0).section().ixy)),
    ]
}

/// Arcs are written counter-clockwise whichever way the chain runs through them, so pieces are turned round where
/// that closes the gaps. If that makes the outline cross itself, it is taken as written.
fn outline(a: Arguments) -> Outcome {
    let written: Vec<Edge> = (0..a.0.len()).map(|index| a.edge(index)).collect();
    let gaps = |chain: &[Edge]| -> f64 {
        chain.iter().zip(chain.iter().cycle().skip(1)).map(|(a, b)| (b.start - a.end).norm()).sum()
    };
    let led_by = |first: Edge| {
        // The shortest chain so far that ends with the last piece forwards, and with it backwards.
        let mut best = [(0.0, Vec::new()), (f64::INFINITY, Vec::new())];
        let mut ends = [first.end; 2];
        for piece in &written[1..] {
            best = [(false, piece.start), (true, piece.end)].map(|(is_reversed, start)| {
                let costs = [0, 1].map(|way| best[way].0 + (start - ends[way]).norm());
                let way = usize::from(costs[1] < costs[0]);
                (costs[way], [&best[way].1[..], &[is_reversed]].concat())
            });
            ends = [piece.end, piece.start];
        }
        best.map(|(_, reversals)| {
            let rest = written[1..]
                .iter()
                .zip(reversals)
                .map(|(piece, is_reversed)| if is_reversed { piece.reversed() } else { *piece });
            std::iter::once(first).chain(rest).collect::<Vec<Edge>>()
        })
    };
    let chains = [written[0], written[0].reversed()].into_iter().flat_map(led_by);
    let shortest =
        chains.min_by(|a, b| gaps(a).total_cmp(&gaps(b))).filter(|chain| gaps(chain) < gaps(&written) * (1.0 - 1e-9));
    let is_joined = |chain: &Vec<Edge>| gaps(chain) <= 1e-6 * chain.iter().map(Edge::length).sum::<f64>();
    let (first_choice, second_choice) = match shortest {
        Some(chain) if is_joined(&chain) => (chain, Some(written)),
        shortest => (written, shortest),
    };
    give(
        Region::outline(&first_choice)
            .or_else(|error| second_choice.and_then(|c| Region::outline(&c).ok()).ok_or(error))?,
    )
}

fn combine(a: Arguments, boolean: Boolean) -> Outcome {
    let first = a.region(0).combine(boolean, &a.region(1))?;
    give((2..a.0.len()).try_fold(first, |so_far, index| so_far.combine(boolean, &a.region(index)))?)
}

fn ring(a: Arguments) -> Outcome {
    let (region, about, count) = (a.region(0), a.point(1), a.number(2));
    if count < 1.0 || (count - count.round()).abs() > 1e-9 {
        return Err(Failure::input(format!("the number of copies must be a whole number from 1 up, but is {count}")));
    }
    if count * region.edges().count().max(1) as f64 > MOST_EDGES {
        return Err(Failure::input(format!("{count} copies would have more than {MOST_EDGES} edges")));
    }
    let copy = |index: u32| region.moved(&Motion::carrying(about, about, TAU * f64::from(index) / count.round()));
    let mut copies: Vec<Region> = (0..count.round() as u32).map(copy).collect();
    // Uniting neighbours in pairs keeps each boolean's operands small.
    while copies.len() > 1 {
        let unite =
            |pair: &[Region]| pair.get(1).map_or(Ok(pair[0].clone()), |next| pair[0].combine(Boolean::Union, next));
        copies = copies.chunks(2).map(unite).collect::<Result<_, _>>()?;
    }
    give(copies.pop().unwrap_or_default())
}

/// The first argument under a map that keeps distances.
fn mapped(a: Arguments, map: &dyn Fn(Vec2) -> Vec2, reflects: bool) -> Outcome {
    match &a.0[0] {
        Value::Point(point) => give(map(*point)),
        Value::Edge(edge) => give(edge.mapped(map, reflects)),
        Value::Circle(circle) => give(Circle { center: map(circle.center), ..*circle }),
        _ => give(a.region(0).mapped(map, reflects)),
    }
}
