//! Forces that a person applies while the mechanism runs.

use std::sync::Arc;

use clickwork_geometry::Vec2;

use crate::Mechanism;
use crate::model::{Anchor, Coordinate, Element, Law, Measure, Signal};

/// A force on a part that is not in the model. Points and vectors are in the part's plane and the model's units.
#[derive(Clone, Debug, PartialEq)]
pub struct Push {
    part: Arc<str>,
    point: Vec2,
    manner: Manner,
}

#[derive(Clone, Debug, PartialEq)]
enum Manner {
    Steady(Vec2),
    Towards { target: Vec2, stiffness: f64 },
}

impl Push {
    /// A constant force on the point of `part` that is drawn at `point`.
    pub fn steady(part: &str, point: Vec2, force: Vec2) -> Self {
        Self { part: part.into(), point, manner: Manner::Steady(force) }
    }

    /// A damped spring that draws the point of `part` that is drawn at `point` towards `target`.
    pub fn towards(part: &str, point: Vec2, target: Vec2, stiffness: f64) -> Self {
        Self { part: part.into(), point, manner: Manner::Towards { target, stiffness } }
    }

    /// What it was made from: the part, the point, the force or the target, and with a target the stiffness.
    #[doc(hidden)]
    pub fn parts(&self) -> (&str, Vec2, Vec2, Option<f64>) {
        match self.manner {
            Manner::Steady(force) => (&self.part, self.point, force, None),
            Manner::Towards { target, stiffness } => (&self.part, self.point, target, Some(stiffness)),
        }
    }
}

/// Pushes as the solver sees them.
#[derive(Debug, Default)]
pub(crate) struct Pushes {
    /// Those whose part exists and moves.
    pub list: Vec<Push>,
    /// Each one's body and point.
    pub places: Vec<(usize, Vec2)>,
    /// Two for each: along x and along y.
    pub elements: Vec<Element>,
}

impl Pushes {
    pub fn new(mechanism: &Mechanism, list: Vec<Push>) -> Self {
        let mut pushes = Self::default();
        for push in list {
            let Some(index) =
                mechanism.body_at(&push.part, push.point).filter(|&body| !mechanism.bodies[body].is_fixed)
            else {
                continue;
            };
            let body = &mechanism.bodies[index];
            let ends = [Anchor { body: 0, arm: Vec2::zeros() }, Anchor { body: index, arm: push.point - body.center }];
            for axis in 0..2 {
                let law = match push.manner {
                    Manner::Steady(force) => Law::Push(Signal::constant(force[axis])),
                    // Critical damping for the part alone keeps it from ringing on the end of the hand.
                    Manner::Towards { target, stiffness } => {
                        Law::Spring { stiffness, rest: target[axis], damping: 2.0 * (stiffness * body.mass).sqrt() }
                    }
                };
                pushes.elements.push(Element {
                    coordinate: Coordinate::of(Measure::Offset(ends, Vec2::ith(axis, 1.0))),
                    law,
                    owner: push.part.clone(),
                });
            }
            pushes.places.push((index, push.point));
            pushes.list.push(push);
        }
        pushes
    }
}
