//! Arithmetic, comparisons and logic.

use nalgebra::Vector3;

use super::give;
use crate::{Failure, Function, Value};

pub(super) fn table() -> Vec<Function> {
    let f = Function::new;
    vec![
        f("[](number, number) -> point", "A point", |a| give(clickwork_geometry::Vec2::new(a.number(0), a.number(1)))),
        f("[](number, number, number) -> point3", "A point in space", |a| {
            Ok(Value::Space(Vector3::new(a.number(0), a.number(1), a.number(2))))
        }),
        f("+(number, number) -> number", "Sum", |a| give(a.number(0) + a.number(1))),
        f("+(point, point) -> point", "Sum", |a| give(a.point(0) + a.point(1))),
        f("+(number) -> number", "The same", |a| give(a.number(0))),
        f("-(number, number) -> number", "Difference", |a| give(a.number(0) - a.number(1))),
        f("-(point, point) -> point", "Difference", |a| give(a.point(0) - a.point(1))),
        f("-(number) -> number", "Negative", |a| give(-a.number(0))),
        f("-(point) -> point", "Opposite", |a| give(-a.point(0))),
        f("*(number, number) -> number", "Product", |a| give(a.number(0) * a.number(1))),
        f("*(number, point) -> point", "Multiple", |a| give(a.point(1) * a.number(0))),
        f("*(point, number) -> point", "Multiple", |a| give(a.point(0) * a.number(1))),
        f("/(number, number) -> number", "Quotient", |a| give(a.number(0) / nonzero(a.number(1))?)),
        f("/(point, number) -> point", "Fraction", |a| give(a.point(0) / nonzero(a.number(1))?)),
        f("^(number, number) -> number", "Power", |a| give(a.number(0).powf(a.number(1)))),
        f("<(number, number) -> condition", "Less", |a| give(a.number(0) < a.number(1))),
        f("<=(number, number) -> condition", "At most", |a| give(a.number(0) <= a.number(1))),
        f(">(number, number) -> condition", "Greater", |a| give(a.number(0) > a.number(1))),
        f(">=(number, number) -> condition", "At least", |a| give(a.number(0) >= a.number(1))),
        f("=(number, number) -> condition", "Equal", |a| give(a.number(0) == a.number(1))),
        f("!=(number, number) -> condition", "Unequal", |a| give(a.number(0) != a.number(1))),
        f("and(condition, condition) -> condition", "Both", |a| give(a.flag(0) && a.flag(1))),
        f("or(condition, condition) -> condition", "Either", |a| give(a.flag(0) || a.flag(1))),
        f("not(condition) -> condition", "The opposite", |a| give(!a.flag(0))),
    ]
}

pub(super) fn nonzero(divisor: f64) -> Result<f64, Failure> {
    if divisor == 0.0 { Err(Failure::input("division by zero")) } else { Ok(divisor) }
}
