//! Things that do not stop a run, but that its numbers should not be trusted past.

use std::fmt;
use std::sync::Arc;

use clickwork_document::{Quantity, Units, figure};

use clickwork_geometry::Vec2;

use crate::{Mechanism, Vec3};

/// A bind or a stress takes the place of an earlier one only if it is so many times as great, so one that recurs keeps its first time.
const DEEPER: f64 = 1.01;

/// Something that does not stop a run, but puts its numbers in doubt.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// When it was worst, in seconds.
    pub time: f64,
    /// The two parts concerned, which may be one and the same.
    pub parts: [Arc<str>; 2],
    /// Where, in the world.
    pub point: Vec3,
    cause: Cause,
    units: Units,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    /// A contact is pressed harder than the weaker material bears.
    Overload { pressure: f64, bearable: f64, strength: f64 },
    /// A contact is as deep as only a misfit or a great load makes it.
    Bind { depth: f64 },
    /// An elastic part is stressed past its strength.
    Overstress { stress: f64, strength: f64 },
    /// Its greatest stress lies beside the sharp inside corner that was drawn at this point.
    Notch { stress: f64, corner: Vec2 },
    /// The rigid engine is out of its depth, in these words.
    Unreliable(&'static str),
}

impl Warning {
    pub(crate) fn new(mechanism: &Mechanism, time: f64, bodies: [usize; 2], point: Vec3, cause: Cause) -> Self {
        let parts = bodies.map(|body| mechanism.bodies[body].name.clone());
        Self { time, parts, point, cause, units: mechanism.units }
    }

    /// Whether one of two warnings would do for both, as for one pair's overloads or one doubt about the engine. If so,
    /// whether this is the graver.
    #[doc(hidden)]
    pub fn outweighs(&self, other: &Self) -> Option<bool> {
        match (&self.cause, &other.cause) {
            (Cause::Overload { pressure: a, bearable: x, .. }, Cause::Overload { pressure: b, bearable: y, .. }) => {
                (self.parts == other.parts).then_some(a * y > b * x)
            }
            (Cause::Bind { depth: a }, Cause::Bind { depth: b })
            | (Cause::Overstress { stress: a, .. }, Cause::Overstress { stress: b, .. })
            | (Cause::Notch { stress: a, .. }, Cause::Notch { stress: b, .. }) => {
                (self.parts == other.parts).then_some(*a > DEEPER * b)
            }
            (own, theirs) => (own == theirs).then_some(false),
        }
    }

    /// What its parts do, in a word or two.
    #[doc(hidden)]
    pub fn gist(&self) -> &'static str {
        match self.cause {
            Cause::Overload { .. } => "dent",
            Cause::Bind { .. } => "bind",
            Cause::Overstress { .. } => "yields",
            Cause::Notch { .. } => "has a sharp corner",
            Cause::Unreliable(_) => "are in doubt",
        }
    }

    /// Its words, without the time and the place.
    #[doc(hidden)]
    pub fn cause(&self) -> String {
        fmt::from_fn(|out| self.write_cause(out)).to_string()
    }

    /// What is only rounding beside the point's other coordinates reads better as zero.
    fn coordinate(&self, own: f64) -> String {
        figure(if own.abs() < 1e-4 * self.point.amax() { 0.0 } else { own }, 4)
    }

    fn write_cause(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { parts: [a, b], units, .. } = self;
        write!(out, "`{a}` ")?;
        if !matches!(self.cause, Cause::Overstress { .. } | Cause::Notch { .. }) {
            write!(out, "and `{b}` ")?;
        }
        let in_units = |stress: f64| format!("{} {}", figure(stress, 3), units.symbol(Quantity::Stress));
        match &self.cause {
            Cause::Overstress { stress, strength } => {
                let [stress, strength] = [*stress, *strength].map(in_units);
                write!(
                    out,
                    "is stressed to {stress}, past its `strength` of {strength}, so a real part would yield or break there"
                )
            }
            Cause::Notch { stress, corner } => {
                let (stress, [x, y]) = (in_units(*stress), [corner.x, corner.y].map(|own| self.coordinate(own)));
                write!(
                    out,
                    "is just then most stressed at the sharp inside corner drawn at [{x}, {y}], where stress has no finite value. Its {stress} is read a little way off; a fillet would give a true peak"
                )
            }
            Cause::Overload { pressure, bearable, strength } => {
                let (unit, [pressure, bearable, strength]) =
                    (units.symbol(Quantity::Stress), [*pressure, *bearable, *strength].map(|own| figure(own, 3)));
                write!(
                    out,
                    "press at {pressure} {unit}, where a contact of that shape bears {bearable} {unit} for a `strength` of {strength} {unit}. Real parts would dent there; a rounder or wider contact presses less"
                )
            }
            Cause::Bind { depth } => {
                let (depth, unit) = (figure(*depth, 2), units.symbol(Quantity::Length));
                write!(out, "are forced {depth} {unit} into each other, so real parts would bind there")
            }
            Cause::Unreliable(words) => write!(out, "{words}. Check this on the spring engine"),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y, z] = [self.point.x, self.point.y, self.point.z].map(|own| self.coordinate(own));
        write!(out, "at {:.6} s, near [{x}, {y}, {z}], ", self.time)?;
        self.write_cause(out)
    }
}
