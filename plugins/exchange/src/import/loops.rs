//! Joins a drawing's strokes into loops, and those into a region.

use std::collections::{HashMap, HashSet};

use clickwork_document::figure;
use clickwork_geometry::{Bend, Bounds, Circle, Edge, Region, ShapeError, Vec2};

use super::tracing::{JOIN, Tracing};

/// Loose ends this close, in millimetres, were surely meant to meet.
const NEAR_MISS: f64 = 0.5;
const MOST_REMARKS: usize = 10;

/// Points, of which those within `reach` of an earlier one count as that.
struct Corners {
    points: Vec<Vec2>,
    cells: HashMap<[i64; 2], Vec<usize>>,
    reach: f64,
}

impl Corners {
    fn within(reach: f64) -> Self {
        Self { points: Vec::new(), cells: HashMap::new(), reach }
    }

    fn number(&mut self, point: Vec2) -> usize {
        let cell = |offset: f64| point.map(|own| ((own + offset) / (8.0 * self.reach)).floor() as i64);
        let (low, high, home) = (cell(-self.reach), cell(self.reach), cell(0.0));
        let cells = (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| [x, y]));
        let mut near = cells.filter_map(|own| self.cells.get(&own)).flatten().copied();
        near.find(|&own| (self.points[own] - point).norm() <= self.reach).unwrap_or_else(|| {
            self.cells.entry(home.into()).or_default().push(self.points.len());
            self.points.push(point);
            self.points.len() - 1
        })
    }
}

/// Edges in a row, and the place in the file of the first.
struct Chain {
    edges: Vec<Edge>,
    place: usize,
    is_filled: bool,
}

impl Chain {
    fn ends(&self) -> [Vec2; 2] {
        [self.edges[0].start, self.edges[self.edges.len() - 1].end]
    }

    fn is_closed(&self) -> bool {
        self.ends()[0] == self.ends()[1]
    }
}

fn spelt(point: Vec2) -> String {
    format!("[{}, {}] mm", figure((point.x * 1e4).round() / 1e4, 9), figure((point.y * 1e4).round() / 1e4, 9))
}

/// The edge with its ends moved a hair.
fn refitted(edge: &Edge, start: Vec2, end: Vec2) -> Edge {
    match edge.bend {
        _ if (edge.start, edge.end) == (start, end) => *edge,
        Some(bend) if start == end => {
            let circle = Circle { radius: (start - bend.circle.center).norm(), ..bend.circle };
            Edge { start, end, bend: Some(Bend { circle, sweep: std::f64::consts::TAU.copysign(bend.sweep) }) }
        }
        Some(_) if (edge.start - start).norm() + (edge.end - end).norm() < 1e-8 * JOIN => Edge { start, end, ..*edge },
        Some(_) => Edge::arc_through(start, edge.at(0.5), end).unwrap_or(Edge::line(start, end)),
        None => Edge::line(start, end),
    }
}

/// The longest chains that the strokes make. A stroke that is closed stays by itself, and one drawn twice counts once.
fn chains(tracing: &mut Tracing) -> Result<Vec<Chain>, String> {
    let (mut corners, mut middles, mut seen) =
        (Corners::within(JOIN * (1.0 + 1e-6)), Corners::within(JOIN), HashSet::new());
    let (mut found, mut loose) = (Vec::new(), Vec::<([usize; 2], Chain)>::new());
    let mut strokes = std::mem::take(&mut tracing.strokes);
    strokes.sort_by_key(|own| (own.edges[0].start - own.edges[own.edges.len() - 1].end).norm() > JOIN);
    for stroke in strokes {
        let (mut pieces, mut is_repeat) = (Vec::new(), true);
        for edge in &stroke.edges {
            let ends = [edge.start, edge.end].map(|end| corners.number(end));
            if ends[0] != ends[1] || edge.length() > 4.0 * JOIN {
                // A whole circle is the same wherever it starts.
                let key = match edge.bend.filter(|_| ends[0] == ends[1]) {
                    Some(Bend { circle, .. }) => [
                        usize::MAX,
                        middles.number(circle.center),
                        middles.number(circle.center + Vec2::x() * circle.radius),
                    ],
                    None => [ends[0].min(ends[1]), ends[0].max(ends[1]), middles.number(edge.at(0.5))],
                };
                let is_new = seen.insert(key);
                is_repeat &= !is_new;
                pieces.push((ends, refitted(edge, corners.points[ends[0]], corners.points[ends[1]]), is_new));
            }
        }
        let chain = |edges| Chain { edges, place: stroke.place, is_filled: stroke.is_filled };
        match &pieces[..] {
            [] => tracing.pass_over("stroke of no length", stroke.place),
            _ if is_repeat => tracing.pass_over("stroke that repeats another", stroke.place),
            [first, .., last] | [first @ last] if first.0[0] == last.0[1] => {
                found.push(chain(pieces.iter().map(|own| own.1).collect()))
            }
            _ => loose.extend(pieces.iter().filter(|own| own.2).map(|(ends, edge, _)| (*ends, chain(vec![*edge])))),
        }
    }
    let mut meeting = vec![Vec::new(); corners.points.len()];
    loose.iter().enumerate().for_each(|(number, (ends, _))| ends.iter().for_each(|&end| meeting[end].push(number)));
    // Whatever hangs by one end is no part of a loop, and is chained apart from what is.
    let (mut is_hanging, mut degrees) = (vec![false; loose.len()], meeting.iter().map(Vec::len).collect::<Vec<_>>());
    let mut tips: Vec<usize> = (0..degrees.len()).filter(|&corner| degrees[corner] == 1).collect();
    while let Some(tip) = tips.pop() {
        let Some(&link) = meeting[tip].iter().find(|&&link| !is_hanging[link]) else { continue };
        is_hanging[link] = true;
        for end in loose[link].0 {
            degrees[end] -= 1;
            tips.extend((degrees[end] == 1).then_some(end));
        }
    }
    if let Some(fork) = degrees.iter().position(|degree| *degree > 2) {
        let (place, at) = (tracing.place(loose[meeting[fork][0]].1.place), spelt(corners.points[fork]));
        return Err(format!(
            "{place}: {} edges meet at {at}, so the outline is not clear; take one away, or import one layer",
            degrees[fork]
        ));
    }
    let mut is_used = vec![false; loose.len()];
    let starts = (0..meeting.len()).filter(|&own| meeting[own].len() == 1).chain(0..meeting.len());
    for (mut corner, hangs) in starts.flat_map(|corner| [(corner, true), (corner, false)]) {
        let mut chain: Option<Chain> = None;
        while let Some(&link) = meeting[corner].iter().find(|&&link| !is_used[link] && is_hanging[link] == hangs) {
            let (ends, own) = &loose[link];
            let edge = if ends[0] == corner { own.edges[0] } else { own.edges[0].reversed() };
            chain.get_or_insert(Chain { edges: Vec::new(), ..*own }).edges.push(edge);
            (is_used[link], corner) = (true, ends[0] + ends[1] - corner);
        }
        found.extend(chain);
    }
    Ok(found)
}

/// The region that a tracing encloses, at `scale` times its size, and remarks on what is no part of it.
pub(super) fn region(mut tracing: Tracing, scale: f64) -> Result<(Region, Vec<String>), String> {
    let (mut outlines, mut places, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for chain in chains(&mut tracing)? {
        match (chain.is_closed() || chain.is_filled).then(|| Region::outline(&chain.edges)) {
            Some(Ok(outline)) => (outlines.push(outline), places.push(chain.place)).0,
            Some(Err(ShapeError::CrossesItself(at))) => {
                return Err(format!(
                    "{}: the outline crosses or touches itself at {}",
                    tracing.place(chain.place),
                    spelt(at)
                ));
            }
            Some(Err(_)) if chain.is_closed() => tracing.pass_over("outline that encloses nothing", chain.place),
            _ => open.push(chain),
        }
    }
    // An outline with a gap would otherwise vanish, and leave its holes as islands.
    let (mut tips, mut remarks) = (Corners::within(NEAR_MISS), std::mem::take(&mut tracing.remarks));
    for (number, chain) in open.iter().enumerate() {
        let ([start, end], place) = (chain.ends(), tracing.place(chain.place));
        let size = chain.edges.iter().fold(Bounds::EMPTY, |all, edge| all.union(edge.bounds())).diagonal();
        let misses = [start, end].map(|tip| {
            (tip, {
                let own = tips.number(tip);
                tips.points[own]
            })
        });
        let miss = misses.into_iter().find(|(tip, other)| tip != other && size > 10.0 * (tip - other).norm());
        if let Some((from, to)) = miss.or(Some((start, end)).filter(|_| (end - start).norm() < 0.5 * size)) {
            let gap = figure((to - from).norm(), 3);
            return Err(format!(
                "{place}: an outline is open by {gap} mm, between {} and {}; ends join within {JOIN} mm",
                spelt(from),
                spelt(to)
            ));
        }
        remarks.extend(
            (number < MOST_REMARKS)
                .then(|| format!("{place}: an open chain from {} to {} was left out", spelt(start), spelt(end))),
        );
    }
    remarks.extend(
        (open.len() > MOST_REMARKS).then(|| format!("{} more open chains were left out", open.len() - MOST_REMARKS)),
    );
    remarks.extend(tracing.passed_over.iter().take(50).map(|(kind, (count, first))| {
        format!(
            "{}: {kind} was passed over{}",
            tracing.place(*first),
            if *count > 1 { format!(", and {} more", count - 1) } else { String::new() }
        )
    }));
    if outlines.is_empty() {
        return Err(["the drawing has no closed outline".to_owned()]
            .into_iter()
            .chain(remarks)
            .take(4)
            .collect::<Vec<_>>()
            .join("; "));
    }
    let region = Region::nested(outlines).map_err(|(pair, at)| {
        let [first, second] = pair.map(|own| tracing.place(places[own]));
        let layers: Vec<String> = tracing.layers.iter().take(12).map(|name| format!("'{name}'")).collect();
        let mend = if layers.len() > 1 {
            format!("import one layer of {}", layers.join(", "))
        } else {
            "join them, or put them on layers of their own".into()
        };
        format!("the outlines at {first} and {second} meet at {}; {mend}", spelt(at))
    })?;
    Ok((region.scaled(scale), remarks))
}
