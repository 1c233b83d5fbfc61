//! The tools that draw points and curves.

use clickwork_geometry::{Edge, Vec2, cross, heading, left};

use super::{Step, Tool};
use crate::Snap;
use crate::plan::{Plan, Refusal};
use crate::snap::{Run, Tie};

pub(super) fn apply(tool: Tool, plan: &mut Plan, clicks: &[Snap]) -> Result<Step, Refusal> {
    let step = clicks[0].pointer.step();
    match (tool, clicks) {
        (Tool::Point, [Snap { tie: Tie::Point(name), .. }]) => {
            return Err(format!("the point {name} is there already"));
        }
        (Tool::Point, [click]) => _ = plan.point(click)?,
        (Tool::Line | Tool::Polyline, [from, to]) => {
            let ends = plan.points([from, to])?;
            let line = plan.sketch("L", &format!("line({}, {})", ends[0], ends[1]))?;
            record_runs(plan, to, &line, &ends);
            let goes_on = tool == Tool::Polyline && !matches!(to.tie, Tie::Point(_));
            plan.outcome.next_click = goes_on.then(|| Snap { tie: Tie::Point(ends[1].clone()), ..to.clone() });
        }
        (Tool::Rectangle, [from, to]) => {
            if (to.at - from.at).abs().min() == 0.0 {
                return Err("a rectangle needs some width and some height".into());
            }
            let [a, c] = plan.points([from, to])?;
            let (b, d) =
                (plan.sketch("P", &format!("[x({c}), y({a})]"))?, plan.sketch("P", &format!("[x({a}), y({c})]"))?);
            for [start, end] in [[&a, &b], [&b, &c], [&c, &d], [&d, &a]] {
                plan.sketch("L", &format!("line({start}, {end})"))?;
            }
        }
        (Tool::Circle, [center, rim]) => circle(plan, center, rim)?,
        (Tool::Arc, [from, to, through]) => arc(plan, from, to, through)?,
        (Tool::Spline, [first, between @ .., last]) => {
            let is_closed = between.len() >= 2 && (last.pointer.at - first.at).norm() <= last.pointer.reach();
            let placed = &clicks[..clicks.len() - usize::from(is_closed)];
            let mut points: Vec<String> = placed.iter().map(|click| plan.point(click)).collect::<Result<_, _>>()?;
            points.extend(is_closed.then(|| points[0].clone()));
            plan.sketch("S", &format!("spline({})", points.join(", ")))?;
            return Ok(if is_closed { Step::Done } else { Step::Enough });
        }
        (Tool::Slot, [from, to, side]) => {
            let [a, b] = plan.points([from, to])?;
            let width = plan.free_number("w", 2.0 * Edge::line(from.at, to.at).distance(side.pointer.at), step)?;
            plan.sketch("slot", &format!("capsule({a}, {b}, {width})"))?;
            record_runs(plan, to, &format!("line({a}, {b})"), &[a, b]);
        }
        (Tool::Ellipse, [center, tip, side]) => {
            let (middle, axis) = (plan.point(center)?, tip.at - center.at);
            let a = plan.free_number("a", axis.norm(), step)?;
            let b = plan.free_number(
                "b",
                cross(axis.try_normalize(0.0).unwrap_or_default(), side.pointer.at - center.at).abs(),
                step,
            )?;
            let angle = match tip.runs.first() {
                Some(Run::Level) => "0".into(),
                Some(Run::Plumb) => "90".into(),
                _ => plan.free_number("tilt", heading(axis).to_degrees(), 0.5)?,
            };
            plan.sketch("E", &format!("ellipse({middle}, {a}, {b}, {angle})"))?;
        }
        (Tool::Conic, [from, to, apex]) => {
            let [start, end, apex] = plan.points([from, to, apex])?;
            plan.sketch("K", &format!("conic({start}, {apex}, {end}, 0.5)"))?;
        }
        _ => return Ok(Step::More),
    }
    Ok(Step::Done)
}

/// Records how a straight `line` between two points was snapped to run.
pub(super) fn record_runs(plan: &mut Plan, to: &Snap, line: &str, ends: &[String; 2]) {
    let subject = if clickwork_document::is_name(line) { line.into() } else { ends.join(", ") };
    for run in &to.runs {
        match run {
            Run::Level => plan.constrain("level", &format!("is_horizontal({subject})")),
            Run::Plumb => plan.constrain("plumb", &format!("is_vertical({subject})")),
            Run::Tangent(curve, end) => {
                plan.constrain("tangent", &format!("is_tangent({line}, {curve}, {})", ends[*end]))
            }
        };
    }
}

fn circle(plan: &mut Plan, center: &Snap, rim: &Snap) -> Result<(), Refusal> {
    let middle = plan.point(center)?;
    let touched = match &rim.tie {
        Tie::On(name) => plan.drawing.figure(name).map(|curve| (name, (curve.nearest(center.at) - center.at).norm())),
        _ => None,
    };
    let touched = touched.filter(|(_, radius)| ((rim.at - center.at).norm() - radius).abs() <= rim.pointer.reach());
    let radius = match (&rim.tie, touched) {
        (Tie::Point(_) | Tie::Built(..) | Tie::Origin, _) => format!("distance({middle}, {})", plan.point(rim)?),
        (_, Some((_, radius))) => plan.free_number("r", radius, 1e-3 * rim.pointer.step())?,
        _ => plan.free_number("r", (rim.pointer.at - center.at).norm(), rim.pointer.step())?,
    };
    let circle = plan.sketch("C", &format!("circle({middle}, {radius})"))?;
    if let Some((curve, _)) = touched {
        plan.constrain("tangent", &format!("is_tangent({circle}, {curve})"));
    }
    Ok(())
}

fn arc(plan: &mut Plan, from: &Snap, to: &Snap, through: &Snap) -> Result<(), Refusal> {
    // The one circle through both ends that is tangent to a curve at one of them.
    let tangent_circle = |own: &Snap, other: &Snap| {
        let (curve, along) = own.tangent(plan.drawing)?;
        let center: Vec2 =
            own.at + left(along) * ((other.at - own.at).norm_squared() / (2.0 * cross(along, other.at - own.at)));
        let rim = center + (through.pointer.at - center).try_normalize(0.0)? * (own.at - center).norm();
        (through.tie == Tie::Nothing && (rim - through.pointer.at).norm() <= through.pointer.reach())
            .then(|| (curve.name.clone(), rim))
    };
    let tangents = [tangent_circle(from, to), tangent_circle(to, from)];
    let rim = tangents.iter().flatten().next().map_or(through.at, |(_, rim)| *rim);
    let crest = Edge::arc_through(from.at, rim, to.at).filter(|_| through.tie == Tie::Nothing).map(|arc| arc.at(0.5));
    let through = Snap { at: crest.unwrap_or(rim), ..through.clone() };
    let [start, end, middle] = plan.points([from, to, &through])?;
    let arc = plan.sketch("A", &format!("arc({start}, {middle}, {end})"))?;
    if through.tie == Tie::Nothing {
        // Otherwise the middle point could slide along the arc for ever, and the sketch never be fixed.
        plan.constrain("crest", &format!("distance({start}, {middle}) = distance({middle}, {end})"));
    }
    for (point, (curve, _)) in [start, end].iter().zip(tangents).filter_map(|(point, tangent)| Some((point, tangent?)))
    {
        plan.constrain("tangent", &format!("is_tangent({arc}, {curve}, {point})"));
    }
    Ok(())
}
