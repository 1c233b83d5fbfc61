//! Dragging: a temporary late constraint, met as nearly as the real ones allow.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;
use clickwork_document::{Document, Expression, Revision};
use nalgebra::{DMatrix, DVector};

use super::compile::{Compiler, Formers};
use super::equations::{Block, System};
use super::linear::{LEAST_DAMPING, difference, dot, norm};
use super::stage::maintaining;
use super::{Diagnosis, HOLDS};
use crate::sheet::Sheet;

/// The most steps towards the pointer in a frame, for a sketch of a few equations and for one of thousands.
const MOST_STEPS: [usize; 2] = [200, 3];
/// A pull is met once it could move by less than this share of the sketch's size.
const NEAR_ENOUGH: f64 = 1e-6;
/// A step is taken back if it bends away from a straight line by more than this share of its length.
const MOST_BEND: f64 = 0.25;

/// Large factors are kept until the unknowns have moved by this share of their size.
const MOST_DRIFT: f64 = 2e-3;

/// Expressions that give a number or a point, each with the coordinates that it is being dragged towards.
///
/// The free values that they rest on follow, as little as possible. The text is not changed.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub struct Pulls(pub Vec<(String, Vec<f64>)>);

/// The compiled drag, kept for as long as the same things are pulled in the same text.
pub(crate) struct Drag {
    key: (u64, Vec<String>),
    system: System,
    constraints: Block,
    pulled: Block,
    /// How far the unknowns have gone since the constraints were factored.
    drift: f64,
}

pub(crate) fn follow_pulls(
    mut sheet: Sheet,
    pulls: Res<Pulls>,
    document: Res<Document>,
    diagnosis: Res<Diagnosis>,
    mut revision: ResMut<Revision>,
    mut drag: Local<Option<Drag>>,
) {
    let key = (revision.text, pulls.0.iter().map(|(text, _)| text.clone()).collect());
    if drag.as_ref().is_none_or(|drag| drag.key != key) {
        *drag = Drag::new(&sheet, &pulls, &document, &diagnosis, key);
    }
    let Some(drag) = &mut *drag else { return };
    if drag.approach(&pulls.0.iter().flat_map(|(_, target)| target).copied().collect::<Vec<_>>()) {
        sheet.place_frees(drag.system.solution());
        revision.values += 1;
    }
}

impl Drag {
    fn new(
        sheet: &Sheet,
        pulls: &Pulls,
        document: &Document,
        diagnosis: &Diagnosis,
        key: (u64, Vec<String>),
    ) -> Option<Self> {
        let parse = |(text, _): &(String, _)| Expression::parse(text, document.units()).ok();
        let expressions: Vec<Expression> =
            pulls.0.iter().map(parse).collect::<Option<_>>().filter(|all: &Vec<_>| !all.is_empty())?;
        let named: Vec<Entity> =
            expressions.iter().map(|expression| sheet.named_in(expression)).collect::<Option<Vec<_>>>()?.concat();
        let none = Formers::default();
        let under = Compiler::new(sheet, &none, named.iter().copied())?.finish().frees;
        let clusters: BTreeSet<usize> =
            under.iter().filter_map(|(free, _)| sheet.clusters.cluster_at[sheet.order.place[free]]).collect();
        let constraints: Vec<Entity> =
            clusters.iter().flat_map(|&cluster| sheet.clusters.all[cluster].constraints.iter().copied()).collect();
        let mut compiler = Compiler::new(sheet, &none, named.into_iter().chain(constraints.iter().copied()))?;
        let mut pulled = Vec::new();
        for (expression, (_, target)) in expressions.iter().zip(&pulls.0) {
            let node = compiler.expression(expression, None);
            pulled.extend((0..target.len()).map(|axis| compiler.equation(Entity::PLACEHOLDER, node, None, axis)));
        }
        let mut system = compiler.finish();
        let (first_pulled, maintaining) = (*pulled.first()?, maintaining(sheet, &constraints).ok()?);
        // A value that the constraints only read stays put, unless what is dragged rests on a maintaining variable.
        let is_maintained = under.iter().any(|(free, _)| maintaining.values().any(|own| own.contains(free)));
        let movable: BTreeSet<usize> = system.movable(&maintaining).into_iter().flatten().collect();
        let loose = system.free_columns().filter(|(free, _)| diagnosis.loose.contains_key(sheet.name(*free)));
        let columns: BTreeSet<usize> =
            loose.flat_map(|(_, own)| own).filter(|column| is_maintained || movable.contains(column)).collect();
        let rows = (0..first_pulled)
            .filter(|&row| system.equations[row].reads.iter().any(|read| columns.contains(read)))
            .collect();
        let columns: Vec<usize> = columns.into_iter().collect();
        let (mut constraints, pulled) = (system.block(rows, columns.clone()), system.block(pulled, columns));
        system.correct(&mut constraints, HOLDS).then_some(Self { key, system, constraints, pulled, drift: 0.0 })
    }

    /// How far each pulled number is from its target.
    fn shortfall(&mut self, targets: &[f64]) -> Option<DVector<f64>> {
        let short = |(&row, target): (&usize, &f64)| {
            let short = target - self.system.residual(row)?;
            Some(if self.system.equations[row].is_periodic { short - 360.0 * (short / 360.0).round() } else { short })
        };
        self.pulled.rows.iter().zip(targets).map(short).collect::<Option<_>>().map(DVector::from_vec)
    }

    /// Moves towards the targets in steps short enough to keep to the branch. Says whether anything moved.
    fn approach(&mut self, targets: &[f64]) -> bool {
        let (start, mut damping) = (self.system.tape.unknowns.clone(), 0.0);
        let most_steps = (8000 / self.constraints.rows.len().max(1)).clamp(MOST_STEPS[1], MOST_STEPS[0]);
        _ = (0..most_steps).try_for_each(|_| self.step(targets, &mut damping));
        start != self.system.tape.unknowns
    }

    /// One step along the freedoms that the constraints leave, and back on to them. Nothing once no step helps.
    fn step(&mut self, targets: &[f64], damping: &mut f64) -> Option<()> {
        let (short, least) = (self.shortfall(targets)?, NEAR_ENOUGH * self.system.size);
        if short.norm() <= least {
            return None;
        }
        let Self { system, constraints, pulled, .. } = self;
        system.differentiate(pulled)?;
        if !constraints.factors.are_precious() {
            system.linearise(constraints)?;
            constraints.factors.factor(&constraints.jacobian, LEAST_DAMPING);
        }
        let gradient = |row: usize| {
            let mut gradient = vec![0.0; pulled.columns.len()];
            pulled.jacobian.row(row).for_each(|(column, slope)| gradient[column] = slope);
            gradient
        };
        let gradients: Vec<Vec<f64>> = (0..short.len()).map(gradient).collect();
        let ways: Vec<Vec<f64>> =
            gradients.iter().map(|gradient| constraints.factors.free_share(&constraints.jacobian, gradient)).collect();
        // How each pulled number answers to a push on each other. Below the floor it is rounding, not freedom.
        let give = DMatrix::from_fn(short.len(), short.len(), |i, j| dot(&ways[i], &ways[j])).symmetric_eigen();
        let floor = 1e-9 * gradients.iter().map(|gradient| dot(gradient, gradient)).fold(f64::MIN_POSITIVE, f64::max);
        let (from, sense) = (system.position(constraints), constraints.jacobian.clone());
        loop {
            let softness = give.eigenvalues.map(|own| if own > floor { (own + *damping).recip() } else { 0.0 });
            let push = &give.eigenvectors * give.eigenvectors.tr_mul(&short).component_mul(&softness);
            let step: Vec<f64> = (0..from.len())
                .map(|column| ways.iter().zip(&push).map(|(way, push)| way[column] * push).sum())
                .collect();
            let expected = DVector::from_iterator(short.len(), gradients.iter().map(|gradient| dot(gradient, &step)));
            if expected.norm() <= least {
                return None;
            }
            let hoped = short.norm_squared() - (&short - &expected).norm_squared();
            match self.try_step(&from, &step, &sense).and_then(|()| self.shortfall(targets)) {
                Some(after)
                    if (&short - &after - &expected).norm() <= MOST_BEND * expected.norm()
                        && short.norm_squared() - after.norm_squared() > 0.3 * hoped =>
                {
                    *damping /= 3.0;
                    return Some(());
                }
                _ => {
                    self.system.restore(&self.constraints, &from);
                    self.constraints.factors.forget();
                    let weakest =
                        give.eigenvalues.iter().copied().filter(|own| *own > floor).fold(f64::INFINITY, f64::min);
                    *damping = (*damping * 3.0).max(weakest);
                }
            }
        }
    }

    fn try_step(&mut self, from: &[f64], step: &[f64], sense: &super::linear::Matrix) -> Option<()> {
        let Self { system, constraints, drift, .. } = self;
        // Factors taken at the end of a long step serve to correct it, and to aim the next.
        *drift += step.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
        if *drift > MOST_DRIFT * system.size {
            constraints.factors.forget();
            *drift = 0.0;
        }
        system.place(constraints, from, 1.0, step);
        let aimed = system.position(constraints);
        system.correct(constraints, 0.5 * HOLDS).then_some(())?;
        if !constraints.factors.are_precious() {
            system.linearise(constraints)?;
        }
        // A flip that survives so short a step is a true crossing of two branches.
        let has_flipped = norm(step) > 100.0 * NEAR_ENOUGH * system.size && system.has_flipped(constraints, sense);
        (!has_flipped && norm(&difference(&system.position(constraints), &aimed)) <= MOST_BEND * norm(step))
            .then_some(())
    }
}
