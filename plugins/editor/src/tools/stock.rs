//! The tools for stock elements. Each writes a plain first form, whose numbers and formula are then there to edit.

use clickwork_document::schema::cords;
use clickwork_document::{Table, figure};
use clickwork_geometry::{Edge, Pitch, Toothing, Vec2, cross, heading};

use super::parts::part_at;
use super::{Step, Tool};
use crate::Snap;
use crate::numbers::{number_text, round_up, rounded};
use crate::plan::{Plan, Refusal, toml};

/// A gear that meshes with nothing is given the round module that makes about this many teeth.
const USUAL_TEETH: f64 = 24.0;
/// And this share of its module as backlash.
const BACKLASH: f64 = 0.05;

pub(super) fn apply(tool: Tool, plan: &mut Plan, clicks: &[Snap]) -> Result<Step, Refusal> {
    if tool == Tool::Cord {
        return cord(plan, clicks);
    }
    let [from, to] = clicks else { return Ok(Step::More) };
    let (way, step) = (to.at - from.at, from.pointer.step());
    let size = number_text(rounded(way.norm(), step));
    if way.norm() < step {
        return Err("click somewhere other than the last point".into());
    }
    let (stem, text) = match tool {
        Tool::Gear => ("gear", gear(plan, from, to)?),
        Tool::Cam => {
            let (center, roller) = (plan.point(from)?, number_text(round_up(0.1 * way.norm())));
            (
                "cam",
                format!(
                    "cam(u, {center}, polar({center}, {size} + {roller} * (1 - cos(u)), {}), {roller})",
                    figure(heading(way).to_degrees().round(), 3)
                ),
            )
        }
        _ => {
            let [start, end] = plan.points([from, to])?;
            (
                "S",
                format!(
                    "curve(u, 0, 1, {start} + u * ({end} - {start}) + [0, {} * sin(360 * u)])",
                    number_text(round_up(0.1 * way.norm()))
                ),
            )
        }
    };
    plan.sketch(stem, &text).map(|_| Step::Done)
}

/// A gear about the first click with its pitch circle through the second. If the first is at another gear's centre, it has
/// that one's teeth. If it is elsewhere on a gear, the new one is about the second click, and meshes with that.
fn gear(plan: &mut Plan, from: &Snap, to: &Snap) -> Result<String, Refusal> {
    let off_centre = |pitch: &Pitch| (from.pointer.at - pitch.center).norm();
    let under = plan.drawing.gears().filter(|(_, pitch)| {
        pitch.kind != Toothing::Internal && off_centre(pitch) < pitch.radius() + 1.5 * pitch.module
    });
    let (text, teeth, module) = match under.min_by(|a, b| a.1.radius().total_cmp(&b.1.radius())) {
        Some((mate, pitch)) if off_centre(pitch) > from.pointer.reach() => {
            let way = to.at - pitch.center;
            let teeth = (2.0 * (way.norm() - pitch.radius()) / pitch.module).round();
            if teeth < 1.0 {
                return Err(format!(
                    "click outside {}, where the centre of the gear that meshes with it goes",
                    mate.name
                ));
            }
            (
                format!("gear({}, {teeth}, {})", mate.name, figure(heading(way).to_degrees().round(), 3)),
                teeth,
                pitch.module,
            )
        }
        shared => {
            let diameter = 2.0 * (to.at - from.at).norm();
            let module = shared.map_or(round_up(diameter / USUAL_TEETH / 1.5), |(_, pitch)| pitch.module);
            let ([size, backlash], teeth) = ([module, BACKLASH * module].map(number_text), (diameter / module).round());
            (format!("gear({}, {size}, {teeth}, 0, {backlash})", plan.point(from)?), teeth, module)
        }
    };
    plan.outcome.caption = Some(format!("{teeth} teeth, module {}", figure(module, 4)));
    Ok(text)
}

/// A click on a circle makes a pulley of it, and any other an end. The cord passes each pulley on the side clicked.
fn cord(plan: &mut Plan, clicks: &[Snap]) -> Result<Step, Refusal> {
    let mut rows = Vec::new();
    for (place, click) in clicks.iter().enumerate() {
        let part = toml(part_at(plan, click).map_or("ground", |part| &part.name));
        let circle = click
            .figure
            .as_ref()
            .and_then(|name| plan.drawing.figure(name))
            .filter(|own| own.value.kind() == clickwork_sketch::Kind::Circle);
        rows.push(match circle.and_then(|own| Some((&own.name, own.edges[0].bend?.circle.center))) {
            Some((name, center)) => {
                let [before, after] =
                    [place + clicks.len() - 1, place + 1].map(|own| clicks[own % clicks.len()].at - center);
                // Between its neighbours it goes round by the side that was clicked.
                let side: Vec2 = click.at - center;
                let turn = if place + 1 < clicks.len() { cross(side, after) } else { 0.0 }
                    + if place > 0 { cross(before, side) } else { 0.0 };
                format!(
                    "{{ part = {part}, center = \"center({name})\", radius = \"radius({name})\", wrap = \"{}\" }}",
                    if turn < 0.0 { "cw" } else { "ccw" }
                )
            }
            None => format!("{{ part = {part}, at = {} }}", toml(&plan.point(click)?)),
        });
    }
    plan.outcome.shapes.extend(clicks.array_windows().map(|[from, to]| Edge::line(from.at, to.at).into()));
    if rows.len() < 2 {
        return Ok(Step::More);
    }
    plan.add(
        Table::Cords,
        plan.fresh(Table::Cords, "cord"),
        vec![(cords::PATH.name, format!("[{}]", rows.join(", ")))],
    );
    Ok(Step::Enough)
}
