//! How near a condition is to changing, which tells a near miss from a wide one.

use clickwork_sketch::{Moment, Value};

/// How far a condition is from failing, in the units of what it compares. It is negative while it is false, and
/// endless if the condition compares nothing.
pub(crate) fn margin(moment: &mut Moment, condition: &Value) -> f64 {
    let call = if let Value::Live(live) = condition { live.outermost() } else { None };
    let mut excess = |a: &Value, b: &Value| Some(moment.value(a).ok()?.number()? - moment.value(b).ok()?.number()?);
    let measured = match call {
        Some((">" | ">=", [a, b]) | ("<" | "<=", [b, a])) => excess(a, b),
        Some(("=", [a, b])) => excess(a, b).map(|own| -own.abs()),
        Some(("!=", [a, b])) => excess(a, b).map(f64::abs),
        Some(("and", [a, b])) => Some(margin(moment, a).min(margin(moment, b))),
        Some(("or", [a, b])) => Some(margin(moment, a).max(margin(moment, b))),
        Some(("not", [a])) => Some(-margin(moment, a)),
        Some(("if", [test, yes, no])) => {
            let branch = if moment.value(test) == Ok(Value::Truth(true)) { yes } else { no };
            Some(margin(moment, branch))
        }
        _ => None,
    };
    measured.unwrap_or_else(|| {
        if moment.value(condition) == Ok(Value::Truth(true)) { f64::INFINITY } else { f64::NEG_INFINITY }
    })
}
