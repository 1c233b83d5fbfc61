//! The closed outlines on a sheet: closed figures, and loops of curves that meet end to end.

use std::collections::HashMap;
use std::sync::Arc;

use clickwork_geometry::{Edge, Region, Vec2, heading};

use crate::{Drawing, Figure};

#[derive(Clone, Debug)]
pub(crate) struct Enclosure {
    /// The expression that gives it.
    pub text: String,
    pub region: Arc<Region>,
    pub area: f64,
    /// The figures that bound it.
    pub members: Vec<String>,
}

impl Enclosure {
    fn new(text: String, region: Arc<Region>, members: Vec<String>) -> Self {
        Self { text, area: region.section().area, region, members }
    }

    /// Whether all of `other` lies inside it, clear of its boundary.
    pub fn holds(&self, other: &Self) -> bool {
        other.area < self.area
            && !other.members.iter().any(|member| self.members.contains(member))
            && self.region.shared_area(&other.region) > (1.0 - 1e-9) * other.area
    }
}

impl Drawing {
    pub(crate) fn enclosures(&self) -> &[Enclosure] {
        self.enclosures.get_or_init(|| {
            let closed = self.figures.iter().filter(|figure| !figure.is_operand);
            let closed = closed.filter_map(|figure| {
                Some(Enclosure::new(figure.name.clone(), figure.value.region()?, vec![figure.name.clone()]))
            });
            let is_spare = |own: &Enclosure| {
                !own.members.iter().all(|member| self.figure(member).is_some_and(|curve| curve.is_in_region))
            };
            closed.chain(loops(self).into_iter().filter(is_spare)).collect()
        })
    }

    /// The smallest enclosure that `figure` bounds, or else the smallest round `point`.
    pub(crate) fn enclosure_at(&self, point: Vec2, figure: Option<&str>) -> Option<&Enclosure> {
        let smallest = |fits: &dyn Fn(&Enclosure) -> bool| {
            self.enclosures().iter().filter(|enclosure| fits(enclosure)).min_by(|a, b| a.area.total_cmp(&b.area))
        };
        smallest(&|enclosure| enclosure.members.iter().any(|member| Some(member.as_str()) == figure))
            .or_else(|| smallest(&|enclosure| enclosure.region.contains(point)))
    }
}

/// The faces that the open curves bound. Way `2 n` runs along curve n, and way `2 n + 1` back.
fn loops(drawing: &Drawing) -> Vec<Enclosure> {
    let curves: Vec<&Figure> =
        drawing.figures.iter().filter(|figure| figure.ends().is_some_and(|[start, end]| start != end)).collect();
    let edges = |way: usize| -> Vec<Edge> {
        let own = curves[way / 2].edges.iter();
        if way.is_multiple_of(2) { own.copied().collect() } else { own.rev().map(Edge::reversed).collect() }
    };
    let starts: Vec<Edge> = (0..2 * curves.len()).map(|way| edges(way)[0]).collect();
    let corner_of = corners(&starts, 1e-6 * drawing.bounds().diagonal());
    let mut leaving: HashMap<usize, Vec<usize>> = HashMap::new();
    corner_of.iter().enumerate().for_each(|(way, corner)| leaving.entry(*corner).or_default().push(way));
    let bearing = |way: &usize| heading(starts[*way].at(1e-3) - starts[*way].start);
    leaving.values_mut().for_each(|ways| ways.sort_by(|a, b| bearing(a).total_cmp(&bearing(b))));
    // Turning as far left as can be at each corner goes round a face counter-clockwise.
    let next = |way: usize| {
        let ways = &leaving[&corner_of[way ^ 1]];
        ways[(ways.iter().position(|other| *other == way ^ 1).unwrap_or(0) + ways.len() - 1) % ways.len()]
    };
    let (mut is_walked, mut found) = (vec![false; starts.len()], Vec::new());
    for first in 0..starts.len() {
        let walk = std::iter::successors(Some(first), |&way| Some(next(way)))
            .take_while(|&way| !std::mem::replace(&mut is_walked[way], true));
        let walk: Vec<usize> = walk.collect();
        // A curve that dangles into the face is walked both ways, and bounds nothing.
        let walked: std::collections::HashSet<usize> = walk.iter().copied().collect();
        let face: Vec<usize> = walk.into_iter().filter(|way| !walked.contains(&(way ^ 1))).collect();
        let chain: Vec<Edge> = face.iter().flat_map(|&way| edges(way)).collect();
        let points: Vec<Vec2> = chain.iter().flat_map(|edge| edge.points(0.3)).collect();
        let turning: f64 =
            points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| (a - points[0]).perp(&(b - points[0]))).sum();
        if let Some(region) = (turning > 0.0).then(|| Region::outline(&chain).ok()).flatten() {
            let members: Vec<String> = face.iter().map(|way| curves[way / 2].name.clone()).collect();
            found.push(Enclosure::new(format!("outline({})", members.join(", ")), Arc::new(region), members));
        }
    }
    found
}

/// For each edge, the first of those that start where it does.
fn corners(edges: &[Edge], reach: f64) -> Vec<usize> {
    let mut by_x: Vec<usize> = (0..edges.len()).collect();
    by_x.sort_by(|&a, &b| edges[a].start.x.total_cmp(&edges[b].start.x));
    let mut corners: Vec<usize> = (0..edges.len()).collect();
    for (rank, &own) in by_x.iter().enumerate() {
        let mut earlier =
            by_x[..rank].iter().rev().take_while(|&&other| edges[own].start.x - edges[other].start.x <= reach);
        if let Some(&other) = earlier.find(|&&other| (edges[own].start - edges[other].start).norm() <= reach) {
            corners[own] = corners[other];
        }
    }
    corners
}
