//! Who is in an island, and all else about it that stays the same from step to step.

use petgraph::unionfind::UnionFind;

use super::bending::Bending;
use super::linear::{Pattern, Stencil};
use crate::model::{Law, Twist};
use crate::motion::Setup;

/// What the solvers need of a body, side by side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inertia {
    /// The diagonal of its mass matrix, and of the inverse.
    pub masses: Twist,
    pub inverse: Twist,
    /// The acceleration that gravity gives it.
    pub gravity: Twist,
    pub size: f64,
    /// How far its outlines can move when it turns by a radian: nothing for a disc.
    pub swing: f64,
    /// The error allowed in a step.
    pub tolerance: f64,
}

impl Inertia {
    /// The most that any point of the body moves in a small displacement.
    #[inline]
    pub fn reach(&self, displacement: &Twist) -> f64 {
        displacement.xy().norm() + displacement.z.abs() * self.size
    }

    /// The acceleration along `row` that a unit force along it gives the body if nothing holds it.
    #[inline]
    pub fn mobility(&self, row: &Twist) -> f64 {
        row.component_mul(row).dot(&self.inverse)
    }
}

/// A body's *place* is its index in `bodies`.
#[derive(Debug)]
pub(crate) struct Members {
    /// In rising order.
    pub bodies: Vec<usize>,
    pub inertias: Vec<Inertia>,
    pub elements: Vec<usize>,
    pub stops: Vec<usize>,
    pub bendings: Vec<Bending>,
    /// Whether an element joins two of its bodies.
    pub is_jointed: bool,
    /// The pairs of places that elements and substructures join, and the pattern of those alone.
    pub links: Vec<[usize; 2]>,
    pub pattern: Pattern,
    /// For each place, a number that it shares with all that it is joined to.
    pub clusters: Vec<usize>,
    /// The greatest mass, counting inertia as mass at the rim.
    pub mass: f64,
    /// That of the stiffest spring, as force per length.
    pub stiffness: f64,
    /// The least error that any of the bodies is allowed.
    pub tolerance: f64,
}

impl Members {
    pub fn new(setup: &Setup, bodies: Vec<usize>) -> Self {
        let mechanism = &*setup.mechanism;
        let place = |body: usize| bodies.binary_search(&body).ok();
        let places = |element: usize| setup.element(element).bodies().filter_map(place);
        let elements: Vec<usize> =
            (0..setup.element_count()).filter(|&element| places(element).next().is_some()).collect();
        let is_own = |stop: &usize| mechanism.stops[*stop].excess.bodies().any(|body| place(body).is_some());
        let stops: Vec<usize> = (0..mechanism.stops.len()).filter(is_own).collect();
        let pairs = |element: usize| {
            places(element).flat_map(move |a| places(element).filter(move |&b| a < b).map(move |b| [a, b]))
        };
        let mut links: Vec<[usize; 2]> = elements.iter().copied().flat_map(pairs).collect();
        let is_jointed = !links.is_empty();
        let bendings: Vec<Bending> =
            mechanism.elastic_parts.iter().flat_map(|part| Bending::of_part(part, &bodies)).collect();
        for places in bendings.iter().map(|own| &own.places) {
            links.extend(places.iter().flat_map(|&a| places.iter().filter(move |&&b| a < b).map(move |&b| [a, b])));
        }
        links.sort_unstable();
        links.dedup();
        let mut clusters = UnionFind::new(bodies.len());
        links.iter().for_each(|&[a, b]| _ = clusters.union(a, b));
        let inertia = |&index: &usize| {
            let (body, tolerance) = (&mechanism.bodies[index], mechanism.tolerance(index));
            let swings = body.pieces.iter().map(|piece| piece.outline.ball.0.norm() + piece.outline.swing);
            // A limit is met by turning, however round the part is.
            let swing = if stops.is_empty() { swings.fold(0.0, f64::max) } else { body.size };
            let (masses, gravity) = (body.masses(), mechanism.free_fall(index));
            Inertia { masses, inverse: masses.map(f64::recip), gravity, size: body.size, swing, tolerance }
        };
        let inertias: Vec<Inertia> = bodies.iter().map(inertia).collect();
        let stiffness = |&index: &usize| {
            let element = setup.element(index);
            let Law::Spring { stiffness, .. } = element.law else { return None };
            Some(if element.coordinate.turns() {
                stiffness / inertias[places(index).next()?].size.powi(2)
            } else {
                stiffness
            })
        };
        Self {
            stiffness: elements
                .iter()
                .filter_map(stiffness)
                .chain(bendings.iter().map(|own| own.substructure().stiffness()))
                .fold(0.0, f64::max),
            mass: inertias.iter().map(|own| own.masses.x.max(own.masses.z / own.size.powi(2))).fold(0.0, f64::max),
            tolerance: inertias.iter().map(|own| own.tolerance).fold(f64::INFINITY, f64::min),
            pattern: Pattern::new(bodies.len(), links.clone()),
            clusters: clusters.into_labeling(),
            bodies,
            inertias,
            elements,
            stops,
            bendings,
            is_jointed,
            links,
        }
    }

    /// Whether nothing but contact and gravity acts on them.
    #[inline]
    pub fn are_loose(&self) -> bool {
        self.elements.is_empty() && self.bendings.is_empty()
    }

    /// The greatest speed of any point of them, given every body's velocity.
    pub(super) fn fastest(&self, velocities: &[Twist]) -> f64 {
        self.bodies.iter().zip(&self.inertias).map(|(&body, own)| own.reach(&velocities[body])).fold(0.0, f64::max)
    }

    /// The acceleration of a number that a unit force along it gives the bodies if nothing holds them.
    #[inline]
    pub(super) fn mobility(&self, stencil: &Stencil, row: &[Twist]) -> f64 {
        stencil.ends().map(|(entry, place)| self.inertias[place].mobility(&row[entry])).sum()
    }

    /// The squared length of a number's derivative by the moving bodies, with turns counted as lengths.
    #[inline]
    pub(super) fn leverage(&self, stencil: &Stencil, row: &[Twist]) -> f64 {
        let of_end = |(entry, place): (usize, usize)| {
            row[entry].xy().norm_squared() + (row[entry].z / self.inertias[place].size).powi(2)
        };
        stencil.ends().map(of_end).sum()
    }
}
